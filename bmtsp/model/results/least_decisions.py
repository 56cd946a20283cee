"""The least trips, sources and sizes that a plan's shipments need."""

from __future__ import annotations

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.compiled.activities import Activities
from bmtsp.model.compiled.decisions import LIMIT, SIZE, SIZE_MAX, SIZE_MIN, TRIPS
from bmtsp.model.schema import Floats
from bmtsp.model.tables.rule_descriptions import MAX_LOAD


def least_decisions(activities: Activities, levels: Floats) -> Floats:
    """Returns the levels of the decisions that follow the openings, given those of all that comes before them.

    An open site takes the size that fits and is best on the first criterion, or else the one that comes nearest.
    """
    decisions = activities.decisions
    if not len(decisions):
        return np.zeros(0)
    load = decisions.loads(levels[activities.lanes])
    full = decisions.table[MAX_LOAD].fillna(np.inf).to_numpy(float)
    least = np.maximum(load > 0, np.ceil(load / full * (1 - tolerances.PLAN)))
    if not (is_size := decisions.of_kind(SIZE)).any():
        return least
    bounds = activities.rules.where(activities.rules.table["kind"].isin([SIZE_MIN, SIZE_MAX]).to_numpy())
    flows = activities.openings.start
    taken = bounds.table.assign(taken=bounds.matrix[:, :flows] @ levels[:flows]).groupby("name")["taken"]
    sizes = decisions.table[is_size].assign(cost=activities.costs[0, activities.further][is_size])
    above, below = sizes["site"].map(taken.max()) - sizes["max"], sizes["min"] - sizes["site"].map(taken.min())
    miss = np.fmax(above - tolerances.PLAN * sizes["max"].clip(upper=1e30), below - tolerances.PLAN * sizes["min"])
    best = sizes.assign(miss=np.fmax(miss, 0)).sort_values(["miss", "cost"], kind="stable").drop_duplicates("site")
    opened = np.array(activities.candidates.names)[activities.opened(levels)]
    least[best.index[best["site"].isin(opened)]] = 1.0
    return least


def without_idle_trips(activities: Activities, levels: Floats) -> Floats:
    """Returns the levels with the fewest trips wherever neither a criterion nor a limit counts them."""
    if not (is_trips := activities.decisions.of_kind(TRIPS)).any():
        return levels
    limits = activities.rules.where((activities.rules.table["kind"] == LIMIT).to_numpy())
    is_limited = np.isin(np.arange(len(activities)), limits.matrix.indices)
    is_idle = is_trips & ~(activities.rates.any(axis=0) | is_limited)[activities.further]
    levels = levels.copy()
    levels[activities.further][is_idle] = least_decisions(activities, levels)[is_idle]
    return levels
