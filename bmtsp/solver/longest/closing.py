"""Keeps the cheapest flow of one part while its lanes are closed, from the longest down."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network
from bmtsp.solver.policy import FALLBACK, Policy

RESTART_SHARE = 0.75
"""Closed arcs still cost time, so the solver starts afresh without them once only this share of its arcs is open."""

Closer = Callable[[Ints], Floats]
"""Closes these further arcs, and returns the cheapest flow that is left or raises `NoPlan`."""


class ClosingPart:
    """One part with its cheapest plan so far. `lengths` has an entry for each of the instance's activities."""

    def __init__(self, part: Network, cost_axis: int, lengths: Floats, policy: Policy, stop: Stop) -> None:
        self.network, self._axis, self._policy, self._stop = part, cost_axis, policy, stop
        self._lengths = np.r_[lengths[part.activities], np.zeros(len(part.tail) - len(part.activities))]
        lanes = len(part.lanes)
        # With the lanes into each site side by side, partial pricing soon finds the best stand-in for a closed one.
        self._by_head = np.r_[np.argsort(part.head[:lanes], kind="stable"), np.arange(lanes, len(part.tail))]
        self._closer: Closer | None = None
        self._has_failed = False
        self._still_open = 0
        self.method = ""
        self.longest = np.inf
        """The length of the longest lane that the plan uses."""
        self.cost = self.gross = 0.0
        """The plan's total, and the sum of the sizes of its terms."""
        self.used: Ints = np.zeros(0, np.int32)
        self.levels: Floats = np.zeros(0)
        """The plan's level for each activity in `used`."""

    def keep_below(self, limit: float) -> None:
        """Finds the cheapest plan that uses only lanes shorter than `limit`, or raises `NoPlan` or `NoLeast`."""
        try:
            flow = self._cheapest(limit)
        except SolverError:
            if not self._policy.may_hand_over(self.method):
                raise
            self._has_failed = True
            flow = self._cheapest(limit)
        arcs = np.flatnonzero(flow[: len(self._open.activities)] != 0)
        self.used, self.levels = self._open.activities[arcs], flow[arcs]
        terms = self._open.rates[self._axis, arcs] * self.levels
        self.cost, self.gross = float(terms.sum()), float(np.abs(terms).sum())
        self.longest = float(self._open_lengths[arcs].max(initial=0))

    def _cheapest(self, limit: float) -> Floats:
        method = FALLBACK if self._has_failed else self._policy.choose_for_closing(self.network)
        if self._closer and method == self.method:
            still_open = int(self._rising.searchsorted(limit))
            if still_open > RESTART_SHARE * len(self._rising):
                arcs, self._still_open = self._order[still_open : self._still_open], still_open
                if self._open.low[arcs].any():
                    raise NoPlan
                return self._closer(arcs)
        self.method = method
        return self._restart(limit)(np.zeros(0, int))

    def _restart(self, limit: float) -> Closer:
        """Makes a new solver for the network of only the arcs that are shorter than `limit`."""
        network, is_open = self.network, self._lengths < limit
        if network.low[~is_open].any():
            raise NoPlan
        network = replace(network, high=np.where(is_open, network.high, 0.0))
        kept = self._by_head[is_open[self._by_head]] if is_open.any() else np.arange(1)
        self._open, self._open_lengths = network.with_only(kept), self._lengths[kept]
        self._order = np.argsort(self._open_lengths)
        self._rising, self._still_open = self._open_lengths[self._order], len(kept)
        cost = self._open.rates[self._axis]
        if self.method == "sweep":
            self._closer = _by_kernel(self._open, cost, self._stop)
        elif self.method == "direct":
            self._closer = _by_highs(self._open, cost, self._stop)
        else:
            self._closer = _afresh(self._open, self.method, self._policy, self._stop)
        return self._closer


def _by_kernel(network: Network, cost: Floats, stop: Stop) -> Closer:
    """The network simplex goes on from its last basis."""
    from bmtsp.solver.simplex.engine import Simplex  # Deferred: it loads Numba.

    def run(steps: Iterator[None]) -> None:
        for _ in steps:
            stop.check()

    simplex = Simplex(network, stop)
    run(simplex.start_closing(cost))

    def close(arcs: Ints) -> Floats:
        run(simplex.close(arcs))
        return simplex.flow()

    return close


def _by_highs(network: Network, cost: Floats, stop: Stop) -> Closer:
    """HiGHS's dual simplex goes on from its last basis."""
    program = NetworkProgram(network, stop)

    def close(arcs: Ints) -> Floats:
        program.close(arcs)
        return program.minimise(cost)

    return close


def _afresh(network: Network, method: str, policy: Policy, stop: Stop) -> Closer:
    """The decomposition starts anew each time, as its columns may use the closed lanes. It gives only activities."""
    high, order = network.high.copy(), np.argsort(network.activities)

    def close(arcs: Ints) -> Floats:
        high[arcs] = 0.0
        solver = policy.new_solver(method, replace(network, high=high.copy()), stop)
        while not solver.step():
            stop.check()
        chain, flow = solver.chain(), np.zeros(len(high))
        assert chain is not None
        flow[order[network.activities.searchsorted(chain.lanes, sorter=order)]] = chain.values
        return flow

    return close
