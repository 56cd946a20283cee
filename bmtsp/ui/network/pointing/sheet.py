"""One of the user's sheets, with its blocks marked."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from bmtsp.files.cells.area import Area, column_letters, column_number
from bmtsp.files.cells.grid import Grid
from bmtsp.files.layout import Block
from bmtsp.files.layout.blocks import LISTS, MARGINS, MATRIX, NAMES, SHORT_LISTS, SKIP, UNKNOWN
from bmtsp.ui import copy_guard

MOST_ROWS, MOST_COLUMNS = 200, 50
"""No more of a sheet than this is shown at once."""
ROW_PIXELS = 28
GREY, GREEN, BLUE = "128, 128, 128", "0, 158, 115", "0, 114, 178"
"""Each colour is its red, green and blue, to be given an opacity in CSS."""
COLOURS = {
    "sites": GREEN,
    **dict.fromkeys(SHORT_LISTS, GREEN),
    "charges": BLUE,
    "lanes": BLUE,
    "tariffs": BLUE,
    MATRIX: BLUE,
    "links": "204, 121, 167",
    UNKNOWN: "230, 159, 0",
}
LEGEND = (
    ":green-background[sites and amounts] :blue-background[rates] "
    ":orange-background[not recognised] :gray-background[left out]"
)


def show(grid: Grid, blocks: list[Block], selected: Block | None, key: str, marked: Callable[[Area], object]) -> None:
    """Shows a sheet with its blocks coloured. `marked` is called with the cells that the user clicks or drags over."""
    window = _window(grid, selected)
    codes = grid.codes[window.slices]
    index = [str(row + 1) for row in range(window.top, window.bottom)]
    letters = [column_letters(column) for column in range(window.left, window.right)]
    cells = pd.DataFrame(np.reshape(grid.words(codes.ravel()), codes.shape), index, letters)
    styles = np.full(codes.shape, "", object)
    for block in sorted(blocks, key=lambda block: (block is selected, block.kind != SKIP)):
        _paint(styles, window, block, block is selected)

    def on_select() -> None:
        if found := st.session_state.to_dict()[key].selection.cells:
            rows, columns = [window.top + row for row, _ in found], [column_number(letter) for _, letter in found]
            marked(Area(min(rows), min(columns), max(rows) + 1, max(columns) + 1))

    with st.container(key="sheet"), copy_guard.guard("sheet", cells):
        st.dataframe(
            cells.style.apply(lambda _: styles, axis=None),
            key=key,
            on_select=on_select,
            selection_mode="multi-cell",
            row_height=ROW_PIXELS,
            height=ROW_PIXELS * min(len(cells), 14) + 38,
        )
    whole = Area(0, 0, *grid.codes.shape)
    st.caption(LEGEND if window == whole else f"{LEGEND} Showing {window} of {whole}.")


def _window(grid: Grid, selected: Block | None) -> Area:
    """Returns the part of the sheet to show. It starts at A1, or just before the selected block if that is far away."""
    height, width = grid.codes.shape
    top, left = selected.area[:2] if selected else (0, 0)
    top = 0 if top < MOST_ROWS - 20 else top - 5
    left = 0 if left < MOST_COLUMNS - 10 else left - 2
    return Area(top, left, min(height, top + MOST_ROWS), min(width, left + MOST_COLUMNS))


def _paint(styles: np.ndarray, window: Area, block: Block, selected: bool) -> None:
    """Writes the colours of one block into `styles`, which holds the CSS of each cell in the window."""

    def fill(area: Area, colour: str, strong: bool = False) -> None:
        rows = slice(max(0, area.top - window.top), max(0, area.bottom - window.top))
        columns = slice(max(0, area.left - window.left), max(0, area.right - window.left))
        opacity = (0.28 if selected else 0.1) + (0.14 if strong else 0)
        styles[rows, columns] = f"background-color: rgba({colour}, {opacity:.2f})"

    area, colour = block.area, COLOURS.get(block.kind, GREY)
    fill(area, GREY if block.kind == MATRIX and not block.criterion else colour)
    if block.kind in LISTS and block.header:
        fill(area._replace(bottom=area.top + 1), colour, strong=True)
    lines = [(line, area._replace(left=line.at, right=line.at + 1)) for line in block.columns]
    lines += [(line, area._replace(top=line.at, bottom=line.at + 1)) for line in block.rows]
    for line, cells in sorted(lines, key=lambda found: found[0].meaning == SKIP):
        if line.meaning in (SKIP, UNKNOWN):
            fill(cells, COLOURS.get(line.meaning, GREY))
        elif block.kind == MATRIX:
            fill(cells, GREEN if line.meaning in MARGINS else colour, strong=line.meaning == NAMES)
