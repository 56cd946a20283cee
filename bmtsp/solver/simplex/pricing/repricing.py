"""Prices again the nodes that a pivot has moved, or that hang below an arc whose links have new prices."""

from __future__ import annotations

import math

from numba import int64

from bmtsp.solver.simplex.basis.sparse_vectors import listed
from bmtsp.solver.simplex.basis.tree import fold, thread_in
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.reduced_costs import price_node
from bmtsp.solver.simplex.pricing.watchers import report_change
from bmtsp.solver.simplex.state import FOLDED, NOT_PRICED, Record, State, Tree


@inlined
def _note_moved(state: State, index: int, node: Record) -> None:
    """Adds a node to those whose prices have changed since each candidate list was drawn."""
    report_change(state, int64(index), state.prices.node[index], state.shortlist.snapshot.node[index])
    if not node.since_short:
        short, long = state.shortlist.header[0], state.longlist.header[0]
        state.shortlist.moved[short.moved], node.since_short = index, True
        short.moved += 1
        if not node.since_long:
            state.longlist.moved[long.moved], node.since_long = index, True
            long.moved += 1


@step
def price_subtree(state: State, top: int) -> None:
    """Prices `top` and all nodes below it, but for the folded leaves."""
    nodes, node, count = state.tree.node, top, 0
    while count == 0 or nodes[node].depth > nodes[top].depth:
        price_node(state.arcs.rest, state.tree, state.prices, node)
        _note_moved(state, node, nodes[node])
        nodes[node].stale = False
        node, count = int64(nodes[node].next), count + 1
    state.scalars[0].work += 3 * count
    state.scalars[0].repriced += count


@step
def price_rehung(state: State, count: int) -> None:
    """Prices the first `count` nodes of `tree.scratch`, where `rehang` has listed the subtree that it moved."""
    for node in state.tree.scratch[:count]:
        price_node(state.arcs.rest, state.tree, state.prices, node)
        _note_moved(state, node, state.tree.node[node])
    state.scalars[0].work += 3 * count
    state.scalars[0].repriced += count


@inlined
def report_link(state: State, link: int) -> None:
    """Tells a watched shortlist that the prices of `link` have changed."""
    report_change(state, len(state.tree.node) + link, state.prices.link[link], state.shortlist.snapshot.link[link])


@step
def price_changes(state: State, top: int) -> None:
    """Price the nodes that depend on the links listed in `working.vector`, and the subtree of `top` unless -1."""
    arcs, tree, scalars, links = state.arcs, state.tree, state.scalars[0], listed(state.working.vector)
    terms = 0
    for link in links:
        report_link(state, int64(link))
        terms += arcs.link_start[link + 1] - arcs.link_start[link]
    if terms > 2 * scalars.threaded:  # Looking for the tree arcs among them would take longer.
        price_subtree(state, len(tree.node) - 1)
        return
    scalars.work += terms
    count = _add_stale(tree, top, 0) if top >= 0 else 0
    for link in links:
        for arc in arcs.of_link[arcs.link_start[link] : arcs.link_start[link + 1]]:
            if arcs.sign[arc] == NOT_PRICED:
                for end in (arcs.arc[arc].tail, arcs.arc[arc].head):
                    if tree.arc[end].id == arc:
                        count = _add_stale(tree, int64(end), count)
    for node in tree.scratch[:count]:
        if tree.node[node].stale:
            price_subtree(state, _highest_stale(tree, int64(node)))


@inlined
def _add_stale(tree: Tree, node: int, count: int) -> int:
    """Marks `node` as stale and appends it to the `count` nodes in `tree.scratch`. Returns the new count."""
    if tree.node[node].stale or tree.node[node].depth == FOLDED:
        return count
    tree.scratch[count], tree.node[node].stale = node, True
    return count + 1


@inlined
def _highest_stale(tree: Tree, node: int) -> int:
    """Returns the stale node nearest to the root, on the way up from `node`."""
    highest = node
    while tree.node[node].depth > 0:
        node = int64(tree.node[node].parent)
        if tree.node[node].stale:
            highest = node
    return highest


@step
def unfold(state: State, leaf: int) -> None:
    """Puts a folded leaf back on the thread, and stores its prices, both the current ones and the snapshot's."""
    nodes = state.tree.node
    if nodes[leaf].depth == FOLDED:
        thread_in(nodes, leaf, nodes[leaf].parent)
        for prices in (state.prices, state.shortlist.snapshot):
            price_node(state.arcs.rest, state.tree, prices, leaf)
        _note_moved(state, leaf, nodes[leaf])
        state.scalars[0].threaded += 1


@step
def snapshot_prices(state: State) -> None:
    """Copies the prices that have changed to the shortlist's snapshot, and folds the leaves that can be folded."""
    short, prices = state.shortlist, state.prices
    for index in short.moved[: short.header[0].moved]:
        node = state.tree.node[index]
        if node.foldable and node.children == 0:
            fold(state.tree.node, index)
            prices.node[index].first, prices.node[index].second_noise = math.nan, 0.0
            state.scalars[0].threaded -= 1
        short.snapshot.node[index], node.since_short = prices.node[index], False
    for link in range(state.scalars[0].links):
        short.snapshot.link[link] = prices.link[link]
    short.header[0].moved, short.header[0].watched = 0, False
