"""A sparse LU factorisation of the working basis, column by column.

The slacks go first and cost nothing, so only the links that bind take time. Of the other columns, the one with the
fewest entries in free rows goes next. In the end each extra arc moves to the slot of its pivot row.
"""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.basis.sparse_vectors import clear, listed, multiply, put
from bmtsp.solver.simplex.basis.working_basis import add_to_eta, begin_eta, cycle_entries
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.state import CROWDED, FINISHED, RUNNING, SINGULAR, Record, State, Working

PIVOT_SHARE = 0.3
"""A pivot is at least this share of the largest that it could be."""


@step
def factorise(state: State, until: int) -> int:
    """It stops when the work reaches `until`, and goes on from there the next time.

    The etas of L are laid down from the start, and those of U from the middle backwards, as they apply in that order.
    """
    gauge, working = state.gauge[0], state.working
    if gauge.pending == 0:
        if not _list_columns(state):
            return CROWDED
        _list_rows(working, gauge)
    while gauge.pending:
        if gauge.entries + gauge.links > len(working.entry) // 2:
            return CROWDED
        if not _eliminate(working, gauge, _sparsest(working, gauge)):
            return SINGULAR
        if gauge.pending and gauge.work >= until:
            return RUNNING
    for position in range(gauge.upper, 2 * gauge.links):
        working.eta[gauge.etas] = working.eta[position]
        gauge.etas += 1
    for row in range(gauge.links):
        working.extra[row] = working.row[row].arc
    gauge.factor_entries, gauge.updates = gauge.entries, 0
    return FINISHED


@inlined
def _list_columns(state: State) -> bool:
    """False if they would take more than a quarter of the entries."""
    gauge, working = state.gauge[0], state.working
    gauge.etas, gauge.upper, gauge.entries = 0, 2 * gauge.links, 0
    for row in working.row:
        row.arc, row.free = -1, 0
    for arc in working.extra[: gauge.links]:
        record = state.arcs.arc[arc]
        if arc >= gauge.slacks:
            working.row[record.row].arc = arc
            if record.factor < 0:
                gauge.upper -= 1
                begin_eta(working.eta[gauge.upper], gauge, int64(record.row), record.factor, False)
            continue
        cycle_entries(state, record)
        if gauge.entries + gauge.links > len(working.entry) // 4:
            return False
        column = working.column[gauge.pending]
        column.arc, column.start = arc, gauge.entries
        for link in listed(working.vector):
            if working.vector.value[link] != 0:
                entry = working.entry[gauge.entries]
                entry.index, entry.value = link, working.vector.value[link]
                gauge.entries += 1
                working.row[link].free += 1
        column.end, column.free = gauge.entries, 0
        working.pending[gauge.pending] = gauge.pending
        gauge.pending += 1
    gauge.work += 4 * gauge.links + 10 * gauge.entries
    return True


@inlined
def _list_rows(working: Working, gauge: Record) -> None:
    for row in working.row:
        row.start = row.end = gauge.entries
        gauge.entries += row.free
    for index in range(gauge.pending):
        column = working.column[index]
        for entry in working.entry[column.start : column.end]:
            row = working.row[entry.index]
            working.entry[row.end].index = index
            row.end += 1
            column.free += row.arc < 0


@inlined
def _sparsest(working: Working, gauge: Record) -> Record:
    """Take it off the pending columns. The search goes on where the last one ended."""
    best, fewest, place = 0, gauge.links + 1, gauge.last_pending
    for _ in range(gauge.pending):
        place = place + 1 if place + 1 < gauge.pending else 0
        gauge.work += 1
        if working.column[working.pending[place]].free < fewest:
            best, fewest = place, working.column[working.pending[place]].free
            if fewest <= 1:
                break
    column = working.column[working.pending[best]]
    gauge.pending, gauge.last_pending = gauge.pending - 1, best
    working.pending[best] = working.pending[gauge.pending]
    return column


@step
def _eliminate(working: Working, gauge: Record, column: Record) -> bool:
    """False if the column depends on those before it."""
    vector = working.vector
    clear(vector)
    for entry in working.entry[column.start : column.end]:
        put(vector, entry.index, entry.value)
        working.row[entry.index].free -= 1
    gauge.work += multiply(vector, working.eta[: gauge.etas], working.entry, False)
    pivot = _pivot_row(working)
    if pivot < 0:
        return False
    gauge.upper -= 1
    upper, lower, divisor = working.eta[gauge.upper], working.eta[gauge.etas], vector.value[pivot]
    begin_eta(upper, gauge, pivot, divisor, False)
    for index in listed(vector):
        if vector.value[index] != 0 and working.row[index].arc >= 0:
            add_to_eta(working, upper, gauge, int64(index), vector.value[index])
    row = working.row[pivot]
    row.arc = column.arc
    begin_eta(lower, gauge, pivot, 1.0, False)
    for index in listed(vector):
        if vector.value[index] != 0 and working.row[index].arc < 0:
            add_to_eta(working, lower, gauge, int64(index), vector.value[index] / divisor)
    gauge.etas += lower.end > lower.start
    for entry in working.entry[row.start : row.end]:
        working.column[entry.index].free -= 1
    return True


@inlined
def _pivot_row(working: Working) -> int:
    """Of the free rows whose entry is large enough, the one that the fewest columns still touch."""
    values, largest = working.vector.value, 0.0
    for index in listed(working.vector):
        if working.row[index].arc < 0:
            largest = max(largest, abs(values[index]))
    best, rank = -1, (len(values) + 1, 0.0)
    for index in listed(working.vector):
        row, size = working.row[index], abs(values[index])
        if row.arc < 0 and size > PIVOT_SHARE * largest and (row.free, -size) < rank:
            best, rank = int64(index), (row.free, -size)
    return best
