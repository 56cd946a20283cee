"""Random numbers that are the same in every run, from Park and Miller's generator."""

from __future__ import annotations

from bmtsp.solver.simplex.compiling.jit import inlined
from bmtsp.solver.simplex.state import Record

MULTIPLIER, MODULUS = 48271, 2147483647


@inlined
def next_random(scalars: Record) -> int:
    """Returns a whole number above 0 and below `MODULUS`."""
    scalars.seed = scalars.seed * MULTIPLIER % MODULUS
    return scalars.seed
