"""Runs the search for a front with openings on a thread of its own, and gives the front as it stands at any time."""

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
from bmtsp.solver.decisions.choices import Choice, Choices
from bmtsp.solver.decisions.envelope import Envelope
from bmtsp.solver.decisions.forcing import ForcingConstraints
from bmtsp.solver.decisions.pieces import outline, path_of
from bmtsp.solver.diagnosis import explain
from bmtsp.solver.history import Moment, PartReport, Progress, SolvedFront
from bmtsp.solver.network import compile_network
from bmtsp.solver.openings.branch_and_bound import BranchAndBound
from bmtsp.solver.policy import Policy

UNDER_WAY = "The search is still running."
MOMENTS_APART = 1.05
"""The history keeps a moment only when the time has grown by this factor, which keeps it short."""
NARROWEST_SCALE, WIDEST_SCALE = 1000, 10
"""A criterion's scale lies between its least total divided by the first and multiplied by the second.

So neither a front that is nearly one point nor a huge penalty at one end makes one criterion drown the other.
"""


class SearchSnapshot(NamedTuple):
    """The incumbent and the search's history at one time. It never changes, so another thread may read it."""

    envelope: Envelope
    moments: tuple[Moment, ...]
    fraction: float


class OpeningSearch:
    """Solves an instance that has candidates. The first incumbent is the choice that opens all that it may."""

    def __init__(self, instance: Instance, policy: Policy) -> None:
        self._instance, self._candidates = instance, instance.activities.candidates
        self._forcing = ForcingConstraints.of(instance, compile_network(instance))
        self._needed = self._forcing.used(self._forcing.network.low > 0)
        """The candidates that every plan needs, as one of their lanes has a min."""
        self._policy, self._choices = policy, Choices(instance, self._forcing, policy)
        self._snapshot: SearchSnapshot | None = None
        self._counted: tuple[Envelope | None, int] = None, 0

    def check(self, stop: Stop) -> None:
        """Raises the error that explains why there is no front, if there is none.

        Opening a site takes no plan away, so it is enough to try the choice that opens all that it may.
        """
        shut = self._candidates.forced_shut
        if (needed := shut & self._needed).any():
            raise InfeasibleError(f"{self._candidates.listing(needed)} is forced shut, but has a lane with a min.")
        for part in self._forcing.network.parts():
            if error := explain(self._instance, part, stop):
                raise error
        if shut.any() and not self._choices.solve(~shut, stop):
            raise InfeasibleError(
                f"No plan exists with {self._candidates.listing(shut)} forced shut. Without that, one does."
            )

    def solve(self, stop: Stop, report: Callable[[Progress], object], heartbeat: float) -> SolvedFront:
        """Returns the front, and calls `report` every `heartbeat` seconds until then."""
        with ThreadPoolExecutor(1, "bmtsp-openings") as thread:
            work = thread.submit(self._search, stop)
            try:
                while not wait([work], heartbeat).done:
                    report(self._progress())
            finally:
                stop.abandon()
        return self._front(self._snapshot, work.result())

    def _search(self, stop: Stop) -> str:
        """Runs the search. Returns why it stopped early, or "" if the front is proven."""
        forcing, start, allowed = self._forcing, time.monotonic(), ~self._candidates.forced_shut
        try:
            first = self._all_open(stop)
            opened = self._candidates.forced_open | self._needed | ~forcing.charges.any(axis=0)
            envelope = Envelope.of(first, _scale(first, forcing))
            # No choice ships better than the one that opens all, so none gains more than the charges.
            most = float((forcing.charges @ (allowed & ~opened) / envelope.scale).max())
            self._note(envelope, time.monotonic() - start, most, None)
            search = BranchAndBound(forcing, self._choices, envelope, opened & allowed, allowed, stop)
            for _ in search.run():
                self._note(search.incumbent, time.monotonic() - start, min(most, search.bound), search)
        except Stopped as stopped:
            return str(stopped)
        except (SolverError, NoLeast) as error:
            return f'The method "{self._choices.method}" failed on a choice of open sites. {error}'
        return ""

    def _all_open(self, stop: Stop) -> Choice:
        """Solves the choice that opens all but the candidates that are forced shut, or raises why it has no front."""
        allowed = ~self._candidates.forced_shut
        stop.check()
        with suppress(NoLeast):
            if allowed[self._needed].all() and (choice := self._choices.solve(allowed, stop)):
                return choice
        self.check(stop)
        raise SolverError("It found no best plan, but a second opinion finds one.")

    def _note(self, envelope: Envelope, seconds: float, bound: float, search: BranchAndBound | None) -> None:
        """Takes a snapshot. `bound` is how far below the incumbent a plan could still lie, in scaled totals."""
        first, second = ((bound + (bound > 0) * tolerances.BETTER_CHOICE) * envelope.scale).tolist()
        counts = (search.nodes, search.relaxation.solves) if search else (0, 0)
        moments = self._snapshot.moments if self._snapshot else ()
        if len(moments) > 1 and moments[-1].seconds < MOMENTS_APART * moments[-2].seconds:
            moments = moments[:-1]
        now = Moment(seconds, (first, second), len(self._choices), *counts)
        self._snapshot = SearchSnapshot(envelope, (*moments, now), min(search.fraction, 1.0) if search else 0.0)

    def _progress(self) -> Progress:
        if not (snapshot := self._snapshot):
            return Progress(0.0, 0, "Finding the first plan")
        if self._counted[0] is not snapshot.envelope:
            found = outline(snapshot.envelope)
            self._counted = snapshot.envelope, len(found.corners) - len(found.hidden)
        points, gap = self._counted[1], words.gap(self._instance.criteria, snapshot.moments[-1].gap)
        message = f"{words.count(points, 'point')} so far, within {gap} of the best"
        return Progress(snapshot.fraction, points, message, partial(self._front, snapshot, UNDER_WAY))

    def _front(self, snapshot: SearchSnapshot | None, reason: str) -> SolvedFront:
        instance = self._instance
        if not snapshot:
            return SolvedFront(instance, np.zeros((0, 2)), FlowPath.through(len(instance.activities), []), reason, ())
        pieces, corners, breaks, hidden = outline(snapshot.envelope)
        links, points = len(instance.arrays.link_names), len(corners) - len(hidden)
        method, note = self._choices.method, self._policy.warning
        part = PartReport(instance.stages, len(instance.lanes), links, method, points, note, moments=snapshot.moments)
        path, gap = path_of(pieces, instance.activities.openings), snapshot.moments[-1].gap
        return SolvedFront(instance, corners, path, reason, (part,), breaks=breaks, hidden=hidden, gap=gap)


def _scale(all_open: Choice, forcing: ForcingConstraints) -> np.ndarray:
    """Returns the number by which to divide each criterion: an estimate of its range over the whole front."""
    spans = np.ptp(all_open.points, axis=0) + forcing.charges.sum(axis=1) / 2
    least = np.abs(all_open.points).min(axis=0)
    usual = np.where(least > 0, np.clip(spans, least / NARROWEST_SCALE, least * WIDEST_SCALE), spans)
    return np.where(usual > 0, usual, 1.0)
