"""Full pricing, and the lists of arcs that are enough until the next one.

At price p an arc's reduced rate is r = first + p * second, and the basis is optimal while no r is negative.
Had the basis stayed as it was when a list was drawn, at price p0, r would have fallen by at most
(p - p0) * max(0, -second). Since the basis has changed, it can have fallen further by at most the drift of
the prices from their old course, times the arc's link weight. So an arc with

    r > margin * (link weight + max(0, -second) / pace)

at p0 cannot enter while p - p0 <= margin / pace and drift <= margin, and is left off the list.

The longlist is drawn from all arcs and the shortlist from the longlist, so both must hold.
"""

from __future__ import annotations

import math

from bmtsp.model.tolerances import DRIFT
from bmtsp.solver.simplex.basis.tree import copy_arc
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.reduced_costs import appraise, price_of, reduced_noise, reduced_rates
from bmtsp.solver.simplex.pricing.repricing import take_stock
from bmtsp.solver.simplex.random_numbers import next_random
from bmtsp.solver.simplex.state import (
    FINISHED,
    NOT_OPTIMAL,
    NOT_PRICED,
    RUNNING,
    Candidates,
    Prices,
    Record,
    Records,
    State,
)

FEWEST_LISTED = 100.0
USE_PER_COST = 0.6
DRAWING = 2
"""The work of drawing a list, for each arc that it is drawn from."""
PACE_STEP = 1.3
HIGHEST_PRICE = 1e200


@step
def draw_longlist(state: State) -> int:
    """Price every arc, which proves the basis optimal at the current price.

    The price moves up to where the next arc enters, if that is far off. FINISHED means that none ever will.
    """
    long, terms = state.longlist, state.longlist.terms[0]
    take_stock(state)
    for node in range(len(state.tree.node)):
        then = long.then.node[node]
        then.first, then.second = price_of(state.arcs.rest, state.tree, state.prices, node)
        state.tree.node[node].since_long = False
    for link in range(state.gauge[0].links):
        long.then.link[link] = state.prices.link[link]
    terms.moved, terms.expired, state.shortlist.terms[0].expired = 0, False, True
    while True:
        optimal, due, first_due = _draw(state, long.then, state.arcs.arc, long)
        terms.cost += state.gauge[0].refresh_work  # Each longlist begins with one.
        if not optimal or due == math.inf:
            return FINISHED if optimal else NOT_OPTIMAL
        if due <= terms.horizon:
            return RUNNING
        raise_price(state, due, state.arcs.arc[first_due])


@step
def draw_shortlist(state: State) -> int:
    """Leaves the longlist expired instead, if that does not hold until the next arc enters."""
    gauge, short, long = state.gauge[0], state.shortlist.terms[0], state.longlist.terms[0]
    take_stock(state)
    while True:
        optimal, due, first_due = _draw(state, state.prices, state.longlist.arc[: long.count], state.shortlist)
        long.use += DRAWING * long.count
        short.nested = False
        if not optimal or not holds(state, state.longlist, due):
            return RUNNING if optimal else NOT_OPTIMAL
        if due <= short.horizon:
            break
        raise_price(state, due, state.arcs.arc[first_due])
    short.expired = False
    if short.horizon < long.horizon:  # Drift is convex in the price, so the two ends tell.
        strayed = max(drift(state, state.longlist, gauge.price), drift(state, state.longlist, short.horizon))
        short.nested = strayed + short.margin <= long.margin
    return RUNNING


@step
def holds(state: State, listed: Candidates, price: float) -> bool:
    """Whether no arc off the list can be due before `price`. If one might, the list expires."""
    gauge, terms = state.gauge[0], listed.terms[0]
    if price > terms.horizon or price == math.inf:
        expire(terms, 1 / PACE_STEP)
    elif price > gauge.price and gauge.pivots > terms.pivots and drift(state, listed, price) > terms.margin:
        expire(terms, PACE_STEP)
    return not terms.expired


@step
def expire(terms: Record, pace_factor: float) -> None:
    """The pace adapts so that both bounds end together, and the length so that reading costs as much as drawing."""
    terms.expired = True
    terms.pace = min(max(terms.pace * pace_factor, 1 / HIGHEST_PRICE), HIGHEST_PRICE)
    growth = min(max((USE_PER_COST * terms.cost / (terms.use + 1)) ** 0.25, 0.7), 1.4)
    terms.wanted = max(FEWEST_LISTED, min(terms.wanted * growth, terms.cost / DRAWING))


@step
def raise_price(state: State, price: float, due: Record) -> None:
    """Move to the price at which the arc `due` enters, and note how exactly that is known."""
    gauge = state.gauge[0]
    _, second, first_noise, second_noise = appraise(state, due)
    own_noise = (first_noise + price * second_noise) / abs(second)
    gauge.price, gauge.price_noise = price, max(gauge.price_noise - (price - gauge.price), own_noise)


@step
def _draw(state: State, known: Prices, source: Records, target: Candidates) -> tuple[bool, float, int]:
    """Returns whether none of `source` is overdue, the price at which the first comes due, and that arc.

    `known` are today's prices, with or without those of the folded leaves. No branch hangs on the sign of `second`
    alone, which the processor could not foresee.
    """
    arcs, tree, prices, gauge, terms = state.arcs, state.tree, state.prices, state.gauge[0], target.terms[0]
    price, margin, slowness = gauge.price, _choose_margin(state, source, terms), 1 / terms.pace
    count, due, first_due, optimal = 0, math.inf, -1, True
    for place in range(len(source)):
        arc = source[place]
        sign = arcs.sign[arc.id]
        first, second = reduced_rates(arcs.rest, tree, known, arc, sign)
        rate, fall = first + price * second, (abs(second) - second) / 2
        near = rate <= margin * (arc.weight + fall * slowness)
        sooner = max(first + due * second, second) < 0
        if (near | sooner) & (sign != NOT_PRICED):
            if (rate < 0) | sooner:
                first_noise, second_noise = reduced_noise(arcs.rest, tree, prices, arc)
                optimal &= rate >= -DRIFT * (first_noise + price * second_noise) - gauge.price_noise * abs(second)
                if sooner and fall > second_noise:
                    due, first_due = first / fall, arc.id
            if near:
                copy_arc(arc, target.arc[count])
                count += 1
    terms.count, terms.price, terms.pivots, terms.cost, terms.use = count, price, gauge.pivots, DRAWING * len(source), 0
    terms.margin, terms.horizon = margin, price + margin * slowness
    gauge.work, gauge.cursor = gauge.work + terms.cost, 0
    return optimal, due, first_due


@inlined
def _choose_margin(state: State, source: Records, terms: Record) -> float:
    """The margin that lists about the wanted number of arcs, besides those that tie, judged from a sample."""
    arcs, gauge, least = state.arcs, state.gauge[0], state.sample
    for place in range(len(least)):
        least[place] = math.inf
    stride = int(terms.wanted) // len(least)
    for start in range(0, len(source) - stride + 1, stride):
        arc = source[start + next_random(gauge) % stride]
        first, second = reduced_rates(arcs.rest, state.tree, state.prices, arc, arcs.sign[arc.id])
        rate = first + gauge.price * second
        score = rate / (arc.weight + max(0.0, -second) / terms.pace)
        if 0 < score < least[-1]:
            first_noise, second_noise = reduced_noise(arcs.rest, state.tree, state.prices, arc)
            if rate > DRIFT * (first_noise + gauge.price * second_noise):
                place = len(least) - 1
                while place > 0 and least[place - 1] > score:
                    least[place] = least[place - 1]
                    place -= 1
                least[place] = score
    return least[-1]


@step
def drift(state: State, listed: Candidates, price: float) -> float:
    """How far the prices at `price` have strayed from the course that they had when the list was drawn.

    A folded leaf that has not moved strays as its parent does, but for what the links charge for its arc.
    """
    gauge, prices = state.gauge[0], state.prices
    lowest = highest = by_link = 0.0
    for node in listed.moved[: listed.terms[0].moved]:
        (first, second), then = price_of(state.arcs.rest, state.tree, prices, node), listed.then.node[node]
        gap = (first - then.first) + price * (second - then.second)
        lowest, highest = min(lowest, gap), max(highest, gap)
    for link in range(gauge.links):
        now, then = prices.link[link], listed.then.link[link]
        by_link = max(by_link, abs((now.first - then.first) + price * (now.second - then.second)))
    gauge.work += listed.terms[0].moved + gauge.links
    return highest - lowest + by_link * (1 + gauge.leaf_weight)
