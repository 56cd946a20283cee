"""A file or a sheet as a rectangle of cells."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bmtsp.files import limits
from bmtsp.files.cells import numbers
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.model.tables.cells import PADDING, as_numbers

BLANK, TEXT, SIGN, MARK, QUANTITY, NUMBER = range(6)
"""A `MARK` closes a lane or stands for a blank; a `QUANTITY` has a unit or is broken. From `MARK` on, a value."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The distinct contents of a grid. A million lanes repeat the same few, so each is looked at once."""

    text: pd.Series
    typed: Mask
    """A workbook stored it as a number, so no decimal convention applies."""

    @cached_property
    def kind(self) -> Ints:
        kind = np.full(len(self.text), NUMBER, np.int8)
        others = np.flatnonzero(~(self.typed | numbers.looks_numeric(self.text)))
        text = self.text.iloc[others]
        tests = [numbers.is_mark(text), numbers.stands_for_a_number(text), text.isin(numbers.SIGNS).to_numpy()]
        kind[others] = np.select(tests, [MARK, QUANTITY, SIGN], TEXT)
        kind[0] = BLANK
        return kind

    @cached_property
    def strings(self) -> np.ndarray:
        """The text as Python's strings, of which a few are quicker to pick than from a Series."""
        return self.text.to_numpy(object)

    @cached_property
    def bare(self) -> pd.Series:
        """The text, with the units taken off."""
        quantities = self.kind == QUANTITY
        if not quantities.any():
            return self.text
        return self.text.where(~quantities, numbers.without_unit(self.text[quantities])[0])

    @cached_property
    def evidence(self) -> numbers.Evidence:
        return numbers.Evidence(*(found & ~self.typed for found in numbers.evidence(self.bare)))

    @cached_property
    def rough_values(self) -> Floats:
        """Each cell as a number under whichever decimal mark it allows, or NaN: enough to guess by."""
        point, comma = (as_numbers(numbers.plain(self.bare, mark))[0] for mark in ".,")
        return np.where(np.isnan(point), comma, point)


@dataclass(frozen=True, eq=False)
class Grid:
    """A whole sheet. `codes` point into `cells`; code 0 is a blank."""

    file: str
    sheet: str
    separator: str
    cells: Cells
    codes: Ints

    @property
    def source(self) -> str:
        return source_name(self.file, self.sheet)

    @cached_property
    def kinds(self) -> Ints:
        return self.cells.kind[self.codes]

    def texts(self, codes: Ints) -> pd.Series:
        return pd.Series(self.cells.text.array.take(codes))

    def words(self, codes: Ints) -> list[str]:
        return self.cells.strings[codes].tolist()

    def row(self, row: int, left: int, right: int) -> list[str]:
        return self.words(self.codes[row, left:right])

    def text(self, row: int, column: int) -> str:
        """Outside the sheet, a cell is blank."""
        height, width = self.codes.shape
        return self.cells.strings[self.codes[row, column]] if 0 <= row < height and 0 <= column < width else ""

    def distinct(self, codes: Ints) -> list[str]:
        """The texts of these cells in the order of their first use, without the blank."""
        found = pd.unique(codes.ravel())
        return list(dict.fromkeys(self.words(found[found != 0])))


def source_name(file: str, sheet: str) -> str:
    return f'{file}, sheet "{sheet}"' if sheet else file


def per_row(cells: Mask) -> Ints:
    """`cells.sum(axis=1)`, which is several times slower on a long, narrow grid."""
    return np.einsum("ij->i", cells.view(np.uint8), dtype=np.int32)


def from_rows(file: str, sheet: str, separator: str, flat: pa.Array, lengths: Ints, typed: Mask | None = None) -> Grid:
    """The grid of rows of these `lengths` whose cells, one after another, are `flat`."""
    encoded = flat if pa.types.is_dictionary(flat.type) else pc.dictionary_encode(flat)
    trimmed = pd.Series(encoded.dictionary, dtype="str").str.strip(PADDING)
    if separator:  # Undo the guard against formulas.
        trimmed = trimmed.str.replace(r"(^|[;\t\r\n])'('*[=+@-])", r"\1\2", regex=True)
    code_of, text = pd.factorize(pd.concat([pd.Series([""], dtype="str"), trimmed]))
    codes = code_of[1:].astype(np.int32)[encoded.indices.to_numpy()]
    cells = Cells(pd.Series(text), np.zeros(len(text), bool))
    if typed is not None:
        cells = Cells(pd.concat([cells.text] * 2, ignore_index=True), np.repeat([False, True], len(text)))
        codes[typed] += len(text)

    width = int(lengths.max(initial=0))
    limits.within(len(lengths) * width, limits.MOST_CELLS, "cells (rows times the longest row)", file)
    dense = np.zeros((len(lengths), width), np.int32)
    dense[np.arange(width) < lengths[:, None]] = codes
    return Grid(file, sheet, separator, cells, dense)
