"""Random numbers that are the same in every run: Park and Miller's generator."""

from __future__ import annotations

from bmtsp.solver.simplex.compiling.jit import inlined
from bmtsp.solver.simplex.state import Record

MULTIPLIER, MODULUS = 48271, 2147483647


@inlined
def next_random(gauge: Record) -> int:
    """A whole number above 0 and below `MODULUS`."""
    gauge.seed = gauge.seed * MULTIPLIER % MODULUS
    return gauge.seed
