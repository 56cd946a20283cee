"""Partial pricing for the primal simplex, which minimises the first objective with ties broken by the second."""

from __future__ import annotations

import math

from bmtsp.solver.simplex.compiling.jit import step
from bmtsp.solver.simplex.pricing.reduced_costs import reduced_costs, reduced_noise
from bmtsp.solver.simplex.pricing.repricing import snapshot_prices
from bmtsp.solver.simplex.state import State

SMALLEST_BLOCK = 64
"""The fewest arcs that are priced before the best of them enters."""
RUN = 32
"""How many consecutive arcs are read at a time."""
NEARBY = 5
"""So many runs round the last arc found are read first, as a pivot often leaves its neighbours improving."""
STRIDE = 2_654_435_761
"""The step from one run to the next. It is a prime, so a full pass visits every run once."""


@step
def next_improving(state: State) -> int:
    """Returns the best arc of the next block that has an improving one, or -1 if no arc improves.

    A block is made of short runs from all over the list. The list is usually sorted by stage and site, so neighbouring
    arcs tend to be all improving or all not.
    """
    arcs, tree, prices, scalars = state.arcs, state.tree, state.prices, state.scalars[0]
    if scalars.folds:
        snapshot_prices(state)
    count = len(arcs.sign)
    runs = (count + RUN - 1) // RUN
    block = max(SMALLEST_BLOCK, int(math.sqrt(count * scalars.threaded / len(tree.node)))) // RUN
    entering, best_first, best_second = -1, 0.0, 0.0
    for seen in range(0 if scalars.in_order else -NEARBY, runs):
        if entering >= 0 and seen >= block:
            break
        if seen < 0:
            run = (scalars.found + seen + (NEARBY + 1) // 2) % runs
        else:
            run = scalars.cursor = (scalars.cursor + (1 if scalars.in_order else STRIDE)) % runs
        scalars.work += 2 * RUN
        for index in range(run * RUN, min(run * RUN + RUN, count)):
            arc = arcs.arc[index]
            first, second = reduced_costs(arcs.rest, tree, prices, arc, arcs.sign[index])
            tied = first <= best_first + 2 * (prices.node[arc.tail].first_noise + prices.node[arc.head].first_noise)
            if (first < best_first) | (tied & (second < best_second)):
                first_noise, second_noise = reduced_noise(arcs.rest, tree, prices, arc)
                first = first if abs(first) > first_noise else 0.0
                second = second if abs(second) > second_noise else 0.0
                if first < best_first or (first == best_first and second < best_second):
                    entering, best_first, best_second = index, first, second
    scalars.found = entering // RUN
    return entering
