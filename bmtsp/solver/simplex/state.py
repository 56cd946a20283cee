"""The arrays that the kernel works on.

Flows are measured from the lanes' minimums, so each lies between 0 and its capacity. Every link is an
equation with a slack. A basis is a spanning tree plus one extra arc per link, each in a slot. The link's
slack and its artificial excess are loops at the root, which makes them arcs like any other.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bmtsp.model.schema import Floats, Ints, Mask

Records = Any
"""A NumPy array of one of the record types below, whose fields are read as attributes."""
Record = Any

AT_ZERO, AT_CAPACITY, NOT_PRICED = 1, -1, 0
"""An arc's `sign` is the direction in which its flow could move. Basic arcs and those of capacity 0 are not priced."""

RUNNING, FINISHED, UNBOUNDED, SINGULAR, DRIFTED, NOT_OPTIMAL, STALLED, FACTORS_FULL = range(8)
"""The statuses that the kernel returns. `engine.FAILURES` describes those that end a solve."""

FRESH, STALE_PRICES, STALE_FLOWS = range(3)
"""What must be computed afresh before the next pivot. Stale flows imply stale prices."""

FOLDED = 2**31 - 1
"""The depth of a folded leaf, which has been taken off the thread (see `basis.tree`)."""


def _record(**fields: str) -> np.dtype:
    """Returns a record type with these fields and NumPy type codes.

    No field may have the name of one of a NumPy scalar's attributes, which uncompiled code would get instead.
    """
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


ARC = _record(
    first="f8",  # its costs under the two objectives that are being minimised
    second="f8",
    factor="f8",  # its coefficient in the first link that it is in
    row="u2",  # that link; an arc in no link has a row past the last, whose price is 0
    further="u2",  # how many more links it is in
    rest="u4",  # where those entries begin in `Arcs.rest`
    weight="f4",  # the sum of the sizes of its link entries, but at least 1
    tail="u4",
    head="u4",
    id="u4",
)
NODE = _record(
    parent="u4",
    next="u4",  # on the thread, a ring of the nodes in preorder
    previous="u4",
    depth="i4",
    children="i4",
    cut_off="u4",  # the last pivot that cut off a subtree with this node in it
    up="i1",  # +1 if the arc to its parent points that way, else -1
    foldable="b1",  # it may be taken off the thread while it is a leaf
    stale="b1",  # its subtree is still to be priced
    since_short="b1",  # it has been priced again since the shortlist was drawn
    since_long="b1",  # the same for the longlist
)
PRICE = _record(first="f8", second="f8", first_noise="f8", second_noise="f8")
"""The dual value of a node or link under each objective, with its noise."""
ENTRY = _record(value="f8", index="u4")
"""One cell of a sparse row or column."""
ETA = _record(divisor="f8", start="i8", end="i8", pivot="u4", is_row="b1")
"""An elementary matrix: the identity but for one row or column, whose entries lie from `start` to `end`."""
LINE = _record(
    arc="i8",  # the extra arc of a column, or the one that has a row as its pivot, else -1
    start="i8",
    end="i8",
    free="i8",  # how many of its entries lie in rows or columns that are not yet eliminated
)
"""A row or column of the working basis while it is being factorised."""
MOVE = _record(
    rate="f8",  # how fast the arc's flow changes along the direction
    gross="f8",  # the sum of the sizes of the terms that made `rate`
    arc="i8",
    node="i8",  # the node below a tree arc, else -1
    slot="i8",  # the slot of an extra arc, else -1
)
"""An arc whose flow changes in the current pivot."""
POINT = _record(
    first="f8", second="f8", step_first="f8", step_second="f8", first_noise="f8", second_noise="f8", end="i8"
)
"""A point in the log: its totals, the edge that led to it, that edge's noise, and where its changes of flow end."""
LIST_HEADER = _record(
    count="i8",  # how many arcs are on the list
    price="f8",  # the price of the second objective when the list was drawn
    pivots="i8",  # the number of pivots by then
    margin="f8",  # the drift of prices up to which the list is valid
    horizon="f8",  # the price up to which it is valid
    pace="f8",  # the drift to allow for per unit of price
    moved="i8",  # how many nodes have been priced again since
    wanted="f8",  # how many arcs it should have
    cost="i8",  # the work of drawing it
    use="i8",  # the work of reading it since
    expired="b1",  # it must be drawn again before it is used
    nested="b1",  # the longlist is valid for as long as this shortlist is
    watched="b1",  # changes of the dual prices are reported to the tournament and to `steepest`
    checked_price="f8",  # the price at which the drift was last computed
    checked_drift="f8",  # the drift at that price
    steepest="f8",  # a bound, from there on, on how fast any one dual price drifts as the price rises
)
"""The length of a candidate list, and the conditions under which it is valid (see `pricing.candidate_lists`)."""
CONTENDER = _record(price="f8", second="f8", place="i8")
"""An arc that could enter: the price at which it would, its second reduced cost, and its place on the shortlist."""
WATCHER = _record(bits="u4", word="u4", next="u4")
"""An item of a linked list of blocks, given as bits of one word of `Tournament.stale`. A `next` of 0 ends the list."""
SCALARS = _record(
    links="i8",  # how many links are in force: none, then all
    activities="i8",  # the arcs below this make up a plan
    slacks="i8",  # the arcs from this on are slacks and excesses
    threaded="i8",  # how many nodes are not folded
    folds="b1",  # whether any node is foldable
    leaf_weight="f8",  # a bound on the sum of the link entries of the tree arcs above one arc's folded ends
    quantity="f8",  # the largest quantity that a plan is forced to have
    flow_noise="f8",  # the rounding error to expect in a flow
    moves="i8",  # how many records of `Direction.move` are in use
    pivots="i8",
    repriced="i8",  # how often the prices of a node have been computed
    fewest_watched="i8",  # see `initial_state.FEWEST_WATCHED`
    most_repriced="f8",  # see `initial_state.MOST_REPRICED`
    blocks="i8",  # how many blocks of the shortlist take part in the tournament
    watchers="i8",  # how many records of `Tournament.watcher` are in use
    stale="i8",  # FRESH, STALE_PRICES or STALE_FLOWS
    pending="i8",  # how many columns an unfinished factorisation has left
    last_pending="i8",  # where the search for the sparsest column last ended
    upper="i8",  # where the etas of U begin during a factorisation
    etas="i8",  # how many records of `Working.eta` are in use
    entries="i8",  # how many records of `Working.entry` are in use
    factor_entries="i8",  # how many of those the factorisation made; the rest belong to updates
    updates="i8",  # pivots that have changed the working basis since it was factorised
    update_budget="i8",  # the work that updates may still add to solves before it pays to factorise again
    refresh_work="i8",  # the work that the last refresh took
    typical_first="f8",  # the typical size of a cost under the first objective
    typical_second="f8",
    stall="i8",  # degenerate pivots in a row
    run="i8",  # numbers the runs of degenerate pivots
    seed="i8",  # of the random numbers
    in_order="b1",  # whether few arcs are expected to improve, so that it is quickest to read them in order
    cursor="i8",  # where the next partial pricing starts
    found="i8",  # the run of arcs in which partial pricing last found one to enter
    work="i8",  # arcs, nodes and entries visited
    price="f8",  # the weight of the second objective, the first having 1
    price_noise="f8",
    certificates="i8",  # how often a full pricing has proven the basis optimal
    certified_points="i8",  # how many points of the log the last certificate covers
    certified_price="f8",  # the price at that certificate
    logging="b1",  # whether points and changes of flow are written to the log
    points="i8",  # how many points the log holds
    changes="i8",  # how many changes of flow it holds
)
"""All single numbers of the kernel. They are one record in an array, so that compiled code can change them."""


class Arcs(NamedTuple):
    """All arcs, with their flows and their entries in the links."""

    arc: Records
    sign: Ints
    flow: Floats
    capacity: Floats
    rest: Records
    """The link entries of the arcs, beyond the first of each."""
    perturbation: Floats
    """How far an infinitely small perturbation holds a degenerate arc from its bound."""
    perturbation_run: Ints
    """The run of degenerate pivots for which each perturbation was drawn."""
    link_start: Ints
    """Where each link's arcs begin in `of_link`."""
    of_link: Ints


class Tree(NamedTuple):
    """The spanning tree of the basis. The root is the last node."""

    node: Records
    arc: Records
    """A copy of the arc from each node to its parent, kept close at hand."""
    scratch: Ints
    """Space for a list of nodes, such as the subtree that a pivot moves."""
    demand: Floats
    surplus: Floats
    """What each subtree has to pass on while flows are computed afresh, as a sum and its rounding error."""


class Vector(NamedTuple):
    """A sparse vector with a cell per link: its values, and a list of the cells that may not be zero."""

    value: Floats
    is_listed: Mask
    pattern: Ints
    """How many cells are listed, and then which."""


class Working(NamedTuple):
    """The working basis has a column per slot: what one unit round the cycle of its arc adds to the links."""

    extra: Ints
    """The arc in each slot."""
    flow: Floats
    rhs: Floats
    residual: Floats
    """By how much each link is still missed while flows are computed afresh."""
    eta: Records
    entry: Records
    """The entries of the columns and rows that were factorised, followed by those of the etas."""
    column: Records
    row: Records
    pending: Ints
    """The columns that the factorisation has yet to eliminate."""
    cycle: Records
    """The reduced costs of the cycle of each extra arc, while the links are priced."""
    vector: Vector
    occupied: Vector
    """Lists the slots that may hold an arc other than a slack or an excess."""


class Prices(NamedTuple):
    """The dual values of the nodes and of the links."""

    node: Records
    link: Records


class Direction(NamedTuple):
    """The arcs whose flows change in a pivot. The first is the entering arc, and the others are basic."""

    move: Records
    move_of_node: Ints
    """For each node, the position in `move` of the tree arc above it, or 0."""
    path: Ints
    """The tree arcs of the last cycle that was traced, each given by the node below it."""
    path_sign: Ints


class CandidateList(NamedTuple):
    """The arcs that may soon enter the basis, and a snapshot of the prices from when they were chosen."""

    arc: Records
    snapshot: Prices
    moved: Ints
    """The nodes whose prices have changed since the snapshot."""
    header: Records


class Tournament(NamedTuple):
    """Keeps the shortlist's next arc to enter from one pivot to the next (see `pricing.entering`)."""

    contender: Records
    """A binary tree in which the children of `k` are `2 k` and `2 k + 1`. Its leaves are the blocks' best arcs."""
    stale: Ints
    """A bit for each block, which is set if the block must be priced again."""
    first_watcher: Ints
    """For each node and then each link, where the list of the blocks that depend on its prices begins."""
    watcher: Records


class Log(NamedTuple):
    """The points that the sweep has passed, and the activities' new flows on the way to each."""

    point: Records
    arc: Ints
    flow: Floats
    total: Floats
    """Each criterion's running total, as a sum and its rounding error."""
    low: Floats


class State(NamedTuple):
    """Everything that the kernel reads and writes. It is allocated in advance, as the kernel allocates nothing."""

    arcs: Arcs
    tree: Tree
    working: Working
    prices: Prices
    direction: Direction
    longlist: CandidateList
    shortlist: CandidateList
    sample: Floats
    tournament: Tournament
    log: Log
    scalars: Records
