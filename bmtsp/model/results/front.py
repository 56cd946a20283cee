"""The front: every non-dominated extreme point with its plan, and the ways to choose among them."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InfeasibleError, InputError, SolverError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.results.least_decisions import without_idle_trips
from bmtsp.model.results.measure_text import value_text
from bmtsp.model.results.plan import BasePlan, WholeUnits, check_plan
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Ints, Mask, Pair
from bmtsp.notices import Code


@dataclass(frozen=True, eq=False)
class ChosenPlan(BasePlan):
    """A plan with the front that it was chosen from."""

    front: BaseFront = field(repr=False)


@dataclass(frozen=True, eq=False)
class BaseFront:
    """A front's points and plans, on which the public `Front` builds.

    Positions count from 0, in the order of the rising first criterion.
    """

    instance: Instance = field(repr=False)
    corners: Floats = field(repr=False)
    """A row for each point or end of a segment, as the solvers see it: less is better in both criteria, and the first
    never falls."""
    path: FlowPath = field(repr=False)
    """The levels of each corner's plan."""
    stop_reason: str
    """Why the front is incomplete, as a sentence. It is empty if the front is complete."""
    breaks: tuple[int, ...] = field(default=(), kw_only=True, repr=False)
    """The corners after which the whole-number decisions change, so that no segment leads on."""
    hidden: tuple[int, ...] = field(default=(), kw_only=True, repr=False)
    """The corners that only end a segment: a point dominates them, or has their totals."""
    gap: Pair | None = field(default=None, kw_only=True, repr=False)
    """With whole-number decisions, the most by which some plan could beat this front in each criterion.

    Otherwise None.
    """
    in_whole_units: bool = field(default=False, kw_only=True, repr=False)
    """Whether it is the front of the plans without fractions. It is not a public name."""

    @cached_property
    def order(self) -> Ints:
        """For each position, the row of `corners` that holds its point."""
        return np.delete(np.arange(len(self.corners)), list(self.hidden))[:: self.instance.senses[0].sign]

    @cached_property
    def joined(self) -> Mask:
        """For each corner, whether a segment leads from it to the next."""
        return ~np.isin(np.arange(len(self.corners)), [*self.breaks, len(self.corners) - 1])

    @cached_property
    def opened(self) -> Mask:
        """Which candidates each corner's plan has open, with a row per corner."""
        openings = self.instance.activities.openings
        rows = [levels != 0 for levels in self.path.within(openings).walk()] if self.has_openings else []
        return np.array(rows, bool).reshape(len(self.corners), openings.stop - openings.start)

    @property
    def has_openings(self) -> bool:
        return bool(self.instance.activities.candidates.names)

    @property
    def is_convex(self) -> bool:
        """Whether every blend of two plans is a plan, so that segments join all points. It is not a public name."""
        activities = self.instance.activities
        return not (activities.has_decisions or activities.longest or self.in_whole_units)

    @cached_property
    def totals(self) -> Floats:
        """Both totals of each point as the user sees them, with a row per position."""
        return self._as_totals(self.corners[self.order])

    @property
    def segments(self) -> pd.DataFrame:
        """The straight pieces by rising first criterion, a row for each: both totals at its start, then at its end."""
        names = [f"{name} at {end}" for end in ("start", "end") for name in self.instance.criteria]
        sign, starts = self.instance.senses[0].sign, np.flatnonzero(self.joined)
        ends = [self._as_totals(self.corners[corners]) for corners in (starts, starts + 1)]
        return pd.DataFrame(np.hstack(ends[::sign])[::sign], columns=names)

    @property
    def points(self) -> pd.DataFrame:
        """The points, a row for each. The first two columns are the criteria."""
        return pd.DataFrame(self.totals, columns=list(self.instance.criteria), copy=True)

    @property
    def complete(self) -> bool:
        """Whether the solve ran to its end. It is False after a time limit, a cancel or a solver's failure.

        The points found are still efficient, unless there are whole-number decisions: then `gap` says how far from it
        they may be.
        """
        return not self.stop_reason

    def __len__(self) -> int:
        return len(self.order)

    def __repr__(self) -> str:
        return f"<Front: {words.count(len(self), 'point')}{'' if self.complete else ', incomplete'}>"

    def plan(self, position: int) -> ChosenPlan:
        """Returns the plan of one point. Negative positions count from the end."""
        self._need_points()
        if not -len(self) <= operator.index(position) < len(self):
            raise InputError(f"There is no point at position {position}: the positions run from 0 to {len(self) - 1}.")
        position %= len(self)
        corner = self.order[position]
        plan = self._checked(self.path[corner], self.corners[corner], f"Point {position + 1} of {len(self)}")
        return replace(plan, point_position=int(position))

    def knee(self) -> int:
        """The position of the point farthest from the chord between the ends, both ranges scaled to 1.

        Of equally far points it is the first, so it is 0 on a front of one or two points.
        """
        self._need_points()
        if len(self) < 3:
            return 0
        points = self.corners[self.order]
        return _first_least(((points - points.min(axis=0)) / np.ptp(points, axis=0)).sum(axis=1))

    def plan_for(self, weights: Pair) -> ChosenPlan:
        """Returns the plan with the best weighted total.

        A weight says how much its criterion matters, whether that is minimised or maximised. Of plans that tie, the one
        with the best first criterion wins.
        """
        self._need_points()
        factors = as_weights(weights)
        if factors.min() == 0:
            return self.plan(best_position(self, 0 if factors[0] else 1))
        positions = np.argsort(self.order)
        points = self.corners[self.order[positions]]
        return self.plan(positions[_first_least((points - points.min(axis=0)) @ (factors / factors.max()))])

    def plan_within(self, criterion: str, limit: float) -> ChosenPlan:
        """Returns the best plan on the other criterion while this one is no worse than `limit`.

        That is the plan of a point, or a blend of two neighbouring plans.
        """
        axis, limit = axis_of(self.instance, criterion), as_number(limit, "budget")
        return self._checked(*self._blend(axis, limit), self._budget_label(axis, limit))

    def _budget_label(self, axis: int, limit: float) -> str:
        best = "Best found" if not (self.is_convex or self.complete) else "Best"
        return f"{best} with {budget_text(self.instance, axis, limit)}"

    def _blend(self, axis: int, limit: float) -> tuple[Floats, Floats]:
        """Returns the levels of the best plan within a budget, and its point as the solvers see it."""
        self._need_points()
        sense, order = self.instance.senses[axis], np.arange(len(self.corners))[:: -1 if axis else 1]
        spent, most = self.corners[order, axis], sense.sign * limit
        noise = tolerances.SAME_TOTAL * np.abs(spent)
        last = int(np.searchsorted(spent - noise, most, "right")) - 1
        if last < 0:
            best = f"{sense.best} {'possible' if self.complete else 'on this incomplete front'}"
            budget = budget_text(self.instance, axis, limit, 12)
            value = value_text(self.instance, self.instance.criteria[axis], sense.sign * spent[0], 12)
            raise InfeasibleError(f"No plan has {budget}: the {best} is {value}.")
        on_point = abs(most - spent[last]) <= noise[last]
        if self.is_convex and not (self.complete or on_point):
            raise InputError(
                "The front is incomplete, so the best plan within a budget is not known. Solve it in full."
            )
        if on_point or last == len(order) - 1 or not self.joined[min(order[last : last + 2])]:
            if last and order[last] in self.hidden and not self.joined[min(order[last - 1 : last + 1])]:
                last -= 1
            return self.path[order[last]], self.corners[order[last]]
        # Start from the nearer end, as the far one may be so large that it would swamp the digits of the result.
        near, far = sorted((last, last + 1), key=lambda end: abs(most - spent[end]))
        levels = self.path[order[near]]
        levels += (most - spent[near]) / (spent[far] - spent[near]) * (self.path[order[far]] - levels)
        point = self._point_of(levels)
        point[axis] = most
        return levels, point

    def _point_of(self, levels: Floats) -> Floats:
        return tidy(self.instance.activities.totals(levels)) * self.instance.activities.signs

    def _as_totals(self, points: Floats) -> Floats:
        return points * self.instance.activities.signs + 0.0

    def _checked(self, levels: Floats, point: Floats, label: str, quality: WholeUnits | None = None) -> ChosenPlan:
        """Makes a plan of these levels, once they have been checked against the instance and against `point`."""
        activities = self.instance.activities
        levels = without_idle_trips(activities, levels)
        used, totals = np.flatnonzero(levels != 0), self._as_totals(point)
        levels[used] = tidy(levels[used])
        check_plan(self.instance, levels)
        found, sizes = activities.totals(levels), np.abs(activities.rates[:, used]) @ np.abs(levels[used])
        if (np.abs(found - totals) > tolerances.TOTAL * np.maximum(sizes, np.abs(found))).any():
            raise SolverError(f"The solver's plan totals {found}, not {totals}, so it is withheld.")
        levels.flags.writeable = False
        return ChosenPlan(self.instance, levels, (float(totals[0]), float(totals[1])), label, quality, self)

    def _need_points(self) -> None:
        if not len(self):
            raise InputError(f"The front has no points. {self.stop_reason}")


def axis_of(instance: Instance, criterion: str) -> int:
    """Returns 0 for the first criterion and 1 for the second. Any other name raises an `InputError`."""
    if criterion not in instance.criteria:
        raise InputError(
            f'"{criterion}" is not a criterion. They are {words.quoted(instance.criteria)}.', code=Code.UNKNOWN_NAME
        )
    return instance.criteria.index(criterion)


def best_position(front: BaseFront, axis: int) -> int:
    """Returns the position of the front's end at which this criterion is best."""
    return 0 if (axis == 0) == (front.instance.senses[0].sign > 0) else len(front) - 1


def budget_text(instance: Instance, axis: int, limit: float, digits: int = 9) -> str:
    """Puts a budget in words, as in `cost at most 900` or `profit at least 900`."""
    name = instance.criteria[axis]
    return f"{name} {instance.senses[axis].within} {value_text(instance, name, limit, digits)}"


def position_of(front: BaseFront, totals: Pair) -> int | None:
    """Returns the position of the nearest point that has these totals but for rounding, or None if none has."""
    found = np.flatnonzero(same_total(front.totals, np.array(totals)).all(axis=1))
    return int(found[np.abs(front.totals[found] - totals).sum(axis=1).argmin()]) if len(found) else None


def same_total(one: Floats | float, other: Floats | float, share: float = tolerances.SAME_TOTAL) -> Mask:
    """Whether two totals differ by no more than this share of the larger."""
    return np.asarray(np.abs(one - other) <= share * np.maximum(np.abs(one), np.abs(other)))


def _first_least(scores: Floats) -> int:
    """Returns the position of the first score that is the least but for rounding."""
    return int(np.argmax(scores <= scores.min() * (1 + tolerances.SAME_TOTAL)))


def as_weights(weights: Pair) -> Floats:
    """Returns the two weights as an array. Raises an `InputError` if they cannot weigh the criteria."""
    factors = np.array([as_number(weight, "weight") for weight in np.atleast_1d(np.array(weights, object))])
    if len(factors) != 2 or not np.isfinite(factors).all() or factors.min() < 0 or factors.max() == 0:
        raise InputError(
            f"The weights must be two finite numbers, 0 or more and not both 0. Got {weights}.", code=Code.OUT_OF_RANGE
        )
    return factors


def as_number(value: float | str, what: str) -> float:
    """Returns the value as a float. If it is no number, the `InputError` calls it `what`."""
    try:
        if not math.isnan(result := float(value)):
            return result
    except (TypeError, ValueError):
        pass
    raise InputError(f'The {what} "{value}" is not a number.', code=Code.NOT_A_NUMBER)
