"""Which arcs each opening governs, and the most that each arc needs to carry."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from bmtsp.model.compiled.candidates import Candidates
from bmtsp.model.instance import Instance
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.network import Network

MOST_ROUNDS = 30


@dataclass(frozen=True)
class Gates:
    """A gate is an arc with a candidate at one of its ends. An arc can have two."""

    network: Network
    arc: Ints
    candidate: Ints
    charges: Floats
    """A row per criterion, as the solvers see it."""

    @classmethod
    def of(cls, instance: Instance, network: Network) -> Gates:
        activities = instance.activities
        of_node = np.r_[activities.candidates.of_site[network.site], -1]
        start, end = of_node[network.tail], of_node[network.head]
        falls_short = (network.activities >= activities.shortfalls.start).nonzero()[0]
        end[falls_short] = -1
        arcs = np.flatnonzero(start >= 0), np.flatnonzero((end >= 0) & (end != start))
        candidate = np.r_[start[arcs[0]], end[arcs[1]]].astype(int)
        return cls(network, np.concatenate(arcs), candidate, activities.costs[:, activities.openings])

    @property
    def count(self) -> int:
        return self.charges.shape[1]

    def shut_arcs(self, opened: Mask) -> Ints:
        return self.arc[~opened[self.candidate]]

    def used(self, arcs: Mask) -> Mask:
        """The candidates that these arcs need."""
        return np.bincount(self.candidate, arcs[self.arc], self.count) > 0

    def network_with(self, opened: Mask) -> Network:
        high = self.network.high.copy()
        high[self.shut_arcs(opened)] = 0.0
        return replace(self.network, high=high)

    def as_arcs_and_links(self, candidates: Candidates, most: float) -> Network:
        """For a mixed-integer program: a last arc for each opening, and a link for each gate.

        An arc without a reach may carry `most`.
        """
        network, gates, arcs = self.network, np.arange(len(self.arc)), len(self.reach)
        reach = np.where(self.reach < np.inf, self.reach, most)[self.arc]
        places = (np.r_[gates, gates], np.r_[self.arc, arcs + self.candidate])
        rows = sp.csr_array((np.r_[np.ones(len(gates)), -reach], places), shape=(len(gates), arcs + self.count))
        links = sp.hstack([network.links, sp.csr_array((len(network.link_ids), self.count))])
        root = np.full(self.count, network.root)
        return replace(
            network,
            tail=np.r_[network.tail, root],
            head=np.r_[network.head, root],
            rates=np.hstack([network.rates, self.charges]),
            low=np.r_[network.low, candidates.forced_open],
            high=np.r_[network.high, ~candidates.forced_shut],
            links=sp.vstack([links, rows], format="csr"),
            link_low=np.r_[network.link_low, np.full(len(gates), -np.inf)],
            link_high=np.r_[network.link_high, np.zeros(len(gates))],
        )

    @cached_property
    def reach(self) -> Floats:
        """Every efficient point has a plan within these limits. On a loop that may pay or be forced, there is none."""
        network = self.network
        tail, head, nodes = network.tail, network.head, network.root + 1
        reach = np.where(_may_circle(network), network.high, np.minimum(network.high, network.demand.sum()))
        demand = np.r_[network.demand, 0.0]
        for _ in range(MOST_ROUNDS):
            can_take, can_give = demand + np.bincount(tail, reach, nodes), np.bincount(head, reach, nodes) - demand
            can_give[-1] = np.inf
            tighter = np.minimum(reach, np.minimum(can_take[head], can_give[tail].clip(0)))
            if (tighter >= 0.999 * reach).all():
                break
            reach = tighter
        return np.maximum(reach, network.low)


def _may_circle(network: Network) -> Mask:
    """The arcs of each group of loops in which less flow could cost more or break a rule."""
    tail, head, nodes = network.tail, network.head, network.root + 1
    graph = sp.csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))
    _, group = connected_components(graph, connection="strong")
    on_a_loop = group[tail] == group[head]
    wanted = (network.low > 0) | (network.rates < 0).any(axis=0)
    terms = network.links.tocoo()
    is_held_up = np.where(terms.data > 0, network.link_low[terms.row] > -np.inf, network.link_high[terms.row] < np.inf)
    wanted[terms.col[is_held_up]] = True
    return on_a_loop & np.isin(group[tail], group[tail[on_a_loop & wanted]])
