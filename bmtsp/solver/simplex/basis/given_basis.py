"""Gives the kernel a basis that was found outside it, by HiGHS or by `first_tree`."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from bmtsp.errors import SolverError
from bmtsp.model.schema import Ints, Mask
from bmtsp.solver.simplex import state as kernel
from bmtsp.solver.simplex.state import State, Tree


def adopt(state: State, basic: Ints, at_capacity: Mask) -> None:
    """Gives a new state these `basic` arcs. Some of them form the spanning tree, and the others fill the slots."""
    count = len(state.tree.node)
    tail, head = (state.arcs.arc[end][basic].astype(np.int64) for end in ("tail", "head"))
    graph = sp.csr_array((np.ones(len(basic)), (tail, head)), shape=(count, count))
    order, parent = breadth_first_order(graph, count - 1, directed=False)
    if len(order) < count or len(basic) != count - 1 + len(state.working.extra):
        raise SolverError("The basis that HiGHS gave does not span the network.")
    above = np.zeros(count, np.int64)
    for lower, upper in ((tail, head), (head, tail)):
        joins = parent[lower] == upper
        above[lower[joins]] = basic[joins]
    adopt_tree(state, above[:-1], order[1:], at_capacity)
    state.working.extra[:] = extra = np.setdiff1d(basic, above[:-1])
    state.arcs.sign[extra], state.scalars["links"] = kernel.NOT_PRICED, len(extra)


def adopt_tree(state: State, above: Ints, order: Ints, at_capacity: Mask) -> None:
    """Makes the tree in which `above` gives each node's arc to its parent. The tree's flows are left at 0.

    `order` lists the nodes so that each comes after its parent.
    """
    arcs, tree, nodes = state.arcs, state.tree, np.arange(len(above))
    tree.arc[:-1] = own = arcs.arc[above]
    points_up = own["tail"] == nodes
    tree.node["parent"][:-1], tree.node["up"][:-1] = np.where(points_up, own["head"], own["tail"]), 2 * points_up - 1
    tree.node["children"] = np.bincount(tree.node["parent"][:-1], minlength=len(tree.node))
    _thread(tree, order)
    arcs.sign[:] = np.where(arcs.capacity > 0, np.where(at_capacity, kernel.AT_CAPACITY, kernel.AT_ZERO), 0)
    arcs.sign[above] = kernel.NOT_PRICED
    arcs.flow[:] = np.where(arcs.sign == kernel.AT_CAPACITY, arcs.capacity, 0.0)


def _thread(tree: Tree, order: Ints) -> None:
    """Sets the thread and the depths. Inserting each node straight after its parent gives a preorder."""
    count = len(tree.node)
    after, depth = [count - 1] * count, [0] * count
    for node, parent in zip(order.tolist(), tree.node["parent"][order].tolist(), strict=True):
        after[node], after[parent], depth[node] = after[parent], node, depth[parent] + 1
    tree.node["next"], tree.node["depth"] = after, depth
    tree.node["previous"][tree.node["next"]] = np.arange(count)
