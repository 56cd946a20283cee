"""The forcing constraints, which let an arc carry flow only if some decision is not 0.

Such a decision opens a candidate at one of its ends, allows its source, or makes its trips. For an arc a and that j,
the constraint is

    flow[a] <= flow_bound[a] * open[j]

The smaller the flow bound, the tighter is the relaxation in which open[j] may be a fraction.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from bmtsp.model.instance import Instance
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.network import Network

MOST_ROUNDS = 30
"""The most rounds of tightening the flow bounds. Each carries a bound one arc further, and all leave valid bounds."""
WORTH_ANOTHER_ROUND = 0.999
"""The tightening goes on while some flow bound falls below this share of what it was."""


@dataclass(frozen=True)
class ForcingConstraints:
    """A network's forcing constraints: the k-th ties `arc[k]` to the decision `candidate[k]`."""

    network: Network
    arc: Ints
    candidate: Ints
    leaves: Mask
    """Marks the constraints whose arc leads from their candidate to another site."""
    charges: Floats
    """What the decisions cost, with a row per criterion and a column per decision. Less is better in both rows."""
    held_up: Ints = field(default_factory=lambda: np.zeros(0, int))
    """The arcs on which a decision can force flow, as a min load does."""

    @classmethod
    def of(cls, instance: Instance, network: Network) -> ForcingConstraints:
        """Finds the constraints of an instance's whole network.

        A shortfall has none, as a shut site may fall short too.
        """
        activities = instance.activities
        of_node = np.r_[activities.candidates.of_site[network.site], -1]
        start, end = of_node[network.tail], of_node[network.head]
        falls_short = (network.activities >= activities.shortfalls.start).nonzero()[0]
        exempt = np.isin(network.activities, activities.candidates.exempt_lanes).nonzero()[0]
        end[falls_short] = start[exempt] = end[exempt] = -1
        arcs = np.flatnonzero(start >= 0), np.flatnonzero((end >= 0) & (end != start))
        decisions, first = activities.decisions, len(activities.candidates.names)
        candidate = np.r_[start[arcs[0]], end[arcs[1]], first + decisions.gate].astype(int)
        arc = np.concatenate([*arcs, decisions.gated_lane])
        return cls(
            network,
            arc,
            candidate,
            (start[arc] == candidate) & (end[arc] != candidate),
            activities.costs[:, activities.whole],
        )

    @property
    def count(self) -> int:
        """The number of decisions."""
        return self.charges.shape[1]

    def shut_arcs(self, opened: Mask) -> Ints:
        """Returns the arcs that can carry nothing when only these candidates are open."""
        return self.arc[~opened[self.candidate]]

    def used(self, arcs: Mask) -> Mask:
        """Marks the candidates that must be open for the marked arcs to carry flow."""
        return np.bincount(self.candidate, arcs[self.arc], self.count) > 0

    @cached_property
    def flow_bound(self) -> Floats:
        """An upper bound on each arc's flow, such that every efficient point has a plan within all the bounds.

        Unless flow round a loop can be of use, no arc needs to carry more than the total demand. The bounds are then
        tightened in rounds, by the balance at both ends:

            bound[a] <= demand[head] + sum of the bounds of the arcs that leave the head
            bound[a] <= sum of the bounds of the arcs that enter the tail - demand[tail]

        An arc on a loop that may pay or be forced can be left with an infinite bound.
        """
        network = self.network
        tail, head, nodes = network.tail, network.head, network.root + 1
        flow_bound = np.where(
            _on_useful_loops(network, self.held_up), network.high, np.minimum(network.high, network.demand.sum())
        )
        demand = np.r_[network.demand, 0.0]
        for _ in range(MOST_ROUNDS):
            can_take = demand + np.bincount(tail, flow_bound, nodes)
            can_give = np.bincount(head, flow_bound, nodes) - demand
            can_give[-1] = np.inf
            tighter = np.minimum(flow_bound, np.minimum(can_take[head], can_give[tail].clip(0)))
            if (tighter >= WORTH_ANOTHER_ROUND * flow_bound).all():
                break
            flow_bound = tighter
        return np.maximum(flow_bound, network.low)


def _on_useful_loops(network: Network, held_up: Ints) -> Mask:
    """Marks the arcs on which flow round a loop may be of use.

    Those are all arcs of a strongly connected component in which some arc has a min, a negative rate, or a term in a
    link that less flow could break, or is `held_up`.
    """
    tail, head, nodes = network.tail, network.head, network.root + 1
    graph = sp.csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))
    _, group = connected_components(graph, connection="strong")
    on_a_loop = group[tail] == group[head]
    wanted = (network.low > 0) | (network.rates < 0).any(axis=0)
    terms = network.links.tocoo()
    is_held_up = np.where(terms.data > 0, network.link_low[terms.row] > -np.inf, network.link_high[terms.row] < np.inf)
    wanted[terms.col[is_held_up]] = wanted[held_up] = True
    return on_a_loop & np.isin(group[tail], group[tail[on_a_loop & wanted]])
