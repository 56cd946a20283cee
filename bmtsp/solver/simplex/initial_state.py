"""Makes the kernel's arrays for a network. They have no basis yet: `first_tree` or `given_basis` adds one."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from bmtsp.solver.network import Network
from bmtsp.solver.simplex import state as kernel
from bmtsp.solver.simplex.pivoting.pivot import MOST_UPDATES
from bmtsp.solver.simplex.pricing.candidate_lists import FEWEST_LISTED
from bmtsp.solver.simplex.pricing.parametric import PIVOTS_BETWEEN_CERTIFICATES
from bmtsp.solver.simplex.pricing.watchers import BLOCK, WORD
from bmtsp.solver.simplex.state import (
    Arcs,
    CandidateList,
    Direction,
    Log,
    Prices,
    State,
    Tournament,
    Tree,
    Vector,
    Working,
)

SAMPLE = 24
"""How many arcs of a candidate list a sample should hit, when the list's margin is estimated."""
LOGGED_POINTS = 4_096
"""How many points the log holds, besides a share for the nodes. A full log forces a certificate."""
LOGGED_CHANGES = 500_000
"""How many changes of flow the log holds, besides a share for the basic arcs."""
ENTRIES_PER_LINK = 128
"""The space for the LU factors at the start. It is doubled whenever it runs out."""
FEWEST_WATCHED, MOST_REPRICED = 1_000, 0.12
"""A shortlist gets a tournament if it has at least so many arcs, and the average pivot changes the prices of at most
this share of the threaded nodes. Otherwise it is quicker to scan it."""
WATCHERS_PER_ARC = 2.0
"""The space for the tournament's watchers, for each arc of the network. Few of those are on the shortlist."""
HUB_ARCS, HUB_RATIO = 30, 5
"""A node is foldable if a neighbour (its hub) has at least `HUB_ARCS` lanes, and `HUB_RATIO` times as many as it."""


def new_state(network: Network) -> State:
    """Returns the arrays for `network`, without a basis.

    The arcs are the network's, then an artificial arc per node, then a slack per link, then an excess per link.
    """
    nodes, links = network.root + 1, len(network.link_ids)
    # Every link reads `terms + slack - excess = rhs`, so one that says `>=` is turned round.
    turn = np.where(network.link_high < np.inf, 1.0, -1.0)
    rhs = np.where(turn > 0, network.link_high, -network.link_low)
    demand = np.r_[network.demand, 0.0]
    if network.low.any():
        demand += np.bincount(network.tail, network.low, nodes) - np.bincount(network.head, network.low, nodes)
        rhs -= turn * (network.links @ network.low)
    arcs = _arcs(network, demand[:-1], sp.diags_array(turn) @ network.links if links else network.links)
    tree = _tree(demand)
    tree.node["foldable"][:-1] = foldable = _foldable(network)
    scalars = np.zeros(1, kernel.SCALARS)
    scalars["activities"] = len(network.activities)
    scalars["slacks"], scalars["threaded"] = len(arcs.arc) - 2 * links, nodes
    scalars["seed"], scalars["run"], scalars["folds"], scalars["quantity"] = 1, 1, foldable.any(), network.quantity
    scalars["fewest_watched"], scalars["most_repriced"] = FEWEST_WATCHED, MOST_REPRICED
    if foldable.any():
        scalars["leaf_weight"] = _leaf_weight(network, tree.node["foldable"])
    basic, count = nodes + links, len(arcs.arc)
    # A pivot can change every basic arc, so the log has space for 40 such pivots however small its other limits are.
    changes = min(LOGGED_CHANGES, 20 * count) + 40 * basic
    return State(
        arcs,
        tree,
        _working(rhs),
        _prices(nodes, links),
        Direction(
            np.zeros(basic, kernel.MOVE),
            np.zeros(nodes, np.uint32),
            np.zeros(nodes, np.uint32),
            np.zeros(nodes, np.int8),
        ),
        # These lengths are first guesses, which `candidate_lists.expire` adapts.
        _candidate_list(count, nodes, links, wanted=6 * count ** (2 / 3)),
        _candidate_list(count, nodes, links, wanted=20 * count ** (1 / 3)),
        np.zeros(SAMPLE),
        _tournament(count, nodes, links),
        Log(
            np.empty(LOGGED_POINTS + nodes // 4, kernel.POINT),
            np.empty(changes, np.int32),
            np.empty(changes),
            np.zeros((2, 2)),
            np.array(network.low),
        ),
        scalars,
    )


def _working(rhs: np.ndarray) -> Working:
    links = len(rhs)
    return Working(
        np.zeros(links, np.int64),
        np.zeros(links),
        rhs,
        np.zeros(links + 1),
        np.zeros(2 * links + 2 * MOST_UPDATES, kernel.ETA),
        np.empty(ENTRIES_PER_LINK * links, kernel.ENTRY),
        np.zeros(links, kernel.LINE),
        np.zeros(links, kernel.LINE),
        np.zeros(links, np.uint32),
        np.zeros(links, kernel.PRICE),
        _vector(links),
        _vector(links),
    )


def _vector(size: int) -> Vector:
    return Vector(np.zeros(size), np.zeros(size, bool), np.zeros(size + 1, np.uint32))


def _tournament(arcs: int, nodes: int, links: int) -> Tournament:
    """Returns an empty tournament. A list that needs more watchers than there is space for is read in full instead."""
    blocks = _longest_list(arcs, nodes) // BLOCK + 1
    contender, watcher = (
        np.empty(2 * blocks, kernel.CONTENDER),
        np.empty(1 + int(WATCHERS_PER_ARC * arcs), kernel.WATCHER),
    )
    return Tournament(contender, np.zeros(blocks // WORD + 1, np.int64), np.zeros(nodes + links, np.uint32), watcher)


def _prices(nodes: int, links: int) -> Prices:
    return Prices(np.zeros(nodes, kernel.PRICE), np.zeros(links + 1, kernel.PRICE))


def _candidate_list(arcs: int, nodes: int, links: int, wanted: float) -> CandidateList:
    header = np.zeros(1, kernel.LIST_HEADER)
    header["wanted"] = max(FEWEST_LISTED, wanted)
    listed = np.empty(_longest_list(arcs, nodes), kernel.ARC)
    return CandidateList(listed, _prices(nodes, links), np.zeros(nodes, np.uint32), header)


def _longest_list(arcs: int, nodes: int) -> int:
    """Returns the space for every arc, and for those that leave the basis between two certificates."""
    return arcs + max(PIVOTS_BETWEEN_CERTIFICATES, nodes)


def _foldable(network: Network) -> np.ndarray:
    """Marks the nodes that are neighbours of a hub, such as the customers of a plant.

    One foldable node with an arc in a link widens the bound on the drift of all prices (see `candidate_lists.drift`).
    Such nodes are therefore left out, unless they are most of the foldable ones.
    """
    tail, head = network.tail[: len(network.lanes)], network.head[: len(network.lanes)]
    degree = np.bincount(tail, minlength=network.root) + np.bincount(head, minlength=network.root)
    foldable = np.zeros(network.root, bool)
    if degree.max() >= max(HUB_ARCS, HUB_RATIO * degree.min()):
        for end, other in ((tail, head), (head, tail)):
            foldable[end[degree[other] >= np.maximum(HUB_ARCS, HUB_RATIO * degree[end])]] = True
    is_linked = np.zeros(network.root + 1, bool)
    is_linked[network.tail[network.links.indices]] = is_linked[network.head[network.links.indices]] = True
    unlinked = foldable & ~is_linked[:-1]
    return unlinked if 2 * unlinked.sum() > foldable.sum() else foldable


def _leaf_weight(network: Network, foldable: np.ndarray) -> float:
    """Bounds the sum of the link entries of the tree arcs above the folded ends of any one arc."""
    leaves = foldable[network.tail].astype(np.int8) + foldable[network.head]
    return float(leaves.max() * abs(network.links).sum(axis=0)[leaves > 0].max())


def _arcs(network: Network, demand: np.ndarray, rows: sp.csr_array) -> Arcs:
    """Returns all arcs, the artificial ones included. `rows` are the links' coefficients."""
    real, root, links = len(network.tail), network.root, len(network.link_ids)
    count = real + root + 2 * links
    node = np.arange(root)
    arc = np.zeros(count, kernel.ARC)
    arc["id"], arc["row"] = np.arange(count), links
    arc["tail"] = np.r_[network.tail, np.where(demand < 0, node, root), np.full(2 * links, root)]
    arc["head"] = np.r_[network.head, np.where(demand < 0, root, node), np.full(2 * links, root)]
    arc["weight"] = 1.0
    entries = sp.csc_array(rows if links else (0, 0))
    if links:
        linked = np.flatnonzero(np.diff(entries.indptr))
        first = entries.indptr[linked]
        arc["row"][linked], arc["factor"][linked] = entries.indices[first], entries.data[first]
        arc["rest"][linked], arc["further"][linked] = first + 1, entries.indptr[linked + 1] - first - 1
        arc["row"][real + root :], arc["factor"][real + root :] = np.tile(range(links), 2), np.repeat([1, -1], links)
        arc["weight"][:real] = np.maximum(
            1.0, abs(entries).sum(axis=0) * (1 + 2**-22)
        )  # So float32 never rounds it down.
    capacity = np.r_[network.high - network.low, np.full(root, np.inf), np.zeros(2 * links)]
    sign, flow = np.zeros(count, np.int8), np.zeros(count)
    rest = np.zeros(entries.nnz, kernel.ENTRY)
    rest["index"], rest["value"] = entries.indices, entries.data
    by_link = rows.indptr.astype(np.int64), rows.indices.astype(np.uint32)
    return Arcs(arc, sign, flow, capacity, rest, np.zeros(count), np.zeros(count, np.int64), *by_link)


def _tree(demand: np.ndarray) -> Tree:
    """Returns a tree in which only the root is in place, as its own parent."""
    root = len(demand) - 1
    node, arc = np.zeros(root + 1, kernel.NODE), np.zeros(root + 1, kernel.ARC)
    node["parent"][root] = arc["tail"][root] = arc["head"][root] = root
    return Tree(node, arc, np.zeros(root + 1, np.uint32), demand, np.zeros((root + 1, 2)))
