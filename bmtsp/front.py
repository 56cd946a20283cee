"""The public `solve` and `Front`. This front adds plans that can be saved, and plans in whole units, to the model's."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import fields

import numpy as np

from bmtsp import solver, words
from bmtsp.errors import InfeasibleError, InputError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import as_number, as_weights, axis_of, position_of
from bmtsp.model.results.plan import WholeUnits
from bmtsp.model.results.views import view_of
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Pair
from bmtsp.plan import Plan
from bmtsp.solver.diagnosis.shortages import firm_demand
from bmtsp.solver.history import Progress, SolvedFront
from bmtsp.solver.integer.whole_units import Goal, best_whole_units, used_near

WHOLE_UNITS_SECONDS = 60.0
"""The default time limit of a search for a plan in whole units."""


class Front(SolvedFront):
    """The non-dominated points of an instance with their plans, as `solve` returns them.

    Positions count from 0, in the order of the rising first criterion.
    """

    def plan(self, position: int) -> Plan:
        """Returns the plan of one point. Negative positions count from the end."""
        return Plan(**vars(super().plan(position)))

    def plan_for(
        self,
        weights: Pair,
        *,
        whole_units: bool = False,
        time_limit: float | None = WHOLE_UNITS_SECONDS,
        cancel: threading.Event | None = None,
    ) -> Plan:
        """Returns the plan with the best weighted sum of the criteria. Ties go to the better first criterion.

        No weight is negative: a criterion that is maximised is given the opposite sign in the sum.

        With `whole_units` it is the best of the plans in which every quantity is an integer. That search stops
        after `time_limit` seconds or when `cancel` is set, and `plan.whole_units` says whether its plan is proven best.
        """
        fractional = super().plan_for(weights)
        if not whole_units:
            return Plan(**vars(fractional))
        factors = as_weights(weights)
        first, second = factors.tolist()
        price = second / first if first else math.inf
        goal = Goal(factors / factors.max(), tie_breaker=0 if price else 1)
        point = self.instance.activities.signs * np.array(fractional.totals)
        levels, proven = self._in_whole_units(goal, fractional.levels, point, self.complete, time_limit, cancel)
        reached, axis = self._point_reached(levels), 0 if price < math.inf else 1
        criterion = self.instance.criteria[axis]
        distance = _excess(goal, reached, point) / float(goal.weights[axis])
        quality = WholeUnits(proven, distance, criterion, price if 0 < price < math.inf else None)
        aim = f"at a price of {words.number(price)}" if price < math.inf else f"on {criterion}"
        label = f"{'Best' if proven else 'Best found'} {aim}, in whole units"
        return Plan(**vars(self._checked(levels, reached, label, quality)))

    def plan_within(
        self,
        criterion: str,
        limit: float,
        *,
        whole_units: bool = False,
        time_limit: float | None = WHOLE_UNITS_SECONDS,
        cancel: threading.Event | None = None,
    ) -> Plan:
        """Returns the best plan on the other criterion among those whose `criterion` is no worse than `limit`.

        The plan is that of a point, or a blend of two neighbouring points.

        With `whole_units` every quantity is an integer. That search stops after `time_limit` seconds or when
        `cancel` is set, and `plan.whole_units` says whether its plan is proven best.
        """
        if not whole_units:
            return Plan(**vars(super().plan_within(criterion, limit)))
        axis, limit = axis_of(self.instance, criterion), as_number(limit, "budget")
        levels, point = self._blend(axis, limit)
        goal, is_best = Goal(np.eye(2)[1 - axis], axis, limit), self.complete or self.is_convex
        levels, proven = self._in_whole_units(goal, levels, point, is_best, time_limit, cancel)
        reached = self._point_reached(levels)
        quality = WholeUnits(proven, _excess(goal, reached, point), self.instance.criteria[1 - axis])
        label = f"{self._budget_label(axis, limit)}, in whole units"
        return Plan(**vars(self._checked(levels, reached, label, quality)))

    def _point_reached(self, levels: Floats) -> Floats:
        """Returns the totals of these levels, with the signs that make both criteria minimised.

        Totals that differ from a point of the front only by rounding are replaced by that point's.
        """
        point = self._point_of(levels)
        first, second = self._as_totals(point)
        position = position_of(self, (first, second))
        return point if position is None else self.corners[self.order[position]]

    def _in_whole_units(
        self,
        goal: Goal,
        levels: Floats,
        point: Floats,
        is_best: bool,
        time_limit: float | None,
        cancel: threading.Event | None,
    ) -> tuple[Floats, bool]:
        """Returns the best levels in whole units, and whether they are proven best.

        `levels` and `point` are the front's own answer to the goal, and `is_best` says whether that one is proven.
        """
        check_whole_units(self.instance)
        levels = tidy(levels.copy())
        if not (levels[self.instance.activities.lanes] % 1).any():
            return levels, is_best
        return best_whole_units(self.instance, goal, used_near(self, point), levels, time_limit, cancel)


def check_whole_units(instance: Instance) -> None:
    """Raises an error if the instance has products, periods or stock that rule out a plan in whole units."""
    if not (breakdown := instance.breakdown):
        return
    if breakdown.has_fractions:
        raise InputError(
            "Whole units cannot be combined with a loss share or a recipe, which take fractions of a quantity. "
            "Allow fractions, or remove the losses and recipes."
        )
    demand = firm_demand(instance)
    if len(stuck := np.flatnonzero(demand % 1)):
        site, amount = view_of(instance).site_name(stuck[0]), words.number(demand[stuck[0]])
        raise InfeasibleError(f"No plan in whole units exists: the demand of {site} is {amount}.")


def _excess(goal: Goal, reached: Floats, point: Floats) -> float:
    """Returns how far the weighted total of `reached` lies above that of `point`, or 0 if that is only rounding."""
    excess = float(goal.weights @ (reached - point))
    return excess if excess > tolerances.SAME_TOTAL * (goal.weights @ np.abs(point)) else 0.0


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    whole_units: bool = False,
) -> Front:
    """Finds every non-dominated extreme point of `instance`, each with its plan.

    `progress` is called on the caller's thread, several times a second. After `time_limit` seconds, or
    once `cancel` is set, the points found so far come back as an incomplete front. A wait for the compiler
    does not count towards the limit. With whole-number decisions such a front is the best so far, and `gap` bounds what
    it lacks. With `whole_units` it is the front of the plans in which no quantity is a fraction.
    Raises `InfeasibleError` or `UnboundedError` where there is no front.
    """
    if whole_units and isinstance(instance, Instance):
        check_whole_units(instance)
    found = solver.solve(
        instance, method, time_limit=time_limit, progress=progress, cancel=cancel, whole_units=whole_units
    )
    return Front(**{own.name: getattr(found, own.name) for own in fields(found)})
