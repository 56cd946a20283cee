"""Finds the edges of a piece, given its first row."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import BLANK, MARK, NUMBER, SIGN, TEXT, per_row
from bmtsp.files.guess.cutting.header_rows import MOST_BLANK_COLUMNS, Run, Unclaimed, stretches
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import AMOUNTS, Header, exact_role, is_caption, plain
from bmtsp.model.schema import LANE_KEY, Ints, Mask

FIRST_WINDOW = 64
"""Rows are read in windows that start at this size and double, so that a short table in a long sheet costs little."""
MOST_GAPS = 200
"""With more gaps than this in one window, the table is spaced out, and a gap alone does not suggest a new one."""


def headed_area(sheet: Unclaimed, run: Run, whole: bool) -> Area:
    """Returns the area of the table under this header. `whole` is false if another table starts in the next column."""
    left = _left_edge(sheet, run)
    area = Area(run.row, left, _Table(sheet, run, left).bottom(), run.right)
    return area._replace(right=_right_edge(sheet, area)) if whole and not _has_twin(sheet, run, left) else area


def bare_area(sheet: Unclaimed, run: Run) -> Area:
    """Returns the area of a table without a header: all that touches this run of numbers, down to a gap or a header."""
    top, left, right = run
    while True:
        bottom = _bare_bottom(sheet, top, left, right)
        used = np.r_[sheet.kinds[top:bottom].any(axis=0), False]
        wider = left - int(np.argmin(np.r_[used[:left][::-1], False])), right + int(np.argmin(used[right:]))
        if wider == (left, right):
            rated = np.flatnonzero(per_row(sheet.kinds[top:bottom, left:right] >= MARK))
            return Area(top, left, top + int(rated[-1]) + 1, right)
        left, right = wider


def _windows(start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Yields the start and the stop of consecutive ranges of rows, each twice as long as the last."""
    size = FIRST_WINDOW
    while start < stop:
        yield start, min(stop, start + size)
        start, size = start + size, 2 * size


def _bare_bottom(sheet: Unclaimed, top: int, left: int, right: int) -> int:
    """Returns the first row below `top` that is blank, holds a single word, or is a header of words."""
    for start, stop in _windows(top + 1, sheet.height):
        for row in (start + np.flatnonzero(per_row(sheet.kinds[start:stop, left:right] >= MARK) == 0)).tolist():
            runs = sheet.runs_touching(row, left, right)
            if not runs or _is_lone(sheet, row, left, right) or any(map(sheet.is_header, runs)):
                return row
    return sheet.height


def _is_lone(sheet: Unclaimed, row: int, left: int, right: int) -> bool:
    """Whether the row holds a single word in these columns, and nothing else."""
    cells = sheet.kinds[row, left:right]
    return np.count_nonzero(cells) == 1 and TEXT in cells


def _left_edge(sheet: Unclaimed, run: Run) -> int:
    """Returns the table's first column. It lies left of the header if names or an index stand under a blank corner."""
    row, left = sheet.next_row(run), run.left
    if row is None:
        return left
    while sheet.kind(row, left - 1) or (left < run.left and sheet.kind(run.row, left - 1) == TEXT):
        left -= 1
    lacks_names = left == run.left and TEXT not in sheet.kinds[row, left : run.right] and not sheet.listed(run)
    lacks_names = lacks_names and not vocabulary.CORNER.search(sheet.grid.text(run.row, left))
    names = sheet.names_to_the_left(run, row) if lacks_names else None
    return left if names is None else names


def _has_twin(sheet: Unclaimed, run: Run, left: int) -> bool:
    """Whether a list of amounts with a blank corner is touched by another, as in `, Capacity, , Demand`."""
    if left == run.left or sheet.kind(run.row + 1, run.right) != TEXT or sheet.kind(run.row, run.right + 1) != TEXT:
        return False
    return all(exact_role(sheet.grid.text(run.row, column), "sites") in AMOUNTS for column in (run.left, run.right + 1))


def _right_edge(sheet: Unclaimed, area: Area) -> int:
    """Returns the column after the table's last.

    The table takes in the columns that touch it, and a column of signs such as `<=` beyond a small gap.
    """
    kinds = sheet.kinds[area.top : area.bottom, area.right :]
    right = 0
    for start, stop in stretches(np.any(kinds, axis=0)):
        if start > right and (start - right > MOST_BLANK_COLUMNS or SIGN not in kinds[:, start]):
            break
        right = stop
    return area.right + right


class _Table:
    """Finds the last row of the table under a header."""

    def __init__(self, sheet: Unclaimed, run: Run, left: int) -> None:
        self._sheet, self._run, self._left = sheet, run, left
        self._kinds = sheet.kinds[:, left : run.right]
        self._header: Header | None = sheet.listed(run)
        self._first = sheet.next_row(run) or run.row
        self._values = self._value_columns()

    def _value_columns(self) -> Mask:
        """Returns which columns should hold numbers: not those of names, nor any that has a word in the first row."""
        values = self._kinds[self._first] != TEXT
        under_the_corner = self._run.left - self._left
        if under_the_corner:
            values[:under_the_corner] = False
            return values
        if len(values) > 1:
            values[0] = False
        for position, role in self._header.roles.items() if self._header else ():
            if role in ("site", "charge", *LANE_KEY):
                values[position] = False
        return values

    def bottom(self) -> int:
        """Returns the row after the table's last entry and the rows that touch it, less any title of the next table."""
        stop = next((row for row in self._suspects() if self._starts_another(row)), self._sheet.height)
        top = self._run.row + 1
        kinds = self._kinds[top:stop]
        filled = per_row(kinds != BLANK)
        named = per_row(kinds[:, ~self._values] != BLANK) > 0
        has_names = not self._values.all()
        entries = np.flatnonzero((filled > 1) & named if has_names else per_row(kinds >= MARK))
        end = int(entries[-1]) + 1 if len(entries) else 0
        touching_rows = int(np.argmin(np.r_[filled[end:] > 0, False]))
        end += touching_rows
        if top + end == stop < self._sheet.height:  # What stands right above the next header is its title.
            is_title = (per_row(kinds > TEXT) == 0) & ((filled <= 1) | ~named)
            while end and is_title[end - 1]:
                end -= 1
        return top + end

    def _suspects(self) -> Iterator[int]:
        """Yields the rows that might start another table: they lack numbers, follow a gap, or look like the header.

        This test is quick, and spares most rows the slow one of `_starts_another`.
        """
        run, codes = self._run, self._sheet.grid.codes[:, self._left : self._run.right]
        for start, stop in _windows(run.row + 1, self._sheet.height):
            kinds = self._kinds[start:stop]
            filled: Ints = per_row(self._kinds[start - 1 : stop] != BLANK)
            suspect = per_row(kinds[:, self._values] == NUMBER) == 0
            after_gap = filled[:-1] <= min(1, kinds.shape[1] - 1)
            if after_gap.sum() > MOST_GAPS:
                after_gap &= kinds[:, 0] != self._kinds[self._first, 0]
            suspect |= after_gap
            if self._header is None:
                has_blank_corner = kinds[:, 0] == BLANK
                repeats_header = (codes[start:stop, self._values] == codes[run.row, self._values]).all(axis=1)
                suspect |= has_blank_corner | repeats_header
            if self._header and self._header.kind == "links":
                suspect &= ~(kinds == SIGN).any(axis=1)
            yield from (start + np.flatnonzero(suspect & (filled[1:] > 0))).tolist()

    def _starts_another(self, row: int) -> bool:
        """Whether the row is no longer part of this table, being a header, a heading or a summary."""
        sheet = self._sheet
        runs = sheet.runs_touching(row, self._left, self._run.right)
        if any((header := sheet.listed(run)) and sheet.only_words(run, header) for run in runs):
            return True
        if row == self._first and self._header is None:
            return False
        cells_above = int(np.count_nonzero(self._kinds[row - 1]))
        if self._header and self._header.kind in ("links", "settings"):
            may_be_header = self._stands_apart(row, cells_above)
        elif self._is_something_else(row, cells_above):
            return True
        else:
            may_be_header = self._may_be_labels(row, cells_above)
        return may_be_header and any(map(sheet.is_header, runs))

    def _is_something_else(self, row: int, cells_above: int) -> bool:
        """Whether the row follows a gap or a single cell, and is a heading or a summary."""
        if cells_above == 0 and self._is_foreign(row):
            return True
        return cells_above <= 1 and row > self._first and self._sums_up(row)

    def _stands_apart(self, row: int, cells_above: int) -> bool:
        """Whether a row among links or settings could be a header.

        Their entries are mostly words too, so only a gap or a blank corner can set a row apart from them.
        """
        cells = self._kinds[row]
        is_set_off = cells_above <= 1 or cells[0] == BLANK
        return bool(is_set_off and SIGN not in cells and np.count_nonzero(cells) > 1) and not self._is_entry(row)

    def _may_be_labels(self, row: int, cells_above: int) -> bool:
        """Whether a row among rates or amounts could name the columns of a new matrix, in words or in numbers."""
        cells = self._kinds[row]
        is_first = row == self._first
        follows_title = cells_above <= 1 and row > self._first and len(cells) > 1
        words = np.count_nonzero(cells[self._values] == TEXT)
        if words and not (cells[self._values] >= MARK).any():
            if is_first:
                return False  # A row of units.
            if follows_title or cells[0] == BLANK or (self._header is None and words > 1):
                return True
        follows_gap = cells_above == 0 and row > self._first
        return (follows_gap or follows_title or self._repeats_labels(row)) and not self._is_entry(row)

    def _repeats_labels(self, row: int) -> bool:
        """Whether the row has the header's own numbers, or like the header has numbers after a blank corner."""
        codes = self._sheet.grid.codes[[self._run.row, row], self._left : self._run.right]
        if NUMBER in self._kinds[self._run.row] and not codes[:, 0].any():
            return True
        codes = codes[:, self._values]
        return self._header is None and bool(self._kinds[row, 0] != NUMBER and (codes[0] == codes[1]).all())

    def _is_entry(self, row: int) -> bool:
        """Whether the row is data, because it is shaped like the table's first row.

        `Factory, 10, 0` could otherwise be taken for the header of a matrix whose sites are numbered.
        """
        cells, first, text = self._kinds[row], self._kinds[self._first], self._text(row)
        if self._header and self._header.kind == "settings":
            return bool(cells[0]) and not self._sheet.kind(row, self._run.right)
        names = ~self._values
        agrees = (cells == first) | (first == BLANK) | (cells == BLANK)
        is_alike = cells[names].any() and agrees[names].all()
        is_corner = re.search(r"[\\/]", text) and is_caption(text)
        has_blank_corner = cells[0] == BLANK and first[0] == NUMBER and TEXT not in cells
        if not is_alike or is_corner or has_blank_corner or NUMBER not in cells:
            return False
        if self._header:
            return True
        has_numbered_labels = NUMBER in self._kinds[self._run.row]
        return (
            not has_numbered_labels
            and TEXT not in cells[self._values]
            and not vocabulary.RATE_WORDS.fullmatch(plain(text))
        )

    def _is_foreign(self, row: int) -> bool:
        """Whether a row after a blank one has words where the table has numbers, or is a heading such as `Demand`."""
        cells, text = self._kinds[row], self._text(row)
        if np.count_nonzero(cells) == 1 and TEXT in cells and len(cells) > 1:
            is_heading = exact_role(text, "sites") in AMOUNTS or vocabulary.SUMMARY_WORDS.search(plain(text))
            return row > self._first and (self._header is None or bool(is_heading))
        return row > self._first and NUMBER not in cells and TEXT in cells[self._values]

    def _sums_up(self, row: int) -> bool:
        """Whether the row gives one result, as `Total cost, 545` does. A bare `Total` may be a margin, and does not
        count.
        """
        text = plain(self._text(row))
        is_one_figure = int((self._kinds[row] >= MARK).sum()) == 1
        starts_with_words = self._kinds[row, np.argmax(self._kinds[row] != BLANK)] == TEXT
        is_margin = text in ("total", "total demand")
        return bool(is_one_figure and starts_with_words and not is_margin and vocabulary.SUMMARY_WORDS.search(text))

    def _text(self, row: int) -> str:
        """Returns the text of the row's first cell that is not blank."""
        return self._sheet.grid.text(row, self._left + int(np.argmax(self._kinds[row] != BLANK)))
