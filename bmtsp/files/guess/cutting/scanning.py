"""Cuts a sheet into pieces from the top down. Each header claims the cells under it, which later rows do not see."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from bmtsp.files import limits
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import BLANK, MARK, QUANTITY, TEXT, Grid, per_row
from bmtsp.files.guess.cutting.extents import bare_area, headed_area
from bmtsp.files.guess.cutting.header_rows import WIDEST_GAP, Run, Unclaimed
from bmtsp.files.guess.cutting.pieces import Piece

MOST_TITLE_ROWS = 30
"""How many rows above a piece are searched for its titles."""
MOST_TITLES_IN_A_ROW = 4
"""A row with more loose texts than this is not taken for titles, and ends the search for them."""


def find_pieces(grid: Grid, chosen: Mapping[str, str], lists_may_touch: bool = True) -> list[Piece]:
    """Returns the sheet's pieces. `chosen` has the meanings that the caller gave to headers.

    With `lists_may_touch`, a row of headers is cut where a list of sites seems to start right beside another list.
    """
    sheet = Unclaimed(grid, chosen)
    found: list[tuple[Area, bool]] = []
    for row in _rows_worth_a_look(sheet):
        runs = sheet.runs(row)
        limits.within(len(runs), limits.MOST_COLUMNS, "blocks of columns", grid.source)
        while runs:
            run = runs.pop(0)
            if piece := _piece_at(sheet, run, lists_may_touch):
                found.append(piece)
                limits.within(len(found), limits.MOST_TABLES, "tables", grid.source)
                sheet.kinds[piece[0].slices] = BLANK
                if piece[0].right != run.right:
                    runs = [other for other in sheet.runs(row) if other.left > run.left]
    return _in_reading_order([Piece(grid, area, headed, tuple(_titles(sheet, area))) for area, headed in found])


def piece_at(grid: Grid, area: Area) -> Piece:
    """Returns the piece for a range that the user has given. Only its own cells decide whether it has a header."""
    sheet = Unclaimed(grid, {})
    around = np.ones(grid.codes.shape, bool)
    around[area.slices] = False
    sheet.kinds[around] = BLANK
    headed = any(map(sheet.is_header, sheet.runs(area.top)))
    sheet.kinds = np.where(around & (grid.kinds == TEXT), TEXT, BLANK)
    return Piece(grid, area, headed, tuple(_titles(sheet, area)))


def _in_reading_order(pieces: list[Piece]) -> list[Piece]:
    """Returns the pieces down the leftmost stack of tables, then down the next. No piece spans two stacks."""
    stack_of, stack, edge = {}, 0, 0
    for piece in sorted(pieces, key=lambda piece: piece.area.left):
        stack += piece.area.left >= edge
        stack_of[piece], edge = stack, max(edge, piece.area.right)
    return sorted(pieces, key=stack_of.__getitem__)


def _rows_worth_a_look(sheet: Unclaimed) -> Iterator[int]:
    """Yields the rows where a piece may start: those with a value in them or a little below, and those after a gap.

    Rows that the caller has claimed in the meantime are passed over, in windows that double in size.
    """
    if not sheet.kinds.size:
        return
    valued = per_row(sheet.kinds >= MARK) > 0
    near_values = valued.copy()
    for gap in range(1, WIDEST_GAP + 2):
        near_values[:-gap] |= valued[gap:]
    filled = per_row(sheet.kinds != BLANK)
    after_gap = np.r_[True, filled[:-1] <= 1] & (filled > 1)
    after_gap[np.flatnonzero(after_gap)[limits.MOST_TABLES :]] = False
    rows = np.flatnonzero((near_values | after_gap) & (filled > 0))
    position, size = 0, 1
    while position < len(rows):
        window = rows[position : position + size]
        left = sheet.kinds[window[0] : window[-1] + 1]
        if left.any():
            position += int(np.searchsorted(window, window[0] + np.argmax(per_row(left != BLANK) > 0)))
            yield int(rows[position])
            position, size = position + 1, 1
        else:
            position, size = position + size, 2 * size


def _piece_at(sheet: Unclaimed, run: Run, lists_may_touch: bool) -> tuple[Area, bool] | None:
    """Returns the area of the piece that starts with this run and whether it has a header, or None for loose text."""
    first = sheet.first_list(run) if lists_may_touch else run
    if sheet.is_header(first):
        return headed_area(sheet, first, whole=first == run), True
    if (sheet.kinds[run.row, run.left : run.right] >= QUANTITY).any():
        return bare_area(sheet, run), False
    return None


def _titles(sheet: Unclaimed, area: Area) -> Iterator[str]:
    """Yields the unclaimed texts above the area and to its left, the nearest first, until another piece is met."""
    rows = slice(max(0, area.top - MOST_TITLE_ROWS), min(area.bottom, area.top + MOST_TITLE_ROWS))
    claimed = (sheet.grid.kinds[rows] != BLANK) & (sheet.kinds[rows] == BLANK)
    beside = np.flatnonzero(claimed[area.top - rows.start :, : area.left].any(axis=0))
    left = int(beside[-1]) + 1 if len(beside) else 0
    for row in range(area.top, rows.start - 1, -1):
        right = area.left if row == area.top else area.right
        if claimed[row - rows.start, area.left : right].any():
            return
        columns = (left + np.flatnonzero(sheet.kinds[row, left:right] == TEXT)).tolist()
        if len(columns) > MOST_TITLES_IN_A_ROW:
            return
        above = [column for column in columns if column >= area.left]
        yield from (sheet.grid.text(row, column) for column in above or columns[-1:])
