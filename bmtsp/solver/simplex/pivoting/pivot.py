"""The second half of a pivot: change the flow, then the working basis, the tree and the prices."""

from __future__ import annotations

from numba import int64

from bmtsp.model.tolerances import EDGE, FEASIBLE, PRICE
from bmtsp.solver.simplex.basis.tree import rehang
from bmtsp.solver.simplex.basis.working_basis import slot_for, take_slot
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pivoting.flows import close_point, set_flow
from bmtsp.solver.simplex.pivoting.ratio_test import distance_to_bound, find_direction, find_leaving
from bmtsp.solver.simplex.pricing.link_prices import shift_links
from bmtsp.solver.simplex.pricing.reduced_costs import reduced_costs_and_noise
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
"""The working basis is factorised again after this many updates, if not sooner."""
HUGE_STEP = 1e4
"""A step of this many times the largest demand blurs the small flows, so they are then computed afresh."""
LONGEST_STALL_PER_ROW = 1_000
"""The most degenerate pivots in a row, per node and link. Wolfe's rule cannot cycle, but rounding might make it."""


@step
def pivot(state: State, entering: int) -> tuple[int, int]:
    """Bring `entering` into the basis. Returns a status and the arc that left, which may be the same one."""
    arcs, scalars = state.arcs, state.scalars[0]
    find_direction(state, entering)
    position = find_leaving(state)
    if position < 0:
        return UNBOUNDED, entering
    leaving = state.direction.move[position]
    _change_flow(state, leaving)
    arcs.sign[entering] = NOT_PRICED
    if arcs.capacity[leaving.arc] > 0:
        arcs.sign[leaving.arc] = AT_ZERO if leaving.rate < 0 else AT_CAPACITY
    scalars.pivots += 1
    if position > 0:
        _change_basis(state, leaving)
    stalled = scalars.stall > LONGEST_STALL_PER_ROW * (len(state.tree.node) + scalars.links)
    return STALLED if stalled else RUNNING, leaving.arc


@step
def _change_flow(state: State, leaving: Record) -> None:
    """Move along the direction until `leaving` is on its bound, and log the point reached."""
    arcs, log, scalars = state.arcs, state.log, state.scalars[0]
    length = distance_to_bound(arcs, leaving) / abs(leaving.rate)
    if length == 0:
        return
    bound = 0.0 if leaving.rate < 0 else arcs.capacity[leaving.arc]
    fastest = 0.0
    for position in range(scalars.moves):
        move = state.direction.move[position]
        set_flow(
            arcs, log, scalars, move.arc, bound if move.arc == leaving.arc else arcs.flow[move.arc] + length * move.rate
        )
        if move.arc < scalars.activities:
            fastest = max(fastest, abs(move.rate))
    if scalars.logging and length * fastest > FEASIBLE * scalars.flow_noise:
        point, (first, second, first_noise, second_noise) = log.point[scalars.points], _along_direction(state)
        signed, noise_factor = length * state.direction.move[0].rate, length * EDGE / PRICE
        point.step_first, point.step_second = signed * first, signed * second
        point.first_noise, point.second_noise = noise_factor * first_noise, noise_factor * second_noise
        close_point(log, scalars, point)
        scalars.points += 1
    if length * fastest > HUGE_STEP * scalars.quantity:
        scalars.stale = STALE_FLOWS


@inlined
def _change_basis(state: State, leaving: Record) -> None:
    """Exchanges the entering and the leaving arc in the tree or the working basis, and updates the prices.

    If the leaving arc is in the tree and on an extra arc's cycle, those two change places first. The prices are marked
    stale instead if they have become inaccurate, or if it is time to factorise again.
    """
    scalars, arcs, cut = state.scalars[0], state.arcs.arc, leaving.node
    slot, joining, rehung = leaving.slot, state.direction.move[0].arc, 0
    expected = reduced_costs_and_noise(state, arcs[joining])
    if cut >= 0:
        unfold(state, cut)
        slot = slot_for(state, cut) if scalars.links else -1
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
    scalars.updates += 1
    scalars.update_budget -= scalars.entries - scalars.factor_entries
    has_room = scalars.updates < MOST_UPDATES and scalars.entries + 2 * scalars.links <= len(state.working.entry)
    if accurate and has_room and scalars.update_budget > 0 and shift_links(state, slot, rates):
        price_changes(state, int64(state.tree.scratch[0]) if rehung else -1)
    else:
        scalars.stale = max(scalars.stale, STALE_PRICES)


@step
def _along_direction(state: State) -> tuple[float, float, float, float]:
    """Returns the entering arc's two reduced costs and their noise, from the arcs that move and not from the prices."""
    moves = state.direction.move[: state.scalars[0].moves]
    first = second = first_size = second_size = 0.0
    for move in moves:
        arc = state.arcs.arc[move.arc]
        first, first_size = first + move.rate * arc.first, first_size + abs(move.rate * arc.first)
        second, second_size = second + move.rate * arc.second, second_size + abs(move.rate * arc.second)
    return first * moves[0].rate, second * moves[0].rate, PRICE * first_size, PRICE * second_size
