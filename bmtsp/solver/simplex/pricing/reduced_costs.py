"""Prices of nodes and links under both objectives, and the reduced costs that they give an arc.

A node's price is always computed from its parent's, never updated, so it cannot drift. Each price carries a bound
on its own rounding, which is the tolerance for the reduced costs that use it. A folded leaf's price is NaN, and is
worked out when it is asked for.
"""

from __future__ import annotations

import math

from bmtsp.model.tolerances import PRICE
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.state import Prices, Record, Records, State, Tree


@inlined
def charged_rates(rest: Records, prices: Prices, arc: Record) -> tuple[float, float]:
    """Returns the arc's two costs, less its link entries times the links' prices."""
    link = prices.link[arc.row]
    first, second = arc.first - arc.factor * link.first, arc.second - arc.factor * link.second
    for place in range(arc.rest, arc.rest + arc.further):
        link = prices.link[rest[place].index]
        first -= rest[place].value * link.first
        second -= rest[place].value * link.second
    return first, second


@inlined
def _charged_noise(rest: Records, prices: Prices, arc: Record) -> tuple[float, float]:
    link = prices.link[arc.row]
    first = PRICE * abs(arc.first) + abs(arc.factor) * link.first_noise
    second = PRICE * abs(arc.second) + abs(arc.factor) * link.second_noise
    for place in range(arc.rest, arc.rest + arc.further):
        link = prices.link[rest[place].index]
        first += abs(rest[place].value) * link.first_noise
        second += abs(rest[place].value) * link.second_noise
    return first, second


@inlined
def _from_parent(rest: Records, tree: Tree, prices: Prices, node: int) -> tuple[float, float]:
    """Returns the two prices of `node` that give the tree arc above it reduced costs of zero."""
    arc = tree.arc[node]  # Its other end is the parent, which spares a read of `tree.node`, far away in memory.
    first, second = charged_rates(rest, prices, arc)
    above, up = prices.node[arc.head if arc.tail == node else arc.tail], 1.0 if arc.tail == node else -1.0
    return above.first + up * first, above.second + up * second


@inlined
def _noise_from_parent(rest: Records, tree: Tree, prices: Prices, node: int) -> tuple[float, float]:
    first, second = _from_parent(rest, tree, prices, node)
    first_noise, second_noise = _charged_noise(rest, prices, tree.arc[node])
    above = prices.node[tree.node[node].parent]
    return above.first_noise + first_noise + PRICE * abs(first), above.second_noise + second_noise + PRICE * abs(second)


@inlined
def price_node(rest: Records, tree: Tree, prices: Prices, node: int) -> None:
    """Sets the prices of `node`, and their noise, from those of its parent."""
    here = prices.node[node]
    first, second = _from_parent(rest, tree, prices, node)
    here.first_noise, here.second_noise = _noise_from_parent(rest, tree, prices, node)
    here.first, here.second = first, second


@inlined
def price_of(rest: Records, tree: Tree, prices: Prices, node: int) -> tuple[float, float]:
    """Returns the two prices of a node, which may be a folded leaf."""
    here = prices.node[node]
    return _from_parent(rest, tree, prices, node) if math.isnan(here.first) else (here.first, here.second)


@inlined
def reduced_costs(rest: Records, tree: Tree, prices: Prices, arc: Record, sign: int) -> tuple[float, float]:
    """Returns how each objective changes when the flow on `arc` changes by `sign`, which is +1, -1 or 0."""
    first, second = charged_rates(rest, prices, arc)
    tail, head = price_of(rest, tree, prices, arc.tail), price_of(rest, tree, prices, arc.head)
    return sign * (first + (head[0] - tail[0])), sign * (second + (head[1] - tail[1]))


@inlined
def least_second_noise(prices: Prices, arc: Record) -> float:
    """Returns a quick lower bound on the noise of the arc's second reduced cost. A folded end counts as 0."""
    return prices.node[arc.tail].second_noise + prices.node[arc.head].second_noise


@step
def reduced_noise(rest: Records, tree: Tree, prices: Prices, arc: Record) -> tuple[float, float]:
    """Returns the rounding error to allow for in each of the arc's two reduced costs."""
    first, second = _charged_noise(rest, prices, arc)
    for node in (arc.tail, arc.head):
        here = prices.node[node]
        folded = math.isnan(here.first)
        noise = _noise_from_parent(rest, tree, prices, node) if folded else (here.first_noise, here.second_noise)
        first, second = first + noise[0], second + noise[1]
    return first, second


@step
def reduced_costs_and_noise(state: State, arc: Record) -> tuple[float, float, float, float]:
    """Returns the two reduced costs of raising `arc`, and their noise. It is for use outside the inner loops."""
    rest, tree, prices = state.arcs.rest, state.tree, state.prices
    return reduced_costs(rest, tree, prices, arc, 1) + reduced_noise(rest, tree, prices, arc)
