"""A plan's shipments as a planner reads them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.openings import switch
from bmtsp.analysis.usage import by_stage
from bmtsp.model import tolerances
from bmtsp.model.criteria import candidates
from bmtsp.model.results.display_tables import without_idle_keys
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.site_flows import charges_paid
from bmtsp.model.results.views import EVERYTHING, Focus, ProductView, view_of
from bmtsp.model.schema import CHARGE_KEY
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.short_descriptions import LOST

MOST_CHANGES_NAMED = 3


def moved_by_stage(plan: BasePlan, focus: Focus = EVERYTHING) -> dict[str, pd.DataFrame]:
    """Returns each stage's shipments, without free handovers within a site, and without unused columns."""
    criteria, view = list(plan.instance.criteria), view_of(plan.instance)
    unused = [name for name, rates in zip(criteria, view.transport, strict=True) if not rates.any()]
    stages = {}
    for stage, shipments in by_stage(plan, focus).items():
        if "stage" in shipments:
            stays = (shipments["from"] == shipments["to"]) & is_handover(shipments)
            shipments = shipments[~stays | shipments[criteria].any(axis=1)]
        stages[stage] = without_idle_keys(shipments, staged="stage" not in shipments).drop(columns=unused)
    return stages


def further_totals(plan: BasePlan) -> dict[str, float]:
    """Returns the plan's total, charges included, for each numeric column of the lanes that is not a criterion.

    A column is left out if some lane in use has no number in it. What is lost on the way and in stock comes first.
    """
    used = np.flatnonzero(plan.quantities)
    view = view_of(plan.instance)
    moving = view.moving(used)
    lanes, idle = plan.instance.lanes.take(used), ~np.isin(used, moving)
    names, totals = candidates(lanes.drop(columns=list(plan.instance.criteria))), {}
    if isinstance(view, ProductView):  # The expanded lanes have 0 where the user left a rate blank.
        at, given = view.cells(view.lanes.take(moving)), view.network.rates
        names = [name for name in view.breakdown.rates[2:] if name not in given or not np.isnan(given[name][at]).any()]
        names.sort(key=lambda name: name != LOST)
    for name in names:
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
    view = view_of(after.instance)
    lanes = view.moving(np.flatnonzero(np.abs(change) > tolerances.PLAN_FLOOR * (after.quantities + before.quantities)))
    largest = lanes[np.argsort(-np.abs(change[lanes]), kind="stable")[:MOST_CHANGES_NAMED]]
    staged = view.lanes.take(lanes).duplicated(["from", "to", "mode"]).any()
    named = [
        f"{view.lane_name(lane, staged)} {'+' if amount > 0 else ''}{words.number(amount, 6)}"
        for lane, amount in zip(largest.tolist(), change[largest], strict=True)
    ]
    sites = switch(after.instance, *(after.instance.activities.opened(plan.levels) for plan in (before, after)))
    return "; ".join(filter(None, (sites, words.some(named, len(lanes)) or "the same shipments")))
