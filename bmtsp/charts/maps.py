"""Maps of one plan, and of what changes between two plans."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bmtsp import words
from bmtsp.analysis.capacities import supplies
from bmtsp.analysis.criteria import paid_for_trips, summed_criteria
from bmtsp.charts import base_map, map_marks, style
from bmtsp.errors import InputError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.measure_text import is_share
from bmtsp.model.results.views import EVERYTHING, Focus, ProductView, View, view_of
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import OPEN, SHORTFALL, SHUT, SUPPLY, Floats
from bmtsp.model.tables.coordinates import Coordinates, coordinates_of
from bmtsp.places.coordinate_warnings import swap_warnings

MOST_LANES, MOST_SITES = 1_000, 1_500
"""A map draws no more than these, and a remark says what it leaves out."""
PIXELS = 350
"""The usual height of a map."""


class Map(NamedTuple):
    """A map with its remarks. The figure is None if no map can be drawn."""

    figure: go.Figure | None
    remarks: list[str]
    """Sentences that say what the map leaves out, or why there is none."""


class Geography:
    """The places of an instance on the map. Sites of one name and position are one place, in every stage."""

    def __init__(self, view: View, coordinates: Coordinates) -> None:
        self.view, self.on_earth, own = view, coordinates.on_earth, view.is_own_site
        x, y = base_map.projected(coordinates)
        names = view.sites["site"][own]
        sites = pd.DataFrame({"name": names, "x": x, "y": y})
        self.place_of = np.full(len(own), -1)
        """For each of the instance's sites, the position of its place, or -1 if the user did not write it."""
        self.place_of[own] = sites.groupby(list(sites), sort=False, dropna=False).ngroup()
        self.places = sites.drop_duplicates().reset_index(drop=True)
        self.warnings = swap_warnings(names, coordinates)

    def total(self, by_site: Floats) -> Floats:
        """Adds up an amount per site to an amount per place."""
        own = self.view.is_own_site
        return tidy(np.bincount(self.place_of[own], by_site[own]).astype(float))

    def routes(self, **quantities: Floats) -> pd.DataFrame:
        """Adds up these amounts per lane over stages, products and periods, to a row per `start`, `end` and `mode`.

        Lanes that carry none of them, or that stay within one place, are left out.
        """
        arrays = self.view.instance.arrays
        used = np.flatnonzero(np.any([own != 0 for own in quantities.values()], axis=0))
        ends = {"start": self.place_of[arrays.tail[used]], "end": self.place_of[arrays.head[used]]}
        routes = pd.DataFrame(ends | {name: own[used] for name, own in quantities.items()})
        routes = routes.assign(mode=self.view.lanes["mode"].array.take(used))[routes["start"] != routes["end"]]
        return routes.groupby(["start", "end", "mode"], as_index=False, sort=False).sum()


def geography_of(view: View) -> Geography | Map:
    """Returns the instance's places, or a `Map` without a figure if it has no usable coordinates."""
    try:
        coordinates = coordinates_of(view.instance.sites[view.is_own_site])
    except InputError as error:
        return Map(None, [f"No map can be drawn: {error.faults[0].cause}"])
    return Geography(view, coordinates) if coordinates else Map(None, [])


def plan_map(instance: Instance, levels: Floats, height: int = PIXELS, focus: Focus = EVERYTHING) -> Map:
    """Draws the plan that has these levels of the activities. Lanes are coloured by mode, and sized by quantity."""
    view = view_of(instance, focus)
    if isinstance(geography := geography_of(view), Map):
        return geography
    amounts, modes = _shipped(view, levels), view.modes
    totals = (view.transport * levels[instance.activities.lanes] + paid_for_trips(instance, levels)) * (amounts != 0)
    paid, hover_columns = {}, {"quantity": "size"}
    for name, axis in summed_criteria(instance).items():
        label, scale = (f"{name} (%)", 100) if is_share(instance, name) else (name, 1)
        paid[f"paid {axis}"], hover_columns[label] = scale * totals[axis], f"paid {axis}"
    routes = geography.routes(size=amounts, **paid)
    colours = {mode: style.COLOURS[order % len(style.COLOURS)] for order, mode in enumerate(filter(None, modes))}
    routes = routes.assign(kind=routes["mode"])
    return _drawn(
        geography, routes, {"": style.GREY if colours else style.BLUE} | colours, hover_columns, levels, height
    )


def change_map(instance: Instance, before: Floats, after: Floats, names: tuple[str, str]) -> Map:
    """Draws the lanes whose quantities differ between two plans. The sites are shown as in the second plan."""
    if isinstance(geography := geography_of(view_of(instance)), Map):
        return geography
    routes = geography.routes(before=_shipped(geography.view, before), after=_shipped(geography.view, after))
    change = routes["after"] - routes["before"]
    kinds = [f"less in {names[1]}", f"more in {names[1]}"]
    routes = routes.assign(size=change.abs(), kind=np.where(change > 0, kinds[1], kinds[0]))
    routes = routes[routes["size"] > tolerances.PLAN_FLOOR * (routes["after"] + routes["before"])]
    colours = dict(zip(kinds, (style.ORANGE, style.BLUE), strict=True))
    return _drawn(geography, routes, colours, dict(zip(names, ("before", "after"), strict=True)), after, PIXELS)


def _shipped(view: View, levels: Floats) -> Floats:
    """Returns what each lane adds to the map, in the view's units. It is 0 outside the focus."""
    amounts = levels[view.instance.activities.lanes] * view.is_own_lane
    used = np.flatnonzero(amounts)
    amounts[used] *= view.weights(view.lanes.take(used))
    return amounts


def _drawn(
    geography: Geography,
    routes: pd.DataFrame,
    colours: Mapping[str, str],
    hover_columns: Mapping[str, str],
    levels: Floats,
    height: int,
) -> Map:
    """Draws the largest routes and the most important sites, with remarks on those that are left out."""
    places, remarks = geography.places, list(geography.warnings)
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
    sites = _sites(geography, levels)[known]
    is_end = sites.index.isin(shown["start"]) | sites.index.isin(shown["end"])
    rank = np.lexsort((-sites["demand"], ~is_end, sites["unmet"] == 0, ~sites.index.isin(shown["start"])))
    if len(sites) > MOST_SITES:
        remarks.append(f"Drawn are {MOST_SITES:,} of {len(sites):,} sites, the senders and the shortfalls first.")
    figure = base_map.empty_map(places["x"].to_numpy(), places["y"].to_numpy(), geography.on_earth, height)
    modes = pd.Index(geography.view.modes)
    shown = shown.assign(bend=modes.get_indexer(shown["mode"]))
    map_marks.add_routes(figure, places, shown, colours, hover_columns, geography.on_earth)
    map_marks.add_sites(figure, sites.take(np.sort(rank[:MOST_SITES])))
    return Map(figure, remarks)


def _sites(geography: Geography, levels: Floats) -> pd.DataFrame:
    """Returns the places with their states and amounts in this plan, as `map_marks.add_sites` takes them."""
    view = geography.view
    instance, arrays, charges, weights = (
        view.instance,
        view.instance.arrays,
        view.charges(levels),
        view.weights(view.sites),
    )
    travels = (geography.place_of[arrays.tail] != geography.place_of[arrays.head]) & view.is_own_lane
    arriving = np.bincount(arrays.head, levels[instance.activities.lanes] * travels * view.kept, len(arrays.demand))
    by_site: dict[str, np.ndarray] = {
        "drawn": charges[SUPPLY][0],
        "arrives": arriving,
        "demand": arrays.demand,
        "unmet": charges[SHORTFALL][0],
    }
    amounts = {name: geography.total(amount * weights) for name, amount in by_site.items()}
    leaving = np.bincount(arrays.tail, _shipped(view, levels) * travels, len(weights))
    amounts["leaves"] = geography.total(leaving.astype(float))
    if isinstance(view, ProductView):
        amounts["supply"] = geography.places["name"].map(supplies(view)).to_numpy()
    else:
        amounts["supply"] = geography.total(arrays.supply)
    candidates = instance.activities.candidates
    is_shut = geography.total(candidates.shut_sites(instance.activities.opened(levels)).astype(float)) > 0
    is_candidate = geography.total((candidates.of_site >= 0).astype(float)) > 0
    states = np.select([is_shut, is_candidate], [SHUT, OPEN], "")
    return geography.places.assign(state=states, **amounts)
