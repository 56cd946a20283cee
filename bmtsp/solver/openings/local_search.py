"""Finds good sets of open sites quickly on networks that are too large for a relaxation to do so.

A move opens a candidate, shuts one, or swaps two. Moves are ranked by an estimate that sends all demand along its
cheapest route and ignores capacities. The best few are then solved exactly, and the first that gains is made.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.incumbent import Incumbent
from bmtsp.solver.decisions.model import DecisionModel

WORTHWHILE_FROM = 10_000
"""With fewer forcing constraints than this, the relaxation finds good choices as quickly."""
MOVES_TRIED, SWAPS_PER_SITE, MOST_SHUT = 24, 4, 30
"""A choice is a local optimum once so many of its best moves have failed. They are drawn from so many swaps for each of
at most so many open sites."""
RESTARTS = 12
"""With one criterion, the search starts again from a shaken best choice until so many tries in a row have failed."""
SHARES = (0.0, 1.0, 0.5, 0.25, 0.75, 0.125, 0.375, 0.625, 0.875)
"""With two criteria, one search is made with each of these as the second's share of the weight."""
LONGEST_ROUTE = 12
"""The estimate follows routes of at most so many arcs."""


def is_worthwhile(model: DecisionModel) -> bool:
    """Whether the network is large enough for a local search to pay."""
    return len(model.forcing.arc) >= WORTHWHILE_FROM


def search_locally(model: DecisionModel, incumbent: Incumbent, varies: Mask, stop: Stop) -> None:
    """Offers the incumbent a local optimum for each of several weights. `varies` marks the criteria that are not 0."""
    if not is_worthwhile(model):
        return
    for share in SHARES if varies.all() else (float(varies[1]),):
        search = _WeightedSearch(model, incumbent, np.array([1 - share, share]) / incumbent.scale, stop)
        best, failures = search.descend(search.first_choice()), 0
        incumbent.offer(best, stop)
        while failures < (0 if varies.all() else RESTARTS):
            found = search.descend(search.shaken(best))
            best, failures = (found, 0) if search.total(found) < search.total(best) else (best, failures + 1)
            incumbent.offer(best, stop)


class _WeightedSearch:
    """The local search for the least weighted total."""

    def __init__(self, model: DecisionModel, incumbent: Incumbent, weights: Floats, stop: Stop) -> None:
        network, forcing = model.network, model.forcing
        self._model, self._choices, self._weights, self._stop = model, incumbent.choices, weights, stop
        self._charges, self._totals = weights @ forcing.charges, dict[bytes, float]()
        self._rates = np.where(network.high > 0, network.weighted(weights), np.inf)
        self._is_free, self._random = model.low < model.high, np.random.default_rng(0)
        self._unreached = 2 * np.abs(self._rates[self._rates < np.inf]).max() + self._charges.max() / network.quantity
        """The price of a unit at a node that no route reaches."""
        at_best = self._prices(model.high > 0)
        self._arc, self._candidate = forcing.arc[forcing.leaves], forcing.candidate[forcing.leaves]
        self._offered = at_best[network.tail[self._arc]] + self._rates[self._arc]
        """For each arc that leaves a candidate, the least price at which it could deliver."""
        self._amount = np.minimum(forcing.flow_bound[self._arc], network.demand.sum())

    def total(self, opened: Mask) -> float:
        """Returns the exact least weighted total of a choice, which is infinite if it has no plan."""
        if (key := opened.tobytes()) not in self._totals:
            self._totals[key] = np.inf
            if network := self._model.network_with(opened.astype(float)):
                rates = np.array([network.weighted(self._weights), np.zeros(len(network.tail))])
                with suppress(NoPlan):
                    least = self._choices.front_of(replace(network, rates=rates), self._stop)[0][0, 0]
                    self._totals[key] = least + self._charges @ opened
        return self._totals[key]

    def first_choice(self) -> Mask:
        """Opens the best candidate by the estimate, one after another, while that gains or there is no plan."""
        opened = self._model.low > 0
        while (shut := np.flatnonzero(self._is_free & ~opened)).size:
            changes = self._changes_by_opening(self._prices(opened))[shut]
            if changes.min() >= 0 and self.total(opened) < np.inf:
                break
            opened[shut[changes.argmin()]] = True
        return opened

    def descend(self, opened: Mask) -> Mask:
        """Makes moves until none of the best few gains, and returns the choice at which that happens."""
        while True:
            better = (move for move in self._ranked_moves(opened) if self.total(move) < self.total(opened))
            if (found := next(better, None)) is None:
                return opened
            opened = found

    def shaken(self, opened: Mask) -> Mask:
        """Returns the choice with two random swaps."""
        shaken = opened.copy()
        for sites in (np.flatnonzero(self._is_free & opened), np.flatnonzero(self._is_free & ~opened)):
            shaken[self._random.permutation(sites)[:2]] ^= True
        return shaken

    def _ranked_moves(self, opened: Mask) -> list[Mask]:
        """Returns the best neighbours by the estimate.

        At most a third only shut a site, as capacities may forbid all.
        """
        shut, every = np.flatnonzero(self._is_free & ~opened), np.arange(len(opened))
        drops, others = [], []
        for site in (-1, *self._random.permutation(np.flatnonzero(self._is_free & opened))[:MOST_SHUT]):
            self._stop.check()
            rest = opened & (every != site)
            prices = self._prices(rest)
            estimate = self._model.network.demand @ prices[:-1] + self._charges @ rest
            changes = self._changes_by_opening(prices)[shut]
            drops += [(estimate, rest)] * int(site >= 0)
            others += [(estimate + changes[k], rest | (every == shut[k])) for k in changes.argsort()[:SWAPS_PER_SITE]]
        moves = sorted(drops, key=lambda move: move[0])[: MOVES_TRIED // 3] + others
        return [choice for _, choice in sorted(moves, key=lambda move: move[0])[:MOVES_TRIED]]

    def _prices(self, opened: Mask) -> Floats:
        """Returns the rate of the cheapest route from a supply to each node, by Bellman and Ford's method."""
        network, is_usable = self._model.network, np.ones(len(self._rates), bool)
        is_usable[self._model.forcing.shut_arcs(opened)] = False
        tail, head, rates = network.tail[is_usable], network.head[is_usable], self._rates[is_usable]
        prices = np.r_[np.full(network.root, np.inf), 0.0]
        for _ in range(LONGEST_ROUTE):
            before = prices.copy()
            np.minimum.at(prices, head, before[tail] + rates)
            if (prices == before).all():
                break
        return np.where(prices < np.inf, prices, LONGEST_ROUTE * self._unreached)

    def _changes_by_opening(self, prices: Floats) -> Floats:
        """Returns the estimated change in the total if each candidate were opened as well."""
        savings = (prices[self._model.network.head[self._arc]] - self._offered).clip(0) * self._amount
        return self._charges - np.bincount(self._candidate, savings, len(self._charges))
