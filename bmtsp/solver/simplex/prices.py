"""Prices of nodes and links under both objectives, and the reduced rates that they give an arc.

Prices are always computed from the basis, never updated, so they cannot drift. Each carries a bound on
its own rounding, which is the tolerance for the reduced rates that use it.
"""

from __future__ import annotations

from bmtsp.model.tolerances import LINK_PRICE, PRICE
from bmtsp.solver.simplex.jit import inlined, step
from bmtsp.solver.simplex.state import Arcs, Prices, Record, State
from bmtsp.solver.simplex.tree import trace_cycle


@inlined
def charged_rates(arcs: Arcs, prices: Prices, arc: Record) -> tuple[float, float]:
    """The arc's rates less what the links charge for it."""
    link = prices.link[arc.row]
    first, second = arc.first - arc.factor * link.first, arc.second - arc.factor * link.second
    for entry in range(arc.rest, arc.rest_end):
        link = prices.link[arcs.rest_row[entry]]
        first -= arcs.rest_factor[entry] * link.first
        second -= arcs.rest_factor[entry] * link.second
    return first, second


@inlined
def charged_noise(arcs: Arcs, prices: Prices, arc: Record) -> tuple[float, float]:
    link = prices.link[arc.row]
    first = PRICE * abs(arc.first) + abs(arc.factor) * link.first_noise
    second = PRICE * abs(arc.second) + abs(arc.factor) * link.second_noise
    for entry in range(arc.rest, arc.rest_end):
        link = prices.link[arcs.rest_row[entry]]
        first += abs(arcs.rest_factor[entry]) * link.first_noise
        second += abs(arcs.rest_factor[entry]) * link.second_noise
    return first, second


@inlined
def reduced_rates(arcs: Arcs, prices: Prices, arc: Record, sign: int) -> tuple[float, float]:
    """What moving `arc` one unit off its bound does to each objective."""
    first, second = charged_rates(arcs, prices, arc)
    tail, head = prices.node[arc.tail], prices.node[arc.head]
    return sign * (first + (head.first - tail.first)), sign * (second + (head.second - tail.second))


@inlined
def reduced_noise(arcs: Arcs, prices: Prices, arc: Record) -> tuple[float, float]:
    first, second = charged_noise(arcs, prices, arc)
    tail, head = prices.node[arc.tail], prices.node[arc.head]
    return first + tail.first_noise + head.first_noise, second + tail.second_noise + head.second_noise


@step
def price_nodes(state: State, top: Record) -> None:
    """Price the nodes of the subtree of `top`, so that every tree arc has reduced rates of zero."""
    arcs, tree, prices = state.arcs, state.tree, state.prices
    for place in range(max(1, top.place), top.place + top.size):
        node = tree.order[place]
        arc, up = tree.arc[node], tree.node[node].up
        first, second = charged_rates(arcs, prices, arc)
        first_noise, second_noise = charged_noise(arcs, prices, arc)
        above, here = prices.node[tree.node[node].parent], prices.node[node]
        first, second = above.first + up * first, above.second + up * second
        here.first_noise = above.first_noise + first_noise + PRICE * abs(first)
        here.second_noise = above.second_noise + second_noise + PRICE * abs(second)
        here.first, here.second = first, second
    state.gauge[0].work += 2 * top.size


@step
def price_all(state: State) -> None:
    """Price the links so that the cycle of every extra arc costs nothing, and then every node."""
    links, direction = state.gauge[0].links, state.direction
    for row in range(links):
        link = state.prices.link[row]
        link.first = link.second = link.first_noise = link.second_noise = 0.0
    for slot in range(links):
        arc = state.arcs.arc[state.working.extra[slot]]
        first, second, first_size, second_size = arc.first, arc.second, abs(arc.first), abs(arc.second)
        for position in range(trace_cycle(state.tree.node, direction, arc)):
            arc = state.tree.arc[direction.path[position]]
            first += direction.path_sign[position] * arc.first
            second += direction.path_sign[position] * arc.second
            first_size, second_size = first_size + abs(arc.first), second_size + abs(arc.second)
        if first_size + second_size == 0:
            continue
        for row in range(links):
            link, share = state.prices.link[row], state.working.inverse[slot, row]
            link.first += share * first
            link.second += share * second
            link.first_noise += abs(share) * (LINK_PRICE * PRICE * first_size)
            link.second_noise += abs(share) * (LINK_PRICE * PRICE * second_size)
    state.gauge[0].work += links * links
    price_nodes(state, state.tree.node[-1])


@step
def prices_hold(state: State) -> bool:
    """Whether the extra arcs' reduced rates are zero, as they are while the updated inverse is accurate."""
    for slot in range(state.gauge[0].links):
        arc = state.arcs.arc[state.working.extra[slot]]
        first, second = reduced_rates(state.arcs, state.prices, arc, 1)
        first_noise, second_noise = reduced_noise(state.arcs, state.prices, arc)
        if 8 * abs(first) > first_noise or 8 * abs(second) > second_noise:
            return False
    return True
