"""Solves with the working basis, and adds the etas by which a pivot updates its factors.

The working basis is a square matrix with a row per link and a column per extra arc. Each extra arc closes a cycle in
the tree, and its column is what one unit round that cycle adds to each link. A slot is the position of a column.
"""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.basis.sparse_vectors import add, clear, listed, multiply, put
from bmtsp.solver.simplex.basis.tree import is_marked, mark_subtree, trace_cycle
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.state import Arcs, Record, State, Vector, Working


@inlined
def _add_entries(arcs: Arcs, vector: Vector, arc: Record, amount: float) -> None:
    """Add what `amount` on `arc` puts into each link."""
    if arc.factor != 0:
        add(vector, arc.row, amount * arc.factor)
    for place in range(arc.rest, arc.rest + arc.further):
        add(vector, arcs.rest[place].index, amount * arcs.rest[place].value)


@step
def cycle_entries(state: State, arc: Record) -> None:
    """Set `working.vector` to what one unit round the cycle of `arc` adds to each link."""
    direction, vector = state.direction, state.working.vector
    clear(vector)
    _add_entries(state.arcs, vector, arc, 1.0)
    for position in range(trace_cycle(state.tree.node, direction, arc)):
        _add_entries(state.arcs, vector, state.tree.arc[direction.path[position]], float(direction.path_sign[position]))


@step
def solve(working: Working, scalars: Record, transposed: bool) -> None:
    """Multiplies `working.vector` by the inverse of the working basis, or by the transpose of that inverse.

    The first takes a vector over the links to one over the slots, and the second goes the other way.
    """
    scalars.work += multiply(working.vector, working.eta[: scalars.etas], working.entry, transposed)


@inlined
def begin_eta(eta: Record, scalars: Record, pivot: int, divisor: float, is_row: bool) -> None:
    """Makes `eta` an eta without entries. `add_to_eta` then appends them."""
    eta.pivot, eta.divisor, eta.is_row, eta.start, eta.end = pivot, divisor, is_row, scalars.entries, scalars.entries


@inlined
def add_to_eta(working: Working, eta: Record, scalars: Record, index: int, value: float) -> None:
    working.entry[eta.end].index, working.entry[eta.end].value = index, value
    scalars.entries = eta.end = eta.end + 1


@step
def slot_for(state: State, cut: int) -> int:
    """Find an extra arc whose cycle runs through the tree arc above `cut`, so that the two can change places.

    Returns its slot, or -1 if there is none. The eta says that the flow on that tree arc is what those cycles carry.
    """
    working, scalars, nodes, found = state.working, state.scalars[0], state.tree.node, -1
    eta = working.eta[scalars.etas]
    mark_subtree(nodes, cut, scalars.pivots)
    for index in listed(working.occupied):
        slot = int64(index)
        if working.extra[slot] < scalars.slacks:
            arc = state.arcs.arc[working.extra[slot]]
            way = int(is_marked(nodes, arc.head, scalars.pivots)) - int(is_marked(nodes, arc.tail, scalars.pivots))
            if way and found < 0:
                found = slot
                begin_eta(eta, scalars, slot, float(way * nodes[cut].up), True)
                scalars.etas += 1
            elif way:
                add_to_eta(working, eta, scalars, slot, -way * nodes[cut].up * eta.divisor)
    scalars.work += len(listed(working.occupied))
    return found


@step
def take_slot(state: State, slot: int, leaving: Record) -> None:
    """Puts the entering arc in `slot` in place of the leaving one, and adds the eta for that change."""
    working, scalars, moves = state.working, state.scalars[0], state.direction.move
    eta = working.eta[scalars.etas]
    begin_eta(eta, scalars, slot, -leaving.rate / moves[0].rate, False)
    for move in moves[1 : scalars.moves]:
        if move.slot >= 0 and move.slot != slot:
            add_to_eta(working, eta, scalars, move.slot, -move.rate / moves[0].rate)
    working.extra[slot] = moves[0].arc
    put(working.occupied, slot, 1.0)
    scalars.etas += 1
