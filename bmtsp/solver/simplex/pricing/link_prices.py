"""The prices of the links, under which the cycle of every extra arc costs nothing."""

from __future__ import annotations

import math

from bmtsp.model.tolerances import LINK_PRICE, PRICE
from bmtsp.solver.simplex.basis.sparse_vectors import clear, listed, net, put
from bmtsp.solver.simplex.basis.tree import trace_cycle
from bmtsp.solver.simplex.basis.working_basis import solve
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.reduced_costs import charged_rates
from bmtsp.solver.simplex.random_numbers import MODULUS, next_random
from bmtsp.solver.simplex.state import Record, State

PROBES = 3
"""For each objective."""
LARGEST_STEP = 1e4
"""A price that changes by more typical rates than this is computed afresh: the step's rounding would drown the rest."""


@step
def price_links(state: State) -> None:
    """From the basis alone: solve, and solve again for what rounding left.

    Their noise is what comes of errors, of random sign, as large as the rounding of each cycle's terms.
    """
    gauge, working, links = state.gauge[0], state.working, state.prices.link[: state.gauge[0].links]
    cycles, vector = working.cycle[: gauge.links], working.vector
    for link in links:
        link.first = link.second = link.first_noise = link.second_noise = 0.0
    for _ in range(2):
        for slot in range(gauge.links):
            _price_cycle(state, working.extra[slot], cycles[slot])
        for objective in range(2):
            clear(vector)
            for slot in range(gauge.links):
                put(vector, slot, (cycles[slot].first, cycles[slot].second)[objective])
            solve(working, gauge, True)
            for index in listed(vector):
                if objective:
                    links[index].second += vector.value[index]
                else:
                    links[index].first += vector.value[index]
    for probe in range(2 * PROBES):
        clear(vector)
        for slot in range(gauge.links):
            size = (cycles[slot].first_noise, cycles[slot].second_noise)[probe % 2]
            put(vector, slot, LINK_PRICE * size * (4 * next_random(gauge) / MODULUS - 2))
        solve(working, gauge, True)
        for index in listed(vector):
            if probe % 2:
                links[index].second_noise = max(links[index].second_noise, abs(vector.value[index]))
            else:
                links[index].first_noise = max(links[index].first_noise, abs(vector.value[index]))
    gauge.work += 8 * PROBES * gauge.links


@inlined
def _price_cycle(state: State, extra: int, cycle: Record) -> None:
    """What a unit round it costs at today's prices, and the rounding of that."""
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
    state.gauge[0].work += 4 + 4 * length


@step
def shift_links(state: State, slot: int, rates: tuple[float, float, float, float]) -> bool:
    """After an arc with these reduced rates and noise has taken `slot`. The links that change are left listed in
    `working.vector`. False if they must be computed afresh."""
    gauge, vector, (first, second, first_noise, second_noise) = state.gauge[0], state.working.vector, rates
    clear(vector)
    put(vector, slot, 1.0)
    solve(state.working, gauge, True)
    largest = 0.0
    for index in listed(vector):
        link, share = state.prices.link[index], vector.value[index]
        link.first_noise = _together(link.first_noise, LINK_PRICE * share * first_noise, PRICE * link.first)
        link.second_noise = _together(link.second_noise, LINK_PRICE * share * second_noise, PRICE * link.second)
        link.first = net(link.first + share * first, abs(link.first))
        link.second = net(link.second + share * second, abs(link.second))
        largest = max(largest, abs(share))
    return largest * max(first_noise / gauge.typical_first, second_noise / gauge.typical_second) <= PRICE * LARGEST_STEP


@inlined
def _together(first: float, second: float, third: float) -> float:
    """The size of independent errors added up."""
    return math.sqrt(first * first + second * second + third * third)
