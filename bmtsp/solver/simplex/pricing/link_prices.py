"""The dual prices of the links. They are those under which the cycle of every extra arc has a reduced cost of zero."""

from __future__ import annotations

import math

from bmtsp.model.tolerances import LINK_PRICE, PRICE
from bmtsp.solver.simplex.basis.sparse_vectors import clear, listed, net, put, unlist_zeros
from bmtsp.solver.simplex.basis.tree import trace_cycle
from bmtsp.solver.simplex.basis.working_basis import solve
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.reduced_costs import charged_rates
from bmtsp.solver.simplex.random_numbers import MODULUS, next_random
from bmtsp.solver.simplex.state import Record, State

PROBES = 3
"""How many vectors of random errors are solved for, per objective, to estimate the noise of the prices."""
LARGEST_STEP = 1e4
"""A price that changes by more typical rates than this is computed afresh: the step's rounding would drown the rest."""


@step
def price_links(state: State) -> None:
    """Computes the links' prices from the basis alone, with one step of iterative refinement.

    Their noise is estimated by solving for errors of random sign, as large as the rounding of each cycle's terms.
    """
    scalars, working, links = state.scalars[0], state.working, state.prices.link[: state.scalars[0].links]
    cycles, vector = working.cycle[: scalars.links], working.vector
    for link in links:
        link.first = link.second = link.first_noise = link.second_noise = 0.0
    for _ in range(2):
        for slot in range(scalars.links):
            _price_cycle(state, working.extra[slot], cycles[slot])
        for objective in range(2):
            clear(vector)
            for slot in range(scalars.links):
                put(vector, slot, (cycles[slot].first, cycles[slot].second)[objective])
            solve(working, scalars, True)
            for index in listed(vector):
                if objective:
                    links[index].second += vector.value[index]
                else:
                    links[index].first += vector.value[index]
    for probe in range(2 * PROBES):
        clear(vector)
        for slot in range(scalars.links):
            size = (cycles[slot].first_noise, cycles[slot].second_noise)[probe % 2]
            put(vector, slot, LINK_PRICE * size * (4 * next_random(scalars) / MODULUS - 2))
        solve(working, scalars, True)
        for index in listed(vector):
            if probe % 2:
                links[index].second_noise = max(links[index].second_noise, abs(vector.value[index]))
            else:
                links[index].first_noise = max(links[index].first_noise, abs(vector.value[index]))
    scalars.work += 8 * PROBES * scalars.links


@inlined
def _price_cycle(state: State, extra: int, cycle: Record) -> None:
    """Stores in `cycle` what a unit round the cycle of `extra` costs at the current prices, and the noise of that."""
    rest, direction, arc = state.arcs.rest, state.direction, state.arcs.arc[extra]
    length = trace_cycle(state.tree.node, direction, arc)
    cycle.first = cycle.second = cycle.first_noise = cycle.second_noise = 0.0
    for position in range(-1, length):
        own = arc if position < 0 else state.tree.arc[direction.path[position]]
        sign = 1 if position < 0 else direction.path_sign[position]
        first, second = charged_rates(rest, state.prices, own)
        cycle.first, cycle.second = cycle.first + sign * first, cycle.second + sign * second
        cycle.first_noise += PRICE * (abs(own.first) + abs(first))
        cycle.second_noise += PRICE * (abs(own.second) + abs(second))
    state.scalars[0].work += 4 + 4 * length


@step
def shift_links(state: State, slot: int, rates: tuple[float, float, float, float]) -> bool:
    """Updates the links' prices after an arc has entered `slot`. `rates` are its reduced costs and their noise.

    The links that change are left listed in `working.vector`. It returns False if the prices must be computed afresh.
    """
    scalars, vector, (first, second, first_noise, second_noise) = state.scalars[0], state.working.vector, rates
    clear(vector)
    put(vector, slot, 1.0)
    solve(state.working, scalars, True)
    unlist_zeros(vector)
    largest = 0.0
    for index in listed(vector):
        link, share = state.prices.link[index], vector.value[index]
        link.first_noise = _combined_noise(link.first_noise, LINK_PRICE * share * first_noise, PRICE * link.first)
        link.second_noise = _combined_noise(link.second_noise, LINK_PRICE * share * second_noise, PRICE * link.second)
        link.first = net(link.first + share * first, abs(link.first))
        link.second = net(link.second + share * second, abs(link.second))
        largest = max(largest, abs(share))
    return (
        largest * max(first_noise / scalars.typical_first, second_noise / scalars.typical_second)
        <= PRICE * LARGEST_STEP
    )


@inlined
def _combined_noise(first: float, second: float, third: float) -> float:
    """Returns the size of the sum of three independent errors."""
    return math.sqrt(first * first + second * second + third * third)
