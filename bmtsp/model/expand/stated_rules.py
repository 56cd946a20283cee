"""The design rules as the user stated them, tied to the lanes and sites of the stage-by-stage form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.schema import Floats, Ints
from bmtsp.model.tables.rule_descriptions import LEVEL, LOADS, MAX_LOAD, MAX_SOURCES, MIN_LOAD, rule_headers, trip_rates


class Trips(NamedTuple):
    """The lanes that ship in trips. `table` and `rates` have an entry for each number of trips that a plan decides."""

    table: pd.DataFrame
    """The `min load` (0 for none), the `max load` (infinite for none), and the `product` if it travels alone."""
    rates: dict[str, Floats]
    trip: Ints
    """With `lane` and `size`: each lane that those trips carry, and what a unit on it counts for."""
    lane: Ints
    size: Floats


class StatedRules(NamedTuple):
    """All design rules of a network."""

    limits: pd.DataFrame
    max_sources: pd.Series
    """By the site's name, for those that have such a limit."""
    openings: pd.DataFrame
    """A row for each opening charge and each site that it names: site, level, min, max, and the rates."""
    trips: Trips


def stated_rules(
    tables: Mapping[str, pd.DataFrame], openings: pd.DataFrame, rates: Sequence[str], trips: Trips
) -> StatedRules:
    """Gathers the rules from canonical tables. `openings` are the opening charges, with one site in each row."""
    sites = tables["sites"].reindex(columns=["site", MAX_SOURCES]).dropna().drop_duplicates("site")
    own = [name for name in rates if name in openings and name not in ("site", LEVEL, "min", "max")]
    openings = openings.reindex(columns=["site", LEVEL, "min", "max", *own])
    openings[LEVEL] = openings[LEVEL].astype("str").fillna("")
    return StatedRules(tables["limits"], sites.set_index("site")[MAX_SOURCES], openings, trips)


def trips_of_lanes(lanes: pd.DataFrame) -> Trips:
    """Returns the trips of a network in stages, where each lane makes its own."""
    cells = lanes[rule_headers("lanes", lanes.columns)]
    return _trips(cells.assign(product=""), np.arange(len(lanes)), np.arange(len(lanes)), np.ones(len(lanes)))


def trips_of_products(breakdown: Breakdown) -> Trips:
    """Returns the trips of a route in each period: those that all products share, and those of single products."""
    network, (route, product, period) = breakdown.network, breakdown.shipment_cells
    headers, count = rule_headers("lanes", network.lane_rows.columns), len(network.products)
    lanes = np.arange(len(route) if headers else 0)
    # Along the products, the last position stands for the row that names none.
    shape = len(network.routes), count + 1, len(network.periods)
    places = [np.ravel_multi_index((route, whose, period), shape)[lanes] for whose in (product, count)]
    cells, trip = np.unique(np.concatenate(places), return_inverse=True)
    table = pd.DataFrame({name: np.hstack(network.lanes.split(name)).ravel()[cells] for name in headers})
    table["product"] = network.products.append(pd.Index([""]))[np.unravel_index(cells, shape)[1]]
    return _trips(table, trip, np.r_[lanes, lanes], np.r_[np.ones(len(lanes)), network.sizes[product[lanes]]])


def _trips(cells: pd.DataFrame, trip: Ints, lane: Ints, size: Floats) -> Trips:
    """Keeps the rows of `cells` whose trips matter, as they cost something or have a min load."""
    rates = {name: cells[header].fillna(0.0).to_numpy(float) for name, header in trip_rates(cells.columns).items()}
    table = cells.reindex(columns=[*LOADS, "product"]).fillna({MIN_LOAD: 0.0, MAX_LOAD: np.inf})
    matters = np.any([table[MIN_LOAD].to_numpy(float), *rates.values()], axis=0)
    kept, position = matters[trip], np.cumsum(matters) - 1
    rates = {name: values[matters] for name, values in rates.items()}
    return Trips(table[matters].reset_index(drop=True), rates, position[trip[kept]], lane[kept], size[kept])
