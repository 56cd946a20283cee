"""The search for a front with openings, on a thread of its own, and the front as it stands at any moment."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from bmtsp import words
from bmtsp.errors import InfeasibleError, SolverError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.solver.control import NoLeast, Stop, Stopped
from bmtsp.solver.diagnosis import explain
from bmtsp.solver.history import Moment, PartReport, Progress, SolvedFront
from bmtsp.solver.network import compile_network
from bmtsp.solver.openings.branch_and_bound import Branching
from bmtsp.solver.openings.choices import Choice, Choices
from bmtsp.solver.openings.envelope import Envelope
from bmtsp.solver.openings.forcing import Gates
from bmtsp.solver.openings.pieces import outline, path_of
from bmtsp.solver.policy import Policy

UNDER_WAY = "The search is still running."
MOMENTS_APART = 1.05
"""A moment is kept when the time has grown by this factor."""


class Standing(NamedTuple):
    envelope: Envelope
    moments: tuple[Moment, ...]
    fraction: float


class OpeningSearch:
    def __init__(self, instance: Instance, policy: Policy) -> None:
        self._instance, self._candidates = instance, instance.activities.candidates
        self._gates = Gates.of(instance, compile_network(instance))
        self._needed = self._gates.used(self._gates.network.low > 0)
        """The candidates that have a lane with a min."""
        self._policy, self._choices = policy, Choices(instance, self._gates, policy)
        self._standing: Standing | None = None
        self._counted: tuple[Envelope | None, int] = None, 0

    def check(self, stop: Stop) -> None:
        """Raises the user's error if there is no front. Opening a site takes no plan away, so one choice tells."""
        shut = self._candidates.forced_shut
        if (needed := shut & self._needed).any():
            raise InfeasibleError(f"{self._candidates.listing(needed)} is forced shut, but has a lane with a min.")
        for part in self._gates.network.parts():
            if error := explain(self._instance, part, stop):
                raise error
        if shut.any() and not self._choices.solve(~shut, stop):
            raise InfeasibleError(
                f"No plan exists with {self._candidates.listing(shut)} forced shut. Without that, one does."
            )

    def solve(self, stop: Stop, report: Callable[[Progress], object], heartbeat: float) -> SolvedFront:
        with ThreadPoolExecutor(1, "bmtsp-openings") as thread:
            work = thread.submit(self._search, stop)
            try:
                while not wait([work], heartbeat).done:
                    report(self._progress())
            finally:
                stop.abandon()
        return self._front(self._standing, work.result())

    def _search(self, stop: Stop) -> str:
        """Returns why it stopped short."""
        gates, start, allowed = self._gates, time.monotonic(), ~self._candidates.forced_shut
        try:
            first = self._all_open(stop)
            opened = self._candidates.forced_open | self._needed | ~gates.charges.any(axis=0)
            envelope = Envelope.of(first, _scale(first, gates))
            # No choice ships better than the one that opens all, so none gains more than the charges.
            most = float((gates.charges @ (allowed & ~opened) / envelope.scale).max())
            self._note(envelope, time.monotonic() - start, most, None)
            search = Branching(gates, self._choices, envelope, opened & allowed, allowed, stop)
            for _ in search.run():
                self._note(search.envelope, time.monotonic() - start, min(most, search.bound), search)
        except Stopped as stopped:
            return str(stopped)
        except (SolverError, NoLeast) as error:
            return f'The method "{self._choices.method}" failed on a choice of open sites. {error}'
        return ""

    def _all_open(self, stop: Stop) -> Choice:
        allowed = ~self._candidates.forced_shut
        stop.check()
        with suppress(NoLeast):
            if allowed[self._needed].all() and (choice := self._choices.solve(allowed, stop)):
                return choice
        self.check(stop)
        raise SolverError("It found no best plan, but a second opinion finds one.")

    def _note(self, envelope: Envelope, seconds: float, bound: float, search: Branching | None) -> None:
        first, second = ((bound + (bound > 0) * tolerances.BETTER_CHOICE) * envelope.scale).tolist()
        counts = (search.nodes, search.relaxation.solves) if search else (0, 0)
        moments = self._standing.moments if self._standing else ()
        if len(moments) > 1 and moments[-1].seconds < MOMENTS_APART * moments[-2].seconds:
            moments = moments[:-1]
        now = Moment(seconds, (first, second), len(self._choices), *counts)
        self._standing = Standing(envelope, (*moments, now), min(search.fraction, 1.0) if search else 0.0)

    def _progress(self) -> Progress:
        if not (standing := self._standing):
            return Progress(0.0, 0, "Finding the first plan")
        if self._counted[0] is not standing.envelope:
            found = outline(standing.envelope)
            self._counted = standing.envelope, len(found.corners) - len(found.hidden)
        points, gap = self._counted[1], words.gap(self._instance.criteria, standing.moments[-1].gap)
        message = f"{words.count(points, 'point')} so far, within {gap} of the best"
        return Progress(standing.fraction, points, message, partial(self._front, standing, UNDER_WAY))

    def _front(self, standing: Standing | None, reason: str) -> SolvedFront:
        instance = self._instance
        if not standing:
            return SolvedFront(instance, np.zeros((0, 2)), FlowPath.through(len(instance.activities), []), reason, ())
        pieces, corners, breaks, hidden = outline(standing.envelope)
        links, points = len(instance.arrays.link_names), len(corners) - len(hidden)
        method, note = self._choices.method, self._policy.warning
        part = PartReport(instance.stages, len(instance.lanes), links, method, points, note, moments=standing.moments)
        path, gap = path_of(pieces, instance.activities.openings), standing.moments[-1].gap
        return SolvedFront(instance, corners, path, reason, (part,), breaks=breaks, hidden=hidden, gap=gap)


def _scale(all_open: Choice, gates: Gates) -> np.ndarray:
    """Of each criterion: about how far the front will reach."""
    spans = np.ptp(all_open.points, axis=0) + gates.charges.sum(axis=1) / 2
    least = np.abs(all_open.points).min(axis=0)
    usual = np.where(least > 0, np.clip(spans, least / 1000, least * 10), spans)
    return np.where(usual > 0, usual, 1.0)
