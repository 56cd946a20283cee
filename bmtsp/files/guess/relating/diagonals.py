"""Decides whether an origin and a destination of the same name are one site or two.

Two such sites are called apart. Plant 1 and customer 1 are apart, but a depot that heads both a row and a column is
not.
"""

from __future__ import annotations

import numpy as np

from bmtsp.files.assemble.block_readers import Readers
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.guess.relating.network_outline import NetworkOutline, ends_of, folded_names
from bmtsp.files.layout.blocks import BOUNDS, COLUMNS, EVERY, RATE, ROWS


def matrices_apart(readers: Readers, network: NetworkOutline) -> dict[str, bool]:
    """Returns whether the two sides are apart, for each stage whose matrices have a name on both sides."""
    stages: dict[str, list[MatrixReader]] = {}
    for matrix in readers.matrices:
        ends = ends_of(matrix)
        if matrix.block.criterion and ends.origins & ends.destinations:
            stages.setdefault(matrix.block.stage, []).append(matrix)
    return {stage: _apart(stage.removeprefix(EVERY), group, readers, network) for stage, group in stages.items()}


def _apart(stage: str, matrices: list[MatrixReader], readers: Readers, network: NetworkOutline) -> bool:
    """Whether the origins and the destinations of one stage's matrices are apart.

    A rate on the diagonal prices a local delivery, which needs two sites. It is believed if the matrix has margins, a
    name has both a supply and a demand, or there are handovers.
    """
    ends = [ends_of(matrix) for matrix in matrices]
    supply, demand = network.having("supply", stage), network.having("demand", stage)
    both = {name for own in ends for name in own.origins & own.destinations if name in supply and name in demand}
    is_tableau = any(matrix.margins for matrix in matrices)
    if any(map(_has_priced_diagonal, matrices)):
        return is_tableau or bool(both) or _has_handovers(readers, network)
    # A transshipment tableau has a free diagonal, and gives a depot the same buffer in both margins, or none.
    is_square = all(own.origins == own.destinations for own in ends)
    return is_tableau and not is_square and any(supply[name] != demand[name] for name in both)


def _has_priced_diagonal(matrix: MatrixReader) -> bool:
    """Whether a matrix of rates has a rate other than 0 from some name to the same name."""
    columns = {name: position for position, name in enumerate(folded_names(matrix, COLUMNS))}
    codes = [matrix.body[row, columns[name]] for row, name in enumerate(folded_names(matrix, ROWS)) if name in columns]
    values = matrix.grid.cells.rough_values[codes]
    return matrix.block.criterion not in BOUNDS and bool((np.isfinite(values) & (values != 0)).any())


def _has_handovers(readers: Readers, network: NetworkOutline) -> bool:
    """Whether a lane leads into another stage, or some stage has demand but no supply and so needs such a lane."""
    supplied, demanding = (
        {amount.stage for amount in network.amounts if amount.role == role} for role in ("supply", "demand")
    )
    return any(reader.distinct("to_stage") for reader in readers.of_kind("lanes")) or not demanding <= supplied


def list_apart(reader: ListReader, network: NetworkOutline) -> bool:
    """Whether the origins and the destinations of a list of lanes are apart, as when each side is numbered from 1.

    That needs a rate on a lane such as `1, 1`, and also a supply for every origin and a demand for every destination.
    """
    block = reader.block
    origin, destination = block.find("from"), block.find("to")
    if origin is None or destination is None or block.has("to_stage") or reader.prefix("from") != reader.prefix("to"):
        return False
    rows = reader.rows[reader.codes(origin) == reader.codes(destination)]
    rates = [line.at for line in block.columns if line.meaning == RATE]
    if not len(rows) or not np.nan_to_num(reader.grid.cells.rough_values[reader.grid.codes[np.ix_(rows, rates)]]).any():
        return False
    ends = ends_of(reader)
    on_lanes = block.has("supply") and block.has("demand")
    return on_lanes or (
        ends.origins <= network.having("supply").keys() and ends.destinations <= network.having("demand").keys()
    )
