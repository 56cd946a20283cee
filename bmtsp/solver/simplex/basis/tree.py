"""The spanning tree, with a thread through it in preorder, so that a pivot visits only the subtree that it moves.

Where a plant serves thousands of customers, that subtree is mostly leaves. Those are folded: taken off the thread
until a pivot needs them.
"""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.state import FOLDED, Direction, Record, Records, Tree


@inlined
def copy_arc(source: Record, target: Record) -> None:
    """Copies an arc's record field by field, which is quicker than Numba's own assignment, byte by byte."""
    target.first, target.second, target.weight = source.first, source.second, source.weight
    target.factor, target.row, target.further, target.rest = source.factor, source.row, source.further, source.rest
    target.tail, target.head, target.id = source.tail, source.head, source.id


@inlined
def is_below(nodes: Records, node: int, top: int) -> bool:
    """Whether `node` is in the subtree of `top`, which is not folded."""
    while nodes[node].depth > nodes[top].depth:
        node = nodes[node].parent
    return node == top


@step
def trace_cycle(nodes: Records, direction: Direction, arc: Record) -> int:
    """List the tree arcs that carry a unit back from `arc`'s head to its tail, and return how many there are.

    Each is given by the node below it, with +1 if the unit runs along the arc and -1 if against it.
    """
    length, head, tail = 0, arc.head, arc.tail
    while head != tail:
        if nodes[head].depth >= nodes[tail].depth:
            direction.path[length], direction.path_sign[length] = head, nodes[head].up
            head = nodes[head].parent
        else:
            direction.path[length], direction.path_sign[length] = tail, -nodes[tail].up
            tail = nodes[tail].parent
        length += 1
    return length


@inlined
def _join(nodes: Records, before: int, after: int) -> None:
    nodes[before].next, nodes[after].previous = after, before


@inlined
def thread_in(nodes: Records, node: int, before: int) -> None:
    """Puts the leaf `node` on the thread, straight after `before`."""
    _join(nodes, node, nodes[before].next)
    _join(nodes, before, node)
    nodes[node].depth = nodes[nodes[node].parent].depth + 1


@inlined
def fold(nodes: Records, leaf: int) -> None:
    """Takes a leaf off the thread."""
    _join(nodes, nodes[leaf].previous, nodes[leaf].next)
    nodes[leaf].depth = FOLDED


@step
def mark_subtree(nodes: Records, top: int, pivots: int) -> None:
    """Marks the nodes in the subtree of `top` with the number of the current pivot."""
    node = top
    while node == top or nodes[node].depth > nodes[top].depth:
        nodes[node].cut_off = pivots
        node = int64(nodes[node].next)


@inlined
def is_marked(nodes: Records, node: int, pivots: int) -> bool:
    """Whether `node` is in the subtree that this pivot has marked. A folded leaf is if its parent is."""
    return nodes[nodes[node].parent if nodes[node].depth == FOLDED else node].cut_off == pivots


@step
def rehang(tree: Tree, arcs: Records, cut: int, joining: int) -> int:
    """Cuts off the subtree of `cut` and hangs it back by the arc `joining`. Returns its size; `scratch` lists it."""
    nodes, tail, head = tree.node, int64(arcs[joining].tail), int64(arcs[joining].head)
    top, parent = (tail, head) if is_below(nodes, tail, cut) else (head, tail)
    count = _take_out(tree, top, cut)
    node, old = top, -1
    while old != cut:  # Turn round the path from `top` up to `cut`.
        old, old_parent, old_arc = node, int64(nodes[node].parent), int64(tree.arc[node].id)
        nodes[old_parent].children -= 1
        nodes[parent].children += 1
        nodes[node].parent, nodes[node].up = parent, 1 if arcs[joining].tail == node else -1
        copy_arc(arcs[joining], tree.arc[node])
        node, parent, joining = old_parent, node, old_arc
    before = nodes[top].parent
    after = nodes[before].next
    for node in tree.scratch[:count]:
        _join(nodes, before, node)
        nodes[node].depth, before = nodes[nodes[node].parent].depth + 1, node
    _join(nodes, before, after)
    return count


@inlined
def _take_out(tree: Tree, top: int, cut: int) -> int:
    """Moves the subtree of `cut` off the thread into `scratch`, and returns its size.

    The nodes are listed in the preorder that the subtree has with `top` as its root.
    """
    nodes, count = tree.node, 0
    stem, done, after_done = top, -1, -1
    while done != cut:
        node = stem
        while node == stem or nodes[node].depth > nodes[stem].depth:
            tree.scratch[count] = node
            count += 1
            node = after_done if nodes[node].next == done else int64(nodes[node].next)
        stem, done, after_done = int64(nodes[stem].parent), stem, node
    _join(nodes, nodes[cut].previous, after_done)
    return count
