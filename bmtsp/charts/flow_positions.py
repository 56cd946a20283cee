"""Where the nodes of a Sankey diagram stand: `x` as a share of the width, `y` in pixels from the top.

The width is not known here. Labels are kept apart at a phone's, and so are apart at any greater one.
"""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

NARROWEST = 300
NODE_WIDTH = 10
LINE = 17
"""A label's height, with room for a legend that wraps and so squeezes the plot."""
NODE_GAP, ROW_GAP = 8, 16
BANDS_HEIGHT, LEAST_ROW_BANDS = 300, 36
"""The thickness of the goods: in all rows together, and at least in a row of average size."""


@dataclass(frozen=True)
class Places:
    nodes: pd.DataFrame
    """With `x` and `y` of each node's centre."""
    headings: list[tuple[str, float, float]]
    """The text, its left end and its middle line."""
    scale: float
    """Pixels per unit of goods."""
    height: float


def placed(nodes: pd.DataFrame, flows: pd.DataFrame, headings: list[dict[int, str]]) -> Places:
    loads = nodes.groupby(["row", "column"])["size"].sum().groupby("row").max()
    scale = max(BANDS_HEIGHT, LEAST_ROW_BANDS * len(loads)) / loads.sum()
    last = nodes.groupby("row")["column"].transform("max")
    nodes = nodes.assign(x=nodes["column"] / last, y=0.0, height=nodes["size"] * scale)
    top, titles = 0.0, []
    for number, row in nodes.groupby("row"):
        taken: list[tuple[float, float, float]] = []
        for column, text in headings[number].items():
            x = column / row["column"].max()
            y = _free_line(taken, x * NARROWEST, x * NARROWEST + 1.15 * _width(text), top + LINE / 2)
            titles.append((text, x, y))
            top = y - LINE / 2
        if taken:
            top += LINE + 3
        centres = top + _clear_of_labels(_spread(row, flows[flows["row"] == number]))
        nodes.loc[centres.index, "y"] = centres
        top = (centres + row["height"].clip(lower=LINE) / 2).max() + ROW_GAP
    return Places(nodes, titles, scale, top - ROW_GAP)


def _spread(row: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    """Each column over the row's height. A node stands level with its suppliers, so that few bands cross."""
    tail, head = (row.index.get_indexer(flows[end]) for end in ("tail", "head"))
    column, rank, size = (row[name].to_numpy() for name in ("column", "rank", "size"))
    quantity, room = flows["quantity"].to_numpy(), np.maximum(row["height"].to_numpy() + NODE_GAP, LINE)
    height, y = np.bincount(column, room).max(), np.zeros(len(row))
    arriving = np.bincount(head, quantity, len(row))
    for position in np.unique(column):
        level = np.bincount(head, y[tail] * quantity / arriving[head], len(row))
        order = np.lexsort((-size, level, rank))
        order = order[column[order] == position]
        share = room[order] + (height - room[order].sum()) / len(order)
        y[order] = share.cumsum() - share / 2
    return row.assign(y=y, room=room)


def _clear_of_labels(row: pd.DataFrame) -> pd.Series:
    """From the top down, each node moves down until its label is clear of those before it."""
    taken: list[tuple[float, float, float]] = []
    floors: dict[int, float] = {}
    centres = {}
    for node in row.sort_values("y").itertuples():
        reach = NODE_WIDTH + _width(node.label)
        # Plotly puts the labels of the last column on the left.
        left = NARROWEST - reach if node.x == 1 else node.x * NARROWEST
        y = _free_line(taken, left, left + reach, max(node.y, floors.get(node.column, 0) + node.room / 2))
        centres[node.Index], floors[node.column] = y, y + node.room / 2
    return pd.Series(centres)


def _free_line(taken: list[tuple[float, float, float]], left: float, right: float, y: float) -> float:
    """Take the first line at or below `y` that is free from `left` to `right`."""
    for other, other_left, other_right in sorted(taken):
        if left < other_right and other_left < right and other - LINE < y < other + LINE:
            y = other + LINE
    taken.append((y, left, right))
    return y


def _width(text: str) -> float:
    """A generous estimate, as the font is the browser's."""
    wide = [letter in "MWmw@" or unicodedata.east_asian_width(letter) in "WF" for letter in text]
    return float(np.select([wide, [letter.isupper() for letter in text]], [12.5, 9], 7.2).sum())
