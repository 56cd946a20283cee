"""Full pricing, and the lists of arcs that are enough until the next one.

At price p an arc's reduced cost is r = first + p * second, and the basis is optimal while no r is negative.
Had the basis stayed as it was when a list was drawn, at price p0, r would have fallen by at most
(p - p0) * max(0, -second). Since the basis has changed, it can have fallen further by at most the drift of
the prices from their old course, times the arc's link weight. So an arc with

    r > margin * (link weight + max(0, -second) / pace)

at p0 cannot enter while p - p0 <= margin / pace and drift <= margin, and is left off the list.

The longlist is drawn from all arcs and the shortlist from the longlist, so both must be valid.
"""

from __future__ import annotations

import math

from bmtsp.model.tolerances import DRIFT
from bmtsp.solver.simplex.basis.tree import copy_arc
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.reduced_costs import price_of, reduced_costs, reduced_costs_and_noise, reduced_noise
from bmtsp.solver.simplex.pricing.repricing import snapshot_prices
from bmtsp.solver.simplex.random_numbers import next_random
from bmtsp.solver.simplex.state import (
    FINISHED,
    NOT_OPTIMAL,
    NOT_PRICED,
    RUNNING,
    CandidateList,
    Prices,
    Record,
    Records,
    State,
)

FEWEST_LISTED = 100.0
"""The least length that a list aims for."""
USE_PER_COST = 0.6
"""The length of a list adapts so that reading it, over its life, takes this share of the work of drawing it."""
DRAWING = 2
"""The work of drawing a list, for each arc that it is drawn from."""
DAMPING, LEAST_GROWTH, MOST_GROWTH = 0.25, 0.7, 1.4
"""The length changes by the ratio of wanted to actual use to the power `DAMPING`, within these limits."""
PACE_STEP = 1.3
"""The factor by which the pace rises when drift ends a list, and falls when the price passes its horizon."""
HIGHEST_PRICE = 1e200
"""Stands for an infinite price. It is small enough that a product with a cost does not overflow."""


@step
def draw_longlist(state: State) -> int:
    """Prices every arc, which proves the basis optimal at the current price, and draws the longlist.

    If the next arc enters beyond the list's horizon, the price moves up to there. It returns RUNNING, FINISHED if no
    arc will ever enter, or NOT_OPTIMAL if one should have entered already.
    """
    long, header = state.longlist, state.longlist.header[0]
    snapshot_prices(state)
    for node in range(len(state.tree.node)):
        snapshot = long.snapshot.node[node]
        snapshot.first, snapshot.second = price_of(state.arcs.rest, state.tree, state.prices, node)
        state.tree.node[node].since_long = False
    for link in range(state.scalars[0].links):
        long.snapshot.link[link] = state.prices.link[link]
    header.moved, header.expired, state.shortlist.header[0].expired = 0, False, True
    while True:
        optimal, entry_price, first_entering = _draw(state, long.snapshot, state.arcs.arc, long)
        header.cost += state.scalars[0].refresh_work  # Each longlist begins with a refresh.
        if not optimal or entry_price == math.inf:
            return FINISHED if optimal else NOT_OPTIMAL
        if entry_price <= header.horizon:
            return RUNNING
        raise_price(state, entry_price, state.arcs.arc[first_entering])


@step
def draw_shortlist(state: State) -> int:
    """Draws the shortlist from the longlist, and returns RUNNING or NOT_OPTIMAL.

    If the longlist is not valid up to the price at which the next arc enters, it is marked as expired instead.
    """
    scalars, short, long = state.scalars[0], state.shortlist.header[0], state.longlist.header[0]
    snapshot_prices(state)
    while True:
        optimal, entry_price, first_entering = _draw(
            state, state.prices, state.longlist.arc[: long.count], state.shortlist
        )
        long.use += DRAWING * long.count
        short.nested = False
        if not optimal or not is_valid(state, state.longlist, entry_price):
            return RUNNING if optimal else NOT_OPTIMAL
        if entry_price <= short.horizon:
            break
        raise_price(state, entry_price, state.arcs.arc[first_entering])
    short.expired = False
    if short.horizon < long.horizon:  # Drift is convex in the price: its largest value is at an end.
        drifted = max(drift(state, state.longlist, scalars.price)[0], drift(state, state.longlist, short.horizon)[0])
        short.nested = drifted + short.margin <= long.margin
    return RUNNING


@step
def is_valid(state: State, listed: CandidateList, price: float) -> bool:
    """Whether it is sure that no arc off the list enters before `price`. If one might, the list expires."""
    scalars, header = state.scalars[0], listed.header[0]
    if price > header.horizon or price == math.inf:
        expire(header, 1 / PACE_STEP)
    elif price > scalars.price and scalars.pivots > header.pivots and _drifts_too_far(state, listed, price):
        expire(header, PACE_STEP)
    return not header.expired


@inlined
def _drifts_too_far(state: State, listed: CandidateList, price: float) -> bool:
    """Whether the drift at `price` exceeds the list's margin.

    A pivot changes the slopes of the dual prices, but not their values at the current price. So for a watched list the
    drift need not be computed while its last value, and the steepest slope since then, keep it within the margin.
    """
    header = listed.header[0]
    growth = (3 + state.scalars[0].leaf_weight) * header.steepest  # Two nodes and the links, as in `drift`.
    if header.watched and header.checked_drift + growth * (price - header.checked_price) <= header.margin:
        return False
    header.checked_price, (header.checked_drift, header.steepest) = price, drift(state, listed, price)
    return header.checked_drift > header.margin


@step
def expire(header: Record, pace_factor: float) -> None:
    """Marks a list as expired, and adapts the pace and the length of the next one.

    The pace adapts so that the limits on drift and on price run out together. The length adapts so that reading the
    list costs about as much as drawing it. Arcs of reduced cost 0 are listed at any length, so reading them is not
    counted.
    """
    header.expired = True
    header.pace = min(max(header.pace * pace_factor, 1 / HIGHEST_PRICE), HIGHEST_PRICE)
    use = header.use * min(1.0, header.wanted / (header.count + 1))
    growth = min(max((USE_PER_COST * header.cost / (use + 1)) ** DAMPING, LEAST_GROWTH), MOST_GROWTH)
    header.wanted = max(FEWEST_LISTED, min(header.wanted * growth, header.cost / DRAWING))


@step
def raise_price(state: State, price: float, entering: Record) -> None:
    """Moves to the price at which the arc `entering` enters, and notes how exactly that price is known."""
    scalars = state.scalars[0]
    _, second, first_noise, second_noise = reduced_costs_and_noise(state, entering)
    own_noise = (first_noise + price * second_noise) / abs(second)
    scalars.price, scalars.price_noise = price, max(scalars.price_noise - (price - scalars.price), own_noise)


@step
def _draw(state: State, known: Prices, source: Records, target: CandidateList) -> tuple[bool, float, int]:
    """Copies to `target` the arcs of `source` that may soon enter.

    It returns whether no arc has a negative reduced cost, the price at which the first will enter, and that arc.

    `known` are the current prices, with or without those of the folded leaves. `max(a, b) < 0` tests two signs in one
    branch: the processor could not predict a branch on the sign of `second` alone.
    """
    arcs, tree, prices, scalars, header = state.arcs, state.tree, state.prices, state.scalars[0], target.header[0]
    price, margin, slowness = scalars.price, _choose_margin(state, source, header), 1 / header.pace
    count, entry_price, first_entering, optimal = 0, math.inf, -1, True
    for place in range(len(source)):
        arc = source[place]
        sign = arcs.sign[arc.id]
        first, second = reduced_costs(arcs.rest, tree, known, arc, sign)
        rate, fall = first + price * second, (abs(second) - second) / 2
        near = rate <= margin * (arc.weight + fall * slowness)
        sooner = max(first + entry_price * second, second) < 0
        if (near | sooner) & (sign != NOT_PRICED):
            if (rate < 0) | sooner:
                first_noise, second_noise = reduced_noise(arcs.rest, tree, prices, arc)
                optimal &= rate >= -DRIFT * (first_noise + price * second_noise) - scalars.price_noise * abs(second)
                if sooner and fall > second_noise:
                    entry_price, first_entering = first / fall, arc.id
            if near:
                copy_arc(arc, target.arc[count])
                count += 1
    header.count, header.price, header.pivots = count, price, scalars.pivots
    header.cost, header.use = DRAWING * len(source), 0
    header.margin, header.horizon = margin, price + margin * slowness
    scalars.work, scalars.cursor = scalars.work + header.cost, 0
    return optimal, entry_price, first_entering


@inlined
def _choose_margin(state: State, source: Records, header: Record) -> float:
    """Estimates from a sample the margin that lists the wanted number of arcs, besides those of reduced cost 0."""
    arcs, scalars, least = state.arcs, state.scalars[0], state.sample
    for place in range(len(least)):
        least[place] = math.inf
    stride = int(header.wanted) // len(least)
    for start in range(0, len(source) - stride + 1, stride):
        arc = source[start + next_random(scalars) % stride]
        first, second = reduced_costs(arcs.rest, state.tree, state.prices, arc, arcs.sign[arc.id])
        rate = first + scalars.price * second
        score = rate / (arc.weight + max(0.0, -second) / header.pace)
        if 0 < score < least[-1]:
            first_noise, second_noise = reduced_noise(arcs.rest, state.tree, state.prices, arc)
            if rate > DRIFT * (first_noise + scalars.price * second_noise):
                place = len(least) - 1
                while place > 0 and least[place - 1] > score:
                    least[place] = least[place - 1]
                    place -= 1
                least[place] = score
    return least[-1]


@step
def drift(state: State, listed: CandidateList, price: float) -> tuple[float, float]:
    """Returns how far the dual prices at `price` are from what the basis would have given when the list was drawn.

    It also returns the steepest slope at which the price of one node or link drifts.

    A folded leaf that has not moved drifts as its parent does, plus the change in what the links charge for its arc.
    """
    scalars, prices = state.scalars[0], state.prices
    lowest = highest = by_link = steepest = 0.0
    for node in listed.moved[: listed.header[0].moved]:
        (first, second), snapshot = price_of(state.arcs.rest, state.tree, prices, node), listed.snapshot.node[node]
        gap = (first - snapshot.first) + price * (second - snapshot.second)
        lowest, highest, steepest = min(lowest, gap), max(highest, gap), max(steepest, abs(second - snapshot.second))
    for link in range(scalars.links):
        now, snapshot = prices.link[link], listed.snapshot.link[link]
        by_link = max(by_link, abs((now.first - snapshot.first) + price * (now.second - snapshot.second)))
        steepest = max(steepest, abs(now.second - snapshot.second))
    scalars.work += listed.header[0].moved + scalars.links
    return highest - lowest + by_link * (1 + scalars.leaf_weight), steepest
