"""Reads a matrix of one criterion's rates. A margin is a row or a column of it that holds amounts or charges."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp.errors import Fault
from bmtsp.files import limits
from bmtsp.files.assemble.base_reader import DESTINATIONS, ORIGINS, BlockReader
from bmtsp.files.assemble.decimals import Decimals, NumberCells
from bmtsp.files.cells import numbers
from bmtsp.files.cells.grid import QUANTITY
from bmtsp.files.layout.blocks import COLUMNS, EVERY, MARGINS, NAMES, ROWS, SITE_CHARGES, SITE_RULES, Line
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.schema import MOST_LANES, Ints
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code

KEYS = ("stage", "mode", *SCOPE)
"""What a whole matrix, or each of its rows or columns, can be for."""


class MatrixReader(BlockReader):
    """Reads a matrix, in which each row or column that the block gives no other meaning stands for a site.

    An axis is `ROWS` or `COLUMNS`, and a line is one row or column. The row labels of its tables number the cells of
    the sheet, row by row.
    """

    def along(self, axis: int) -> Ints:
        """Returns the sheet's codes, transposed if need be so that the lines of this axis are the rows."""
        return self.grid.codes if axis == ROWS else self.grid.codes.T

    def heading(self, column: int) -> str:
        row = self.block.find(NAMES, ROWS)
        return "" if row is None else self.grid.text(row, column)

    @cached_property
    def lines(self) -> tuple[Ints, Ints]:
        """The rows and the columns of the sheet that stand for sites. A blank line counts only if it has a name."""
        rows, columns = self._unassigned(ROWS), self._unassigned(COLUMNS)
        filled = self.grid.codes[np.ix_(rows, columns)] != 0
        return self._of_sites(ROWS, rows, filled.any(axis=1)), self._of_sites(COLUMNS, columns, filled.any(axis=0))

    def is_named(self, axis: int) -> bool:
        """Whether the sheet has names for the sites along this axis."""
        return self.block.find(NAMES, 1 - axis) is not None

    def names(self, axis: int) -> list[str]:
        """Returns the names of the sites along this axis, from the layout if it has them and else from the sheet."""
        given = self.block.row_names if axis == ROWS else self.block.column_names
        return list(given) or self._labels(axis, NAMES)

    def axis_of(self, side: str) -> int:
        """Returns the axis along which the `ORIGINS` or the `DESTINATIONS` lie."""
        return ROWS if (side == ORIGINS) == (self.block.origins == "rows") else COLUMNS

    @cached_property
    def body(self) -> Ints:
        """The codes of the cells that hold the rates."""
        return self.without_blanks(self.grid.codes[np.ix_(*self.lines)])

    @property
    def margins(self) -> list[tuple[int, Line]]:
        """Each line of supply, demand or throughput, with its axis. A row holds the amounts of the columns' sites."""
        return self.block.lines_meaning(*MARGINS)

    def margin_codes(self, axis: int, line: Line) -> Ints:
        """Returns the code of the margin's cell for each site."""
        return self.without_blanks(self.along(axis)[line.at, self.lines[1 - axis]])

    def number_cells(self) -> Iterator[NumberCells]:
        """Yields the columns and margins that should hold numbers."""
        rows, columns = self.lines
        for position, column in enumerate(columns if self.block.criterion else ()):
            yield NumberCells(self.grid, self.body[:, position], rows, self.heading(column))
        for axis, line in self.block.lines_meaning(*MARGINS, *SITE_CHARGES, *SITE_RULES):
            codes = self.margin_codes(axis, line)
            if axis == ROWS:
                yield NumberCells(self.grid, codes, np.full(len(codes), line.at), "")
            else:
                yield NumberCells(self.grid, codes, rows, self.heading(line.at))

    def lanes(self, decimals: Decimals) -> Table:
        """Returns a table with a lane for each cell that is not blank."""
        limits.within(int(np.count_nonzero(self.body)), MOST_LANES, "lanes", self.grid.source)
        cells = np.nonzero(self.body)
        frame = pd.DataFrame(
            {
                end: pd.array(self.names(self.axis_of(side)), dtype="str").take(cells[self.axis_of(side)])
                for end, side in (("from", ORIGINS), ("to", DESTINATIONS))
            }
        )
        values = decimals.plain(self.grid, self.body[cells], rates=True)
        if self.block.of_trips:
            values = values.mask(numbers.is_mark(values, numbers.EMPTY), "")
        frame[self.block.criterion] = values
        for key in KEYS:
            if (constant := getattr(self.block, key)) not in ("", EVERY):
                frame[key] = constant
            for axis in (ROWS, COLUMNS):
                if labels := self._labels(axis, key):
                    frame[key] = pd.array(labels, dtype="str").take(cells[axis])
        rows, columns = (self.lines[axis][cells[axis]] for axis in (ROWS, COLUMNS))
        return Table(frame.set_axis(self._cell(rows, columns)), self._place)

    def margin(self, axis: int, line: Line, decimals: Decimals) -> Table:
        """Returns a table with a row for each site, and the margin's cells in a column named for its meaning."""
        other = 1 - axis
        amounts = decimals.plain(self.grid, self.margin_codes(axis, line))
        amounts = amounts.where(~numbers.is_mark(amounts, numbers.EMPTY), "")
        frame = pd.DataFrame({"site": pd.Series(self.names(other), dtype="str"), line.meaning: amounts})
        if stage := self._labels(other, "stage") or self._own_label("stage", axis, line):
            frame["stage"] = stage
        for key in SCOPE:
            if labels := self._labels(other, key) or self._own_label(key, axis, line):
                frame[key] = labels
        places = (line.at, self.lines[other]) if axis == ROWS else (self.lines[other], line.at)
        table = Table(frame.set_axis(self._cell(*places)), self._place)
        repeated = self._labels(other, "mode")  # A site with a line for each mode has one amount.
        return table.holding(table.frame[amounts.to_numpy() != ""].drop_duplicates()) if repeated else table

    def label(self, axis: int, line: Line) -> str:
        """Returns the text that heads a row or a column, such as `Supply`."""
        at = self.block.find(NAMES, 1 - axis)
        return "" if at is None else self.grid.cells.text[self.along(axis)[line.at, at]]

    def check_names(self, report: Report) -> None:
        """Adds a fault for numbers in a line without a name, and for a name that has two lines."""
        for axis in (ROWS, COLUMNS):
            if self.is_named(axis):
                self._refuse_unnamed(axis, report)
            labels = (self.names(axis), *(self._labels(axis, key) for key in KEYS))
            keys = zip(*filter(None, labels), strict=True)
            seen = set()
            for line, key in zip(self.lines[axis], keys, strict=True):
                if key in seen:
                    row = line if axis == ROWS else self.block.area.top
                    report.faults.add(
                        self.fault(f'the matrix names "{key[0]}" twice. Rename or skip one.', row, code=Code.DUPLICATE)
                    )
                seen.add(key)

    def _refuse_unnamed(self, axis: int, report: Report) -> None:
        others = self.lines[1 - axis]
        for line in np.setdiff1d(self._unassigned(axis), self.lines[axis]):
            values = self.grid.cells.kind[self.along(axis)[line, others]] >= QUANTITY
            if values.any():
                row, column = (line, others[np.argmax(values)])[:: 1 if axis == ROWS else -1]
                cause = f'"{self.grid.text(row, column)}" stands in a line of the matrix that has no name.'
                report.faults.add(self.fault(f"{cause} Name the line, or skip it.", row, code=Code.MISSING))

    def _unassigned(self, axis: int) -> Ints:
        """Returns the lines of this axis to which the block gives no meaning."""
        area = self.block.area
        span = np.arange(area.top, area.bottom) if axis == ROWS else np.arange(area.left, area.right)
        return span[~np.isin(span, [line.at for line in self.block.lines(axis)])]

    def _of_sites(self, axis: int, lines: Ints, filled: np.ndarray) -> Ints:
        """Returns those of the lines that stand for sites: the named ones, or without names those that are filled."""
        names = self.block.find(NAMES, 1 - axis)
        if names is not None:
            named = self.along(axis)[lines, names] != 0
            return lines[named | (filled & np.logical_or.accumulate(named)) if self.block.fill_down else named]
        for margin in self.block.lines(1 - axis):
            if margin.meaning in MARGINS:
                filled = filled | (self.along(axis)[lines, margin.at] != 0)
        return lines[filled]

    def _labels(self, axis: int, meaning: str) -> list[str]:
        """Returns the name or one of the `KEYS` of each site along the axis, or nothing if no line has it."""
        at = self.block.find(meaning, 1 - axis)
        return [] if at is None else self.grid.words(self.filled_down(self.along(axis)[self.lines[axis], at]))

    def _own_label(self, key: str, axis: int, margin: Line) -> str:
        """Returns the stage, product or period that a whole margin is for. `key` says which."""
        at = self.block.find(key, 1 - axis)
        own = "" if at is None else self.grid.cells.text[self.along(axis)[margin.at, at]]
        return own or str(getattr(self.block, key)).removeprefix(EVERY)

    def _cell(self, rows: Ints | int, columns: Ints | int) -> Ints:
        return np.asarray(rows * self.grid.codes.shape[1] + columns)

    def _place(self, cell: int, _: str | None) -> Fault:
        return self.fault("", *divmod(int(cell), self.grid.codes.shape[1]))
