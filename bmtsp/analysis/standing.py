"""The design rules of a network, each with the value that it has in a plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.openings import size_bounds, sizes_in
from bmtsp.model.compiled.decisions import SIZE, SIZE_MAX, SIZE_MIN, SOURCES, TRIPS
from bmtsp.model.instance import Instance
from bmtsp.model.results.measure_text import value_text
from bmtsp.model.results.measure_values import measure_value, sources_in_use
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.schema import Floats
from bmtsp.model.tables.rule_descriptions import MAX_LOAD, MIN_LOAD

Row = tuple[str, str, str]
"""What a rule bounds, its bounds, and the plan's value."""


def rule_standing(plan: BasePlan) -> pd.DataFrame:
    """Returns a row of text for each limit, for each open site with a min or a max, and for the sources and loads.

    Sites with the same most sources share a row, and so do lanes with the same loads.
    """
    rows: list[Row] = []
    if len(plan.instance.activities.rules):
        rows = [row for part in (_limits, _sources, _sizes, _loads) for row in part(plan.instance, plan.levels)]
    return pd.DataFrame(rows, columns=["rule", "limit", "this plan"], dtype="str")


def limit_texts(instance: Instance) -> dict[str, str]:
    """Returns the bounds of each limited measure in words, such as `at most 10%`, by the measure's name."""
    if not instance.activities.limited_measures:
        return {}
    limits = instance.tables["limits"][["measure", "min", "max"]].itertuples(index=False)
    return {name: _bounds(low, high, partial(value_text, instance, name, digits=9)) for name, low, high in limits}


def _bounds(low: float, high: float, text: Callable[[float], str] = words.number) -> str:
    if low == high:
        return f"exactly {text(low)}"
    sides = [f"{side} {text(value)}" for side, value in (("at least", low), ("at most", high)) if np.isfinite(value)]
    return " and ".join(sides) or "no limit"


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(words.number(value, 7) for value in (values.min(), values.max())))


def _limits(instance: Instance, levels: Floats) -> Iterator[Row]:
    for name, bounds in limit_texts(instance).items():
        yield name, bounds, value_text(instance, name, measure_value(instance, levels, name))


def _sources(instance: Instance, levels: Floats) -> Iterator[Row]:
    rules = instance.activities.rules
    own = rules.where((rules.table["kind"] == SOURCES).to_numpy())
    counts = sources_in_use(instance, levels)["site"].value_counts().reindex(own.table["name"], fill_value=0)
    for most in np.unique(own.high):
        sites = counts[own.high == most]
        yield f"sources of {words.listing(sites.index.tolist(), most=2)}", _bounds(np.nan, most), _span(sites)


def _sizes(instance: Instance, levels: Floats) -> Iterator[Row]:
    activities, flows = instance.activities, instance.activities.openings.start
    own = activities.rules.where(activities.rules.table["kind"].isin([SIZE_MIN, SIZE_MAX]).to_numpy())
    taken = pd.Series(own.matrix[:, :flows] @ levels[:flows], own.table["name"])
    sizes, table = sizes_in(instance, levels[activities.further]), activities.decisions.table
    chosen = np.flatnonzero(activities.decisions.of_kind(SIZE) & (levels[activities.further] > 0))
    activity = {activities.candidates.names[k]: flows + k for k in np.flatnonzero(activities.opened(levels))}
    activity |= dict(zip(table["site"].take(chosen), activities.further.start + chosen, strict=True))
    bounds = size_bounds(instance, np.array(list(activity.values()), int))
    for site, low, high in zip(activity, *bounds, strict=True):
        if np.isfinite([low, high]).any():
            size = f" ({sizes[site]})" if site in sizes else ""
            yield f"what {site}{size} draws and receives", _bounds(low, high), _span(taken.loc[[site]])


def _loads(instance: Instance, levels: Floats) -> Iterator[Row]:
    activities, decisions = instance.activities, instance.activities.decisions
    if not (is_trips := decisions.of_kind(TRIPS)).any():
        return
    lanes = decisions.table.assign(made=levels[activities.further], load=decisions.loads(levels[activities.lanes]))
    lanes = lanes[is_trips].fillna({MIN_LOAD: 0.0, MAX_LOAD: np.inf})
    for (low, high), alike in lanes.groupby([MIN_LOAD, MAX_LOAD]):
        if low > 0 or high < np.inf:
            used = alike[alike["made"] > 0]
            rule = f"load per trip ({len(used):,} of {words.count(len(alike), 'lane')} in use)"
            yield rule, _bounds(low or np.nan, high), _span(used["load"] / used["made"]) or "no trips"
