"""Reads a column of any type as text or as numbers, and gathers the faults of cells that do not fit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bmtsp import words
from bmtsp.errors import MOST_FAULTS, Fault, InputError
from bmtsp.model.schema import Floats, Mask
from bmtsp.notices import Code

PLAIN_NUMBER = r"(?i)[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity)"
CODE = r"[+-]?0[0-9].*|[0-9]{17,}|\+.*"
"""Matches digits that would not survive as a number, such as `007`, a long serial number or `+44`."""
PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\ufeff\0"
"""The characters that are trimmed from both ends of every name: all spaces, the byte-order mark and NUL."""


class Faults:
    """Gathers the faults of all tables, so that one error can report them together."""

    def __init__(self) -> None:
        self.found: list[Fault] = []
        self.more = 0

    def add(self, fault: Fault) -> None:
        self.found.append(fault)

    def where(self, wrong: Mask, fault: Callable[[int], Fault]) -> None:
        """Adds `fault(position)` for the first few wrong rows, and counts the others."""
        positions = np.flatnonzero(wrong)
        self.found += [fault(int(position)) for position in positions[:MOST_FAULTS]]
        self.more += max(0, len(positions) - MOST_FAULTS)

    def cells(
        self,
        wrong: Mask,
        table: str,
        column: str | None,
        cause: Callable[[int], str],
        *,
        code: Code,
        needs_advice: bool = False,
    ) -> None:
        """Adds a fault in one column for the wrong rows, as `where` does. `cause` gives its text from the position."""
        self.where(
            wrong,
            lambda position: Fault(cause(position), table, position + 1, column, code=code, needs_advice=needs_advice),
        )

    def raise_any(self) -> None:
        if self.found:
            raise InputError(self.found, more=self.more)


def as_text(column: pd.Series) -> pd.Series:
    """Returns the cells as trimmed text, with `""` for a missing value and `7` for the number 7.0."""
    if not isinstance(column.dtype, pd.StringDtype):
        if pd.api.types.is_numeric_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
            codes, values = pd.factorize(column)
            column = pd.Series(pd.array([*map(_cell_text, values), ""], dtype="str").take(codes))
        else:
            column = column.astype(object).map(_cell_text, na_action="ignore")
    cells = _cells(column.astype("str"))
    distinct = pc.unique(cells)
    if not distinct.equals(pc.utf8_trim(distinct, PADDING)):
        cells = pc.utf8_trim(cells, PADDING)
    return pd.Series(pd.array(cells, dtype="str"), name=column.name, copy=False)


def _cells(text: pd.Series) -> pa.Array | pa.ChunkedArray:
    """Returns the text as an Arrow array without nulls.

    Arrow is called directly because, on a short column, each of pandas' own steps takes longer than all of the work.
    """
    cells = pa.array(text.array, pa.large_string())
    return pc.fill_null(cells, "") if cells.null_count else cells


def _cell_text(value: object) -> str:
    return words.exact(float(value)) if isinstance(value, float | np.floating) else str(value)


def as_numbers(column: pd.Series) -> tuple[Floats, Mask]:
    """Returns the cells as numbers, and a mask of those that hold text which is no number.

    Such a cell is NaN among the numbers, as a blank one is.
    """
    if pd.api.types.is_any_real_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan) + 0.0, np.zeros(len(column), bool)
    cells = _cells(column if isinstance(column.dtype, pd.StringDtype) else as_text(column))
    encoded = pc.dictionary_encode(cells)
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    codes, text = encoded.indices.to_numpy(), pc.utf8_trim(encoded.dictionary, PADDING)
    plain = pc.match_substring_regex(text, f"^(?:{PLAIN_NUMBER})$")
    values = pc.cast(pc.if_else(plain, text, None), pa.float64()).to_numpy(zero_copy_only=False)
    other = ~plain.to_numpy(zero_copy_only=False) & (pc.binary_length(text).to_numpy() > 0)
    return (values + 0.0)[codes], other[codes]


def as_further(column: pd.Series) -> Floats | pd.Series:
    """Returns a column that the model only carries along: as numbers if that loses nothing, and otherwise as text."""
    values, other = as_numbers(column)
    if np.isnan(values).all() or other.any():
        return as_text(column)
    if not pd.api.types.is_any_real_numeric_dtype(column) and as_text(column).str.fullmatch(CODE).any():
        return as_text(column)
    return values
