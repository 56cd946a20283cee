"""The parametric simplex: raise the price of the second objective, and pivot whenever an arc comes due."""

from __future__ import annotations

import math

from numba import int64

from bmtsp.solver.simplex.flows import recompute
from bmtsp.solver.simplex.jit import entry, step
from bmtsp.solver.simplex.pivot import pivot
from bmtsp.solver.simplex.prices import reduced_noise, reduced_rates
from bmtsp.solver.simplex.shortlist import certify_and_list, drift, horizon, raise_price
from bmtsp.solver.simplex.state import FINISHED, NOT_OPTIMAL, RUNNING, STALLED, State

PIVOTS_BETWEEN_CERTIFICATES = 1_000
PACE_STEP = 1.3
TIES_COMPARED = 200
"""Once an arc is due at the current price, only this many more are searched for a steeper one."""
HIGHEST_PRICE = 1e200


@entry
def advance(state: State, budget: int) -> int:
    """Walk on until the second objective is at its least, `budget` is used up or the log is full."""
    gauge = state.gauge[0]
    gauge.work = 0
    while gauge.work < budget:
        if not _log_has_room(state):
            if gauge.certified_points:
                break
            gauge.expired = True  # Only certified points may leave the log.
        if gauge.expired:
            status = _certify(state)
            if status != RUNNING:
                return status
            if not _log_has_room(state):
                return RUNNING if gauge.certified_points else STALLED
        place, price = _find_entering(state)
        if gauge.pivots > gauge.listed_pivots and _expires(state, place, price):
            continue
        if place < 0:
            return NOT_OPTIMAL
        if price > gauge.price:
            raise_price(state, price, state.shortlist.arc[place])
        status, leaving = pivot(state, int64(state.shortlist.arc[place].id))
        if status != RUNNING:
            return status
        state.shortlist.arc[place], state.shortlist.sign[place] = state.arcs.arc[leaving], state.arcs.sign[leaving]
    return RUNNING


@step
def _log_has_room(state: State) -> bool:
    """Room for two recomputations and two pivots, each of which can change every basic arc."""
    gauge = state.gauge[0]
    changes = gauge.changes + 4 * len(state.direction.move)
    return gauge.points + 2 <= len(state.log.point) and changes <= len(state.log.arc)


@step
def _certify(state: State) -> int:
    gauge = state.gauge[0]
    status = recompute(state)
    if status == RUNNING:
        status = certify_and_list(state)
    if status in (RUNNING, FINISHED):
        gauge.certificates += 1
        gauge.certified_points, gauge.certified_price = gauge.points, gauge.price
    return status


@step
def _expires(state: State, place: int, price: float) -> bool:
    """Whether an arc off the list might be due before `price`. The pace adapts so that both bounds end together."""
    gauge = state.gauge[0]
    if gauge.pivots - gauge.listed_pivots >= PIVOTS_BETWEEN_CERTIFICATES:
        gauge.expired = True
    elif place < 0 or price > horizon(gauge):
        gauge.expired, gauge.pace = True, max(gauge.pace / PACE_STEP, 1 / HIGHEST_PRICE)
    elif price > gauge.price and drift(state, price) > gauge.margin:
        gauge.expired, gauge.pace = True, min(gauge.pace * PACE_STEP, HIGHEST_PRICE)
    return gauge.expired


@step
def _find_entering(state: State) -> tuple[int, float]:
    """The place in the list of the arc whose reduced rate first reaches zero, and the price at which it does."""
    arcs, prices, shortlist, gauge = state.arcs, state.prices, state.shortlist, state.gauge[0]
    entering, best_price, steepest = -1, HIGHEST_PRICE, 0.0
    seen = 0
    while seen < gauge.listed and not (entering >= 0 and best_price <= gauge.price):
        start, end = gauge.cursor, min(gauge.cursor + TIES_COMPARED, gauge.listed)
        for place in range(start, end):
            first, second = reduced_rates(arcs, prices, shortlist.arc[place], shortlist.sign[place])
            if first + best_price * second <= 0:
                first_noise, second_noise = reduced_noise(arcs, prices, shortlist.arc[place])
                if -second > second_noise:
                    price = max(gauge.price, first / -second if first > first_noise else 0.0)
                    if price < best_price or (price == best_price and second < steepest):
                        entering, best_price, steepest = place, price, second
        seen, gauge.cursor = seen + end - start, end % gauge.listed
    gauge.work += seen
    return entering, best_price if entering >= 0 else math.inf
