"""Solving with the working basis, and the etas that a pivot adds to its factors."""

from __future__ import annotations

from bmtsp.solver.simplex.basis.sparse_vectors import add, clear, multiply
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
def solve(working: Working, gauge: Record, transposed: bool) -> None:
    """Multiply `working.vector` by the inverse. That takes it from links to slots, or if `transposed` back."""
    gauge.work += multiply(working.vector, working.eta[: gauge.etas], working.entry, transposed)


@inlined
def begin_eta(eta: Record, gauge: Record, pivot: int, divisor: float, is_row: bool) -> None:
    eta.pivot, eta.divisor, eta.is_row, eta.start, eta.end = pivot, divisor, is_row, gauge.entries, gauge.entries


@inlined
def add_to_eta(working: Working, eta: Record, gauge: Record, index: int, value: float) -> None:
    working.entry[eta.end].index, working.entry[eta.end].value = index, value
    gauge.entries = eta.end = eta.end + 1


@step
def slot_for(state: State, cut: int) -> int:
    """Find an extra arc whose cycle runs through the tree arc above `cut`, so that the two can change places.

    Returns its slot, or -1 if there is none. The eta says that the flow on that tree arc is what those cycles carry.
    """
    working, gauge, nodes, found = state.working, state.gauge[0], state.tree.node, -1
    eta = working.eta[gauge.etas]
    mark_subtree(nodes, cut, gauge.pivots)
    for slot in range(gauge.links):
        if working.extra[slot] < gauge.slacks:
            arc = state.arcs.arc[working.extra[slot]]
            way = int(is_marked(nodes, arc.head, gauge.pivots)) - int(is_marked(nodes, arc.tail, gauge.pivots))
            if way and found < 0:
                found = slot
                begin_eta(eta, gauge, slot, float(way * nodes[cut].up), True)
                gauge.etas += 1
            elif way:
                add_to_eta(working, eta, gauge, slot, -way * nodes[cut].up * eta.divisor)
    gauge.work += gauge.links
    return found


@step
def take_slot(state: State, slot: int, leaving: Record) -> None:
    """Put the entering arc in the slot that the leaving one has."""
    working, gauge, moves = state.working, state.gauge[0], state.direction.move
    eta = working.eta[gauge.etas]
    begin_eta(eta, gauge, slot, -leaving.rate / moves[0].rate, False)
    for move in moves[1 : gauge.moves]:
        if move.slot >= 0 and move.slot != slot:
            add_to_eta(working, eta, gauge, move.slot, -move.rate / moves[0].rate)
    working.extra[slot] = moves[0].arc
    gauge.etas += 1
