"""Lays a network out as the kernel's arrays, with a first basis of artificial arcs."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from bmtsp.solver.network import Network
from bmtsp.solver.simplex import state as kernel
from bmtsp.solver.simplex.state import Arcs, Direction, Log, Prices, Shortlist, State, Tree, Working

SAMPLE = 24
LOGGED_POINTS = 4_096
LOGGED_CHANGES = 500_000


def lay_out(network: Network) -> State:
    """The arcs are the network's, an artificial one per node, then a slack and an excess per link."""
    nodes, links = network.root + 1, len(network.link_ids)
    # Every link reads `terms + slack - excess = rhs`, so one that says `>=` is turned round.
    turn = np.where(network.link_high < np.inf, 1.0, -1.0)
    rhs = np.where(turn > 0, network.link_high, -network.link_low)
    demand = np.r_[network.demand, 0.0]
    if network.low.any():
        demand += np.bincount(network.tail, network.low, nodes) - np.bincount(network.head, network.low, nodes)
        rhs -= turn * (network.links @ network.low)
    arcs = _arcs(network, demand[:-1], sp.diags_array(turn) @ network.links if links else network.links)
    gauge = np.zeros(1, kernel.GAUGE)
    gauge["lanes"], gauge["seed"], gauge["run"] = len(network.lanes), 1, 1
    basic = nodes + links
    changes = min(LOGGED_CHANGES, 20 * len(arcs.arc)) + 40 * basic
    return State(
        arcs,
        _star(arcs, len(network.tail), demand),
        Working(
            np.zeros(links, np.int64),
            np.zeros((links, links)),
            np.zeros((links, links)),
            rhs,
            np.zeros(links + 1),
            np.zeros(links + 1),
            np.zeros(links, np.uint32),
        ),
        Prices(np.zeros(nodes, kernel.PRICE), np.zeros(links + 1, kernel.PRICE)),
        Direction(
            np.zeros(basic, kernel.MOVE),
            np.zeros(nodes, np.uint32),
            np.zeros(nodes, np.uint32),
            np.zeros(nodes, np.int8),
        ),
        Shortlist(
            np.empty(len(arcs.arc), kernel.ARC),
            np.empty(len(arcs.arc), np.int8),
            np.zeros(nodes, kernel.PRICE),
            np.zeros(links + 1, kernel.PRICE),
            np.zeros(SAMPLE),
        ),
        Log(
            np.empty(LOGGED_POINTS, kernel.POINT),
            np.empty(changes, np.int32),
            np.empty(changes),
            np.zeros((2, 2)),
            np.array(network.low),
        ),
        gauge,
    )


def _arcs(network: Network, demand: np.ndarray, rows: sp.csr_array) -> Arcs:
    real, root, links = len(network.tail), network.root, len(network.link_ids)
    count = real + root + 2 * links
    node = np.arange(root)
    arc = np.zeros(count, kernel.ARC)
    arc["id"], arc["row"] = np.arange(count), links
    arc["tail"] = np.r_[network.tail, np.where(demand < 0, node, root), np.full(2 * links, root)]
    arc["head"] = np.r_[network.head, np.where(demand < 0, root, node), np.full(2 * links, root)]
    weight = np.ones(count)
    entries = sp.csc_array(rows)
    if links:
        linked = np.flatnonzero(np.diff(entries.indptr))
        first = entries.indptr[linked]
        arc["row"][linked], arc["factor"][linked] = entries.indices[first], entries.data[first]
        arc["rest"][linked], arc["rest_end"][linked] = first + 1, entries.indptr[linked + 1]
        arc["row"][real + root :], arc["factor"][real + root :] = np.tile(range(links), 2), np.repeat([1, -1], links)
        weight[:real] = np.maximum(1.0, abs(entries).sum(axis=0))
    capacity = np.r_[network.high - network.low, np.full(root, np.inf), np.zeros(2 * links)]
    sign = (capacity > 0).astype(np.int8)
    sign[real:] = kernel.NOT_PRICED
    flow = np.zeros(count)
    flow[real : real + root] = np.abs(demand)
    rest_row, rest_factor = entries.indices.astype(np.uint32), entries.data.astype(float)
    return Arcs(arc, sign, flow, capacity, weight, rest_row, rest_factor, np.zeros(count), np.zeros(count, np.int64))


def _star(arcs: Arcs, first_artificial: int, demand: np.ndarray) -> Tree:
    """Every node hangs from the root by its artificial arc."""
    root = len(demand) - 1
    node = np.zeros(root + 1, kernel.NODE)
    node["parent"], node["up"] = root, np.where(demand < 0, 1, -1)
    node["place"], node["size"] = np.r_[1 : root + 1, 0], np.r_[np.ones(root), root + 1]
    arc = np.zeros(root + 1, kernel.ARC)
    arc[:root] = arcs.arc[first_artificial : first_artificial + root]
    order = np.r_[root, 0:root].astype(np.uint32)
    return Tree(node, arc, order, np.zeros_like(order), np.zeros_like(order), demand, np.zeros(root + 1))
