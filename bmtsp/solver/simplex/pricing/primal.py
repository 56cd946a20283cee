"""The primal simplex for the first objective, with ties broken by the second."""

from __future__ import annotations

import math

from bmtsp.solver.simplex.compiling.jit import step
from bmtsp.solver.simplex.pricing.reduced_costs import reduced_noise, reduced_rates
from bmtsp.solver.simplex.pricing.repricing import take_stock
from bmtsp.solver.simplex.state import State

SMALLEST_BLOCK = 64
RUN = 32
NEARBY = 5
"""So many runs round the last arc found are read first, as a pivot often leaves its neighbours improving."""
STRIDE = 2_654_435_761
"""A prime, so that it visits every run once in a full pass."""


@step
def next_improving(state: State) -> int:
    """The best arc of the next block that has an improving one; -1 after a full pass without.

    A block is made of short runs from all over the list, which is usually sorted by stage and site:
    neighbouring arcs tend to be all improving or all not.
    """
    arcs, tree, prices, gauge = state.arcs, state.tree, state.prices, state.gauge[0]
    if gauge.folds:
        take_stock(state)
    count = len(arcs.sign)
    runs = (count + RUN - 1) // RUN
    block = max(SMALLEST_BLOCK, int(math.sqrt(count * gauge.threaded / len(tree.node)))) // RUN
    entering, best_first, best_second = -1, 0.0, 0.0
    for seen in range(0 if gauge.in_order else -NEARBY, runs):
        if entering >= 0 and seen >= block:
            break
        if seen < 0:
            run = (gauge.found + seen + (NEARBY + 1) // 2) % runs
        else:
            run = gauge.cursor = (gauge.cursor + (1 if gauge.in_order else STRIDE)) % runs
        gauge.work += 2 * RUN
        for index in range(run * RUN, min(run * RUN + RUN, count)):
            arc = arcs.arc[index]
            first, second = reduced_rates(arcs.rest, tree, prices, arc, arcs.sign[index])
            tied = first <= best_first + 2 * (prices.node[arc.tail].first_noise + prices.node[arc.head].first_noise)
            if (first < best_first) | (tied & (second < best_second)):
                first_noise, second_noise = reduced_noise(arcs.rest, tree, prices, arc)
                first = first if abs(first) > first_noise else 0.0
                second = second if abs(second) > second_noise else 0.0
                if first < best_first or (first == best_first and second < best_second):
                    entering, best_first, best_second = index, first, second
    gauge.found = entering // RUN
    return entering
