"""The inverse of the working basis: computed afresh now and then, and updated in between."""

from __future__ import annotations

from bmtsp.model.schema import Floats
from bmtsp.model.tolerances import CANCELLED
from bmtsp.solver.simplex.jit import inlined, step
from bmtsp.solver.simplex.state import Arcs, Record, State, Working
from bmtsp.solver.simplex.tree import trace_cycle


@inlined
def net(total: float, size: float) -> float:
    """`total`, or zero if it is only what rounding left of terms whose sizes add up to `size`."""
    return total if abs(total) > CANCELLED * size else 0.0


@inlined
def add_entries(arcs: Arcs, working: Working, arc: Record, amount: float) -> None:
    """Add what `amount` on `arc` puts into each link to `working.vector`."""
    working.vector[arc.row] += amount * arc.factor
    working.size[arc.row] += abs(amount * arc.factor)
    for entry in range(arc.rest, arc.rest_end):
        working.vector[arcs.rest_row[entry]] += amount * arcs.rest_factor[entry]
        working.size[arcs.rest_row[entry]] += abs(amount * arcs.rest_factor[entry])


@inlined
def clear(working: Working) -> None:
    for row in range(len(working.vector)):
        working.vector[row] = working.size[row] = 0.0


@step
def cycle_entries(state: State, arc: Record) -> None:
    """Set `working.vector` to what one unit round the cycle of `arc` adds to each link."""
    working, direction = state.working, state.direction
    clear(working)
    add_entries(state.arcs, working, arc, 1.0)
    for position in range(trace_cycle(state.tree.node, direction, arc)):
        add_entries(state.arcs, working, state.tree.arc[direction.path[position]], float(direction.path_sign[position]))
    for row in range(len(working.vector)):
        working.vector[row] = net(working.vector[row], working.size[row])


@inlined
def subtract_row(target: Floats, factor: float, source: Floats, count: int) -> None:
    for column in range(count):
        target[column] = net(target[column] - factor * source[column], abs(target[column]))


@step
def invert(state: State) -> bool:
    """Build the working basis from the tree and invert it by Gauss-Jordan. False if it is singular."""
    gauge, matrix, inverse = state.gauge[0], state.working.matrix, state.working.inverse
    links = gauge.links
    for slot in range(links):
        cycle_entries(state, state.arcs.arc[state.working.extra[slot]])
        for row in range(links):
            matrix[row, slot], inverse[row, slot] = state.working.vector[row], 1.0 if row == slot else 0.0
    for slot in range(links):
        best = slot
        for row in range(slot + 1, links):
            if abs(matrix[row, slot]) > abs(matrix[best, slot]):
                best = row
        pivot = matrix[best, slot]
        if pivot == 0:
            return False
        for column in range(links):
            matrix[best, column], matrix[slot, column] = matrix[slot, column], matrix[best, column] / pivot
            inverse[best, column], inverse[slot, column] = inverse[slot, column], inverse[best, column] / pivot
        for row in range(links):
            factor = matrix[row, slot]
            if row != slot and factor != 0:
                subtract_row(matrix[row], factor, matrix[slot], links)
                subtract_row(inverse[row], factor, inverse[slot], links)
                gauge.work += links // 2
    gauge.since_inversion = 0
    return True
