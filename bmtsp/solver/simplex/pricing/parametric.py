"""The parametric simplex: raise the price of the second objective, and pivot whenever an arc comes due."""

from __future__ import annotations

import math

from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.candidate_lists import (
    HIGHEST_PRICE,
    draw_longlist,
    draw_shortlist,
    expire,
    holds,
    raise_price,
)
from bmtsp.solver.simplex.pricing.reduced_costs import reduced_noise, reduced_rates
from bmtsp.solver.simplex.state import NOT_OPTIMAL, RUNNING, STALE_FLOWS, STALLED, State

PIVOTS_BETWEEN_CERTIFICATES = 1_000
NODES_PER_PIVOT = 10
"""With many nodes there may be a pivot for every so many, as a certificate visits them all."""
TIES_COMPARED = 200
"""Once an arc is due at the current price, only this many more are searched for a steeper one."""


@step
def next_due(state: State) -> tuple[int, int]:
    """A status, and the place in the shortlist of the arc that enters next. -1 if something else came first."""
    gauge, short, long = state.gauge[0], state.shortlist.terms[0], state.longlist.terms[0]
    if long.expired:
        status = draw_longlist(state)
        if status != NOT_OPTIMAL:
            gauge.certificates += 1
            gauge.certified_points, gauge.certified_price = gauge.points, gauge.price
        stuck = status == RUNNING and not gauge.points and not log_has_room(state)
        return STALLED if stuck else status, -1
    status, place = RUNNING, -1
    if _needs_certificate(state):
        expire(long, 1.0)
    elif short.expired:
        status = draw_shortlist(state)
    else:
        place, price = _find_entering(state)
        if gauge.pivots == short.pivots:  # Drawing it has shown that both lists hold for this one.
            status = NOT_OPTIMAL if place < 0 else RUNNING
        elif not (holds(state, state.shortlist, price) and (short.nested or holds(state, state.longlist, price))):
            place = -1
        if place >= 0 and price > gauge.price:
            raise_price(state, price, state.shortlist.arc[place])
    if long.expired:
        gauge.stale = STALE_FLOWS
    return status, place


@inlined
def list_again(state: State, place: int, leaving: int) -> None:
    """The arc that left the basis takes the place of the one that entered."""
    long = state.longlist.terms[0]
    state.shortlist.arc[place] = state.longlist.arc[long.count] = state.arcs.arc[leaving]
    long.count += 1


@inlined
def _needs_certificate(state: State) -> bool:
    """Only certified points may leave the log, so a full one does too."""
    pivots = state.gauge[0].pivots - state.longlist.terms[0].pivots
    most = max(PIVOTS_BETWEEN_CERTIFICATES, len(state.tree.node) // NODES_PER_PIVOT)
    return pivots >= most or not log_has_room(state)


@inlined
def log_has_room(state: State) -> bool:
    """Room for two recomputations and two pivots, each of which can change every basic arc."""
    gauge = state.gauge[0]
    changes = gauge.changes + 4 * len(state.direction.move)
    return gauge.points + 2 <= len(state.log.point) and changes <= len(state.log.arc)


@inlined
def _find_entering(state: State) -> tuple[int, float]:
    """The place in the list of the arc whose reduced rate first reaches zero, and the price at which it does."""
    arcs, tree, prices, gauge, terms = state.arcs, state.tree, state.prices, state.gauge[0], state.shortlist.terms[0]
    entering, best_price, steepest = -1, HIGHEST_PRICE, 0.0
    seen = 0
    while seen < terms.count and not (entering >= 0 and best_price <= gauge.price):
        start, end = gauge.cursor, min(gauge.cursor + TIES_COMPARED, terms.count)
        block = state.shortlist.arc[start:end]
        for place in range(len(block)):
            arc = block[place]
            first, second = reduced_rates(arcs.rest, tree, prices, arc, arcs.sign[arc.id])
            if max(first + best_price * second, second) <= 0:  # See `_draw` for why `max`.
                price = max(gauge.price, first / -second) if second else math.inf
                if (price, second) < (best_price, steepest):
                    first_noise, second_noise = reduced_noise(arcs.rest, tree, prices, arc)
                    if -second > second_noise:
                        entering, steepest = start + place, second
                        best_price = price if first > first_noise else gauge.price
        seen, gauge.cursor = seen + end - start, end % terms.count
    gauge.work, terms.use = gauge.work + seen, terms.use + seen
    return entering, best_price if entering >= 0 else math.inf
