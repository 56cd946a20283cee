"""The second half of a pivot: change the flow, then the working basis, the tree and the prices."""

from __future__ import annotations

from numba import int64

from bmtsp.model.tolerances import EDGE, FEASIBLE, PRICE
from bmtsp.solver.simplex.basis.tree import rehang
from bmtsp.solver.simplex.basis.working_basis import slot_for, take_slot
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pivoting.flows import close_point, set_flow
from bmtsp.solver.simplex.pivoting.ratio_test import find_direction, find_leaving, room
from bmtsp.solver.simplex.pricing.link_prices import shift_links
from bmtsp.solver.simplex.pricing.reduced_costs import appraise
from bmtsp.solver.simplex.pricing.repricing import price_changes, price_rehung, unfold
from bmtsp.solver.simplex.state import (
    AT_CAPACITY,
    AT_ZERO,
    NOT_PRICED,
    RUNNING,
    STALE_FLOWS,
    STALE_PRICES,
    STALLED,
    UNBOUNDED,
    Record,
    State,
)

MOST_UPDATES = 200
HUGE_STEP = 1e4
"""A step of this many times the largest demand blurs the small flows, so they are then computed afresh."""
LONGEST_STALL_PER_ROW = 1_000
"""Wolfe's rule cannot cycle in exact arithmetic. This ends a stall that rounding might keep up."""


@step
def pivot(state: State, entering: int) -> tuple[int, int]:
    """Bring `entering` into the basis. Returns a status and the arc that left, which may be the same one."""
    arcs, gauge = state.arcs, state.gauge[0]
    find_direction(state, entering)
    position = find_leaving(state)
    if position < 0:
        return UNBOUNDED, entering
    leaving = state.direction.move[position]
    _change_flow(state, leaving)
    arcs.sign[entering] = NOT_PRICED
    if arcs.capacity[leaving.arc] > 0:
        arcs.sign[leaving.arc] = AT_ZERO if leaving.rate < 0 else AT_CAPACITY
    gauge.pivots += 1
    if position > 0:
        _change_basis(state, leaving)
    stalled = gauge.stall > LONGEST_STALL_PER_ROW * (len(state.tree.node) + gauge.links)
    return STALLED if stalled else RUNNING, leaving.arc


@step
def _change_flow(state: State, leaving: Record) -> None:
    """Move along the direction until `leaving` is on its bound, and log the point reached."""
    arcs, log, gauge = state.arcs, state.log, state.gauge[0]
    length = room(arcs, leaving) / abs(leaving.rate)
    if length == 0:
        return
    bound = 0.0 if leaving.rate < 0 else arcs.capacity[leaving.arc]
    fastest = 0.0
    for position in range(gauge.moves):
        move = state.direction.move[position]
        set_flow(
            arcs, log, gauge, move.arc, bound if move.arc == leaving.arc else arcs.flow[move.arc] + length * move.rate
        )
        if move.arc < gauge.activities:
            fastest = max(fastest, abs(move.rate))
    if gauge.logging and length * fastest > FEASIBLE * gauge.flow_noise:
        point, (first, second, first_noise, second_noise) = log.point[gauge.points], _along_direction(state)
        signed, blur = length * state.direction.move[0].rate, length * EDGE / PRICE
        point.step_first, point.step_second = signed * first, signed * second
        point.first_noise, point.second_noise = blur * first_noise, blur * second_noise
        close_point(log, gauge, point)
        gauge.points += 1
    if length * fastest > HUGE_STEP * gauge.quantity:
        gauge.stale = STALE_FLOWS


@inlined
def _change_basis(state: State, leaving: Record) -> None:
    """If the leaving arc is in the tree and on an extra arc's cycle, those two change places first."""
    gauge, arcs, cut = state.gauge[0], state.arcs.arc, leaving.node
    slot, joining, rehung = leaving.slot, state.direction.move[0].arc, 0
    expected = appraise(state, arcs[joining])
    if cut >= 0:
        unfold(state, cut)
        slot = slot_for(state, cut) if gauge.links else -1
        joining = state.working.extra[slot] if slot >= 0 else joining
        for end in (arcs[joining].tail, arcs[joining].head):
            unfold(state, int64(end))
        rehung = rehang(state.tree, arcs, cut, joining)
    if slot < 0:
        price_rehung(state, rehung)
        return
    take_slot(state, slot, leaving)
    rates = _along_direction(state)
    accurate = (
        abs(rates[0] - expected[0]) <= rates[2] + expected[2] and abs(rates[1] - expected[1]) <= rates[3] + expected[3]
    )
    gauge.updates, gauge.patience = gauge.updates + 1, gauge.patience - (gauge.entries - gauge.factor_entries)
    has_room = gauge.updates < MOST_UPDATES and gauge.entries + 2 * gauge.links <= len(state.working.entry)
    if accurate and has_room and gauge.patience > 0 and shift_links(state, slot, rates):
        price_changes(state, int64(state.tree.spare[0]) if rehung else -1)
    else:
        gauge.stale = max(gauge.stale, STALE_PRICES)


@step
def _along_direction(state: State) -> tuple[float, float, float, float]:
    """The entering arc's reduced rates and their noise, from the arcs that move and not from the prices."""
    moves = state.direction.move[: state.gauge[0].moves]
    first = second = first_size = second_size = 0.0
    for move in moves:
        arc = state.arcs.arc[move.arc]
        first, first_size = first + move.rate * arc.first, first_size + abs(move.rate * arc.first)
        second, second_size = second + move.rate * arc.second, second_size + abs(move.rate * arc.second)
    return first * moves[0].rate, second * moves[0].rate, PRICE * first_size, PRICE * second_size
