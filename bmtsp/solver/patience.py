"""How much work the network simplex may do before HiGHS is asked instead.

Each limit estimates what HiGHS would need for the same result. Work is the kernel's own count of its steps, not time,
so that an instance takes the same way on every machine.
"""

from __future__ import annotations

from bmtsp.solver.network import Network

COLD_WORK_PER_ENTRY, FEWEST_COLD_ENTRIES = 1_000, 5_000
"""A cold solve takes HiGHS about as long as this much of the kernel's work for each arc and link term.

A small network counts as having the second number of entries. The square of the number of rows is added.
"""
WARM_WORK_PER_ENTRY, FEWEST_WARM_ENTRIES = 150, 2_000
"""Once `direct` has both ends, a further point takes it as long as this much work for each arc and term."""
GRACE_POINTS = 100
"""How many points the sweep may fall behind `direct`."""
GRACE_STARTS = 50
"""How many solves from nothing the sweep's first plan may cost. Long routes slow HiGHS down as much as the sweep, by
ten times the estimate and more, so this limit is only for a start that has gone wrong."""


def for_links(network: Network) -> float:
    """Returns the most work for bringing the links in. After that, HiGHS gives the first basis."""
    return _cold_solve(network)


def for_first_plan(network: Network) -> float:
    """Returns the most work for reaching the first end of the front."""
    return GRACE_STARTS * _cold_solve(network)


def for_walk(network: Network, start_work: int, points: int) -> float:
    """Returns the most work for passing so many `points`, where the first one took `start_work`.

    `direct` would begin by solving both ends from nothing. Each would cost it no less than the start cost the sweep.
    """
    ends = 2 * max(_cold_solve(network), start_work)
    return ends + WARM_WORK_PER_ENTRY * max(_entries(network), FEWEST_WARM_ENTRIES) * (points + GRACE_POINTS)


def _cold_solve(network: Network) -> float:
    """Estimates what one solve from nothing takes HiGHS, in units of the kernel's work."""
    rows = network.root + len(network.link_ids)
    return COLD_WORK_PER_ENTRY * max(_entries(network), FEWEST_COLD_ENTRIES) + rows**2


def _entries(network: Network) -> int:
    return len(network.tail) + int(network.links.nnz)
