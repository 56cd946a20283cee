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
"""An arc's `sign` is the direction in which it could move. Basic arcs and those without room are not priced."""

RUNNING, FINISHED, UNBOUNDED, SINGULAR, DRIFTED, NOT_OPTIMAL, STALLED, CROWDED = range(8)

FRESH, STALE_PRICES, STALE_FLOWS = range(3)
"""What must be worked out afresh before the next pivot. Each includes those before it."""

FOLDED = 2**31 - 1
"""The depth of a leaf that has been taken off the thread."""


def _record(**fields: str) -> np.dtype:
    """No field may have the name of one of a NumPy scalar's attributes, which uncompiled code would get instead."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


ARC = _record(
    first="f8",  # its rates under the two objectives in hand
    second="f8",
    factor="f8",  # its first link entry; an arc in no link has a row past the last, whose price is 0
    row="u2",
    further="u2",  # how many more it has
    rest="u4",  # where they begin in `Arcs.rest`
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
    foldable="b1",
    stale="b1",  # its subtree is still to be priced
    since_short="b1",  # it has been priced again since the shortlist was drawn
    since_long="b1",
)
PRICE = _record(first="f8", second="f8", first_noise="f8", second_noise="f8")
ENTRY = _record(value="f8", index="u4")
ETA = _record(divisor="f8", start="i8", end="i8", pivot="u4", is_row="b1")
LINE = _record(
    arc="i8",  # the extra arc of a column, or the one that has a row as its pivot, else -1
    start="i8",
    end="i8",
    free="i8",  # how many of its entries lie in rows or columns that are not yet eliminated
)
MOVE = _record(
    rate="f8",  # how fast the arc's flow changes along the direction
    gross="f8",  # the sum of the sizes of the terms that made `rate`
    arc="i8",
    node="i8",  # the node below a tree arc, else -1
    slot="i8",  # the slot of an extra arc, else -1
)
POINT = _record(
    first="f8", second="f8", step_first="f8", step_second="f8", first_noise="f8", second_noise="f8", end="i8"
)
TERMS = _record(
    count="i8",
    price="f8",  # at which the list was drawn
    pivots="i8",
    margin="f8",  # the drift of prices for which it holds
    horizon="f8",  # the price up to which it holds
    pace="f8",  # the drift to allow for per unit of price
    moved="i8",  # how many nodes have been priced again since
    wanted="f8",  # how long it should be
    cost="i8",  # the work of drawing it
    use="i8",  # the work of reading it since
    expired="b1",
    nested="b1",  # the longlist holds for as long as this shortlist does
)
GAUGE = _record(
    links="i8",  # how many links are in force: none, then all
    activities="i8",  # the arcs below this make up a plan
    slacks="i8",  # the arcs from this on are slacks and excesses
    threaded="i8",  # how many nodes are not folded
    folds="b1",  # whether any node is foldable
    leaf_weight="f8",  # the most that the link entries add up to, of the tree arcs above one arc's folded ends
    quantity="f8",  # the largest that a plan is forced to have
    flow_noise="f8",
    moves="i8",
    pivots="i8",
    stale="i8",
    pending="i8",  # how many columns an unfinished factorisation has left
    last_pending="i8",
    upper="i8",  # where its etas of U begin
    etas="i8",
    entries="i8",
    factor_entries="i8",  # the entries after these are of updates
    updates="i8",
    patience="i8",  # the work that updates may still add to solves before it pays to factorise again
    refresh_work="i8",  # what the last refresh took
    typical_first="f8",
    typical_second="f8",
    stall="i8",  # degenerate pivots in a row
    run="i8",  # numbers the runs of degenerate pivots
    seed="i8",
    in_order="b1",  # whether few arcs are expected to improve, so that it is quickest to read them in order
    cursor="i8",  # where the next partial pricing starts
    found="i8",  # the run in which it last found an arc
    work="i8",  # arcs, nodes and entries visited
    price="f8",  # the weight of the second objective, the first having 1
    price_noise="f8",
    certificates="i8",
    certified_points="i8",
    certified_price="f8",
    logging="b1",
    points="i8",
    changes="i8",
)


class Arcs(NamedTuple):
    arc: Records
    sign: Ints
    flow: Floats
    capacity: Floats
    rest: Records
    depth: Floats
    """How far an infinitely small perturbation holds a degenerate arc from its bound."""
    depth_run: Ints
    link_start: Ints
    """Where each link's arcs begin in `of_link`."""
    of_link: Ints


class Tree(NamedTuple):
    node: Records
    arc: Records
    """A copy of the arc from each node to its parent, kept close at hand."""
    spare: Ints
    demand: Floats
    surplus: Floats
    """Each as a sum and its rounding error."""


class Vector(NamedTuple):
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
    lack: Floats
    eta: Records
    entry: Records
    """Those of the etas, after those of the columns and rows that were factorised."""
    column: Records
    row: Records
    pending: Ints
    cycle: Records
    vector: Vector


class Prices(NamedTuple):
    node: Records
    link: Records


class Direction(NamedTuple):
    """The basic arcs that move with the entering one, which is the first."""

    move: Records
    move_of_node: Ints
    path: Ints
    path_sign: Ints


class Candidates(NamedTuple):
    """The arcs that may soon enter, and the prices at the moment when they were chosen."""

    arc: Records
    then: Prices
    moved: Ints
    terms: Records


class Log(NamedTuple):
    """The points passed, and the activities' new flows on the way to each."""

    point: Records
    arc: Ints
    flow: Floats
    total: Floats
    """Each criterion's running total, as a sum and its rounding error."""
    low: Floats


class State(NamedTuple):
    arcs: Arcs
    tree: Tree
    working: Working
    prices: Prices
    direction: Direction
    longlist: Candidates
    shortlist: Candidates
    sample: Floats
    log: Log
    gauge: Records
