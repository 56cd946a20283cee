"""Finds a saved block again in one sheet, by its landmarks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bmtsp import words
from bmtsp.files.cells.area import Area, column_letters
from bmtsp.files.cells.grid import QUANTITY, TEXT, Grid, per_row
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, NAMES, ROWS, SKIP, Block, Line
from bmtsp.files.layout.describing import name_of
from bmtsp.files.layout.landmarks import (
    ANY_NUMBER,
    Landmarks,
    Pattern,
    header_row,
    landmarks_of,
    name_columns,
    title_over,
    touching,
)
from bmtsp.model.schema import Ints, Mask
from bmtsp.spelling import fold


class Outdated(Exception):
    """A saved block cannot be found again. The message says what has changed in the sheet."""


class Finder:
    """Finds the saved blocks of one sheet. Ask from the top down, as each is looked for below the earlier ones."""

    def __init__(self, grid: Grid, entries: list[tuple[Block, Landmarks | None]]) -> None:
        self._grid, self._entries = grid, entries
        self._moved: dict[Area, Area] = {}
        self._lowered = grid.cells.text.str.lower()

    def find(self, block: Block, seen: Landmarks | None) -> Block:
        """Returns the block with the range and lines that it has now, or raises `Outdated`.

        `seen` are its saved landmarks. A block without any was written by hand, and stays at its range.
        """
        if seen is None:
            found = self._clipped(block)
        else:
            above = [(new.bottom, old.bottom) for old, new in self._moved.items() if _lies_above(old, block.area)]
            floor, old_floor = max(above, default=(0, 0))
            found = _shifted(block, floor - old_floor)
            if not self._is_unchanged(found, seen):
                found = self._search(found, seen, floor)
        self._moved[block.area] = found.area
        return found

    def _is_unchanged(self, block: Block, seen: Landmarks) -> bool:
        if not self._is_inside(block.area) or not self._grid.codes[block.area.slices][-1].any():
            return False
        return landmarks_of(block, self._grid) == seen

    def _is_inside(self, area: Area) -> bool:
        return area.top >= 0 and area.bottom <= self._grid.codes.shape[0] and area.right <= self._grid.codes.shape[1]

    def _clipped(self, block: Block) -> Block:
        """Returns the block with its range cut to the size of the sheet."""
        height, width = self._grid.codes.shape
        area = block.area._replace(bottom=min(block.area.bottom, height), right=min(block.area.right, width))
        if min(area.shape) < 1:
            raise Outdated(f"the cells {block.area} are empty.")
        return replace(block, area=area)

    def _search(self, block: Block, seen: Landmarks, floor: int) -> Block:
        """Finds the block's header from row `floor` on, and then how far the block now extends."""
        header = header_row(block)
        if header is not None and seen.top:
            block = _shifted(block, self._header(block, seen, floor) - header)
        if block.area.top >= len(self._grid.codes) or block.area.top < 0:
            raise Outdated(f"the cells {block.area} are empty.")
        if block.kind == MATRIX:
            return self._stretched(self._stretched(block, seen, COLUMNS), seen, ROWS)
        block = replace(block, area=block.area._replace(bottom=self._list_end(block, seen)))
        if block.kind != SKIP and not seen.beside and (added := touching(self._grid, block, COLUMNS)):
            raise Outdated(f'the {name_of(block)} have a new column {column_letters(block.area.right)} ("{added}").')
        if not self._is_inside(block.area):
            raise Outdated(f"the {name_of(block)} have fewer columns than they had.")
        return replace(block, rows=self._skipped_rows(block, seen))

    def _header(self, block: Block, seen: Landmarks, floor: int) -> int:
        """Returns the first row from `floor` on with the block's headers. For a matrix, half of its names will do."""
        rows = self._matching(block, seen.top, floor, exact=True)
        if not len(rows) and block.kind == MATRIX:
            codes = self._grid.codes[floor:, block.area.left : block.area.right]
            known = per_row(self._is_text(*filter(None, seen.top))[codes])
            rows = floor + np.flatnonzero((known > 1) & (2 * known >= per_row(codes != 0)))
        if not len(rows):
            found = words.quoted(filter(None, self._row(block, header_row(block) or 0)))
            expected = words.quoted(filter(None, seen.top))
            raise Outdated(
                f"it expects {expected} over the {name_of(block)} in {block.area}, but finds {found or 'nothing'}."
            )
        # Tables with the same headers differ by their titles, which must not have changed places.
        others = {fold(other.title) for _, other in self._entries if other and other.top == seen.top} - {
            fold(seen.title),
            "",
        }
        offset = (header_row(block) or 0) - block.area.top
        title = title_over(self._grid, int(rows[0]) - offset, block.area.left, block.area.right)
        if fold(title) in others:
            raise Outdated(f'it expects the title "{seen.title}" where "{title}" stands.')
        return int(rows[0])

    def _row(self, block: Block, row: int) -> list[str]:
        return [self._grid.text(row, column) for column in range(block.area.left, block.area.right)]

    def _is_text(self, *texts: str) -> Mask:
        """Returns, for each code of the grid, whether its cell is one of these texts, ignoring case."""
        return self._lowered.isin([text.lower() for text in texts]).to_numpy()

    def _matching(self, block: Block, wanted: Pattern, start: int, exact: bool = False) -> Ints:
        """Returns the rows from `start` on that have this pattern in the block's columns.

        With `exact`, `ANY_NUMBER` is matched as a text like any other.
        """
        codes, names = self._grid.codes, name_columns(block)
        rows = np.arange(max(0, start), len(codes))
        for column, text in enumerate(wanted, block.area.left):
            if column >= codes.shape[1]:
                rows = rows[:0] if text else rows
            elif text == ANY_NUMBER and not exact and column not in names:
                rows = rows[self._grid.kinds[rows, column] >= QUANTITY]
            elif len(rows):
                rows = rows[self._is_text(text)[codes[rows, column]]]
        return rows

    def _list_end(self, block: Block, seen: Landmarks) -> int:
        """Returns the row after the list's last entry.

        The list runs to the row that followed it when it was saved. If that is gone, it runs to the next block or to
        the end of the sheet.
        """
        top, left, _, right = block.area
        first = top + block.header
        if seen.below and set(seen.below) <= {ANY_NUMBER, ""} and not name_columns(block):
            end = first + int(np.argmin(np.r_[self._grid.codes[first:, left:right].any(axis=1), False]))
            if seen.under:
                raise Outdated(f"nothing but numbers shows where the {name_of(block)} in {block.area} end.")
            return end
        ends = [row for row in self._matching(block, seen.below, first)[:1].tolist() if seen.below]
        is_gone = bool(seen.below) and not ends
        for other, its in self._entries:
            if (
                its
                and its.top
                and other.kind != SKIP
                and other.area not in self._moved
                and _shares_columns(other.area, block.area)
            ):
                ends += self._matching(other, its.top, max(first, top + 1), exact=True)[:1].tolist()
        kinds = self._grid.kinds[first : min(ends, default=None), left:right]
        entries = per_row(kinds > TEXT) > 0 if is_gone else per_row(kinds != 0) > 0
        return first + int(np.flatnonzero(entries)[-1]) + 1 if entries.any() else top + 1

    def _skipped_rows(self, block: Block, seen: Landmarks) -> tuple[Line, ...]:
        """Returns the rows that look like those that were skipped when the layout was saved."""
        if seen.skipped and not name_columns(block):
            raise Outdated(f"no names show which rows of the {name_of(block)} in {block.area} to leave out.")
        rows = {
            row
            for wanted in seen.skipped
            for row in self._matching(block, wanted, block.area.top + block.header).tolist()
        }
        return tuple(Line(row, SKIP) for row in sorted(rows) if row < block.area.bottom)

    def _stretched(self, block: Block, seen: Landmarks, axis: int) -> Block:
        """Returns the matrix with as many lines of sites along the axis as it has now, and its margins moved."""
        old, after = (seen.side, seen.under) if axis == ROWS else (seen.top, seen.beside)
        start, names = block.area[axis], block.find(NAMES, 1 - axis)
        line = ("rows", "columns")[axis]
        if names is None or not old:
            codes = self._grid.codes[block.area.slices] if self._is_inside(block.area) else np.zeros((1, 1))
            if touching(self._grid, block, axis) != after or not codes.take(-1, axis).any():
                raise Outdated(
                    f"the {name_of(block)} in {block.area} has no names on its {line}, and their number has changed."
                )
            return block
        along = self._grid.codes if axis == ROWS else self._grid.codes.T
        new = self._grid.words(along[start:, names]) if names < along.shape[1] else []
        special = {own.at - start for own in block.lines(axis)}
        places = _new_places(list(map(fold, (*old, after))), list(map(fold, new)), special)
        has_given_names = block.row_names if axis == ROWS else block.column_names
        if places is None or (has_given_names and new[: len(old)] != list(old)):
            raise Outdated(
                f"the {line} of the {name_of(block)} in {block.area} have changed in a way that it cannot follow."
            )
        stop = start + places[len(old)]
        area = block.area._replace(bottom=stop) if axis == ROWS else block.area._replace(right=stop)
        lines = [
            own._replace(at=start + places[own.at - start]) for own in block.lines(axis) if own.at - start in places
        ]
        return replace(block, area=area).with_lines(axis, lines)


def _new_places(old: Sequence[str], new: list[str], special: set[int]) -> dict[int, int] | None:
    """Maps the position of each special line of a matrix, and of its end, to where it is now.

    The `special` lines are those that are no sites, such as margins. `old` has the saved labels of all the lines, and
    then that of the line after the matrix. `new` has the present labels from the matrix's start on. The result is None
    if the change cannot be followed.
    """
    length = len(old) - 1
    new = new + [""] * len(old)
    sites = [place for place in range(length) if place not in special and old[place]]
    if new[: len(old)] == list(old) or (
        new[:length] == list(old[:length]) and length - 1 in special and old[length - 1]
    ):
        return {place: place for place in (*special, length)}
    if not sites:
        return None
    tail = list(old[sites[-1] + 1 : length] if any(old[sites[-1] + 1 : length]) else old[sites[-1] + 1 :])
    # The matrix may have as many blank lines among its sites as it had. It ends at the next one, or before.
    gaps = [place for place in range(sites[0], len(new)) if not new[place]][: old[sites[0] : sites[-1]].count("") + 1]
    first = gaps[-2] if len(gaps) > 1 else sites[0]
    end = next((place for place in range(first + 1, gaps[-1] + 1) if new[place : place + len(tail)] == tail), None)
    if len(gaps) > 1 and not all(new[gap + 1] in old[sites[0] : sites[-1] + 1] and new[gap + 1] for gap in gaps[:-1]):
        return None
    if end is None or any(old[place] != new[place] for place in special if 0 < place < sites[0]):
        return None
    inner = {
        place: new.index(old[place], sites[0], end)
        for place in special
        if sites[0] < place < sites[-1] and old[place] and old[place] in new[sites[0] : end]
    }
    before = {place: place for place in special if place < sites[0]}
    return before | inner | {place: place + end - sites[-1] - 1 for place in (*special, length) if place > sites[-1]}


def _shifted(block: Block, rows: int) -> Block:
    """Returns the block moved down by so many rows."""
    area = block.area._replace(top=block.area.top + rows, bottom=block.area.bottom + rows)
    return replace(block, area=area, rows=tuple(line._replace(at=line.at + rows) for line in block.rows))


def _shares_columns(one: Area, other: Area) -> bool:
    return one.left < other.right and other.left < one.right


def _lies_above(one: Area, other: Area) -> bool:
    return one.bottom <= other.top and _shares_columns(one, other)
