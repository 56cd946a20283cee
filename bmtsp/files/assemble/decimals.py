"""Rewrites cells as plain numbers such as `1234.5`, using the decimal mark that the layout gives their file."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.files.cells import numbers
from bmtsp.files.cells.grid import QUANTITY, Cells, Grid
from bmtsp.files.layout import Layout
from bmtsp.files.report import Report
from bmtsp.model.schema import Ints, Mask
from bmtsp.notices import Code

DECIMAL_ADVICE = (
    "Choose the decimal mark (--decimal on the command line), or write the numbers without thousands marks."
)


class ExampleCell(NamedTuple):
    """A cell that is quoted to show how a file writes its numbers."""

    text: str
    source: str
    row: int
    column: str


Examples = dict[str, ExampleCell]
"""For each field of `numbers.Evidence`, the first cell of a file that is such evidence."""


class NumberCells(NamedTuple):
    """A column of cells that should be numbers."""

    grid: Grid
    codes: Ints
    rows: Ints
    column: str

    def first(self, marked: Mask) -> ExampleCell | None:
        """Returns the first cell whose code is `marked`, or None if there is none."""
        if not marked.any() or not (hits := marked[self.codes]).any():
            return None
        hit = int(np.argmax(hits))
        text = self.grid.cells.bare[self.codes[hit]]
        return ExampleCell(text, self.grid.source, int(self.rows[hit]) + 1, self.column)


def examples_by_file(columns: Iterable[NumberCells]) -> dict[str, Examples]:
    """Returns, for each file, the first cells that show a decimal point, a decimal comma, or could be either."""
    found: dict[str, Examples] = {}
    for cells in columns:
        examples = found.setdefault(cells.grid.file, {})
        for kind, marked in cells.grid.cells.evidence._asdict().items():
            if kind not in examples and (example := cells.first(marked)):
                examples[kind] = example
    return found


class Decimals:
    """Converts the numbers of all files.

    Making one adds a fault for each file whose decimal mark is wrong or unclear.
    """

    def __init__(self, columns: Iterable[NumberCells], layout: Layout, report: Report) -> None:
        self._layout, self._report = layout, report
        self._plain: dict[Cells, pd.Series] = {}
        by_grid: dict[Grid, list[NumberCells]] = {}
        for cells in columns:
            by_grid.setdefault(cells.grid, []).append(cells)
        for file, examples in examples_by_file(cells for group in by_grid.values() for cells in group).items():
            self._check_mark(layout.style(file).decimal, examples)
        for grid, group in by_grid.items():
            self._check_signs(grid, group)

    def plain(self, grid: Grid, codes: Ints, rates: bool = False) -> pd.Series:
        """Returns these cells as text, with each number rewritten plainly. Among `rates`, `6:30` means 6.5 hours."""
        cells = grid.cells
        if cells not in self._plain:
            mark = self._layout.style(grid.file).decimal or "."
            self._plain[cells] = cells.text.where(cells.typed, numbers.plain(cells.bare, mark))
        plain = self._plain[cells]
        quantities = cells.kind == QUANTITY
        if quantities.any() and quantities[codes].any():
            plain = self._with_quantities(grid, np.unique(codes), plain, rates)
        return pd.Series(plain.array.take(codes))

    def _with_quantities(self, grid: Grid, used: Ints, plain: pd.Series, rates: bool) -> pd.Series:
        """Converts the cells that have a unit or are times.

        A unit is removed only if all cells have the same one: `90 min` beside `2 h` stays text, and is refused later.
        """
        text = grid.cells.text.iloc[used]
        _, units = numbers.without_unit(text)
        plain = plain.copy()
        if len(units) > 1:
            with_unit = text[grid.cells.kind[used] == QUANTITY]
            plain.loc[with_unit.index] = with_unit
        elif any(units):
            self._report.note(grid.source, f'the unit "{units[0]}" was taken off the numbers.', Code.READ_AS)
        if rates and len(clocks := text[text.str.fullmatch(numbers.CLOCK)]):
            plain.loc[clocks.index] = [words.exact(numbers.hours(clock)) for clock in clocks]
            self._report.note(grid.source, f'times such as "{clocks.iloc[0]}" were read as hours.', Code.READ_AS)
        return plain

    def _check_mark(self, mark: str, examples: Examples) -> None:
        point, comma, either = (examples.get(kind) for kind in numbers.Evidence._fields)
        if mark:
            if wrong := comma if mark == "." else point:
                self._refuse(
                    wrong,
                    f'is not a number with "{mark}" as the decimal mark. Correct it, or the mark.',
                    Code.NOT_A_NUMBER,
                )
        elif point and comma:
            other = f'"{point.text}" in row {point.row} has a decimal point'
            self._refuse(comma, f"has a decimal comma, but {other}. Use one style.", Code.CONFLICT)
        elif either:
            readings = " or ".join(numbers.plain(pd.Series([either.text]), mark)[0] for mark in ".,")
            self._refuse(either, f"is ambiguous: it could be {readings}. {DECIMAL_ADVICE}", Code.AMBIGUOUS)

    def _check_signs(self, grid: Grid, columns: list[NumberCells]) -> None:
        """Notes that percentages are read as hundredths, and refuses a column that mixes currencies."""
        text = grid.cells.text
        priced, shares = text.str.contains(numbers.CURRENCY).to_numpy(), text.str.endswith("%").to_numpy()
        if share := next(filter(None, (cells.first(shares) for cells in columns)), None):
            self._report.note(grid.file, f'percentages such as "{share.text}" were read as hundredths.', Code.READ_AS)
        for cells in columns if priced.any() else ():
            signs = numbers.currencies(text[np.unique(cells.codes[priced[cells.codes]])])
            if len(signs) > 1:
                cause = f"it mixes the currencies {words.listing(signs)}. Convert them to one."
                self._report.faults.add(Fault(cause, grid.source, None, cells.column, code=Code.CONFLICT))

    def _refuse(self, example: ExampleCell, cause: str, code: Code) -> None:
        text, source, row, column = example
        self._report.faults.add(Fault(f'"{text}" {cause}', source, row, column, code=code))
