"""Runs the search over whole-number decisions on two threads, and gives the front as it stands at any time."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from bmtsp import words
from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.results.measure_text import gap_text
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.choices import Choices
from bmtsp.solver.decisions.envelope import Envelope
from bmtsp.solver.decisions.incumbent import Incumbent, scale_of
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.decisions.pieces import outline, path_of
from bmtsp.solver.decisions.refinement import PAUSE_SECONDS, Refinement
from bmtsp.solver.decisions.tasks import NEAR_ZERO
from bmtsp.solver.history import Moment, PartReport, Progress, SolvedFront
from bmtsp.solver.openings.branch_and_bound import BranchAndBound
from bmtsp.solver.openings.local_search import is_worthwhile, search_locally
from bmtsp.solver.outcome import outcome
from bmtsp.solver.policy import Policy

UNDER_WAY = "The search is still running."
MOMENTS_APART = 1.05
"""The history keeps a moment only when the time has grown by this factor, which keeps it short."""
GAP_SECONDS = 0.5
"""How often the gap is worked out again while the incumbent stays the same."""
ALONE_SECONDS, ALONE_WITH_ONE_CRITERION = 1.0, 0.2
"""For so long one thread works alone, so that a small network gives the same plans every time, also where plans tie."""
STALLED, LONGEST_ALONE_SECONDS = 0.9, 20.0
"""A second thread slows the branch and bound a little. So with two criteria it joins only once doubling the time has
left this share of the gap, after so many seconds, or if the network is large."""


class SearchSnapshot(NamedTuple):
    """The incumbent and the search's history at one time. It never changes, so another thread may read it."""

    envelope: Envelope
    moments: tuple[Moment, ...]
    fraction: float


class DecisionSearch:
    """Solves an instance that has whole-number decisions, or whose plans must be in whole units.

    Where openings are the only decisions, one thread runs the branch and bound and the other the refinement, after a
    local search if the network is large. The first to prove the incumbent ends the search. Otherwise both refine.
    """

    def __init__(self, instance: Instance, policy: Policy, whole_units: bool = False) -> None:
        self._instance, self._policy, self._whole_units = instance, policy, whole_units
        self._model = DecisionModel.of(instance, whole_units)
        self._choices = Choices(self._model, len(instance.activities), policy)
        self._incumbent: Incumbent | None = None
        self._refinement: Refinement | None = None
        self._tree: BranchAndBound | None = None
        self._snapshot: SearchSnapshot | None = None
        self._counted: tuple[Envelope | None, int] = None, 0
        self._start = time.monotonic()

    def solve(self, stop: Stop, report: Callable[[Progress], object], heartbeat: float) -> SolvedFront:
        """Returns the front, and calls `report` every `heartbeat` seconds until then.

        It does not wait for a thread that is told to stop, as HiGHS can take a while to notice.
        """
        threads, self._start = ThreadPoolExecutor(2, "bmtsp-decisions"), time.monotonic()
        try:
            running: list[Future[str]] = [threads.submit(self._guarded, self._lead, stop)]
            while not (ended := wait(running, heartbeat, FIRST_COMPLETED).done) and not stop.reason():
                if len(running) == 1 and self._wants_help():
                    running.append(threads.submit(self._guarded, self._help, stop))
                if self._is_snapshot_stale():
                    self._note(is_proven=False)
                report(self._progress())
            reason = min((future.result() for future in ended), default=stop.reason())
        finally:
            stop.abandon()
            threads.shutdown(wait=False)
        self._note(is_proven=not reason)
        return self._front(self._snapshot, reason)

    def _is_snapshot_stale(self) -> bool:
        if not (last := self._snapshot) or self._incumbent is None or self._incumbent.envelope is not last.envelope:
            return True
        return time.monotonic() - self._start - last.moments[-1].seconds > GAP_SECONDS

    def _wants_help(self) -> bool:
        if not self._refinement or ((os.cpu_count() or 1) < 2 and not self._tree):
            return False
        seconds, has_two = time.monotonic() - self._start, self._refinement.varies.all()
        if seconds < (ALONE_SECONDS if has_two else ALONE_WITH_ONE_CRITERION):
            return False
        if (
            not (self._tree and has_two and self._snapshot)
            or is_worthwhile(self._model)
            or seconds > LONGEST_ALONE_SECONDS
        ):
            return True
        gaps = [moment.gap[0] for moment in self._snapshot.moments if moment.seconds <= seconds / 2]
        return bool(gaps) and self._snapshot.moments[-1].gap[0] > STALLED * gaps[-1]

    def _guarded(self, work: Callable[[Stop], None], stop: Stop) -> str:
        return outcome(work, self._instance, self._whole_units, self._policy.asked, stop)

    def _lead(self, stop: Stop) -> None:
        """Bounds the totals by the network in which decisions cost and forbid nothing, and then searches."""
        model, charges = self._model, self._model.forcing.charges
        stop.check()
        if (model.low > model.high).any():
            raise NoPlan
        if model.has_only_openings:
            allowed = model.high > 0
            if not (first := self._choices.solve(model.high, stop)):
                raise NoPlan
            free = first.points - charges @ allowed
        else:
            free = self._choices.front_of(model.network, stop)[0]
        ideal = free.min(axis=0) + (charges * np.where(charges < 0, model.high.clip(max=1), model.low)).sum(axis=1)
        widening = np.abs(charges).sum(axis=1) / 2
        self._incumbent = incumbent = Incumbent(self._choices, scale_of(free + widening, widening))
        refinement = Refinement(
            model, incumbent, ideal, np.maximum(np.abs(free).min(axis=0), incumbent.scale), model.has_only_openings
        )
        if not model.has_only_openings:
            self._refinement = refinement
            refinement.run(stop)
            return
        assert first
        incumbent.add(first)
        opened = (model.low > 0) | ~charges.any(axis=0)
        self._tree = BranchAndBound(model.forcing, incumbent, opened & allowed, allowed, stop)
        self._refinement = refinement
        self._tree.run()

    def _help(self, stop: Stop) -> None:
        assert self._refinement
        if not self._tree or self._incumbent is None:
            return self._refinement.run(stop)
        with suppress(SolverError):  # The branch and bound can do without this thread.
            search_locally(self._model, self._incumbent, self._refinement.varies, stop)
            if self._model.is_exact:
                return self._refinement.run(stop)
        while True:
            stop.check()
            time.sleep(PAUSE_SECONDS)

    def _note(self, is_proven: bool) -> None:
        """Takes a snapshot, with the smaller of the gaps that the refinement and the branch and bound have proven."""
        refinement, tree, last = self._refinement, self._tree, self._snapshot
        bound = tree.bound if tree else np.inf  # Before the envelope is read, as it must hold for that one.
        if self._incumbent is None or not (envelope := self._incumbent.envelope) or not refinement:
            return
        diagonals, gaps = refinement.gaps(envelope)
        lacks = min(bound, gaps.max())
        margin = tolerances.PROVEN * np.abs(envelope.vertices).max(axis=0).clip(NEAR_ZERO)
        gap = (lacks + margin) * envelope.scale * refinement.varies * (not is_proven)
        moments = last.moments if last else ()
        if moments and (gap >= moments[-1].gap).all():  # What held for an earlier envelope holds for this one.
            gap = np.array(moments[-1].gap)
        if len(moments) > 1 and moments[-1].seconds < MOMENTS_APART * moments[-2].seconds:
            moments = moments[:-1]
        nodes, programs = (tree.nodes, tree.relaxation.solves) if tree else (0, 0)
        now = Moment(
            time.monotonic() - self._start,
            (float(gap[0]), float(gap[1])),
            len(self._incumbent),
            nodes,
            programs + refinement.programs,
        )
        widths = np.diff(diagonals)[1:-1]
        proven = widths @ (gaps[1:-1] == 0) / widths.sum() if len(widths) and refinement.varies.all() else 0.0
        fraction = max(proven, tree.fraction if tree else 0.0, last.fraction if last else 0.0)
        self._snapshot = SearchSnapshot(envelope, (*moments, now), float(min(fraction, 1.0)))

    def _progress(self) -> Progress:
        if not (snapshot := self._snapshot):
            return Progress(0.0, 0, "Finding the first plan")
        if self._counted[0] is not snapshot.envelope:
            found = outline(snapshot.envelope)
            self._counted = snapshot.envelope, len(found.corners) - len(found.hidden)
        points, gap = self._counted[1], gap_text(self._instance, snapshot.moments[-1].gap)
        message = f"{words.count(points, 'point')} so far, within {gap} of the best"
        return Progress(snapshot.fraction, points, message, partial(self._front, snapshot, UNDER_WAY))

    def _front(self, snapshot: SearchSnapshot | None, reason: str) -> SolvedFront:
        instance, made = self._instance, partial(SolvedFront, in_whole_units=self._whole_units)
        if not snapshot:
            return made(instance, np.zeros((0, 2)), FlowPath.through(len(instance.activities), []), reason, ())
        pieces, corners, breaks, hidden = outline(snapshot.envelope)
        links, points = len(instance.arrays.link_names), len(corners) - len(hidden)
        method, note = self._choices.method, self._policy.warning
        part = PartReport(instance.stages, len(instance.lanes), links, method, points, note, moments=snapshot.moments)
        path, gap = path_of(pieces, instance.activities.whole), snapshot.moments[-1].gap
        return made(instance, corners, path, reason, (part,), breaks=breaks, hidden=hidden, gap=gap)
