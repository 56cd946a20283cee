"""Read-only tables, and the sizes that they share with the editors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.ui import controls, copy_guard
from bmtsp.ui.widgets import literal

ROW_PIXELS = 30
HEADER_PIXELS = 35
MOST_ROWS_SHOWN = 14
MEASURED = 2_000
"""How many rows of an editor decide its columns' widths."""
LETTER_PIXELS, MARGIN_PIXELS, ICON_PIXELS = 7, 20, 26
"""The width of a letter, of a cell's margins, and of the icon in an editable column's header."""
LONGEST_HEADER, LONGEST_NAME = 16, 24
"""Headers and names with more letters than these are cut short, so that the numbers beside them stay in view."""


def height(rows: int) -> int:
    """Returns the height in pixels of a table with this many rows. Beyond `MOST_ROWS_SHOWN` it scrolls."""
    return HEADER_PIXELS + ROW_PIXELS * min(max(rows, 1), MOST_ROWS_SHOWN) + 3


def look(
    label: str, cells: Iterable[str], is_number: bool, editable: bool = False, whole: bool = False
) -> dict[str, Any]:
    """Returns a column's header, tooltip and width. With `whole`, neither the header nor the cells are cut short.

    Streamlit's own widths are judged from a few rows, and clip the numbers in others.
    """
    header = label if whole else words.shortened(label, LONGEST_HEADER)
    letters = max(map(len, cells), default=0)
    if not (is_number or whole):
        letters = min(letters, LONGEST_NAME)
    if editable:  # Leave space for what is yet to be typed.
        letters = max(letters, 6 if is_number else 10)
    width = MARGIN_PIXELS + max(LETTER_PIXELS * letters, LETTER_PIXELS * len(header) + (ICON_PIXELS if editable else 0))
    return {"label": header, "help": None if header == label else literal(label), "width": width}


def show(
    key: str, frame: pd.DataFrame, shares: Sequence[str] = (), whole: Sequence[str] = (), **selection: Any
) -> None:
    """Shows a read-only table. The columns in `shares` are drawn as bars, and those in `whole` are never cut short.

    Columns get neutral ids, as Streamlit gives names such as `_index` a meaning.
    """
    settings = {
        f"c{position}": _setting(name, column, name in shares, name in whole)
        for position, (name, column) in enumerate(frame.items())
    }
    options = {
        "column_config": settings,
        "hide_index": True,
        "placeholder": "",
        "row_height": ROW_PIXELS,
        "height": height(len(frame)),
        "key": key,
    }
    shown = frame.set_axis(list(settings), axis=1).reset_index(drop=True)
    with copy_guard.guard(key, frame):
        st.dataframe(shown, **options, **selection)  # type: ignore[call-overload]


def choose_row(binding: controls.Binding[int | None], frame: pd.DataFrame, of: object) -> None:
    """Shows a table in which the row at the bound position is ticked. It starts afresh whenever `of` changes."""
    control = controls.bind(binding, of, lambda state: next(iter(state["selection"]["rows"]), None))
    ticked = {"selection": {"rows": [] if control.default is None else [control.default]}}
    with st.container(key=binding.name):
        show(control.key, frame, on_select="rerun", selection_mode="single-row", selection_default=ticked)


def _setting(name: str, column: pd.Series, is_share: bool, whole: bool) -> Any:
    if is_share:
        return st.column_config.ProgressColumn(name, min_value=0, max_value=1, format="percent")
    if not pd.api.types.is_numeric_dtype(column):
        label = "into stage" if name == "to_stage" else name
        return st.column_config.TextColumn(**look(label, map(str, column.unique()), False, whole=whole))
    sizes = column[(column != 0) & np.isfinite(column)].abs()
    if (sizes < 0.01).any():
        return st.column_config.NumberColumn(**look(name, ["-1.234e-100"], True, whole=whole), format="%.4g")
    widest = f"-{sizes.max():,.{3 if (sizes % 1 != 0).any() else 0}f}" if len(sizes) else ""
    return st.column_config.NumberColumn(**look(name, [widest], True, whole=whole), format="localized")
