"""Runs the search for a front with a `longest` criterion on a thread, and gives the front as it stands at any time."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np

from bmtsp import words
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.results.measure_text import gap_text
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.search import MOMENTS_APART, UNDER_WAY
from bmtsp.solver.history import Moment, PartReport, Progress, SolvedFront
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.longest.staircase import Stair, Staircase
from bmtsp.solver.longest.thresholds import Found, Standing, ThresholdSearch
from bmtsp.solver.outcome import outcome
from bmtsp.solver.policy import Policy

FIRST_PLAN = Progress(0.0, 0, "Finding the first plan")


def longest_front(
    instance: Instance,
    policy: Policy,
    whole_units: bool,
    stop: Stop,
    report: Callable[[Progress], object],
    heartbeat: float,
    matters: Callable[[Standing], Mask] | None = None,
) -> SolvedFront:
    """Returns the front, and calls `report` every `heartbeat` seconds until then. `matters` is `ThresholdSearch`'s.

    It does not wait for its thread once that is told to stop, as HiGHS can take a while to notice.
    """
    run: _WithDecisions | _WithoutDecisions
    if instance.activities.has_decisions or whole_units:
        run = _WithDecisions(instance, policy, whole_units, matters)
    else:
        run = _WithoutDecisions(instance, policy, stop)

    thread = ThreadPoolExecutor(1, "bmtsp-longest")
    try:
        future = thread.submit(outcome, run.work, instance, whole_units, policy.asked, stop)
        while not wait([future], heartbeat).done and not stop.reason():
            report(run.progress())
        reason = future.result() if future.done() else stop.reason()
    finally:
        stop.abandon()
        thread.shutdown(wait=False)
    return run.front(reason)


class _WithoutDecisions:
    """Descends the one staircase that such a network has."""

    def __init__(self, instance: Instance, policy: Policy, stop: Stop) -> None:
        self._instance, self._policy = instance, policy
        self._staircase = Staircase(compile_network(instance), instance.activities, policy, stop)

    def work(self, _: Stop) -> None:
        self._staircase.descend()

    def progress(self) -> Progress:
        if not (count := len(stairs := self._staircase.stairs)):
            return FIRST_PLAN
        fraction = 1 - stairs[count - 1].longest / stairs[0].longest if stairs[0].longest else 1.0
        return Progress(fraction, count, f"{words.count(count, 'point')} so far")

    def front(self, reason: str) -> SolvedFront:
        instance, stairs = self._instance, list(self._staircase.stairs)
        reports = tuple(
            PartReport(
                tuple(instance.stages[stage] for stage in np.unique(part.network.stage)),
                len(part.network.lanes),
                len(part.network.link_ids),
                part.method or self._policy.asked,
                len(stairs),
                self._policy.warning,
            )
            for part in self._staircase.parts
        )
        path = by_cost = self._staircase.path(stairs)
        if _direction(instance) < 0:
            path = FlowPath.through(path.size, (by_cost[position] for position in reversed(range(len(stairs)))))
        return _lone_points(instance, stairs, path, reason, reports)


class _WithDecisions:
    """Runs the search over the thresholds, and keeps its history."""

    def __init__(
        self, instance: Instance, policy: Policy, whole_units: bool, matters: Callable[[Standing], Mask] | None
    ) -> None:
        self._instance, self._policy, self._whole_units = instance, policy, whole_units
        self._search = ThresholdSearch(instance, policy, whole_units, matters)
        self._moments: tuple[Moment, ...] = ()
        self._start, self._fraction = time.monotonic(), 0.0

    def work(self, stop: Stop) -> None:
        self._search.run(stop)

    def progress(self) -> Progress:
        if not (standing := self._search.standing).found:
            return FIRST_PLAN
        self._note(standing.gap())
        self._fraction = max(self._fraction, 1 - float(self._search.unproven(standing).mean()))
        points, gap = len(standing.found), gap_text(self._instance, self._moments[-1].gap)
        message = f"{words.count(points, 'point')} so far, within {gap} of the best"
        return Progress(self._fraction, points, message, partial(self._front, standing.found, self._moments, UNDER_WAY))

    def front(self, reason: str) -> SolvedFront:
        if (standing := self._search.standing).found:
            self._note(standing.gap() if reason else (0.0, 0.0))
        return self._front(standing.found, self._moments, reason)

    def _note(self, cost_and_length: tuple[float, float]) -> None:
        moments, (first, second) = self._moments, cost_and_length[:: _direction(self._instance)]
        if len(moments) > 1 and moments[-1].seconds < MOMENTS_APART * moments[-2].seconds:
            moments = moments[:-1]
        seconds, search = time.monotonic() - self._start, self._search
        self._moments = (*moments, Moment(seconds, (first, second), len(search.choices), 0, search.programs))

    def _front(self, found: tuple[Found, ...], moments: tuple[Moment, ...], reason: str) -> SolvedFront:
        instance, search = self._instance, self._search
        path = FlowPath.through(len(instance.activities), search.plans(found[:: _direction(instance)]))
        sizes = len(instance.lanes), len(instance.arrays.link_names)
        report = PartReport(instance.stages, *sizes, search.method, len(found), self._policy.warning, moments=moments)
        gap = moments[-1].gap if moments else None
        return _lone_points(instance, found, path, reason, (report,), gap=gap, in_whole_units=self._whole_units)


def _direction(instance: Instance) -> int:
    """Returns 1 if the cost is the first criterion, and -1 if the longest lane is."""
    assert instance.activities.longest
    return 1 if instance.activities.longest[0] else -1


def _lone_points(
    instance: Instance,
    by_cost: Sequence[Stair | Found],
    path: FlowPath,
    reason: str,
    reports: tuple[PartReport, ...],
    **further: Any,
) -> SolvedFront:
    """Returns the front of these plans, with no segment between them. `path` is in the order of the front already."""
    costs, way = tidy(np.array([plan.cost for plan in by_cost], float)), _direction(instance)
    corners: Floats = np.column_stack([costs, [plan.longest for plan in by_cost]])[::way, ::way].copy()
    return SolvedFront(instance, corners, path, reason, reports, breaks=tuple(range(len(corners) - 1)), **further)
