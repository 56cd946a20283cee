"""The first half of a pivot: the direction in which the entering arc moves the flow, and what blocks it."""

from __future__ import annotations

import math

from numba import int64

from bmtsp.solver.simplex.basis.sparse_vectors import listed, net
from bmtsp.solver.simplex.basis.tree import trace_cycle
from bmtsp.solver.simplex.basis.working_basis import cycle_entries, solve
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.random_numbers import MODULUS, next_random
from bmtsp.solver.simplex.state import Arcs, Record, Records, State


@inlined
def _new_move(moves: Records, gauge: Record, arc: int, node: int, slot: int) -> Record:
    move = moves[gauge.moves]
    move.arc, move.node, move.slot, move.rate, move.gross = arc, node, slot, 0.0, 0.0
    gauge.moves += 1
    return move


@step
def _send_round(state: State, arc: int, slot: int, rate: float) -> None:
    """Add `rate` on a non-tree arc, and round its cycle, to the direction."""
    direction, gauge = state.direction, state.gauge[0]
    move = _new_move(direction.move, gauge, arc, -1, slot)
    move.rate, move.gross = rate, abs(rate)
    length = trace_cycle(state.tree.node, direction, state.arcs.arc[arc])
    for position in range(length):
        node = direction.path[position]
        if direction.move_of_node[node] == 0:
            direction.move_of_node[node] = gauge.moves
            _new_move(direction.move, gauge, state.tree.arc[node].id, node, -1)
        move = direction.move[direction.move_of_node[node]]
        move.rate += rate * direction.path_sign[position]
        move.gross += abs(rate)
    gauge.work += 10 * length


@step
def find_direction(state: State, entering: int) -> None:
    """One unit round the entering arc's cycle, and as much round the extra arcs' cycles as keeps the links."""
    gauge, working = state.gauge[0], state.working
    sign = float(state.arcs.sign[entering])
    gauge.moves = 0
    _send_round(state, entering, int64(-1), sign)
    if gauge.links:
        cycle_entries(state, state.arcs.arc[entering])
        solve(working, gauge, False)
        for slot in listed(working.vector):
            if working.vector.value[slot] != 0:
                _send_round(state, working.extra[slot], int64(slot), -sign * working.vector.value[slot])
    for position in range(gauge.moves):
        move = state.direction.move[position]
        move.rate = net(move.rate, move.gross)
        if move.node >= 0:
            state.direction.move_of_node[move.node] = 0


@inlined
def room(arcs: Arcs, move: Record) -> float:
    """How far the arc's flow can go the way that it moves."""
    if move.rate == 0:
        return math.inf
    return arcs.flow[move.arc] if move.rate < 0 else arcs.capacity[move.arc] - arcs.flow[move.arc]


@step
def find_leaving(state: State) -> int:
    """The move that blocks the direction first, or -1 if none does.

    Of those that block within rounding of the first, it takes the fastest, which is the most stable (Harris).
    """
    arcs, moves, gauge = state.arcs, state.direction.move, state.gauge[0]
    limit = math.inf
    for position in range(gauge.moves):
        limit = min(limit, (room(arcs, moves[position]) + gauge.flow_noise) / abs(moves[position].rate))
    if limit == math.inf:
        return -1
    leaving, fastest = -1, 0.0
    for position in range(gauge.moves):
        speed = abs(moves[position].rate)
        if speed > fastest and room(arcs, moves[position]) / speed <= limit:
            leaving, fastest = position, speed
    if room(arcs, moves[leaving]) > 0:
        gauge.stall, gauge.run = 0, gauge.run + 1
        return leaving
    gauge.stall += 1
    return _break_degeneracy(state)


@inlined
def _depth(arcs: Arcs, gauge: Record, arc: int) -> float:
    """The arc's perturbation in this run of degenerate pivots, drawn when it is first needed."""
    if arcs.depth_run[arc] != gauge.run:
        arcs.depth[arc], arcs.depth_run[arc] = 1.0 + next_random(gauge) / MODULUS, gauge.run
    return arcs.depth[arc]


@step
def _break_degeneracy(state: State) -> int:
    """Choose among arcs with no room as if each had a random, infinitely small one (Wolfe's rule).

    In that perturbed problem every pivot makes progress, so no basis comes round again. The true flows
    are never perturbed.
    """
    arcs, moves, gauge = state.arcs, state.direction.move, state.gauge[0]
    leaving, length = -1, math.inf
    for position in range(1, gauge.moves):
        move = moves[position]
        if room(arcs, move) == 0:
            # An arc without capacity goes first: it never returns, so this cannot cycle either.
            ratio = _depth(arcs, gauge, move.arc) / abs(move.rate)
            if arcs.capacity[move.arc] == 0:
                ratio *= 1e-3
            if ratio < length:
                leaving, length = position, ratio
    for position in range(1, gauge.moves):
        move = moves[position]
        if arcs.flow[move.arc] == 0:
            arcs.depth[move.arc] = _depth(arcs, gauge, move.arc) + length * move.rate
        elif arcs.flow[move.arc] == arcs.capacity[move.arc]:
            arcs.depth[move.arc] = _depth(arcs, gauge, move.arc) - length * move.rate
    arcs.depth[moves[0].arc], arcs.depth_run[moves[0].arc] = length, gauge.run
    if arcs.capacity[moves[leaving].arc] == 0:
        gauge.run += 1
    return leaving
