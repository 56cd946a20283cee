"""The first half of a pivot: the direction in which the entering arc moves the flow, and the arc that blocks it."""

from __future__ import annotations

import math

from numba import int64

from bmtsp.solver.simplex.basis.sparse_vectors import listed, net
from bmtsp.solver.simplex.basis.tree import trace_cycle
from bmtsp.solver.simplex.basis.working_basis import cycle_entries, solve
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.random_numbers import MODULUS, next_random
from bmtsp.solver.simplex.state import Arcs, Record, Records, State

FIXED_ARC_PREFERENCE = 1e-3
"""Shrinks the perturbed ratio of an arc of capacity 0, so that it is nearly always the one to leave."""


@inlined
def _new_move(moves: Records, scalars: Record, arc: int, node: int, slot: int) -> Record:
    move = moves[scalars.moves]
    move.arc, move.node, move.slot, move.rate, move.gross = arc, node, slot, 0.0, 0.0
    scalars.moves += 1
    return move


@step
def _send_round(state: State, arc: int, slot: int, rate: float) -> None:
    """Add `rate` on a non-tree arc, and round its cycle, to the direction."""
    direction, scalars = state.direction, state.scalars[0]
    move = _new_move(direction.move, scalars, arc, -1, slot)
    move.rate, move.gross = rate, abs(rate)
    length = trace_cycle(state.tree.node, direction, state.arcs.arc[arc])
    for position in range(length):
        node = direction.path[position]
        if direction.move_of_node[node] == 0:
            direction.move_of_node[node] = scalars.moves
            _new_move(direction.move, scalars, state.tree.arc[node].id, node, -1)
        move = direction.move[direction.move_of_node[node]]
        move.rate += rate * direction.path_sign[position]
        move.gross += abs(rate)
    scalars.work += 10 * length


@step
def find_direction(state: State, entering: int) -> None:
    """Lists how each arc's flow changes when the entering arc moves one unit off its bound.

    The unit goes round the entering arc's cycle, and as much goes round the extra arcs' cycles as keeps the links.
    """
    scalars, working = state.scalars[0], state.working
    sign = float(state.arcs.sign[entering])
    scalars.moves = 0
    _send_round(state, entering, int64(-1), sign)
    if scalars.links:
        cycle_entries(state, state.arcs.arc[entering])
        solve(working, scalars, False)
        for slot in listed(working.vector):
            if working.vector.value[slot] != 0:
                _send_round(state, working.extra[slot], int64(slot), -sign * working.vector.value[slot])
    for position in range(scalars.moves):
        move = state.direction.move[position]
        move.rate = net(move.rate, move.gross)
        if move.node >= 0:
            state.direction.move_of_node[move.node] = 0


@inlined
def distance_to_bound(arcs: Arcs, move: Record) -> float:
    """Returns how far the arc's flow can change, in the direction of its move, before it meets a bound."""
    if move.rate == 0:
        return math.inf
    return arcs.flow[move.arc] if move.rate < 0 else arcs.capacity[move.arc] - arcs.flow[move.arc]


@step
def find_leaving(state: State) -> int:
    """Returns the position of the move that blocks the direction first, or -1 if none does.

    Of those that block within rounding of the first, it takes the fastest, which is the most stable (Harris's test).
    """
    arcs, moves, scalars = state.arcs, state.direction.move, state.scalars[0]
    limit = math.inf
    for position in range(scalars.moves):
        limit = min(limit, (distance_to_bound(arcs, moves[position]) + scalars.flow_noise) / abs(moves[position].rate))
    if limit == math.inf:
        return -1
    leaving, fastest = -1, 0.0
    for position in range(scalars.moves):
        speed = abs(moves[position].rate)
        if speed > fastest and distance_to_bound(arcs, moves[position]) / speed <= limit:
            leaving, fastest = position, speed
    if distance_to_bound(arcs, moves[leaving]) > 0:
        scalars.stall, scalars.run = 0, scalars.run + 1
        return leaving
    scalars.stall += 1
    return _break_degeneracy(state)


@inlined
def _perturbation(arcs: Arcs, scalars: Record, arc: int) -> float:
    """Returns the arc's perturbation in this run of degenerate pivots. It is drawn when it is first needed."""
    if arcs.perturbation_run[arc] != scalars.run:
        arcs.perturbation[arc], arcs.perturbation_run[arc] = 1.0 + next_random(scalars) / MODULUS, scalars.run
    return arcs.perturbation[arc]


@step
def _break_degeneracy(state: State) -> int:
    """Chooses the leaving move of a degenerate pivot by Wolfe's rule.

    Each arc that is on a bound is taken to be a random, infinitely small distance from it. In that perturbed problem
    every pivot makes progress, so no basis comes round again. The true flows are never perturbed.
    """
    arcs, moves, scalars = state.arcs, state.direction.move, state.scalars[0]
    leaving, length = -1, math.inf
    for position in range(1, scalars.moves):
        move = moves[position]
        if distance_to_bound(arcs, move) == 0:
            # An arc without capacity goes first: it never returns, so this cannot cycle either.
            ratio = _perturbation(arcs, scalars, move.arc) / abs(move.rate)
            if arcs.capacity[move.arc] == 0:
                ratio *= FIXED_ARC_PREFERENCE
            if ratio < length:
                leaving, length = position, ratio
    for position in range(1, scalars.moves):
        move = moves[position]
        if arcs.flow[move.arc] == 0:
            arcs.perturbation[move.arc] = _perturbation(arcs, scalars, move.arc) + length * move.rate
        elif arcs.flow[move.arc] == arcs.capacity[move.arc]:
            arcs.perturbation[move.arc] = _perturbation(arcs, scalars, move.arc) - length * move.rate
    arcs.perturbation[moves[0].arc], arcs.perturbation_run[moves[0].arc] = length, scalars.run
    if arcs.capacity[moves[leaving].arc] == 0:
        scalars.run += 1
    return leaving
