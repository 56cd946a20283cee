"""Sparse vectors, and the elementary matrices (etas) whose product is the inverse of the working basis.

What cancels is dropped, so the vectors stay sparse.
"""

from __future__ import annotations

from bmtsp.model.schema import Ints
from bmtsp.model.tolerances import CANCELLED
from bmtsp.solver.simplex.compiling.jit import inlined, step, view
from bmtsp.solver.simplex.state import Record, Records, Vector


@inlined
def net(total: float, size: float) -> float:
    """Returns `total`, or zero if it is only the rounding error of terms whose sizes add up to `size`."""
    return total if abs(total) > CANCELLED * size else 0.0


@view
def listed(vector: Vector) -> Ints:
    """Returns the indices of the cells that may not be zero."""
    return vector.pattern[1 : 1 + vector.pattern[0]]


@step
def clear(vector: Vector) -> None:
    for index in listed(vector):
        vector.value[index], vector.is_listed[index] = 0.0, False
    vector.pattern[0] = 0


@inlined
def unlist_zeros(vector: Vector) -> None:
    """Takes the cells that have cancelled off the list."""
    kept = 0
    for index in listed(vector):
        vector.is_listed[index] = vector.value[index] != 0
        if vector.is_listed[index]:
            kept += 1
            vector.pattern[kept] = index
    vector.pattern[0] = kept


@inlined
def put(vector: Vector, index: int, value: float) -> None:
    if not vector.is_listed[index]:
        vector.pattern[0] += 1
        vector.pattern[vector.pattern[0]], vector.is_listed[index] = index, True
    vector.value[index] = value


@inlined
def add(vector: Vector, index: int, term: float) -> None:
    put(vector, index, net(vector.value[index] + term, abs(term)))


@step
def multiply(vector: Vector, etas: Records, entries: Records, transposed: bool) -> int:
    """Multiplies `vector` by the etas in turn, or by their transposes from the last to the first. Returns the work."""
    work = len(etas)
    for position in range(len(etas)):
        eta = etas[len(etas) - 1 - position if transposed else position]
        if eta.is_row != transposed:
            _gather(vector, eta, entries)
        elif vector.value[eta.pivot] != 0:
            _scatter(vector, eta, entries)
        else:
            continue
        work += eta.end - eta.start
    return work


@inlined
def _scatter(vector: Vector, eta: Record, entries: Records) -> None:
    """Applies an eta as a column: a multiple of the pivot cell is taken off the other cells."""
    factor = vector.value[eta.pivot] = vector.value[eta.pivot] / eta.divisor
    for entry in entries[eta.start : eta.end]:
        add(vector, entry.index, -factor * entry.value)


@inlined
def _gather(vector: Vector, eta: Record, entries: Records) -> None:
    """Applies an eta as a row: multiples of the other cells are taken off the pivot cell."""
    total, size = vector.value[eta.pivot], 0.0
    for entry in entries[eta.start : eta.end]:
        term = entry.value * vector.value[entry.index]
        total, size = total - term, size + abs(term)
    if total != 0 or size != 0:
        put(vector, eta.pivot, net(total, size) / eta.divisor)
