"""Tables as CSV that reads back exactly, and in which no cell is a formula."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bmtsp.model.tables.cells import as_text

FORMULA = r"(^|[;\t\r\n])('*[=+@-])"
"""Matches a sign that starts a formula: at the start of a cell, or where a spreadsheet that splits at semicolons or
tabs would start one."""
HARMLESS = r"=|[+-]?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?"
"""Cells that start like a formula but need no guard: a lone equals sign, or a signed number."""
ROWS_AT_ONCE = 200_000


def csv_bytes(tables: Iterable[pd.DataFrame]) -> bytes:
    """Returns the tables one under another as a CSV file.

    Text beyond ASCII gets a byte-order mark, without which Excel garbles it.
    """
    text = "\n".join(_table_text(table) for table in tables)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _table_text(table: pd.DataFrame) -> str:
    lines = [",".join(_guarded(pd.Series(table.columns, dtype="str")))]
    for start in range(0, len(table), ROWS_AT_ONCE):
        columns = [_cells(column) for _, column in table.iloc[start : start + ROWS_AT_ONCE].items()]
        lines += map(",".join, zip(*columns, strict=True))
    return "\n".join(lines) + "\n"


def _cells(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column, use_na_sentinel=False)
    text = as_text(pd.Series(values))
    return np.array(text if pd.api.types.is_numeric_dtype(column) else _guarded(text), object)[codes].tolist()


def _guarded(text: pd.Series) -> pd.Series:
    """Quotes cells for CSV, and puts an apostrophe before what a spreadsheet would calculate.

    The reader takes the apostrophe off again.
    """
    text = text.where(text.str.fullmatch(HARMLESS), text.str.replace(FORMULA, r"\1'\2", regex=True))
    return text.where(~text.str.contains('[,;|"\t\r\n]'), '"' + text.str.replace('"', '""') + '"')
