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
"""The kinds of cell. A `SIGN` is a relation such as `<=`. A `MARK`, such as `x` or `-`, closes a lane or stands for a
blank. A `QUANTITY` has a unit, is a time such as `6:30`, or failed to calculate. The last three kinds are called
values, so `kind >= MARK` tests for a value.
"""


@dataclass(frozen=True, eq=False)
class Cells:
    """The distinct contents of a grid. A million lanes repeat the same few, so each is looked at once."""

    text: pd.Series
    typed: Mask
    """Which of the contents a workbook stored as numbers. No decimal mark needs to be guessed for those."""

    @cached_property
    def kind(self) -> Ints:
        """The kind of each content, such as `TEXT` or `NUMBER`."""
        kind = np.full(len(self.text), NUMBER, np.int8)
        others = np.flatnonzero(~(self.typed | numbers.looks_numeric(self.text)))
        text = self.text.iloc[others]
        tests = [numbers.is_mark(text), numbers.stands_for_a_number(text), text.isin(numbers.SIGNS).to_numpy()]
        kind[others] = np.select(tests, [MARK, QUANTITY, SIGN], TEXT)
        kind[0] = BLANK
        return kind

    @cached_property
    def strings(self) -> np.ndarray:
        """The texts as an array of Python strings, from which a few are quicker to pick than from a Series."""
        return self.text.to_numpy(object)

    @cached_property
    def bare(self) -> pd.Series:
        """The texts with their units taken off, so that `12 km` is `12`."""
        quantities = self.kind == QUANTITY
        if not quantities.any():
            return self.text
        return self.text.where(~quantities, numbers.without_unit(self.text[quantities])[0])

    @cached_property
    def evidence(self) -> numbers.Evidence:
        """What each content shows about the decimal mark."""
        return numbers.Evidence(*(found & ~self.typed for found in numbers.evidence(self.bare)))

    @cached_property
    def rough_values(self) -> Floats:
        """Each content as a number under whichever decimal mark it allows, or NaN. It serves only for guessing."""
        point, comma = (as_numbers(numbers.plain(self.bare, mark))[0] for mark in ".,")
        return np.where(np.isnan(point), comma, point)


@dataclass(frozen=True, eq=False)
class Grid:
    """A whole sheet. For each row and column, `codes` has the position of that cell's content in `cells`.

    Code 0 is a blank. A text file has an empty `sheet`, and a workbook's sheet has an empty `separator`.
    """

    file: str
    sheet: str
    separator: str
    cells: Cells
    codes: Ints

    @property
    def source(self) -> str:
        """What messages call this sheet."""
        return source_name(self.file, self.sheet)

    @cached_property
    def kinds(self) -> Ints:
        """The kind of the cell in each row and column."""
        return self.cells.kind[self.codes]

    def texts(self, codes: Ints) -> pd.Series:
        """Returns the texts for these codes as a Series, which suits many cells."""
        return pd.Series(self.cells.text.array.take(codes))

    def words(self, codes: Ints) -> list[str]:
        """Returns the texts for these codes as a list, which is quicker for a few cells."""
        return self.cells.strings[codes].tolist()

    def row(self, row: int, left: int, right: int) -> list[str]:
        """Returns the texts of a row, from column `left` up to but not including `right`."""
        return self.words(self.codes[row, left:right])

    def text(self, row: int, column: int) -> str:
        """Returns the text of one cell. A cell outside the sheet is blank."""
        height, width = self.codes.shape
        return self.cells.strings[self.codes[row, column]] if 0 <= row < height and 0 <= column < width else ""

    def distinct(self, codes: Ints) -> list[str]:
        """Returns the different texts for these codes in the order of their first use, without the blank."""
        found = pd.unique(codes.ravel())
        return list(dict.fromkeys(self.words(found[found != 0])))


def source_name(file: str, sheet: str) -> str:
    """Returns what messages call a sheet: the name of its file, and its own name if it has one."""
    return f'{file}, sheet "{sheet}"' if sheet else file


def per_row(cells: Mask) -> Ints:
    """Returns the number of true cells in each row. `cells.sum(axis=1)` is much slower on a long, narrow grid."""
    return np.einsum("ij->i", cells.view(np.uint8), dtype=np.int32)


def from_rows(file: str, sheet: str, separator: str, flat: pa.Array, lengths: Ints, typed: Mask | None = None) -> Grid:
    """Returns the grid whose cells, row after row, are `flat`, and whose rows have these `lengths`.

    Short rows are filled with blanks. `typed` marks the cells that a workbook stored as numbers.
    """
    encoded = flat if pa.types.is_dictionary(flat.type) else pc.dictionary_encode(flat)
    trimmed = pd.Series(encoded.dictionary, dtype="str").str.strip(PADDING)
    if separator:  # Remove the apostrophe that an export puts before `=`, `+`, `-` or `@` to disarm a formula.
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
