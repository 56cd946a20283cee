"""Runs one part in short turns, and changes its method when the policy says so."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model.instance import Instance
from bmtsp.solver.chain import Chain, PartSolver, corners
from bmtsp.solver.control import NoLeast, NoPlan, Stop
from bmtsp.solver.diagnosis import explain
from bmtsp.solver.history import PartReport, SearchStep
from bmtsp.solver.network import Network
from bmtsp.solver.policy import FALLBACK, Policy

TURN_SECONDS = 0.002
"""How long a part works before the next gets its thread, and the progress and the time limit are looked at."""


class PartRun:
    """The solve of one part: its current method and solver, and whether it is done or has failed."""

    def __init__(self, instance: Instance, part: Network, policy: Policy) -> None:
        self._instance, self._part, self._policy = instance, part, policy
        self._earlier: Chain | None = None
        self._was_handed_over = False
        self.method, self._note = policy.choose(part)
        self.solver: PartSolver | None = None
        self.size = len(part.tail) + 1
        self.failure = ""
        self.done = False

    def advance(self, stop: Stop) -> None:
        """Works for one short turn. If the part has no front, it raises the error that explains why."""
        try:
            stop.check()
            if not self._was_handed_over:
                self._change_to(*self._policy.choose(self._part))
            self._take_turn(stop)
        except SolverError as error:
            if self._policy.may_hand_over(self.method):
                self._was_handed_over = True
                self._change_to(FALLBACK, f"The {self.method} handed this part over. {error}")
            else:
                self.failure, self.done = f'The method "{self.method}" failed. {error}', True

    def _change_to(self, method: str, note: str) -> None:
        if method != self.method:
            self._earlier, self.solver = self._chain(), None
        self.method, self._note = method, note

    def _chain(self) -> Chain | None:
        """Returns the plans found so far. Those of an earlier method count until this one has found as many."""
        own = self.solver.chain() if self.solver else None
        if self._earlier is None or (self.done and not self.failure):
            return own
        return own if own and len(own.points) >= len(self._earlier.points) else self._earlier

    def _take_turn(self, stop: Stop) -> None:
        end = time.monotonic() + TURN_SECONDS
        try:
            self.solver = self.solver or self._policy.new_solver(self.method, self._part, stop)
            self.done = self.solver.step()
            while not self.done and time.monotonic() < end:
                self.done = self.solver.step()
        except (NoPlan, NoLeast):
            raise explain(self._instance, self._part, stop) or SolverError(
                "It found no best plan, but a second opinion finds one."
            ) from None

    def corners(self) -> Chain | None:
        """Returns the corners of the part's front, as far as it is known."""
        chain = self._chain()
        return chain and corners(chain)

    def result(self) -> tuple[Chain | None, PartReport]:
        """Returns the corners found, and the report on how they were found."""
        chain = self.corners()
        return chain, PartReport(
            stages=tuple(self._instance.stages[stage] for stage in np.unique(self._part.stage)),
            lanes=len(self._part.lanes),
            links=len(self._part.link_ids),
            method=self.method,
            points=len(chain.points) if chain else 0,
            note=self._note,
            steps=tuple(map(self._in_own_signs, self.solver.steps)) if self.solver else (),
            pivots=self.solver.pivots if self.solver else 0,
            certificates=self.solver.certificates if self.solver else 0,
        )

    def _in_own_signs(self, step: SearchStep) -> SearchStep:
        """Returns the step with true totals. The solvers see a maximised criterion negated."""
        first, second = (self._instance.activities.signs * step.point + 0.0).tolist()
        return replace(step, point=(first, second))
