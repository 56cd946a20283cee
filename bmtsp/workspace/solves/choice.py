"""Which plan the visitor has chosen, in a form that outlasts an edit."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace

import numpy as np

from bmtsp import words
from bmtsp.analysis.prices import price_at
from bmtsp.errors import InfeasibleError
from bmtsp.front import Front
from bmtsp.model import tolerances
from bmtsp.model.results.front import best_position, position_of, same_total
from bmtsp.model.results.measure_text import price_scale
from bmtsp.model.schema import Floats, Mask, Pair
from bmtsp.plan import Plan


@dataclass(frozen=True)
class Knee:
    """The choice of the front's knee."""

    def plan(self, front: Front) -> Plan:
        plan = front.plan(front.knee())
        knee = "the knee" if front.complete or front.is_convex else "the knee so far"
        return replace(plan, label=f"{plan.label}, {knee}") if len(front) > 2 else plan


@dataclass(frozen=True)
class Best:
    """The choice of the end at which the first (`axis` 0) or the second criterion is best."""

    axis: int

    def plan(self, front: Front) -> Plan:
        plan = front.plan(best_position(front, self.axis))
        best = f"{front.instance.senses[self.axis].best} {front.instance.criteria[self.axis]}"
        return replace(plan, label=f"{plan.label}, {best}") if front.complete else plan


@dataclass(frozen=True)
class Price:
    """The choice of the best plan when a unit of the second criterion is worth `price` in the first."""

    price: float

    def plan(self, front: Front) -> Plan:
        plan = front.plan_for((1.0, self.price))
        return (
            replace(
                plan, label=f"{plan.label}, best at a price of {words.number(self.price * price_scale(front.instance))}"
            )
            if front.complete
            else plan
        )


@dataclass(frozen=True)
class Point:
    """The choice of one point, by its totals.

    On a front that no longer has these totals, it is the point that is best at the same price. Where the front is
    not convex a point need not be best at any price, so there it is the nearest. A point that was chosen during a
    search gives way only to a plan that is at least as good on both criteria, if there is one.
    """

    totals: Pair
    price: float
    is_provisional: bool = False
    """Whether it was chosen on a front that a search could still improve."""

    @classmethod
    def at(cls, front: Front, position: int) -> Point:
        first, second = map(float, front.totals[position])
        return cls((first, second), price_at(front, (first, second)), not (front.complete or front.is_convex))

    def plan(self, front: Front) -> Plan:
        if (position := position_of(front, self.totals)) is not None:
            return front.plan(position)
        if front.is_convex or not len(front):
            return front.plan_for((1.0, self.price))
        spans = np.ptp(np.vstack([front.totals, self.totals]), axis=0)
        distance = np.hypot(*((front.totals - self.totals) / np.where(spans > 0, spans, 1)).T)
        if self.is_provisional and (plan := self._successor(front, distance)):
            return replace(plan, label=f"{plan.label}, as good as the plan you chose or better")
        return front.plan(int(distance.argmin()))

    def _successor(self, front: Front, distance: Floats) -> Plan | None:
        """Returns the nearest point that is no worse on either criterion, or else such a blend, or else None."""

        def is_no_worse(totals: Floats) -> Mask:
            is_better = (totals - self.totals) * front.instance.activities.signs < 0
            return np.asarray((is_better | same_total(totals, np.array(self.totals), tolerances.TOTAL)).all(axis=-1))

        if (is_good := is_no_worse(front.totals)).any():
            return front.plan(int(np.where(is_good, distance, np.inf).argmin()))
        try:
            blend = Budget(0, self.totals[0]).plan(front)
        except InfeasibleError:
            return None
        return blend if is_no_worse(np.array(blend.totals)) else None


@dataclass(frozen=True)
class Budget:
    """The choice of the best plan while one criterion is no worse than `limit`."""

    axis: int
    limit: float

    def plan(self, front: Front) -> Plan:
        return front.plan_within(front.instance.criteria[self.axis], self.limit)


Choice = Knee | Best | Price | Point | Budget


def neighbour(front: Front, totals: Pair, direction: int) -> int:
    """Returns the position of the point before (-1) or after (+1) these totals.

    Past either end of the front, that position is out of range.
    """
    if (position := position_of(front, totals)) is not None:
        return position + direction
    return int((front.totals[:, 0] < totals[0]).sum()) - (direction < 0)


def whole_units_aim(choice: Choice, front: Front) -> Best | Price | Budget:
    """Returns what the choice asks of a plan in whole units. A point asks for the best within its first total."""
    return choice if isinstance(choice, Best | Price | Budget) else Budget(0, choice.plan(front).totals[0])


def in_whole_units(choice: Choice, front: Front, cancel: threading.Event | None = None) -> Plan:
    """Searches for the plan in whole units that best meets the choice."""
    aim = whole_units_aim(choice, front)
    if isinstance(aim, Budget):
        return front.plan_within(front.instance.criteria[aim.axis], aim.limit, whole_units=True, cancel=cancel)
    weights = (1.0, aim.price) if isinstance(aim, Price) else (1.0 - aim.axis, float(aim.axis))
    return front.plan_for(weights, whole_units=True, cancel=cancel)
