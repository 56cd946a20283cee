"""The demand that plans leave unmet, and where."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.products import place_name
from bmtsp.analysis.usage import site_keys
from bmtsp.model.instance import Instance, site_name
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.front import BaseFront
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Ints

MOST_NAMED = 4


def unmet_table(instance: Instance, levels: Floats) -> pd.DataFrame:
    """Returns a row for each site with unmet demand, the largest shortfall first."""
    shortfalls = levels[instance.activities.shortfalls]
    short = _worst_first(shortfalls)
    sites = instance.activities.shortfall_sites[short]
    keys = site_keys(instance).take(sites)
    keys = without_idle_keys(keys, len(instance.stages) > 1 or "stage" not in keys)
    return table(*keys.items(), ("demand", instance.sites["demand"].take(sites)), ("unmet", shortfalls[short]))


def unmet_sentences(instance: Instance, levels: Floats) -> list[str]:
    """Returns one sentence that says how much demand goes unmet and where, or no sentence if all is met."""
    shortfalls = levels[instance.activities.shortfalls]
    if not shortfalls.any():
        return []
    amounts = f"{words.number(shortfalls.sum(), 7)} of a demand of {words.number(instance.arrays.demand.sum(), 7)}"
    return [f"{amounts} goes unmet: {_where(instance, shortfalls)}."]


def unmet_column(front: BaseFront) -> list[tuple[str, Floats]]:
    """Returns a (header, values) column of each point's unmet demand, or no column if all demand must be met."""
    if not len(front.instance.activities.shortfall_sites):
        return []
    totals = np.array(
        [shortfalls.sum() for shortfalls in front.path.within(front.instance.activities.shortfalls).walk()]
    )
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
    name = partial(place_name, instance.breakdown) if instance.breakdown else partial(site_name, instance)
    named = [f"{words.number(shortfalls[k], 7)} at {name(sites[k])}" for k in short[:MOST_NAMED]]
    return words.some(named, len(short))


def _worst_first(shortfalls: Floats) -> Ints:
    """Returns the positions of the shortfalls above zero, the largest first."""
    short = np.flatnonzero(shortfalls > 0)
    return short[np.argsort(-shortfalls[short], kind="stable")]
