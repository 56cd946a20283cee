"""Positions the nodes of a Sankey diagram, with `x` as a share of the width and `y` in pixels from the top.

The browser's width is not known here. Labels are kept apart at the width of a phone, and so at any greater one too.
"""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

NARROWEST = 300
"""The width of the diagram on a phone. Like the other lengths here, it is in pixels."""
NODE_WIDTH = 10
LINE = 17
"""The height of a label, with some to spare for when the legend wraps and squeezes the plot."""
WIDE_LETTER, CAPITAL_LETTER, OTHER_LETTER = 12.5, 9, 7.2
"""The estimated widths of a label's letters."""
BOLD_FACTOR = 1.15
"""How much wider the same text is in the bold type of a heading."""
NODE_GAP, ROW_GAP = 8, 16
BANDS_HEIGHT, LEAST_ROW_BANDS = 300, 36
"""The thickness of the bands in all rows together, and the least thickness in a row of average size."""


@dataclass(frozen=True)
class Positions:
    """Where the nodes and the headings of a diagram are drawn, and how high it is."""

    nodes: pd.DataFrame
    """The nodes, with the `x` and `y` of each one's centre."""
    headings: list[tuple[str, float, float]]
    """Each heading's text, the `x` of its left end and the `y` of its middle."""
    scale: float
    """The thickness of a band, in pixels per unit of goods."""
    height: float


def positioned(nodes: pd.DataFrame, flows: pd.DataFrame, headings: list[dict[int, str]]) -> Positions:
    """Lays the rows out from the top down. `headings` gives each row's headings by the column they start at."""
    loads = nodes.groupby(["row", "column"])["size"].sum().groupby("row").max()
    scale = max(BANDS_HEIGHT, LEAST_ROW_BANDS * len(loads)) / loads.sum()
    last = nodes.groupby("row")["column"].transform("max")
    nodes = nodes.assign(x=nodes["column"] / last, y=0.0, height=nodes["size"] * scale)
    top, titles = 0.0, []
    for number, row in nodes.groupby("row"):
        taken: list[tuple[float, float, float]] = []
        for column, text in headings[number].items():
            x = column / row["column"].max()
            y = _free_line(taken, x * NARROWEST, x * NARROWEST + BOLD_FACTOR * _width(text), top + LINE / 2)
            titles.append((text, x, y))
            top = y - LINE / 2
        if taken:
            top += LINE + 3
        centres = top + _clear_of_labels(_spread(row, flows[flows["row"] == number]))
        nodes.loc[centres.index, "y"] = centres
        top = (centres + row["height"].clip(lower=LINE) / 2).max() + ROW_GAP
    return Positions(nodes, titles, scale, top - ROW_GAP)


def _spread(row: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    """Spreads each column's nodes over the row's height, and adds the `y` and the vertical `space` of each.

    Nodes are ordered by the mean height of their suppliers, so that few bands cross.
    """
    tail, head = (row.index.get_indexer(flows[end]) for end in ("tail", "head"))
    column, rank, size = (row[name].to_numpy() for name in ("column", "rank", "size"))
    quantity, space = flows["quantity"].to_numpy(), np.maximum(row["height"].to_numpy() + NODE_GAP, LINE)
    height, y = np.bincount(column, space).max(), np.zeros(len(row))
    arriving = np.bincount(head, quantity, len(row))
    for position in np.unique(column):
        level = np.bincount(head, y[tail] * quantity / arriving[head], len(row))
        order = np.lexsort((-size, level, rank))
        order = order[column[order] == position]
        share = space[order] + (height - space[order].sum()) / len(order)
        y[order] = share.cumsum() - share / 2
    return row.assign(y=y, space=space)


def _clear_of_labels(row: pd.DataFrame) -> pd.Series:
    """Returns each node's `y` after moving it down until its label overlaps none of those above it."""
    taken: list[tuple[float, float, float]] = []
    floors: dict[int, float] = {}
    centres = {}
    for node in row.sort_values("y").itertuples():
        width = NODE_WIDTH + _width(node.label)
        # Plotly puts the labels of the last column on the left.
        left = NARROWEST - width if node.x == 1 else node.x * NARROWEST
        y = _free_line(taken, left, left + width, max(node.y, floors.get(node.column, 0) + node.space / 2))
        centres[node.Index], floors[node.column] = y, y + node.space / 2
    return pd.Series(centres)


def _free_line(taken: list[tuple[float, float, float]], left: float, right: float, y: float) -> float:
    """Returns the first height at or below `y` that is free from `left` to `right`, and adds it to `taken`."""
    for other, other_left, other_right in sorted(taken):
        if left < other_right and other_left < right and other - LINE < y < other + LINE:
            y = other + LINE
    taken.append((y, left, right))
    return y


def _width(text: str) -> float:
    """Returns the width of a text in pixels. The estimate is generous, as the browser chooses the font."""
    wide = [letter in "MWmw@" or unicodedata.east_asian_width(letter) in "WF" for letter in text]
    return float(
        np.select([wide, [letter.isupper() for letter in text]], [WIDE_LETTER, CAPITAL_LETTER], OTHER_LETTER).sum()
    )
