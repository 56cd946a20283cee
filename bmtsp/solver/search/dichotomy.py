"""Phase I of the paper: Aneja and Nair's search over the weights, on top of any solver of weighted problems."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.chain import Chain
from bmtsp.solver.history import MasterRound, Neighbours, SearchStep
from bmtsp.solver.network import Network

Oracle = Callable[[Floats], tuple[Floats, tuple[MasterRound, ...]]]
"""A function that takes two weights, and returns a flow with the least weighted total and the master's rounds, if any.
"""

FIRST, SECOND = np.eye(2)
"""The weights that count only the first criterion, and only the second."""
TILT = 2.0**-10
"""How far the weights are first tilted to break a tie, as a share of their size."""
TILT_SHRINK = 8
"""A tilt that was too large is made at least this many times smaller."""
MOST_TILTS = 12
"""After so many tilts the tie is left as it is."""
SPREAD_DEPTH = 4
"""Pairs are taken level by level down to this depth, so that a search cut short spans the front. Deeper ones
are taken from left to right, where each solve starts close to its answer."""


@dataclass(frozen=True)
class Solution:
    """The optimum of one weighted problem: the activities in use, their quantities, and the two totals."""

    arcs: Ints
    quantities: Floats
    point: Floats
    imbalance: float
    rounds: tuple[MasterRound, ...]


class OpenPair(NamedTuple):
    """Two neighbouring points that may have another between them. `depth` counts the splits that led to the pair."""

    numbers: Neighbours
    depth: int


class Dichotomy:
    """The `PartSolver` that searches over the weights.

    It finds both lexicographic ends first. For each open pair of neighbours it then minimises under the weights normal
    to their chord. A point below the chord splits the pair, and otherwise the pair is closed.

    Without `break_ties` a point inside an edge may be recorded, which `corners` drops later.
    """

    pivots = certificates = 0

    def __init__(self, network: Network, oracle: Oracle, break_ties: bool, rounding: float = tolerances.EDGE) -> None:
        self._rounding = rounding
        self._network, self._oracle, self._break_ties = network, oracle, break_ties
        self._recorded: list[Solution] = []
        self._order: list[int] = []
        self._scratch = np.zeros((2, len(network.activities)))
        self._open: list[OpenPair] = []
        self._search = self._run()
        self.steps: list[SearchStep] = []
        self.fraction, self.found = 0.0, 0

    def step(self) -> bool:
        return next(self._search, True)

    def _run(self) -> Iterator[bool]:
        left, right = self._best(FIRST), self._best(SECOND)
        edge, noise = self._edge(left, right)
        if edge[0] <= noise[0] or -edge[1] <= noise[1]:
            # One plan is best on both criteria.
            only = right if edge[0] <= noise[0] and edge[1] < -noise[1] else left
            self._record(FIRST, None, only, position=0)
            self._record(SECOND, None, replace(only, rounds=right.rounds), position=None)
            return
        normal = _normal(edge)
        left = self._without_tie(FIRST, left, toward=SECOND * normal[1] / normal[0])
        self._record(FIRST, None, left, position=0)
        yield False
        right = self._without_tie(SECOND, right, toward=FIRST * normal[0] / normal[1])
        edge, noise = self._edge(left, right)
        distinct = edge[0] > noise[0] and -edge[1] > noise[1]
        self._record(SECOND, None, right, position=1 if distinct or edge[1] < -noise[1] else None)
        self._open = [OpenPair((1, 2), 0)] if distinct else []
        while self._open:
            yield False
            self._examine(min(range(len(self._open)), key=lambda k: min(self._open[k].depth, SPREAD_DEPTH)))

    def _examine(self, index: int) -> None:
        """Solves the weighted problem of one open pair, and splits or closes that pair."""
        pair, depth = self._open[index]
        left, right = (self._recorded[number - 1] for number in pair)
        edge, noise = self._edge(left, right)
        weights = _normal(edge)
        best = self._best(weights)
        step, step_noise = self._edge(left, best)
        between = (step * (edge - step) >= -np.abs(edge) * (noise + step_noise)).all()
        if weights.min() > 0 and between and weights @ step < -(weights @ (noise + step_noise)):
            if self._break_ties:
                best = self._without_tie(weights, best, toward=FIRST * weights[0])
            self._record(weights, pair, best, position=self._order.index(pair[1]))
            new = len(self._recorded)
            self._open[index : index + 1] = [OpenPair((pair[0], new), depth + 1), OpenPair((new, pair[1]), depth + 1)]
        else:
            self._record(weights, pair, best, position=None)
            del self._open[index]
            self.fraction += float(np.abs(edge / (self._recorded[1].point - self._recorded[0].point)).mean())

    def _without_tie(self, weights: Floats, best: Solution, toward: Floats) -> Solution:
        """Returns the plan that is best under `toward`, among those as good as `best` under `weights`.

        The weights are tilted a little. A plan that is best under the tilted weights and still as good under the true
        ones is the answer. One that is worse shows how much smaller the tilt must be.
        """
        tilt = TILT
        for _ in range(MOST_TILTS):
            rival = self._best(weights + tilt * toward)
            edge, noise = self._edge(best, rival)
            if toward @ edge >= -(toward @ noise):
                break
            if weights @ edge <= weights @ noise:
                return replace(rival, rounds=best.rounds)
            tilt = min(tilt, float(weights @ edge / -(toward @ edge))) / TILT_SHRINK
        return best

    def _best(self, weights: Floats) -> Solution:
        """Asks the oracle for the optimum under `weights`, and checks that it keeps the rules."""
        flow, rounds = self._oracle(weights)
        if not self._network.admits(flow):
            raise SolverError("A weighted problem gave a plan that breaks a rule.")
        arcs = np.flatnonzero(flow[: len(self._network.activities)] != 0)
        quantities = tidy(flow[arcs])
        point = np.array([math.fsum(terms) for terms in (self._network.rates[:, arcs] * quantities).tolist()])
        return Solution(arcs, quantities, point, self._network.imbalance(flow), rounds)

    def _changes(self, start: Solution, end: Solution) -> tuple[Ints, Floats, Floats]:
        """Returns the activities on which two solutions differ, with their quantities in `start` and in `end`."""
        before, after = self._scratch
        before[start.arcs], after[end.arcs] = start.quantities, end.quantities
        lanes = np.concatenate([start.arcs, end.arcs[before[end.arcs] == 0]])
        lanes = lanes[before[lanes] != after[lanes]]
        changes = lanes, before[lanes], after[lanes]
        before[start.arcs] = after[end.arcs] = 0.0
        return changes

    def _edge(self, start: Solution, end: Solution) -> tuple[Floats, Floats]:
        """Returns the change in both criteria from `start` to `end`, and the rounding error in it."""
        return self._edge_from(self._changes(start, end), start, end)

    def _edge_from(self, changes: tuple[Ints, Floats, Floats], start: Solution, end: Solution) -> tuple[Floats, Floats]:
        """Returns the same as `_edge`, for a caller that has the `_changes` already."""
        lanes, before, after = changes
        real = np.abs(after - before) > tolerances.FEASIBLE * self._network.flow_noise(start.quantities.max(initial=0))
        rates, before, after = self._network.rates[:, lanes[real]], before[real], after[real]
        rounding = self._rounding + tolerances.FEASIBLE * max(start.imbalance, end.imbalance)
        return rates @ (after - before), rounding * (np.abs(rates) @ (after + before))

    def _record(self, weights: Floats, pair: Neighbours | None, solution: Solution, position: int | None) -> None:
        """Logs a step. With a `position`, the solution becomes a new point at that place from the left."""
        if position is not None:
            self._recorded.append(solution)
            self.found = len(self._recorded)
            self._order.insert(position, self.found)
        first, second = tidy(solution.point).tolist()
        number = None if position is None else self.found
        self.steps.append(
            SearchStep((float(weights[0]), float(weights[1])), pair, (first, second), number, solution.rounds)
        )

    def chain(self) -> Chain | None:
        if not self._recorded:
            return None
        solutions = [self._recorded[number - 1] for number in self._order]
        pairs = list(pairwise(solutions))
        changes = [self._changes(*pair) for pair in pairs]
        edges = [self._edge_from(own, *pair) for own, pair in zip(changes, pairs, strict=True)]
        steps = np.array(edges).reshape(-1, 2, 2)
        lanes = [solutions[0].arcs, *(lanes for lanes, _, _ in changes)]
        values = np.concatenate([solutions[0].quantities, *(after for _, _, after in changes)])
        starts, changed = np.cumsum([0, *map(len, lanes)]), self._network.activities[np.concatenate(lanes)]
        points = np.array([solution.point for solution in solutions])
        return Chain(points, steps[:, 0], steps[:, 1], starts, changed, values, self._complete_to_price(steps[:, 0]))

    def _complete_to_price(self, edges: Floats) -> float:
        """Returns the price of the last edge before the first open pair, or infinity if the search is complete."""
        if len(self.steps) >= 2 and not self._open:
            return np.inf
        closed = self._order.index(self._open[0].numbers[0]) if self._open else 0
        return float(edges[closed - 1, 0] / -edges[closed - 1, 1]) if closed else 0.0


def _normal(edge: Floats) -> Floats:
    """Returns the weights under which both ends of `edge` are equally good."""
    return np.maximum([-edge[1], edge[0]], 0.0)
