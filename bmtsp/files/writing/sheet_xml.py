"""A sheet's cells as XML (ECMA-376 part 1, 18.3.1). Each distinct value of a column is put in XML only once."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from bmtsp.errors import InputError
from bmtsp.notices import Code

LONGEST_TEXT = 32_767
"""The most text that a cell can hold, in UTF-16 units, as Excel counts."""
CELLS_AT_ONCE = 200_000
UNWRITABLE = r"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
NEEDS_CODE = re.compile(rf"[{UNWRITABLE}]|_(?=x[0-9A-Fa-f]{{4}}[_{UNWRITABLE}])")
"""What XML cannot hold is written like `_x000D_`, and so is an underscore that would start such a code."""
MOST_BYTES_PER_CELL, MOST_BYTES_PER_CHARACTER = 110, 7
"""Upper bounds on the XML for one cell without its text, and for one character of text."""


@dataclass(frozen=True)
class Look:
    """The styles of a cell that holds a whole number, a fraction, or anything else.

    Each is a position in the workbook's list of styles, where 0 is the plain one.
    """

    other: int = 0
    whole: int = 0
    fraction: int = 0

    def of_number(self, number: float) -> int:
        if 0 < abs(number) < 0.01:  # Rounded for display, it could pass for 0.
            return self.other
        return self.whole if number.is_integer() else self.fraction


@dataclass
class SheetCells:
    """The contents of a sheet: single cells by row and column, and under them a table that starts in column A."""

    single: dict[tuple[int, int], str] = field(default_factory=dict)
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    table_look: Look = field(default_factory=Look)

    def put(self, row: int, column: int, value: Any, look: Look) -> None:
        if ending := _ending(value, look):
            self.single[row, column] = ending

    def last_cell(self) -> str:
        width = max([len(self.table.columns), 1, *(column + 1 for _, column in self.single)])
        return str(xl_rowcol_to_cell(self._rows_above_table() + len(self.table) - 1, width - 1))

    def most_bytes(self) -> int:
        """Returns an upper bound on the size of the cells' XML."""
        characters = sum(map(len, self.single.values()))
        for _, column in self.table.items():
            if not pd.api.types.is_numeric_dtype(column):
                characters += int(column.astype("str").str.len().sum())
        return MOST_BYTES_PER_CELL * (len(self.single) + self.table.size) + MOST_BYTES_PER_CHARACTER * characters

    def xml(self) -> Iterator[str]:
        """Yields the rows as XML, in pieces small enough that a long table is never in memory as text."""
        for row, places in groupby(sorted(self.single), lambda place: place[0]):
            cells = "".join(f'<c r="{xl_rowcol_to_cell(*place)}{self.single[place]}' for place in places)
            yield f'<row r="{row + 1}">{cells}</row>'
        first, step = self._rows_above_table() + 1, CELLS_AT_ONCE // max(len(self.table.columns), 1)
        for start in range(0, len(self.table), step):
            yield _rows(self.table.iloc[start : start + step], first + start, self.table_look)

    def _rows_above_table(self) -> int:
        return 1 + max((row for row, _ in self.single), default=0)


def _rows(table: pd.DataFrame, first: int, look: Look) -> str:
    numbers = np.array([str(number) for number in range(first, first + len(table))], object)
    pieces: list[Any] = ['<row r="', numbers, '">']
    for position, (_, column) in enumerate(table.items()):
        codes, values = pd.factorize(column)
        # A missing value has the code -1, and so takes the last entry.
        endings = np.array([*(_ending(value, look) for value in values.tolist()), ""], object)
        filled = (endings != "")[codes]
        starts = np.array(["", f'<c r="{xl_col_to_name(position)}'], object)
        pieces += [starts[filled.astype(int)], np.where(filled, numbers, ""), endings[codes]]
    pieces.append("</row>")
    grid = np.empty((len(table), len(pieces)), object)
    for position, piece in enumerate(pieces):
        grid[:, position] = piece
    return "".join(grid.ravel().tolist())


def _ending(value: Any, look: Look) -> str:
    """Returns the part of a cell's XML that follows its address, or nothing for a blank cell."""
    if isinstance(value, str):
        return _text_ending(value, look.other) if value else ""
    number = float(value)
    if math.isfinite(number):
        return f'"{_style(look.of_number(number))}><v>{repr(number).removesuffix(".0")}</v></c>'
    return _text_ending(str(number), look.other) if math.isinf(number) else ""


def _text_ending(text: str, style: int) -> str:
    if len(text.encode("utf-16-le", "surrogatepass")) > 2 * LONGEST_TEXT:
        raise InputError(
            f'The text "{text[:30]}..." is too long for a workbook. Save it as .csv.', code=Code.OVER_A_LIMIT
        )
    space = "" if text == text.strip() else ' xml:space="preserve"'
    coded = NEEDS_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text, quote=False))
    return f'"{_style(style)} t="inlineStr"><is><t{space}>{coded}</t></is></c>'


def _style(position: int) -> str:
    return f' s="{position}"' if position else ""
