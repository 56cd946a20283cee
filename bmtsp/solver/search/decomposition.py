"""Phase II of the paper: Dantzig-Wolfe decomposition of a weighted problem, one block per stage."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoLeast, NoPlan, Stop
from bmtsp.solver.highs import CostScale, NetworkProgram
from bmtsp.solver.history import MasterRound
from bmtsp.solver.network import Network
from bmtsp.solver.search.dichotomy import Dichotomy
from bmtsp.solver.search.master import Master
from bmtsp.solver.search.pricing import highs_pricer, simplex_pricer

MOST_ROUNDS = 20_000
"""The most rounds of the master for one pair of weights. It only ends a solve that would not end."""
MOST_RAYS = 200
"""The most times that one block is priced in a round, while it offers loops that the master already has."""
PENALTY = 1e6
"""A rate this many times the least is taken for a penalty."""


def decomposition(network: Network, stop: Stop, compiled: bool) -> Dichotomy:
    """Returns the paper's method for a part. With `compiled`, the network simplex prices the blocks, and else HiGHS."""
    solver = DantzigWolfe(network, stop, compiled)
    # Breaking ties takes two solves in five, and `corners` gives the same front without. So it is done only at
    # textbook size, where someone may read the steps of the search.
    break_ties = not compiled
    if not len(network.link_ids):
        return Dichotomy(network, solver.without_links, break_ties)
    if all(np.abs(rates).max(initial=0) <= PENALTY * _least(rates) for rates in network.rates):
        return Dichotomy(network, solver.minimise, break_ties, rounding=tolerances.MIXED_EDGE)

    def refined(weights: Floats) -> tuple[Floats, tuple[MasterRound, ...]]:
        flow, rounds = solver.minimise(weights)
        return _vertex_of(network, flow, network.weighted(weights), stop), rounds

    return Dichotomy(network, refined, break_ties)


def _least(rates: Floats) -> float:
    """Returns the smallest size of a rate that is not zero."""
    return float(np.abs(rates[rates != 0]).min(initial=np.inf))


def _vertex_of(network: Network, mix: Floats, cost: Floats, stop: Stop) -> Floats:
    """Returns a cheapest vertex of the face that `mix` lies on, or `mix` itself if HiGHS finds none.

    A vertex is free of the rounding in the master's shares, which a penalty rate would magnify.
    """
    loose = (mix > network.low) & (mix < network.high)
    face = replace(network, low=np.where(loose, network.low, mix), high=np.where(loose, network.high, mix))
    try:
        return NetworkProgram(face, stop).minimise(cost * loose)
    except (NoPlan, NoLeast):
        return mix


def _total(cost: Floats, flow: Floats) -> float:
    used = np.flatnonzero(flow != 0)
    return float((cost[used] * flow[used]).sum())


class DantzigWolfe:
    """The master mixes the flows proposed so far; under its duals each block proposes a cheaper one, until none can.

    With `cost` the weighted rates and `duals` those of the links, a block minimises `cost - duals @ links`.
    What the blocks could save on the master's mix is the gap between the upper and the lower bound.
    Columns and bases are kept from one pair of weights to the next.
    """

    def __init__(self, network: Network, stop: Stop, compiled: bool) -> None:
        pricer = simplex_pricer if compiled else highs_pricer
        self._network, self._stop = network, stop
        self._blocks = [(arcs, pricer(block, stop)) for arcs, block in network.blocks()]
        self._order = np.concatenate([arcs for arcs, _ in self._blocks])
        self._starts = np.cumsum([0, *(len(arcs) for arcs, _ in self._blocks)]).tolist()
        terms = network.links[:, self._order].T
        self._terms = sp.csc_array(sp.hstack([terms, abs(terms)]))
        """The arcs, block after block, by the links; and then again by the sizes of those terms."""
        self._master = Master(network, len(self._blocks), stop)
        self._scale = CostScale()

    def minimise(self, weights: Floats) -> tuple[Floats, tuple[MasterRound, ...]]:
        """Returns a flow with the least weighted total, and the master's rounds on the way to it."""
        cost = self._network.weighted(weights)
        rounds = [] if self._master.columns else self._become_feasible(cost)
        self._master.drop_idle_columns()
        by_block = cost.take(self._order)

        def at_rate(rate: float) -> Floats:
            while len(rounds) < MOST_ROUNDS:
                duals, total = self._master.cheapest(weights, rate)
                columns, saving = len(self._master.columns), self._price(by_block, duals)
                rounds.append(MasterRound(total - saving, total, columns))
                if not saving:
                    return self._master.mix()
            raise SolverError(f"The master's bounds did not close in {MOST_ROUNDS:,} rounds.")

        flow = self._scale.solve(cost, at_rate)
        return flow, tuple(rounds)

    def without_links(self, weights: Floats) -> tuple[Floats, tuple[MasterRound, ...]]:
        """Does the same as `minimise` for a part without links. That is one block, whose own optimum is the answer."""
        cost = self._network.weighted(weights)
        ((_, price),) = self._blocks
        proposal = price(cost)
        flow = proposal.flow
        if proposal.ray:
            raise NoLeast(flow)
        return flow, (MasterRound(_total(cost, flow), _total(cost, flow), 1),)

    def _become_feasible(self, cost: Floats) -> list[MasterRound]:
        """Runs the feasibility phase: from each block's own optimum, it prices for the least miss of the links."""
        for block, (arcs, price) in enumerate(self._blocks):
            proposal = price(cost[arcs])
            self._master.add(block, arcs, proposal)
            if proposal.ray:
                self._master.add(block, arcs, price(np.zeros(len(arcs))))
        rounds: list[MasterRound] = []
        while len(rounds) < MOST_ROUNDS:
            duals, miss = self._master.least_miss()
            flow, columns = self._master.mix(), len(self._master.columns)
            if miss <= self._network.flow_noise(flow.max()):
                self._master.forbid_misses()
                self._scale.saw(flow)
                return [*rounds, MasterRound(0.0, 0.0, columns, feasibility=True)]
            saving = self._price(np.zeros(len(cost)), duals)
            rounds.append(MasterRound(max(0.0, miss - saving), miss, columns, feasibility=True))
            if not saving:
                raise NoPlan
        raise SolverError(f"The master found no plan in {MOST_ROUNDS:,} rounds.")

    def _price(self, by_block: Floats, duals: Floats) -> float:
        """Gives the master each block's best proposal that beats its mix, and returns what they would save together."""
        self._stop.check()
        # The duals' rounding must not make a loop pay that breaks even, so it is counted against every lane.
        charges = np.concatenate([-duals, tolerances.PRICE * np.abs(duals)])
        cost = self._terms @ charges
        cost += by_block
        spans = enumerate(pairwise(self._starts))
        return sum(self._price_block(block, cost[start:end], charges) for block, (start, end) in spans)

    def _price_block(self, block: int, cost: Floats, charges: Floats) -> float:
        """Prices one block. Returns what its new column saves: 0 if there is none, and infinity for a ray."""
        arcs, price = self._blocks[block]
        for _ in range(MOST_RAYS):
            proposal = price(cost)
            if not proposal.ray:
                if self._master.has(block, proposal):
                    return 0.0
                gain = self._gain(arcs, cost, charges, self._master.mix_in(block, len(arcs)), proposal.flow)
                return gain if gain and self._master.add(block, arcs, proposal) else 0.0
            if self._master.add(block, arcs, proposal):
                return np.inf
            # The master has this loop and finds that it breaks even. Make the loop cost a little, and price again.
            gain = max(-float(cost @ proposal.flow), tolerances.PRICE * float(np.abs(cost) @ proposal.flow))
            cost = cost + proposal.flow * (2 * gain / (proposal.flow @ proposal.flow))
        raise SolverError("A stage's loops keep paying under the master's duals.")

    def _gain(self, arcs: Ints, cost: Floats, charges: Floats, current: Floats, proposed: Floats) -> float:
        """Returns what `proposed` saves over `current`, or 0 if that is within rounding."""
        changed = np.flatnonzero(proposed != current)
        rates, before, after = cost[changed], current[changed], proposed[changed]
        doubt = charges[len(charges) // 2 :] @ self._network.link_totals(arcs[changed], before + after, sizes=True)
        gain = float(rates @ (before - after))
        return gain if gain > 2 * doubt + tolerances.PRICE * (np.abs(rates) @ (before + after)) else 0.0
