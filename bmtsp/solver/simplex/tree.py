"""The spanning tree, kept in preorder so that every subtree is one stretch of an array."""

from __future__ import annotations

from bmtsp.solver.simplex.jit import inlined, step
from bmtsp.solver.simplex.state import Direction, Record, Records, Tree


@inlined
def is_below(nodes: Records, node: int, top: int) -> bool:
    """Whether `node` is in the subtree of `top`."""
    return nodes[top].place <= nodes[node].place < nodes[top].place + nodes[top].size


@step
def trace_cycle(nodes: Records, direction: Direction, arc: Record) -> int:
    """List the tree arcs that carry a unit back from `arc`'s head to its tail, and return how many there are.

    Each is given by the node below it, with +1 if the unit runs along the arc and -1 if against it.
    """
    length = 0
    join = arc.head
    while not is_below(nodes, arc.tail, join):
        direction.path[length], direction.path_sign[length] = join, nodes[join].up
        length += 1
        join = nodes[join].parent
    node = arc.tail
    while node != join:
        direction.path[length], direction.path_sign[length] = node, -nodes[node].up
        length += 1
        node = nodes[node].parent
    return length


@step
def rehang(tree: Tree, cut: int, arc: Record) -> int:
    """Cut off the subtree of `cut` and hang it back by `arc`. Returns its new top."""
    nodes = tree.node
    top, parent = (arc.tail, arc.head) if is_below(nodes, arc.tail, cut) else (arc.head, arc.tail)
    start, size = nodes[cut].place, nodes[cut].size
    _list_from(tree, top, cut)
    _move_size(nodes, nodes[cut].parent, parent, size)
    _turn_stem(tree, top, cut, parent, arc, size)
    _reorder(tree, start, size, nodes[parent].place)
    return top


@step
def _list_from(tree: Tree, top: int, cut: int) -> None:
    """Put the subtree into `spare` in the preorder that it has with `top` as its root."""
    nodes, count = tree.node, 0
    node, done_start, done_end = top, nodes[top].place, nodes[top].place
    while True:
        start, end = nodes[node].place, nodes[node].place + nodes[node].size
        for place in range(start, done_start):
            tree.spare[count] = tree.order[place]
            count += 1
        for place in range(done_end, end):
            tree.spare[count] = tree.order[place]
            count += 1
        if node == cut:
            return
        node, done_start, done_end = nodes[node].parent, start, end


@step
def _move_size(nodes: Records, old_parent: int, new_parent: int, size: int) -> None:
    join = old_parent
    while not is_below(nodes, new_parent, join):
        join = nodes[join].parent
    while old_parent != join:
        nodes[old_parent].size -= size
        old_parent = nodes[old_parent].parent
    while new_parent != join:
        nodes[new_parent].size += size
        new_parent = nodes[new_parent].parent


@step
def _turn_stem(tree: Tree, top: int, cut: int, parent: int, arc: Record, size: int) -> None:
    """Reverse the path from `top` up to `cut`, working down from `cut` so that nothing is overwritten too soon."""
    nodes = tree.node
    stem, length = tree.stem, 0
    node = top
    while node != cut:
        stem[length] = node
        length += 1
        node = nodes[node].parent
    upper = cut
    for position in range(length - 1, -1, -1):
        lower = stem[position]
        nodes[upper].parent, nodes[upper].up, nodes[upper].size = lower, -nodes[lower].up, size - nodes[lower].size
        tree.arc[upper] = tree.arc[lower]
        upper = lower
    nodes[top].parent, nodes[top].up, nodes[top].size = parent, 1 if arc.tail == top else -1, size
    tree.arc[top] = arc


@step
def _reorder(tree: Tree, start: int, size: int, parent_place: int) -> None:
    """Close the gap that the subtree left at `start`, and put it in right after its new parent."""
    order = tree.order
    if parent_place < start:
        for place in range(start - 1, parent_place, -1):
            order[place + size] = order[place]
        new_start, first, last = parent_place + 1, parent_place + 1, start + size
    else:
        for place in range(start + size, parent_place + 1):
            order[place - size] = order[place]
        new_start, first, last = parent_place + 1 - size, start, parent_place + 1
    for offset in range(size):
        order[new_start + offset] = tree.spare[offset]
    for place in range(first, last):
        tree.node[order[place]].place = place
