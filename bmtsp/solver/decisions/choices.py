"""Solves one choice of the whole-number decisions. What it leaves is an ordinary network, so its front is convex."""

from __future__ import annotations

from typing import NamedTuple

from bmtsp.errors import SolverError
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats
from bmtsp.solver.chain import Chain, corners, merge
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.network import Network
from bmtsp.solver.policy import FALLBACK, Policy


class Choice(NamedTuple):
    """A value for each whole-number decision, with the front that this leaves."""

    decided: Floats
    points: Floats
    """The corners of the front, with what the decisions cost."""
    path: FlowPath
    """The plan of each corner. The levels of the decisions are left at 0."""


class Choices:
    """Solves the choices of a model. `size` is the number of activities in a plan."""

    def __init__(self, model: DecisionModel, size: int, policy: Policy) -> None:
        self._model, self._policy, self._size = model, policy, size
        self.method = policy.asked
        """The one that was used last."""

    def solve(self, decided: Floats, stop: Stop) -> Choice | None:
        """Returns the choice with its front, or None if it has no plan."""
        if not (network := self._model.network_with(decided)):
            return None
        try:
            points, path = self.front_of(network, stop)
        except NoPlan:
            return None
        charges = self._model.forcing.charges
        return Choice(decided.copy(), tidy(points + charges @ decided[: charges.shape[1]]), path)

    def front_of(self, network: Network, stop: Stop) -> tuple[Floats, FlowPath]:
        """Returns the corners of a network's front and their plans, or raises `NoPlan` or `NoLeast`."""
        return merge([self._chain(part, stop) for part in network.parts()], self._size)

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
