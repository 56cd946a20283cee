"""The arrays that the kernel works on.

Flows are measured from the lanes' minimums, so each lies between 0 and its capacity. Every link is an
equation with a slack. A basis is a spanning tree plus one extra arc per link. The link's slack and its
artificial excess are loops at the root, which makes them arcs like any other.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bmtsp.model.schema import Floats, Ints

Records = Any
"""A NumPy array of one of the record types below. Compiled code reads their fields as attributes."""
Record = Any

AT_ZERO, AT_CAPACITY, NOT_PRICED = 1, -1, 0
"""An arc's `sign` is the direction in which it could move. Basic arcs and those without room are not priced."""

RUNNING, FINISHED, UNBOUNDED, SINGULAR, DRIFTED, NOT_OPTIMAL, STALLED = range(7)


def _record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


ARC = _record(
    first="f8",  # its rates under the two objectives in hand
    second="f8",
    factor="f8",  # its first link entry; an arc in no link has a row past the last, whose price is 0
    row="u4",
    rest="u4",  # where its further entries lie in `Arcs.rest_row` and `Arcs.rest_factor`
    rest_end="u4",
    tail="u4",
    head="u4",
    id="u4",
)
NODE = _record(
    parent="u4",
    place="i4",  # in `Tree.order`, where its subtree takes up `size` places
    size="i4",
    up="i4",  # +1 if the arc to its parent points that way, else -1
)
PRICE = _record(first="f8", second="f8", first_noise="f8", second_noise="f8")
MOVE = _record(
    rate="f8",  # how fast the arc's flow changes along the direction
    size="f8",  # the sum of the sizes of the terms that made `rate`
    arc="i8",
    node="i8",  # the node below a tree arc, else -1
    slot="i8",  # the slot of an extra arc, else -1
)
POINT = _record(
    first="f8", second="f8", step_first="f8", step_second="f8", first_noise="f8", second_noise="f8", end="i8"
)
GAUGE = _record(
    links="i8",  # how many links are in force: none, then all
    lanes="i8",  # the arcs below this are lanes
    flow_noise="f8",
    moves="i8",
    pivots="i8",
    since_inversion="i8",
    stall="i8",  # degenerate pivots in a row
    run="i8",  # numbers the runs of degenerate pivots
    seed="i8",
    cursor="i8",  # where the next partial pricing starts
    work="i8",  # arcs and nodes visited since Python called
    price="f8",  # the weight of the second objective, the first having 1
    price_noise="f8",
    listed="i8",
    listed_price="f8",
    listed_pivots="i8",
    margin="f8",
    pace="f8",  # the drift of prices to allow for per unit of `price`
    expired="b1",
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
    link_weight: Floats
    """The sum of the sizes of its link entries, but at least 1."""
    rest_row: Ints
    rest_factor: Floats
    depth: Floats
    """How far an infinitely small perturbation holds a degenerate arc from its bound."""
    depth_run: Ints


class Tree(NamedTuple):
    node: Records
    arc: Records
    """A copy of the arc from each node to its parent, kept close at hand."""
    order: Ints
    """The nodes in preorder, the root first."""
    spare: Ints
    stem: Ints
    demand: Floats
    surplus: Floats


class Working(NamedTuple):
    """The working basis: column i is what one unit round the cycle of extra arc i adds to the links."""

    extra: Ints
    inverse: Floats
    matrix: Floats
    rhs: Floats
    vector: Floats
    size: Floats
    touched: Ints


class Prices(NamedTuple):
    node: Records
    link: Records


class Direction(NamedTuple):
    """The basic arcs that move with the entering one, which is the first."""

    move: Records
    move_of_node: Ints
    path: Ints
    path_sign: Ints


class Shortlist(NamedTuple):
    """The arcs that may soon enter, and the prices at the moment when they were chosen."""

    arc: Records
    sign: Ints
    node_then: Records
    link_then: Records
    sample: Floats


class Log(NamedTuple):
    """The points passed, and the lanes' new flows on the way to each."""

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
    shortlist: Shortlist
    log: Log
    gauge: Records
