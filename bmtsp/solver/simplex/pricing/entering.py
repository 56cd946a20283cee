"""Finds the arc of the shortlist whose reduced cost reaches zero first, by a scan or by a tournament.

A scan reads the whole list at every pivot. In a network of many periods the list is long, and a pivot changes the
prices of only a small part of it. The list is then cut into blocks, and a tournament tree keeps the best arc of each
block and of all. After a pivot only the blocks that `watchers` has marked as stale are priced again.
"""

from __future__ import annotations

import math

from numba import int64

from bmtsp.model.tolerances import CANCELLED
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.candidate_lists import HIGHEST_PRICE
from bmtsp.solver.simplex.pricing.reduced_costs import least_second_noise, reduced_costs, reduced_noise
from bmtsp.solver.simplex.pricing.watchers import BLOCK, WORD, watch_arc
from bmtsp.solver.simplex.state import Records, State

Contender = tuple[float, float, int]
"""The fields of a `state.CONTENDER`. The least enters first. A place of -1 stands for no arc."""

TIES_COMPARED = 200
"""Once a scan has found an arc that can enter at the current price, only this many more are searched for a steeper."""
WATCHING, REPRICING = 4, 2
"""The work, for each arc, of setting up its watchers, and of pricing it again in a stale block."""


@step
def start_tournament(state: State) -> None:
    """Sets up the tournament for a shortlist that has just been drawn, if that is likely to save work."""
    tournament, scalars, header = state.tournament, state.scalars[0], state.shortlist.header[0]
    is_local = scalars.repriced <= scalars.most_repriced * scalars.pivots * scalars.threaded
    if header.count < scalars.fewest_watched or not is_local:
        return
    header.watched, header.checked_price, header.checked_drift, header.steepest = True, scalars.price, 0.0, 0.0
    scalars.blocks, scalars.watchers = (header.count + BLOCK - 1) // BLOCK, 1
    for word in range(scalars.blocks // WORD + 1):
        tournament.stale[word] = 0
    for dual in range(len(tournament.first_watcher)):
        tournament.first_watcher[dual] = 0
    for contender in tournament.contender[: 2 * scalars.blocks]:
        contender.price, contender.second, contender.place = math.inf, 0.0, -1
    for place in range(header.count):
        watch_arc(state, place)
    scalars.work, header.cost = scalars.work + WATCHING * header.count, header.cost + WATCHING * header.count


@inlined
def find_entering(state: State) -> tuple[int, float]:
    """Returns the place on the shortlist of the arc that enters next and the price at which it does, or -1 and inf."""
    price, _, place = _play_tournament(state) if state.shortlist.header[0].watched else _scan(state)
    return place, price if place >= 0 else math.inf


@inlined
def _scan(state: State) -> Contender:
    scalars, header = state.scalars[0], state.shortlist.header[0]
    best, seen = (HIGHEST_PRICE, 0.0, int64(-1)), 0
    while seen < header.count and not (best[2] >= 0 and best[0] <= scalars.price):
        start, end = scalars.cursor, min(scalars.cursor + TIES_COMPARED, header.count)
        best = _best_between(state, start, end, best)
        seen, scalars.cursor = seen + end - start, end % header.count
    scalars.work, header.use = scalars.work + seen, header.use + seen
    return best


@step
def _play_tournament(state: State) -> Contender:
    """Prices the stale blocks again, and returns the winner. Arcs that enter beyond the horizon take no part."""
    tournament, scalars, header = state.tournament, state.scalars[0], state.shortlist.header[0]
    nothing = (min((1 + CANCELLED) * header.horizon, HIGHEST_PRICE), 0.0, int64(-1))
    work = words = scalars.blocks // WORD + 1
    for word in range(words):
        block, bits = word * WORD, tournament.stale[word]
        while bits:
            if bits & 1:
                best = _best_between(state, block * BLOCK, min(block * BLOCK + BLOCK, header.count), nothing)
                _replay(tournament.contender, scalars.blocks + block, best)
                work += REPRICING * BLOCK
            block, bits = block + 1, bits >> 1
        tournament.stale[word] = 0
    scalars.work, header.use = scalars.work + work, header.use + work
    return _contender(tournament.contender, 1)


@inlined
def _replay(tree: Records, position: int, winner: Contender) -> None:
    """Puts `winner` at a leaf of the tournament, and plays the matches above it again for as long as results change."""
    while winner != _contender(tree, position):
        tree[position].price, tree[position].second, tree[position].place = winner
        if position == 1:
            break
        rival = _contender(tree, position ^ 1)
        winner, position = rival if rival < winner else winner, position // 2


@inlined
def _contender(tree: Records, position: int) -> Contender:
    return tree[position].price, tree[position].second, tree[position].place


@inlined
def _best_between(state: State, start: int, end: int, best: Contender) -> Contender:
    """Returns the arc that enters first, of `best` and those from `start` to `end` on the shortlist.

    Of arcs that enter at the same price, it takes the one along which the second objective falls most steeply.
    """
    arcs, tree, prices, now = state.arcs, state.tree, state.prices, state.scalars[0].price
    (best_price, steepest, entering), block = best, state.shortlist.arc[start:end]
    for place in range(len(block)):
        arc = block[place]
        first, second = reduced_costs(arcs.rest, tree, prices, arc, arcs.sign[arc.id])
        # See `candidate_lists._draw` for why `max`.
        if max(first + best_price * second, second) <= 0 and -second > least_second_noise(prices, arc):
            price = max(now, first / -second)
            if (price, second) < (best_price, steepest):
                first_noise, second_noise = reduced_noise(arcs.rest, tree, prices, arc)
                if -second > second_noise:
                    best_price, steepest, entering = price if first > first_noise else now, second, start + place
    return best_price, steepest, entering
