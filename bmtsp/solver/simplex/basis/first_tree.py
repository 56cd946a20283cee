"""Builds a first tree in which every node is served by its cheapest route. That spares most pivots of the start.

Where an arc cannot carry all that is wanted beyond it, it is full, and the artificial arc of its head brings the rest.
"""

from __future__ import annotations

import numpy as np

from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.network import Network
from bmtsp.solver.simplex.basis.given_basis import adopt_tree
from bmtsp.solver.simplex.state import State

LONGEST_ROUTE = 40
"""The most arcs in a route. Each takes a pass over all arcs, so nodes farther off are left to the pivots."""


def serve_by_cheapest_routes(state: State, network: Network, cost: Floats) -> None:
    """Gives a new state, which has no basis yet, the tree of cheapest routes under `cost` and its flows."""
    real, capacity, demand = len(network.tail), state.arcs.capacity, state.tree.demand
    artificial = real + np.arange(network.root)
    # The artificial arc of a node with goods to get rid of points the wrong way to bring the rest.
    usable = (capacity[:real] > 0) & (demand >= 0)[network.head]
    above = _cheapest_arcs(network, np.where(usable, np.maximum(cost, 0.0), np.inf), artificial)
    parent = np.where(above < real, state.arcs.arc["tail"][above], network.root)
    levels = _levels(parent)
    wanted, full = demand.copy(), np.zeros(len(capacity), bool)
    for level in levels[::-1]:
        np.add.at(wanted, parent[level], np.minimum(wanted[level], capacity[above[level]]))
    short = wanted[:-1] > capacity[above]
    full[above[short]] = True
    tree = np.where(short, artificial, above)
    adopt_tree(state, tree, np.concatenate(levels), full)
    state.arcs.flow[tree] = np.abs(wanted[:-1] - np.where(short, capacity[above], 0.0))


def _cheapest_arcs(network: Network, length: Floats, otherwise: Ints) -> Ints:
    """Returns the last arc of the shortest route from the root to each node, by Bellman and Ford's method.

    A node that is not reached gets its arc in `otherwise`. SciPy is not used, as its routes name nodes and not arcs, so
    the parallel lanes would first have to be sorted out.
    """
    tail, head, above = network.tail.astype(np.intp), network.head.astype(np.intp), otherwise.copy()
    distance = np.r_[np.full(network.root, np.inf), 0.0]
    for _ in range(LONGEST_ROUTE):
        via_arc = distance[tail] + length
        better = np.flatnonzero(via_arc < distance[head])
        if not len(better):
            break
        np.minimum.at(distance, head[better], via_arc[better])
        best = better[via_arc[better] == distance[head[better]]]
        above[head[best]] = best
    return above


def _levels(parent: Ints) -> list[Ints]:
    """Returns the nodes by depth: the root's children, then theirs, and so on. The root is the node after the last."""
    levels: list[Ints] = []
    is_last = np.arange(len(parent) + 1) == len(parent)
    while len(level := np.flatnonzero(is_last[parent])):
        levels.append(level)
        is_last[:] = False
        is_last[level] = True
    return levels
