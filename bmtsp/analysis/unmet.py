"""The demand that plans leave unmet, and where."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.front import BaseFront
from bmtsp.model.results.views import EVERYTHING, Focus, view_of
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Ints

MOST_NAMED = 4


def unmet_table(instance: Instance, levels: Floats, focus: Focus = EVERYTHING) -> pd.DataFrame:
    """Returns a row for each site with unmet demand within the focus, the largest shortfall first."""
    view, may_fall_short = view_of(instance, focus), instance.activities.shortfall_sites
    shortfalls = levels[instance.activities.shortfalls] * (view.weights(view.sites.take(may_fall_short)) > 0)
    short = _worst_first(shortfalls)
    sites = may_fall_short[short]
    keys = view.shown(view.sites.take(sites))
    return table(*keys.items(), ("demand", instance.sites["demand"].take(sites)), ("unmet", shortfalls[short]))


def unmet_sentences(instance: Instance, levels: Floats) -> list[str]:
    """Returns one sentence that says how much demand goes unmet and where, or no sentence if all is met."""
    shortfalls = levels[instance.activities.shortfalls]
    if not shortfalls.any():
        return []
    view = view_of(instance)
    sizes = view.weights(view.sites)
    unmet, demand = (
        (shortfalls * sizes[instance.activities.shortfall_sites]).sum(),
        (instance.arrays.demand * sizes).sum(),
    )
    amounts = f"{words.number(unmet, 7)} of a demand of {words.number(demand, 7)}"
    return [f"{amounts} goes unmet{', counted by size' * view.counts_size}: {_where(instance, shortfalls)}."]


def unmet_column(front: BaseFront) -> list[tuple[str, Floats]]:
    """Returns a (header, values) column of each point's unmet demand by size, or none if all must be met."""
    if not len(front.instance.activities.shortfall_sites):
        return []
    view, activities = view_of(front.instance), front.instance.activities
    sizes = view.weights(view.sites.take(activities.shortfall_sites))
    totals = np.array([(shortfalls * sizes).sum() for shortfalls in front.path.within(activities.shortfalls).walk()])
    return [("unmet", tidy(totals[front.order]))]


def unmet_places(front: BaseFront, positions: Ints) -> list[str]:
    """Says for each of these points where demand goes unmet. The text is empty for a point that meets it all."""
    found = dict.fromkeys(front.order[positions].tolist(), "")
    if len(front.instance.activities.shortfall_sites):
        for corner, shortfalls in enumerate(front.path.within(front.instance.activities.shortfalls).walk()):
            if corner in found:
                found[corner] = _where(front.instance, shortfalls)
    return list(found.values())


def _where(instance: Instance, shortfalls: Floats) -> str:
    """Names the largest shortfalls, as in `120 at York and 60 at Bath`."""
    short = _worst_first(shortfalls)
    sites = instance.activities.shortfall_sites
    name = view_of(instance).site_name
    named = [f"{words.number(shortfalls[k], 7)} at {name(sites[k])}" for k in short[:MOST_NAMED]]
    return words.some(named, len(short))


def _worst_first(shortfalls: Floats) -> Ints:
    """Returns the positions of the shortfalls above zero, the largest first."""
    short = np.flatnonzero(shortfalls > 0)
    return short[np.argsort(-shortfalls[short], kind="stable")]
