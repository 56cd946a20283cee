"""Which plan the visitor has chosen, in a form that outlasts an edit."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace

import numpy as np

from bmtsp import words
from bmtsp.analysis.prices import price_at
from bmtsp.front import Front
from bmtsp.model.results.front import best_position, position_of
from bmtsp.model.schema import Pair
from bmtsp.plan import Plan


@dataclass(frozen=True)
class Knee:
    """The choice of the front's knee."""

    def plan(self, front: Front) -> Plan:
        plan = front.plan(front.knee())
        return replace(plan, label=f"{plan.label}, the knee") if len(front) > 2 else plan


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
            replace(plan, label=f"{plan.label}, best at a price of {words.number(self.price)}")
            if front.complete
            else plan
        )


@dataclass(frozen=True)
class Point:
    """The choice of one point, by its totals.

    On a front that no longer has these totals, it is the point that is best at the same price. With openings a point
    need not be best at any price, so there it is the nearest.
    """

    totals: Pair
    price: float

    @classmethod
    def at(cls, front: Front, position: int) -> Point:
        first, second = map(float, front.totals[position])
        return cls((first, second), price_at(front, (first, second)))

    def plan(self, front: Front) -> Plan:
        position = position_of(front, self.totals)
        if position is None and front.has_openings and len(front):
            spans = np.ptp(np.vstack([front.totals, self.totals]), axis=0)
            position = int(np.hypot(*((front.totals - self.totals) / np.where(spans > 0, spans, 1)).T).argmin())
        return front.plan_for((1.0, self.price)) if position is None else front.plan(position)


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
