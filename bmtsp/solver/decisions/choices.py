"""Solves one choice of open sites. It is an ordinary network, so its front is convex."""

from __future__ import annotations

from typing import NamedTuple

from bmtsp.errors import SolverError
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.chain import Chain, corners, merge
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.forcing import ForcingConstraints
from bmtsp.solver.network import Network
from bmtsp.solver.policy import FALLBACK, Policy


class Choice(NamedTuple):
    """A set of open candidates, with its front."""

    opened: Mask
    points: Floats
    """The corners of the front, the opening charges included."""
    path: FlowPath
    """The plan of each corner. The levels of the openings are left at 0."""


class Choices:
    """Solves choices of open sites, and remembers which of them have a plan."""

    def __init__(self, instance: Instance, forcing: ForcingConstraints, policy: Policy) -> None:
        self._forcing, self._policy, self._size = forcing, policy, len(instance.activities)
        self._parts = [ForcingConstraints.of(instance, part) for part in forcing.network.parts()]
        self._feasible: dict[bytes, bool] = {}
        self.method = policy.asked
        """The one that was used last."""

    def __len__(self) -> int:
        return len(self._feasible)

    def is_feasible(self, opened: Mask) -> bool | None:
        """Whether the choice has a plan, or None if it has not been solved."""
        return self._feasible.get(opened.tobytes())

    def solve(self, opened: Mask, stop: Stop) -> Choice | None:
        """Returns the choice with its front, or None if it has no plan."""
        try:
            chains = [self._chain(part.network_with(opened), stop) for part in self._parts]
        except NoPlan:
            self._feasible[opened.tobytes()] = False
            return None
        self._feasible[opened.tobytes()] = True
        points, path = merge(chains, self._size)
        return Choice(opened.copy(), tidy(points + self._forcing.charges @ opened), path)

    def _chain(self, part: Network, stop: Stop) -> Chain:
        """Returns the front of one part, by the policy's method or, if that fails, by its fallback."""
        method, _ = self._policy.choose(part)
        try:
            return self._by(method, part, stop)
        except SolverError:
            if not self._policy.may_hand_over(method):
                raise
        return self._by(FALLBACK, part, stop)

    def _by(self, method: str, part: Network, stop: Stop) -> Chain:
        self.method = method
        solver = self._policy.new_solver(method, part, stop)
        while not solver.step():
            stop.check()
        chain = solver.chain()
        assert chain is not None
        return corners(chain)
