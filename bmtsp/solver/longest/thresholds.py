"""The front with whole-number decisions: a mixed-integer program for each threshold at which a better plan may lie.

The thresholds are the lanes' distinct lengths. For each, the search holds the least cost found among the plans with no
longer lane, and a lower bound on that cost. It is done when the two meet at every threshold.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.decisions.program import IntegerProgram, Question
from bmtsp.solver.longest.staircase import Staircase
from bmtsp.solver.network import typical
from bmtsp.solver.policy import Policy

FIRST_TURN_SECONDS, TURN_GROWTH = 10.0, 6
"""A program gets so long in the first round over the thresholds, and so many times longer in each further round."""
MARGINS = 3
"""A cost is proven if its bound lies within so many margins. A program's cutoff and tolerance take one each."""


class Found(NamedTuple):
    """A plan: one stair of the front that a choice leaves."""

    cost: float
    longest: float
    decided: Floats
    path: FlowPath
    position: int


class Standing(NamedTuple):
    """What is known at one time. It never changes, so any thread may read it."""

    found: tuple[Found, ...]
    """The plans that no other found plan dominates, by rising cost."""
    thresholds: Floats
    lower: Floats
    """For each threshold, a cost that no plan within it beats. It is infinite if there is no such plan."""

    @property
    def upper(self) -> Floats:
        """For each threshold, the least cost of a found plan within it, or infinity."""
        rising = self.found[::-1]
        costs = np.array([np.inf, *(plan.cost for plan in rising)])
        return costs[np.searchsorted([plan.longest for plan in rising], self.thresholds, "right")]

    def gap(self) -> tuple[float, float]:
        """Returns a cost and a length. For any plan, some found plan is worse by no more than these."""
        possible = np.flatnonzero(self.lower < np.inf)
        shortest = self.found[-1].longest
        length = max(0.0, shortest - self.thresholds[possible[0]])
        within = self.thresholds.searchsorted(np.maximum(self.thresholds[possible] + length, shortest), "right") - 1
        return max(0.0, float((self.upper[within] - self.lower[possible]).max())), float(length)


class ThresholdSearch:
    """Searches the thresholds. `matters` may mark those at which a better plan is still of interest."""

    def __init__(
        self, instance: Instance, policy: Policy, whole_units: bool, matters: Callable[[Standing], Mask] | None = None
    ) -> None:
        assert instance.activities.longest
        self._activities, self._policy, self._matters = instance.activities, policy, matters
        self._axis, self._lengths = 1 - instance.activities.longest[0], instance.activities.longest[1]
        self.model = DecisionModel.of(instance, whole_units)
        self._rate = typical(instance.activities.costs[self._axis])
        thresholds = np.unique(np.r_[0.0, self._lengths])
        self.standing = Standing((), thresholds, np.full(len(thresholds), -np.inf))
        self.method, self.programs = policy.asked, 0
        self.choices: set[bytes] = set()

    def run(self, stop: Stop) -> None:
        """Works until the front is proven. Raises `NoPlan`, `NoLeast`, `Stopped` or `SolverError`."""
        self._bound_without_decisions(stop)
        seconds, is_strict = FIRST_TURN_SECONDS, False
        while self.unproven(self.standing).any():
            asked, all_settled = np.zeros(len(self.standing.thresholds), bool), True
            while (waiting := self.unproven(self.standing) & ~asked).any():
                at = self._next(waiting)
                all_settled &= self._ask(at, seconds, is_strict, stop)
                upper = self.standing.upper
                asked[: at + 1] |= upper[: at + 1] == upper[at]
            if is_strict and all_settled and self.unproven(self.standing).any():
                raise SolverError("HiGHS's tolerances are too coarse to prove the front.")
            seconds, is_strict = seconds * TURN_GROWTH, all_settled
        if not self.standing.found:
            raise NoPlan

    def unproven(self, standing: Standing) -> Mask:
        """Marks the thresholds that matter, and at which a better plan may exist."""
        upper = standing.upper
        is_open = standing.lower < upper - MARGINS * self._margin(np.where(upper < np.inf, upper, 0.0))
        return is_open & self._matters(standing) if self._matters else is_open

    def plans(self, found: tuple[Found, ...]) -> Iterator[Floats]:
        """Yields the levels of these plans."""
        for plan in found:
            levels = plan.path[plan.position]
            levels[self._activities.whole] = plan.decided
            yield levels

    def _margin(self, cost: Floats | float) -> Floats:
        return tolerances.PROVEN * np.maximum(np.abs(cost), self._rate)

    def _bound_without_decisions(self, stop: Stop) -> None:
        """Takes the first lower bounds from the network in which decisions forbid nothing."""
        model, charges = self.model, self.model.forcing.charges[self._axis]
        if (model.low > model.high).any():
            raise NoPlan
        free = Staircase(model.network, self._activities, self._policy, stop)
        free.descend()
        costs, lengths, _ = np.array(free.stairs[::-1]).T
        least = charges @ np.where(charges < 0, model.high.clip(max=1), model.low)
        lower = np.r_[np.inf, costs + least][lengths.searchsorted(self.standing.thresholds, "right")]
        self.standing = self.standing._replace(lower=lower)

    def _next(self, waiting: Mask) -> int:
        """Returns the threshold to ask about: the highest at first, and then one in the widest stretch that waits.

        That is the highest one with the same best plan as the stretch's middle, as one program can prove them all.
        """
        if not self.programs:
            return int(np.flatnonzero(waiting)[-1])
        starts, ends = np.flatnonzero(np.diff(np.r_[False, waiting, False])).reshape(-1, 2).T
        widest, upper = int(np.argmax(ends - starts)), self.standing.upper
        middle = int(starts[widest] + ends[widest]) // 2
        if upper[middle] == np.inf:
            return middle
        return middle + int(np.count_nonzero(upper[middle : ends[widest]] == upper[middle])) - 1

    def _ask(self, at: int, seconds: float, is_strict: bool, stop: Stop) -> bool:
        """Looks for a cheaper plan within one threshold, and returns whether the program was solved to its end."""
        network, standing = self.model.network, self.standing
        high = network.high.copy()
        high[np.flatnonzero(self._lengths > standing.thresholds[at])] = 0.0
        model = replace(self.model, forcing=replace(self.model.forcing, network=replace(network, high=high)))
        best = standing.upper[at]
        expected = min(best, standing.found[-1].cost) if standing.found else standing.lower[at]
        margin = float(self._margin(expected))

        def raise_bound(bound: float) -> None:
            if bound > self.standing.lower[at]:
                lower = self.standing.lower.copy()
                lower[: at + 1] = lower[: at + 1].clip(bound)
                self.standing = self.standing._replace(lower=lower)

        question = Question(
            np.eye(2)[self._axis], cutoff=best - margin, tolerance=margin, seconds=seconds, strict=is_strict
        )
        program = IntegerProgram(model, np.full(2, margin / tolerances.PROVEN))
        answer = program.ask(question, stop, lambda choice, _: self._offer(choice, stop), raise_bound)
        if answer.choice is not None:
            self._offer(answer.choice, stop)
        raise_bound(answer.bound)
        self.programs += 1
        return answer.is_settled

    def _offer(self, choice: Floats, stop: Stop) -> None:
        """Solves a choice exactly, and adds those of its plans that nothing found so far dominates."""
        used = np.flatnonzero(choice)
        if (key := used.tobytes() + choice[used].tobytes()) in self.choices:
            return
        self.choices.add(key)
        if not (network := self.model.network_with(choice)):
            return
        staircase, decided = Staircase(network, self._activities, self._policy, stop), choice[: len(self.model.low)]
        try:
            staircase.descend()
        except NoPlan:
            return
        self.method, path = staircase.parts[0].method, staircase.path(staircase.stairs)
        charges = float(self.model.forcing.charges[self._axis] @ decided)
        new = [
            Found(cost + charges, longest, decided, path, k) for k, (cost, longest, _) in enumerate(staircase.stairs)
        ]
        kept: list[Found] = []
        for plan in sorted([*self.standing.found, *new], key=lambda plan: (plan.longest, plan.cost)):
            if not kept or plan.cost < kept[-1].cost - tolerances.SAME_CHOICE * max(abs(plan.cost), self._rate):
                kept.append(plan)
        self.standing = self.standing._replace(found=tuple(kept[::-1]))
