"""The nodes and bands of a Sankey diagram: each column keeps its largest sites, and draws the rest as one."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.charts.flow_rows import Row

MOST_COLUMNS, MOST_COLUMNS_OF_MANY_ROWS, FEW_ROWS = 7, 4, 3
"""A row has at most 7 columns, or 4 if the diagram has more than `FEW_ROWS` rows."""
MOST_PER_COLUMN, LEAST_PER_COLUMN = 15, 3
"""The bounds on how many sites a column may show before its smallest are grouped."""
MOST_LINES = 45
"""How many sites may stand above one another in the whole diagram. The rows share this number equally."""
LEAST_SHARE = 0.015
"""In a crowded column, a site with less than this share of the goods is too thin to draw alone."""


def grouped(rows: list[Row]) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Returns the nodes to draw, the flows between them, and remarks on what was grouped or left out.

    The nodes have a `row`, a `column`, a `label`, a `size` and a `rank`, which orders a column from the top down. A
    flow's `tail` and `head` are positions among the nodes.
    """
    most = int(np.clip(MOST_LINES // len(rows), LEAST_PER_COLUMN, MOST_PER_COLUMN))
    columns = MOST_COLUMNS if len(rows) <= FEW_ROWS else MOST_COLUMNS_OF_MANY_ROWS
    sites = pd.concat([row.nodes for row in rows], keys=range(len(rows)), names=["row", "site"]).reset_index()
    flows = pd.concat([row.flows.assign(row=number) for number, row in enumerate(rows)], ignore_index=True)
    known = pd.MultiIndex.from_frame(sites[["row", "site"]])
    for end in ("tail", "head"):
        flows[end] = known.get_indexer(pd.MultiIndex.from_frame(flows[["row", end]]))
    sites = _labelled(_with_columns_merged(sites.assign(size=_sizes(flows, len(sites))), columns), most)
    keys = ["row", "column", "rank", "label"]
    node = sites.groupby(keys).ngroup().to_numpy()
    flows = flows.assign(tail=node[flows["tail"]], head=node[flows["head"]])
    nodes = sites.groupby(keys).size().reset_index()[keys]

    remarks = []
    if sites["small"].any():
        remarks.append("Some sites are drawn in groups. The shipment tables have them all.")
    within = flows["tail"] == flows["head"]
    if within.any():
        remarks.append(f"Not drawn: {words.number(flows['quantity'][within].sum(), 6)} shipped within a group.")
    flows = flows[~within]
    return nodes.assign(size=_sizes(flows, len(nodes))), flows, remarks


def _with_columns_merged(sites: pd.DataFrame, most_columns: int) -> pd.DataFrame:
    """Merges the middle columns of each row that has too many, and marks the sites in them as `squeezed`."""
    depth, last = sites["column"], sites.groupby("row")["column"].transform("max")
    between = 1 + (depth - 1) * (most_columns - 2) // (last - 1).clip(lower=1)
    column = np.where((last < most_columns) | (depth == 0), depth, between)
    # The sites of merged columns ship to each other, which only a group can hide.
    return sites.assign(column=column, squeezed=depth.groupby([sites["row"], column]).transform("nunique") > 1)


def _labelled(sites: pd.DataFrame, most: int) -> pd.DataFrame:
    """Adds each site's `label` and `rank`, and marks as `small` those that are drawn as one group.

    A column shows at most `most` labels for sites. A site that is in the same column in several stages counts once.
    """
    keys = ["row", "column", "note", "name"]
    named = sites[~sites["note"]].groupby(keys, as_index=False).agg({"size": "sum", "squeezed": "any"})
    named = named.sort_values("size", ascending=False, kind="stable")
    by_column = named.groupby(["row", "column"])["size"]
    thin = (by_column.cumcount() >= most - 1) | (named["size"] < LEAST_SHARE * by_column.transform("sum"))
    named["small"] = named["squeezed"] | (thin & (by_column.transform("size") > most))
    named["members"] = named.groupby(["row", "column"])["small"].transform("sum")
    sites = sites.join(named.set_index(keys)[["small", "members"]], on=keys)
    sites["small"] = sites["small"].eq(True) & (sites["members"] > 1)
    sites["label"] = sites["name"].where(~sites["small"], sites["members"].map("{:,.0f} sites".format))
    # A column has its single sites at the top, then the group, and then the notes.
    sites["rank"] = np.select([sites["note"], sites["small"]], [2, 1], 0)
    return sites


def _sizes(flows: pd.DataFrame, count: int) -> np.ndarray:
    """Returns each node's size, which is the larger of what leaves it and what arrives."""
    leaving, arriving = (np.bincount(flows[end], flows["quantity"], count) for end in ("tail", "head"))
    return np.maximum(leaving, arriving)
