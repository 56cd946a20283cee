"""Phase II of the paper: Dantzig-Wolfe decomposition of a weighted problem, one block per stage."""

from __future__ import annotations

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.history import MasterRound
from bmtsp.model.schema import Floats
from bmtsp.solver.control import NoLeast, NoPlan, Stop
from bmtsp.solver.dichotomy import Dichotomy
from bmtsp.solver.master import Master
from bmtsp.solver.network import Network
from bmtsp.solver.pricing import highs_pricer, simplex_pricer

MOST_ROUNDS = 20_000


def decomposition(network: Network, stop: Stop, compiled: bool) -> Dichotomy:
    return Dichotomy(network, DantzigWolfe(network, stop, compiled).minimise, break_ties=True)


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
        self._master = Master(network, len(self._blocks), stop)
        self._links_by_arc = network.links.T.tocsr()

    def minimise(self, weights: Floats) -> tuple[Floats, tuple[MasterRound, ...]]:
        cost = weights @ self._network.rates
        if not len(self._network.link_ids):
            return self._without_links(cost)
        rounds = [] if self._master.columns else self._become_feasible(cost)
        self._master.forget_dear_columns()
        while len(rounds) < MOST_ROUNDS:
            flow, duals = self._master.cheapest(weights, cost)
            columns, total = len(self._master.columns), float(cost @ flow)
            saving = self._price(cost, duals, flow)
            rounds.append(MasterRound(total - saving, total, columns))
            if not saving:
                return flow, tuple(rounds)
        raise SolverError(f"The master's bounds did not close in {MOST_ROUNDS:,} rounds.")

    def _without_links(self, cost: Floats) -> tuple[Floats, tuple[MasterRound, ...]]:
        """A part without links is one block, whose own optimum is the answer."""
        ((_, price),) = self._blocks
        flow, ray = price(cost)
        if ray:
            raise NoLeast
        return flow, (MasterRound(float(cost @ flow), float(cost @ flow), 1),)

    def _become_feasible(self, cost: Floats) -> list[MasterRound]:
        """Start from each block's own optimum, then price for the least miss of the links."""
        for block, (arcs, price) in enumerate(self._blocks):
            proposal = price(cost[arcs])
            self._master.add(block, arcs, proposal)
            if proposal.ray:
                self._master.add(block, arcs, price(np.zeros(len(arcs))))
        rounds: list[MasterRound] = []
        while len(rounds) < MOST_ROUNDS:
            flow, duals, miss = self._master.least_miss()
            columns = len(self._master.columns)
            if miss <= self._network.flow_noise(flow.max()):
                self._master.forbid_misses()
                return [*rounds, MasterRound(0.0, 0.0, columns, feasibility=True)]
            saving = self._price(np.zeros(len(cost)), duals, flow)
            rounds.append(MasterRound(max(0.0, miss - saving), miss, columns, feasibility=True))
            if not saving:
                raise NoPlan
        raise SolverError(f"The master found no plan in {MOST_ROUNDS:,} rounds.")

    def _price(self, cost: Floats, duals: Floats, flow: Floats) -> float:
        """Give the master each block's best proposal that beats `flow`, and return what they would save."""
        self._stop.check()
        charge = self._links_by_arc @ duals
        size = np.abs(cost) + np.abs(charge)
        reduced = cost - charge
        reduced[np.abs(reduced) <= tolerances.EDGE * size] = 0
        saving = 0.0
        for block, (arcs, price) in enumerate(self._blocks):
            proposal = price(reduced[arcs])
            current = 0.0 if proposal.ray else flow[arcs]
            change = proposal.flow - current
            gain = -float(reduced[arcs] @ change)
            noise = tolerances.RESOLUTION * (size[arcs] @ ((proposal.flow + current) * (change != 0)))
            if gain > noise and self._master.add(block, arcs, proposal):
                saving += np.inf if proposal.ray else gain
        return saving
