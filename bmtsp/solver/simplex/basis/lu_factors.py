"""A sparse LU factorisation of the working basis, column by column.

The slacks go first and cost nothing, so only the links that bind take time. Of the other columns, the one with the
fewest entries in free rows goes next. In the end each extra arc moves to the slot of its pivot row.
"""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.basis.sparse_vectors import clear, listed, multiply, put
from bmtsp.solver.simplex.basis.working_basis import add_to_eta, begin_eta, cycle_entries
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.state import FACTORS_FULL, FINISHED, RUNNING, SINGULAR, Record, State, Working

PIVOT_SHARE = 0.3
"""Threshold pivoting: a pivot element is more than this share of the largest one on offer in its column."""


@step
def factorise(state: State, until: int) -> int:
    """Factorises the working basis. Returns FINISHED, SINGULAR, FACTORS_FULL, or RUNNING if there is more to do.

    It stops when the work reaches `until`, and goes on from there at the next call. The etas of L are stored from the
    start of their array, and those of U from the middle backwards, as they apply in that order.
    """
    scalars, working = state.scalars[0], state.working
    if scalars.pending == 0:
        if not _list_columns(state):
            return FACTORS_FULL
        _list_rows(working, scalars)
    while scalars.pending:
        if scalars.entries + scalars.links > len(working.entry) // 2:
            return FACTORS_FULL
        if not _eliminate(working, scalars, _sparsest(working, scalars)):
            return SINGULAR
        if scalars.pending and scalars.work >= until:
            return RUNNING
    for position in range(scalars.upper, 2 * scalars.links):
        working.eta[scalars.etas] = working.eta[position]
        scalars.etas += 1
    clear(working.occupied)
    for row in range(scalars.links):
        working.extra[row] = working.row[row].arc
        if working.extra[row] < scalars.slacks:
            put(working.occupied, row, 1.0)
    scalars.factor_entries, scalars.updates = scalars.entries, 0
    return FINISHED


@inlined
def _list_columns(state: State) -> bool:
    """Stores the columns of the working basis. Returns False if they would take more than a quarter of the space."""
    scalars, working = state.scalars[0], state.working
    scalars.etas, scalars.upper, scalars.entries = 0, 2 * scalars.links, 0
    for row in working.row:
        row.arc, row.free = -1, 0
    for arc in working.extra[: scalars.links]:
        record = state.arcs.arc[arc]
        if arc >= scalars.slacks:
            working.row[record.row].arc = arc
            if record.factor < 0:
                scalars.upper -= 1
                begin_eta(working.eta[scalars.upper], scalars, int64(record.row), record.factor, False)
            continue
        cycle_entries(state, record)
        if scalars.entries + scalars.links > len(working.entry) // 4:
            return False
        column = working.column[scalars.pending]
        column.arc, column.start = arc, scalars.entries
        for link in listed(working.vector):
            if working.vector.value[link] != 0:
                entry = working.entry[scalars.entries]
                entry.index, entry.value = link, working.vector.value[link]
                scalars.entries += 1
                working.row[link].free += 1
        column.end, column.free = scalars.entries, 0
        working.pending[scalars.pending] = scalars.pending
        scalars.pending += 1
    scalars.work += 4 * scalars.links + 10 * scalars.entries
    return True


@inlined
def _list_rows(working: Working, scalars: Record) -> None:
    """Stores, for each row, the columns that have an entry in it."""
    for row in working.row:
        row.start = row.end = scalars.entries
        scalars.entries += row.free
    for index in range(scalars.pending):
        column = working.column[index]
        for entry in working.entry[column.start : column.end]:
            row = working.row[entry.index]
            working.entry[row.end].index = index
            row.end += 1
            column.free += row.arc < 0


@inlined
def _sparsest(working: Working, scalars: Record) -> Record:
    """Removes and returns the pending column with the fewest free entries. The search starts where the last ended."""
    best, fewest, place = 0, scalars.links + 1, scalars.last_pending
    for _ in range(scalars.pending):
        place = place + 1 if place + 1 < scalars.pending else 0
        scalars.work += 1
        if working.column[working.pending[place]].free < fewest:
            best, fewest = place, working.column[working.pending[place]].free
            if fewest <= 1:
                break
    column = working.column[working.pending[best]]
    scalars.pending, scalars.last_pending = scalars.pending - 1, best
    working.pending[best] = working.pending[scalars.pending]
    return column


@step
def _eliminate(working: Working, scalars: Record, column: Record) -> bool:
    """Adds the etas of L and U for one column. Returns False if the column depends on those before it."""
    vector = working.vector
    clear(vector)
    for entry in working.entry[column.start : column.end]:
        put(vector, entry.index, entry.value)
        working.row[entry.index].free -= 1
    scalars.work += multiply(vector, working.eta[: scalars.etas], working.entry, False)
    pivot = _pivot_row(working)
    if pivot < 0:
        return False
    scalars.upper -= 1
    upper, lower, divisor = working.eta[scalars.upper], working.eta[scalars.etas], vector.value[pivot]
    begin_eta(upper, scalars, pivot, divisor, False)
    for index in listed(vector):
        if vector.value[index] != 0 and working.row[index].arc >= 0:
            add_to_eta(working, upper, scalars, int64(index), vector.value[index])
    row = working.row[pivot]
    row.arc = column.arc
    begin_eta(lower, scalars, pivot, 1.0, False)
    for index in listed(vector):
        if vector.value[index] != 0 and working.row[index].arc < 0:
            add_to_eta(working, lower, scalars, int64(index), vector.value[index] / divisor)
    scalars.etas += lower.end > lower.start
    for entry in working.entry[row.start : row.end]:
        working.column[entry.index].free -= 1
    return True


@inlined
def _pivot_row(working: Working) -> int:
    """Returns the free row with a large enough entry that the fewest columns still touch, or -1 if there is none."""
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
