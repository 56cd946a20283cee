"""A plan on a map, or what changes between two."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bmtsp import words
from bmtsp.charts import base_map, map_marks, style
from bmtsp.errors import InputError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.site_flows import site_flows
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import OPEN, SHUT, Floats
from bmtsp.places.coordinates import Coordinates, coordinates_of, swap_warnings

MOST_LANES, MOST_SITES = 1_000, 1_500
PIXELS = 350


class Map(NamedTuple):
    figure: go.Figure | None
    remarks: list[str]
    """What it leaves out, or why there is none."""


class Ground:
    """An instance's places. Sites of one name and position are one place, whatever their stages."""

    def __init__(self, instance: Instance, coordinates: Coordinates) -> None:
        self.instance, self.on_earth = instance, coordinates.on_earth
        x, y = base_map.projected(coordinates)
        sites = pd.DataFrame({"name": instance.sites["site"], "x": x, "y": y})
        self.place_of = sites.groupby(list(sites), sort=False, dropna=False).ngroup().to_numpy()
        self.places = sites.drop_duplicates().reset_index(drop=True)
        self.warnings = swap_warnings(sites["name"], coordinates)

    def total(self, by_site: Floats) -> Floats:
        return tidy(np.bincount(self.place_of, by_site).astype(float))

    def routes(self, **quantities: Floats) -> pd.DataFrame:
        """The lanes that carry any of these quantities, added up over the stages."""
        arrays = self.instance.arrays
        used = np.flatnonzero(np.any([own[: len(arrays.tail)] != 0 for own in quantities.values()], axis=0))
        ends = {"start": self.place_of[arrays.tail[used]], "end": self.place_of[arrays.head[used]]}
        routes = pd.DataFrame(ends | {name: own[used] for name, own in quantities.items()})
        routes = routes.assign(mode=self.instance.lanes["mode"].array.take(used))[routes["start"] != routes["end"]]
        return routes.groupby(["start", "end", "mode"], as_index=False, sort=False).sum()


def ground_of(instance: Instance) -> Ground | Map:
    """Without coordinates, a map that has no figure."""
    try:
        coordinates = coordinates_of(instance.sites)
    except InputError as error:
        return Map(None, [f"No map can be drawn: {error.faults[0].cause}"])
    return Ground(instance, coordinates) if coordinates else Map(None, [])


def plan_map(instance: Instance, levels: Floats, height: int = PIXELS) -> Map:
    if isinstance(ground := ground_of(instance), Map):
        return ground
    quantities = levels[instance.activities.lanes]
    paid = {f"paid {axis}": instance.arrays.rates[axis] * quantities for axis in (0, 1)}
    routes = ground.routes(size=quantities, **paid)
    modes = instance.lanes["mode"].unique().tolist()
    colours = {mode: style.COLOURS[order % len(style.COLOURS)] for order, mode in enumerate(filter(None, modes))}
    figures = {"quantity": "size", **dict(zip(instance.criteria, paid, strict=True))}
    routes = routes.assign(kind=routes["mode"])
    return _drawn(ground, routes, {"": style.GREY if colours else style.BLUE} | colours, figures, levels, height)


def change_map(instance: Instance, before: Floats, after: Floats, names: tuple[str, str]) -> Map:
    """The sites are as in the second plan."""
    if isinstance(ground := ground_of(instance), Map):
        return ground
    routes = ground.routes(before=before, after=after)
    change = routes["after"] - routes["before"]
    kinds = [f"less in {names[1]}", f"more in {names[1]}"]
    routes = routes.assign(size=change.abs(), kind=np.where(change > 0, kinds[1], kinds[0]))
    routes = routes[routes["size"] > tolerances.PLAN_FLOOR * (routes["after"] + routes["before"])]
    colours = dict(zip(kinds, (style.ORANGE, style.BLUE), strict=True))
    return _drawn(ground, routes, colours, dict(zip(names, ("before", "after"), strict=True)), after, PIXELS)


def _drawn(
    ground: Ground,
    routes: pd.DataFrame,
    colours: Mapping[str, str],
    figures: Mapping[str, str],
    levels: Floats,
    height: int,
) -> Map:
    places, remarks = ground.places, list(ground.warnings)
    known = places["x"].notna().to_numpy()
    if not known.all():
        remarks.append(f"Not drawn, for lack of coordinates: {words.listing(places['name'][~known].tolist(), most=3)}.")
    routes = routes[known[routes["start"]] & known[routes["end"]]]
    shown = routes.nlargest(MOST_LANES, "size")
    if len(shown) < len(routes):
        share = shown["size"].sum() / routes["size"].sum()
        remarks.append(
            f"Drawn are the {len(shown):,} largest of {len(routes):,} lanes, with {share:.0%} of the quantity."
        )
    sites = _sites(ground, levels)[known]
    is_end = sites.index.isin(shown["start"]) | sites.index.isin(shown["end"])
    rank = np.lexsort((-sites["demand"], ~is_end, sites["unmet"] == 0, ~sites.index.isin(shown["start"])))
    if len(sites) > MOST_SITES:
        remarks.append(f"Drawn are {MOST_SITES:,} of {len(sites):,} sites, the senders and the shortfalls first.")
    figure = base_map.sheet(places["x"].to_numpy(), places["y"].to_numpy(), ground.on_earth, height)
    modes = pd.Index(ground.instance.lanes["mode"].unique())
    shown = shown.assign(bend=modes.get_indexer(shown["mode"]))
    map_marks.add_routes(figure, places, shown, colours, figures, ground.on_earth)
    map_marks.add_sites(figure, sites.take(np.sort(rank[:MOST_SITES])))
    return Map(figure, remarks)


def _sites(ground: Ground, levels: Floats) -> pd.DataFrame:
    instance, arrays = ground.instance, ground.instance.arrays
    flows = site_flows(instance, levels)
    travels = ground.place_of[arrays.tail] != ground.place_of[arrays.head]
    arriving = np.bincount(arrays.head, levels[instance.activities.lanes] * travels, len(arrays.demand))
    amounts = {
        "supply": arrays.supply,
        "drawn": flows.drawn,
        "arrives": arriving.astype(float),
        "demand": arrays.demand,
        "unmet": flows.shortfall,
    }
    candidates = instance.activities.candidates
    is_shut = ground.total(candidates.shut_sites(instance.activities.opened(levels)).astype(float)) > 0
    is_candidate = ground.total((candidates.of_site >= 0).astype(float)) > 0
    states = np.select([is_shut, is_candidate], [SHUT, OPEN], "")
    return ground.places.assign(state=states, **{name: ground.total(amount) for name, amount in amounts.items()})
