"""The parametric simplex: it raises the price of the second objective, and pivots when a reduced cost reaches 0."""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.candidate_lists import (
    draw_longlist,
    draw_shortlist,
    expire,
    is_valid,
    raise_price,
)
from bmtsp.solver.simplex.pricing.entering import find_entering, start_tournament
from bmtsp.solver.simplex.pricing.watchers import mark_watchers, watch_arc
from bmtsp.solver.simplex.state import NOT_OPTIMAL, RUNNING, STALE_FLOWS, STALLED, State

PIVOTS_BETWEEN_CERTIFICATES = 1_000
"""After this many pivots, the flows and prices are computed afresh and every arc is priced."""
NODES_PER_PIVOT = 10
"""A certificate visits every node, so a large network may take a pivot per this many nodes between two of them."""


@step
def next_entering(state: State) -> tuple[int, int]:
    """Returns a status, and the position in the shortlist of the arc that enters next.

    The position is -1 if no arc enters yet, because a list had to be drawn or a certificate is needed.
    """
    scalars, short, long = state.scalars[0], state.shortlist.header[0], state.longlist.header[0]
    if long.expired:
        status = draw_longlist(state)
        if status != NOT_OPTIMAL:
            scalars.certificates += 1
            scalars.certified_points, scalars.certified_price = scalars.points, scalars.price
        stuck = status == RUNNING and not scalars.points and not log_has_room(state)
        return STALLED if stuck else status, -1
    status, place = RUNNING, -1
    if _needs_certificate(state):
        expire(long, 1.0)
    elif short.expired:
        status = draw_shortlist(state)
        if not short.expired:
            start_tournament(state)
    else:
        place, price = find_entering(state)
        if scalars.pivots == short.pivots:  # Drawing it has shown that both lists hold for this one.
            status = NOT_OPTIMAL if place < 0 else RUNNING
        elif not (is_valid(state, state.shortlist, price) and (short.nested or is_valid(state, state.longlist, price))):
            place = -1
        if place >= 0 and price > scalars.price:
            raise_price(state, price, state.shortlist.arc[place])
    if long.expired:
        scalars.stale = STALE_FLOWS
    return status, place


@inlined
def list_again(state: State, place: int, leaving: int) -> None:
    """Lists the arc that left the basis: in the entering arc's place on the shortlist, and last on the longlist."""
    long, entered = state.longlist.header[0], int64(state.shortlist.arc[place].head)
    state.shortlist.arc[place] = state.longlist.arc[long.count] = state.arcs.arc[leaving]
    long.count += 1
    if state.shortlist.header[0].watched:
        mark_watchers(state, entered)  # The arc that entered may be listed twice, and its sign has changed.
        watch_arc(state, place)


@inlined
def _needs_certificate(state: State) -> bool:
    """Whether enough pivots have passed, or the log is full. Only certified points may leave the log."""
    pivots = state.scalars[0].pivots - state.longlist.header[0].pivots
    most = max(PIVOTS_BETWEEN_CERTIFICATES, len(state.tree.node) // NODES_PER_PIVOT)
    return pivots >= most or not log_has_room(state)


@inlined
def log_has_room(state: State) -> bool:
    """Whether the log can take two recomputations and two pivots, each of which can change every basic arc."""
    scalars = state.scalars[0]
    changes = scalars.changes + 4 * len(state.direction.move)
    return scalars.points + 2 <= len(state.log.point) and changes <= len(state.log.arc)
