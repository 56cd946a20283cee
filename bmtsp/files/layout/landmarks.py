"""Records the texts in and around a block when its layout is saved, so that it can be found again in other files."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bmtsp.files.cells.grid import NUMBER, QUANTITY, TEXT, Grid
from bmtsp.files.layout.blocks import COLUMNS, LISTS, MATRIX, NAMES, ROUTE, ROWS, Block
from bmtsp.model.schema import LANE_KEY

ANY_NUMBER = "#"
TITLE_ROWS = 4
"""A block's title is looked for in so many rows above it."""
Pattern = tuple[str, ...]
"""The texts of a row within a block's columns, with `ANY_NUMBER` in place of each number that is not a name."""


class Landmarks(NamedTuple):
    """The texts by which a block is recognised. A layout file has them under `seen`."""

    title: str = ""
    top: Pattern = ()
    """A list's headers, or the row with the names of a matrix's columns."""
    side: tuple[str, ...] = ()
    """The column with the names of a matrix's rows."""
    below: Pattern = ()
    """The first row below the block that is not blank."""
    under: str = ""
    """The cell directly below the block, as `touching` gives it."""
    beside: str = ""
    """The cell directly to the right of the block, as `touching` gives it."""
    skipped: tuple[Pattern, ...] = ()
    """The rows of a list that were skipped."""


def landmarks_of(block: Block, grid: Grid) -> Landmarks:
    top, left, bottom, right = block.area
    header, names = header_row(block), block.find(NAMES) if block.kind == MATRIX else None
    below = next_filled_row(grid, block, bottom)
    return Landmarks(
        title=title_over(grid, top, left, right),
        top=() if header is None else tuple(grid.row(header, left, right)),
        side=() if names is None else tuple(grid.words(grid.codes[top:bottom, names])),
        below=() if below is None else pattern(grid, block, below),
        under=touching(grid, block, ROWS),
        beside=touching(grid, block, COLUMNS),
        skipped=tuple(dict.fromkeys(pattern(grid, block, line.at) for line in block.rows if block.kind in LISTS)),
    )


def header_row(block: Block) -> int | None:
    """Returns the row with a list's headers or with the names of a matrix's columns, or None if there is none."""
    if block.kind == MATRIX:
        return block.find(NAMES, ROWS)
    return block.area.top if block.header else None


def title_over(grid: Grid, top: int, left: int, right: int) -> str:
    """Returns the text in the nearest filled row above, if it stands alone there, and otherwise an empty string."""
    for row in range(top - 1, max(-1, top - 1 - TITLE_ROWS), -1):
        filled = left + np.flatnonzero(grid.codes[row, left:right])
        if len(filled):
            return grid.text(row, filled[0]) if len(filled) == 1 and grid.kinds[row, filled[0]] == TEXT else ""
    return ""


def next_filled_row(grid: Grid, block: Block, start: int) -> int | None:
    """Returns the first row from `start` on that has a cell in the block's columns, or None."""
    filled = grid.codes[start:, block.area.left : block.area.right].any(axis=1)
    return start + int(np.argmax(filled)) if filled.any() else None


def touching(grid: Grid, block: Block, axis: int) -> str:
    """Returns the cell that would name the block's next row or column, if the block were one longer along the axis.

    If the block has no names there, it returns the first filled cell of that row or column.
    """
    top, left, bottom, right = block.area
    names = block.find(NAMES) if axis == ROWS else header_row(block)
    if names is not None:
        row, column = (bottom, names) if axis == ROWS else (names, right)
        return grid.text(row, column)
    line = grid.codes[bottom : bottom + 1, left:right] if axis == ROWS else grid.codes[top:bottom, right : right + 1]
    first = line.ravel()[line.ravel() != 0][:1]
    return ANY_NUMBER if (grid.cells.kind[first] >= QUANTITY).any() else "".join(grid.words(first))


def name_columns(block: Block) -> set[int]:
    """Returns the block's columns that hold names, which count as text even if they are numbers."""
    return {line.at for line in block.columns if line.meaning in (*LANE_KEY, "site", ROUTE, NAMES)}


def pattern(grid: Grid, block: Block, row: int) -> Pattern:
    names = name_columns(block)
    return tuple(
        ANY_NUMBER if column not in names and _is_number(grid, row, column) else grid.text(row, column)
        for column in range(block.area.left, block.area.right)
    )


def _is_number(grid: Grid, row: int, column: int) -> bool:
    return column < grid.codes.shape[1] and grid.kinds[row, column] >= QUANTITY


def unread_numbers(grid: Grid, blocks: Iterable[Block]) -> np.ndarray:
    """Returns the row and the column of each number that no block covers."""
    unread = grid.kinds == NUMBER
    for block in blocks:
        unread[block.area.slices] = False
    return np.argwhere(unread)
