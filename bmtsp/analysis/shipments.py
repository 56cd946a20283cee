"""A plan's shipments as a planner reads them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.criteria import summed_criteria
from bmtsp.analysis.decisions import changed_decisions
from bmtsp.analysis.usage import by_stage
from bmtsp.model import tolerances
from bmtsp.model.compiled.decisions import TRIPS
from bmtsp.model.criteria import candidates
from bmtsp.model.measures import OPEN_SITES, MeasureKind
from bmtsp.model.results.display_tables import without_idle_keys
from bmtsp.model.results.measure_text import kind_of
from bmtsp.model.results.measure_values import measure_value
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
    decisions = plan.instance.activities.decisions
    per_trip = decisions.priced(criteria)[:, decisions.of_kind(TRIPS)]
    summed = summed_criteria(plan.instance).items()
    unused = [name for name, axis in summed if not (view.transport[axis].any() or per_trip[axis].any())]
    stages = {}
    for stage, shipments in by_stage(plan, focus).items():
        if "stage" in shipments:
            stays = (shipments["from"] == shipments["to"]) & is_handover(shipments)
            shipments = shipments[~stays | shipments[criteria].any(axis=1)]
        stages[stage] = without_idle_keys(shipments, staged="stage" not in shipments).drop(columns=unused)
    return stages


def further_totals(plan: BasePlan) -> dict[str, float]:
    """Returns the plan's total, with charges and trips, for each rate that is not a criterion.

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
    if len(decisions := plan.instance.activities.decisions):
        decided = [name for name in plan.instance.goods.rates if decisions.priced([name]).any()]
        for name in (name for name in decided if name not in plan.instance.criteria):
            totals[name] = measure_value(plan.instance, plan.levels, name)
    return totals


def further_measures(plan: BasePlan, most_totals: int | None = None) -> dict[str, float]:
    """Returns the measures that are worth showing beside the criteria, by name.

    They are those that have a limit, the number of open sites if there are design rules and nothing else counts them,
    and the first `most_totals` of the further totals.
    """
    instance, activities = plan.instance, plan.instance.activities
    names = [name for name in activities.limited_measures if name not in instance.criteria]
    is_counted = any(kind_of(instance, name) is MeasureKind.OPEN for name in (*instance.criteria, *names))
    if activities.candidates.names and (len(activities.rules) or len(activities.decisions)) and not is_counted:
        names.append(OPEN_SITES)
    totals = [(name, total) for name, total in further_totals(plan).items() if name not in names]
    return {name: measure_value(instance, plan.levels, name) for name in names} | dict(totals[:most_totals])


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
    sites = changed_decisions(after.instance, before.levels, after.levels)
    return "; ".join(filter(None, (sites, words.some(named, len(lanes)) or "the same shipments")))
