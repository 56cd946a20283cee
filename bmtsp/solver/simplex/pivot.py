"""The second half of a pivot: change the flow, then the working basis, the tree and the prices."""

from __future__ import annotations

from bmtsp.model.tolerances import EDGE, FEASIBLE
from bmtsp.solver.simplex.flows import set_flow
from bmtsp.solver.simplex.jit import inlined, step
from bmtsp.solver.simplex.prices import price_all, price_nodes, prices_hold
from bmtsp.solver.simplex.ratio import find_direction, find_leaving, room
from bmtsp.solver.simplex.state import (
    AT_CAPACITY,
    AT_ZERO,
    NOT_PRICED,
    RUNNING,
    SINGULAR,
    STALLED,
    UNBOUNDED,
    Record,
    Records,
    State,
)
from bmtsp.solver.simplex.tree import is_below, rehang
from bmtsp.solver.simplex.working import invert, net, subtract_row

UPDATES_BETWEEN_INVERSIONS = 50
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
    if position > 0 and not _change_basis(state, leaving):
        return SINGULAR, leaving.arc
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
    first = second = first_size = second_size = fastest = 0.0
    for position in range(gauge.moves):
        move = state.direction.move[position]
        arc = arcs.arc[move.arc]
        set_flow(
            arcs, log, gauge, move.arc, bound if move.arc == leaving.arc else arcs.flow[move.arc] + length * move.rate
        )
        first, first_size = first + move.rate * arc.first, first_size + abs(move.rate * arc.first)
        second, second_size = second + move.rate * arc.second, second_size + abs(move.rate * arc.second)
        if move.arc < gauge.lanes:
            fastest = max(fastest, abs(move.rate))
    if gauge.logging and length * fastest > FEASIBLE * gauge.flow_noise:
        point = log.point[gauge.points]
        point.first, point.second = log.total[0, 0] + log.total[0, 1], log.total[1, 0] + log.total[1, 1]
        point.step_first, point.step_second = length * first, length * second
        point.first_noise, point.second_noise = EDGE * length * first_size, EDGE * length * second_size
        point.end = gauge.changes
        gauge.points += 1


@inlined
def _share_in_cycle(nodes: Records, node: int, arc: Record) -> int:
    """+1 or -1 if the cycle of `arc` runs along or against the tree arc above `node`, else 0."""
    return nodes[node].up * (int(is_below(nodes, arc.head, node)) - int(is_below(nodes, arc.tail, node)))


@step
def _leaving_row(state: State, leaving: Record) -> int:
    """Put the leaving arc's row of the basis inverse into `working.vector`.

    Returns the slot of an extra arc that is the leaving one or has it on its cycle. Where there is none
    the result is -1, and the pivot leaves the links' prices as they are.
    """
    working, links, found = state.working, state.gauge[0].links, -1
    for row in range(links):
        working.vector[row] = working.size[row] = 0.0
    for slot in range(links):
        if leaving.node >= 0:
            share = _share_in_cycle(state.tree.node, leaving.node, state.arcs.arc[working.extra[slot]])
        else:
            share = int(slot == leaving.slot)
        if share:
            found = slot
            for row in range(links):
                working.vector[row] += share * working.inverse[slot, row]
                working.size[row] += abs(working.inverse[slot, row])
    for row in range(links):
        working.vector[row] = net(working.vector[row], working.size[row])
    return found


@step
def _change_basis(state: State, leaving: Record) -> bool:
    """Exchange the entering arc for the leaving one. False if the basis turns out singular."""
    gauge, tree, working, moves = state.gauge[0], state.tree, state.working, state.direction.move
    joining = moves[0].arc
    slot = _leaving_row(state, leaving)
    if slot >= 0:
        for position in range(1, gauge.moves):
            if moves[position].slot >= 0:
                factor = moves[position].rate / leaving.rate
                subtract_row(working.inverse[moves[position].slot], factor, working.vector, gauge.links)
        if leaving.node < 0 or _share_in_cycle(tree.node, leaving.node, state.arcs.arc[joining]) == 0:
            # The entering arc cannot mend the tree. It takes the slot, whose arc either leaves or joins the tree.
            joining, working.extra[slot] = working.extra[slot], joining
            for row in range(gauge.links):
                working.inverse[slot, row] = -moves[0].rate / leaving.rate * working.vector[row]
    if leaving.node >= 0:
        top = tree.node[rehang(tree, leaving.node, state.arcs.arc[joining])]
        gauge.work += len(tree.node) // 8
        if slot < 0:
            price_nodes(state, top)
            return True
    gauge.since_inversion += 1
    if gauge.since_inversion < max(UPDATES_BETWEEN_INVERSIONS, gauge.links):
        price_all(state)
        if prices_hold(state):
            return True
    regular = invert(state)
    price_all(state)
    return regular
