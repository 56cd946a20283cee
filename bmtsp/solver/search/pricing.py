"""The sub-problem of the decomposition: one block's cheapest flow, or the loop that makes it unbounded."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoLeast, Stop
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network


@dataclass(frozen=True, eq=False)
class Proposal:
    """A block's answer to the master: its cheapest flow, or with `ray` a loop that pays without limit."""

    flow: Floats
    ray: bool

    @cached_property
    def used(self) -> Ints:
        return np.flatnonzero(self.flow != 0)

    @cached_property
    def key(self) -> bytes:
        """Bytes that are equal for equal proposals."""
        return bytes([self.ray]) + self.used.tobytes() + self.flow[self.used].tobytes()


Pricer = Callable[[Floats], Proposal]
"""A function that takes a cost for each arc of a block, and returns the block's proposal."""


def highs_pricer(block: Network, stop: Stop) -> Pricer:
    """Returns a pricer that uses HiGHS. It is for small networks, whose first answer must not wait for a compiler."""
    program = NetworkProgram(block, stop)

    def price(cost: Floats) -> Proposal:
        try:
            return Proposal(program.minimise(cost), ray=False)
        except NoLeast as endless:
            return Proposal(endless.ray, ray=True)

    return price


def simplex_pricer(block: Network, stop: Stop) -> Pricer:
    """Returns a pricer that uses the network simplex from its last tree: the paper's "transportation technique"."""
    from bmtsp.solver.simplex.engine import Simplex  # Deferred: it loads Numba.

    simplex = Simplex(block, stop)
    started = False
    last: tuple[int, Proposal] | None = None

    def price(cost: Floats) -> Proposal:
        nonlocal started, last
        try:
            for _ in simplex.reprice(cost) if started else simplex.start(cost):
                stop.check()
        except NoLeast as endless:
            return Proposal(endless.ray, ray=True)
        finally:
            started = True
        if last is None or last[0] != simplex.pivots:
            last = simplex.pivots, Proposal(simplex.flow(), ray=False)
        return last[1]

    return price
