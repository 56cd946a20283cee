"""A plan's shipments as a planner reads them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.openings import switch
from bmtsp.analysis.usage import by_stage
from bmtsp.model import tolerances
from bmtsp.model.criteria import candidates
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import without_idle_keys
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.site_flows import charges_paid
from bmtsp.model.schema import CHARGE_KEY, Ints, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.handovers import is_handover

MOST_CHANGES_NAMED = 3


def stays_put(instance: Instance, lanes: Ints) -> Mask:
    """Returns a mask of those of `lanes` that are a site's free handover to itself, on which nothing moves."""
    return _within_a_site(instance.lanes.take(lanes)) & ~instance.arrays.rates[:, lanes].any(axis=0)


def moved_by_stage(plan: BasePlan) -> dict[str, pd.DataFrame]:
    """Returns each stage's shipments, without free handovers within a site, and without unused columns."""
    criteria = list(plan.instance.criteria)
    unused = [name for name, rates in zip(criteria, plan.instance.arrays.rates, strict=True) if not rates.any()]
    stages = {}
    for stage, shipments in by_stage(plan).items():
        idle = _within_a_site(shipments) & ~shipments[criteria].any(axis=1)
        stages[stage] = without_idle_keys(shipments[~idle], staged=False).drop(columns=unused)
    return stages


def further_totals(plan: BasePlan) -> dict[str, float]:
    """Returns the plan's total, charges included, for each numeric column of the lanes that is not a criterion.

    A column is left out if some lane in use has no number in it.
    """
    used = np.flatnonzero(plan.quantities)
    lanes, idle = plan.instance.lanes.take(used), stays_put(plan.instance, used)
    totals = {}
    for name in candidates(lanes.drop(columns=list(plan.instance.criteria))):
        rates = as_numbers(lanes[name])[0]
        rates = np.where(idle & np.isnan(rates), 0.0, rates)
        if np.isfinite(rates).all():
            totals[name] = float(rates @ plan.quantities[used])
            if name in plan.instance.charges.columns.drop(list(CHARGE_KEY)):
                totals[name] += float(np.sum(list(charges_paid(plan.instance, plan.levels, [name]).values())))
    return totals


def what_moved(before: BasePlan, after: BasePlan) -> str:
    """Names the largest changes between two plans of one instance, as in `Leeds to York by rail +40`."""
    change = after.quantities - before.quantities
    lanes = np.flatnonzero(np.abs(change) > tolerances.PLAN_FLOOR * (after.quantities + before.quantities))
    lanes = lanes[~stays_put(after.instance, lanes)]
    largest = lanes[np.argsort(-np.abs(change[lanes]), kind="stable")[:MOST_CHANGES_NAMED]]
    rows = after.instance.lanes.take(largest)
    staged = after.instance.lanes.take(lanes).duplicated(["from", "to", "mode"]).any()
    named = [
        f"{words.lane(row, staged)} {'+' if amount > 0 else ''}{words.number(amount, 6)}"
        for row, amount in zip(rows.to_dict("records"), change[largest], strict=True)
    ]
    sites = switch(after.instance, *(after.instance.activities.opened(plan.levels) for plan in (before, after)))
    return "; ".join(filter(None, (sites, words.some(named, len(lanes)) or "the same shipments")))


def _within_a_site(lanes: pd.DataFrame) -> Mask:
    return ((lanes["from"] == lanes["to"]) & is_handover(lanes)).to_numpy()
