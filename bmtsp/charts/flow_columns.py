"""Puts the nodes of a Sankey diagram into columns, so that goods move from left to right.

Each function takes a table of flows, whose `tail` and `head` are node numbers below `size`.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, dijkstra


def depths(flows: pd.DataFrame, size: int) -> np.ndarray:
    """Returns, for each node, the number of flows on the longest path that ends there. `flows` must have no loop."""
    tail, head = flows["tail"].to_numpy(), flows["head"].to_numpy()
    depth = np.zeros(size, int)
    while (behind := depth[head] <= depth[tail]).any():
        np.maximum.at(depth, head[behind], depth[tail[behind]] + 1)
    return depth


def backwards(flows: pd.DataFrame, size: int) -> np.ndarray:
    """Returns a mask of the flows that close a loop by leading back towards the supply. The others form no loop."""
    graph, tail, head = _graph(flows, size), flows["tail"].to_numpy(), flows["head"].to_numpy()
    _, loop = connected_components(graph, connection="strong")
    supplied = np.bincount(tail, flows["quantity"], size) > np.bincount(head, flows["quantity"], size)
    distance = dijkstra(graph, indices=np.flatnonzero(supplied), unweighted=True, min_only=True)
    rank = np.argsort(np.argsort(distance, kind="stable"))
    return (loop[tail] == loop[head]) & (rank[head] <= rank[tail])


def contracted(flows: pd.DataFrame, joining: pd.Series, size: int) -> pd.DataFrame:
    """Returns the flows without the `joining` ones, and with the two ends of each of those merged into one node."""
    _, part = connected_components(_graph(flows[joining], size), directed=False)
    first = np.unique(part, return_index=True)[1][part]
    return flows.assign(tail=first[flows["tail"]], head=first[flows["head"]])[~joining]


def _graph(flows: pd.DataFrame, size: int) -> sp.csr_array:
    return sp.csr_array((np.ones(len(flows)), (flows["tail"], flows["head"])), shape=(size, size))
