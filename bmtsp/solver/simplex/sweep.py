"""The sweep: the parametric network simplex walks from one end of the front to the other."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.solver import patience
from bmtsp.solver.chain import Chain
from bmtsp.solver.control import Stop
from bmtsp.solver.history import SearchStep
from bmtsp.solver.network import Network, typical
from bmtsp.solver.simplex.engine import Simplex, Stretch


class Sweep:
    """The `PartSolver` of the sweep. A point counts as found only once a certificate covers it.

    With `may_give_up` it raises a `SolverError` when it has done more work than `patience` allows.
    """

    def __init__(self, network: Network, stop: Stop, may_give_up: bool = False) -> None:
        self._may_give_up, self._start_work = may_give_up, 0
        self._network, self._simplex = network, Simplex(network, stop)
        self._stretches: list[Stretch] = []
        self._walk = self._run()
        self._complete_to_price = 0.0
        self.steps: list[SearchStep] = []
        self.fraction, self.found, self.pivots, self.certificates = 0.0, 0, 0, 0

    def step(self) -> bool:
        done = next(self._walk, True)
        self.pivots, self.certificates = self._simplex.pivots, self._simplex.certificates
        if not done and self._may_give_up and self._is_behind():
            raise SolverError("It made less headway than solving for each point would.")
        return done

    def _is_behind(self) -> bool:
        """Whether `direct` would probably have found more for the same work."""
        work = self._simplex.work - self._start_work
        if not self._stretches:
            return work > patience.for_first_plan(self._network)
        return work > patience.for_walk(self._network, self._start_work, self.found + self._simplex.waiting)

    def _run(self) -> Iterator[bool]:
        first, second = self._network.rates
        for _ in self._simplex.start(first, second):
            yield False
        self._start_work = self._simplex.work
        even_price = typical(first) / typical(second)
        for stretch in self._simplex.walk():
            if stretch is not None:
                self._stretches.append(stretch)
                self._complete_to_price, self.found = stretch.complete_to_price, self.found + len(stretch.points)
                self.fraction = math.atan(stretch.complete_to_price / even_price) / (math.pi / 2)
            yield False

    def chain(self) -> Chain | None:
        if not self._stretches:
            return None
        points, edges, noise, ends, arcs, values = (
            np.concatenate(pieces) for pieces in zip(*(stretch[:-1] for stretch in self._stretches), strict=True)
        )
        values += self._network.low[arcs]
        activities = self._network.activities[arcs]
        return Chain(points, edges[1:], noise[1:], np.r_[0, ends], activities, values, self._complete_to_price)
