"""A network with its whole-number decisions: as one mixed-integer program, and as what is left once they are made."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from bmtsp.model.compiled.decisions import SIZE, SOURCE, SOURCES
from bmtsp.model.instance import Instance
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.decisions.forcing import ForcingConstraints
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.network import Network, Rows, widened

LOOP_FACTOR = 100
"""How many times all demand may go round a loop through a decision's lane, where nothing else limits that."""
FEWEST_TO_REDUCE = 5_000
"""With fewer arcs than this, taking out the closed ones costs more time than it saves."""


@dataclass(frozen=True)
class DecisionModel:
    """The decisions are the openings, then the further ones. A choice has a value for each, then for each whole arc."""

    forcing: ForcingConstraints
    low: Floats
    high: Floats
    rows: Rows
    """The rules that involve a decision, with a column for each arc and then one for each decision."""
    is_strategic: Mask
    """Marks the openings and the sizes. The other decisions only say how goods move between the sites that are open."""
    is_sole_source: Mask
    """Marks the sources of the sites that may have only one."""
    whole_arcs: Ints
    """The arcs that must carry whole units."""

    @classmethod
    def of(cls, instance: Instance, whole_units: bool = False) -> DecisionModel:
        """Compiles an instance. With `whole_units` every lane, and each shortfall of a whole demand, is a whole arc."""
        activities, network = instance.activities, compile_network(instance)
        candidates, decisions, flows = activities.candidates, activities.decisions, activities.whole.start
        rules = activities.rules.where(activities.rules.touching(activities.whole))
        matrix = widened(rules.matrix, len(activities))
        on_arcs = widened(matrix[:, :flows], len(network.tail))
        rows = Rows(sp.hstack([on_arcs, matrix[:, flows:]], format="csr"), rules.low, rules.high)
        forcing = replace(ForcingConstraints.of(instance, network), held_up=on_arcs[rules.low > -np.inf].indices)
        sole = rules.table["name"][(rules.table["kind"] == SOURCES).to_numpy() & (rules.high == 1)]
        is_opening, is_whole = np.ones(len(candidates.names), bool), np.arange(flows) < len(network.lanes)
        is_whole[activities.shortfalls] = network.high[activities.shortfalls] % 1 == 0
        return cls(
            forcing,
            low=np.r_[
                candidates.forced_open | forcing.used(network.low > 0)[: len(is_opening)], np.zeros(len(decisions))
            ],
            high=np.r_[~candidates.forced_shut, decisions.high],
            rows=rows,
            is_strategic=np.r_[is_opening, decisions.of_kind(SIZE)],
            is_sole_source=np.r_[
                ~is_opening, decisions.of_kind(SOURCE) & decisions.table["site"].isin(sole).to_numpy(bool)
            ],
            whole_arcs=np.flatnonzero(is_whole & whole_units),
        )

    @property
    def network(self) -> Network:
        """The network in which every decision allows all that it can, and costs nothing."""
        return self.forcing.network

    @property
    def has_only_openings(self) -> bool:
        """Whether openings are the only decisions, and none takes a plan away or improves a total by itself."""
        is_plain = self.is_strategic.all() and not len(self.rows.low) and not len(self.whole_arcs)
        return bool(is_plain and (self.forcing.charges >= 0).all())

    @cached_property
    def choice_columns(self) -> Ints:
        """The columns of `as_network` that make up a choice."""
        return np.r_[len(self.network.tail) + np.arange(len(self.low)), self.whole_arcs]

    def network_with(self, choice: Floats) -> Network | None:
        """Returns the network that a choice leaves, or None if it breaks a rule outright."""
        network, decided = self.network, choice[: len(self.low)]
        low, high = network.low.copy(), network.high.copy()
        low[self.whole_arcs] = np.maximum(low[self.whole_arcs], choice[len(decided) :])
        high[self.whole_arcs] = np.minimum(high[self.whole_arcs], choice[len(decided) :])
        high[self.forcing.shut_arcs(decided > 0)] = 0.0
        if len(high) < FEWEST_TO_REDUCE and not len(self.rows.low) and (low <= high).all():
            return replace(network, low=low, high=high)
        on_arcs, on_decisions = self._sides_of_rows
        fixed = on_decisions @ decided
        return replace(network, low=low, high=high).reduced(
            Rows(on_arcs, self.rows.low - fixed, self.rows.high - fixed)
        )

    @cached_property
    def as_network(self) -> Network:
        """The mixed-integer program as a network, in which each decision is a loop at the root and each row a link."""
        network, root = self.network, np.full(len(self.low), self.network.root)
        extended = replace(
            network,
            tail=np.r_[network.tail, root],
            head=np.r_[network.head, root],
            rates=np.hstack([network.rates, self.forcing.charges]),
            low=np.r_[network.low, self.low],
            high=np.r_[network.high, self.high],
            links=widened(network.links, len(network.tail) + len(root)),
        )
        parts = self.rows._replace(matrix=sp.hstack(self._sides_of_rows)), self._gates(), self._gated_links()
        matrices, low, high = zip(*parts, strict=True)
        return extended.with_links(
            Rows(sp.vstack(matrices, format="csr"), np.concatenate(low), np.concatenate(high)), scaled=False
        )

    @property
    def is_exact(self) -> bool:
        """Whether every arc that depends on a decision has a flow bound, so that `LOOP_FACTOR` cuts off no plan."""
        return bool(np.isfinite(self.forcing.flow_bound[self.forcing.arc]).all())

    @cached_property
    def _flow_bound(self) -> Floats:
        network, bound = self.network, self.forcing.flow_bound
        loads = np.abs(self.rows.matrix.data[np.isfinite(self.rows.matrix.data)]).max(initial=0)
        return np.where(bound < np.inf, bound, LOOP_FACTOR * max(network.demand.sum(), network.quantity, loads))

    @cached_property
    def _sides_of_rows(self) -> tuple[sp.csr_array, sp.csr_array]:
        """The rows' terms for the arcs, and those for the decisions. A size without a max gets all that could come."""
        arcs = len(self.network.tail)
        on_arcs, on_decisions = sp.csr_array(self.rows.matrix[:, :arcs]), sp.csr_array(self.rows.matrix[:, arcs:])
        if (is_endless := np.isinf(on_decisions.data)).any():
            on_decisions.data[is_endless] = -np.repeat(on_arcs @ self._flow_bound, np.diff(on_decisions.indptr))[
                is_endless
            ]
        return on_arcs, on_decisions

    def _gates(self) -> Rows:
        """Returns the forcing constraints, added up over the arcs that depend on one decision and reach one node.

        A sole source of a node that has no other way in or out supplies all of its demand, which makes an equation.
        """
        network, arc, bound = self.network, self.forcing.arc, self._flow_bound
        nodes, arcs = network.root + 1, len(network.tail)
        keys, row = np.unique(self.forcing.candidate.astype(np.int64) * nodes + network.head[arc], return_inverse=True)
        decision, head = np.divmod(keys, nodes)
        can_take = np.r_[network.demand, np.inf] + np.bincount(network.tail, bound, nodes)
        most = np.minimum(np.bincount(row, bound[arc], len(keys)), can_take[head])
        is_other_way = ~np.isin(np.arange(arcs), arc[self.is_sole_source[self.forcing.candidate]])
        has_other_way = np.isin(np.arange(nodes), np.r_[network.tail, network.head[is_other_way]])
        is_equation = self.is_sole_source[decision] & ~has_other_way[head]
        entries = np.r_[np.ones(len(arc)), -np.where(is_equation, can_take[head], most)]
        places = np.r_[row, np.arange(len(keys))], np.r_[arc, arcs + decision]
        matrix = sp.csr_array((entries, places), shape=(len(keys), arcs + len(self.low)))
        return Rows(matrix, np.where(is_equation, 0.0, -np.inf), np.zeros(len(keys)))

    def _gated_links(self) -> Rows:
        """Returns each capacity whose arcs all depend on one decision again, as that capacity times the decision.

        No plan is cut off, but a site that is a tenth open then has only a tenth of the throughput that products share.
        """
        network, forcing = self.network, self.forcing
        links, shape = network.links, (len(network.tail), len(self.low))
        depends = sp.csr_array((np.ones(len(forcing.arc)), (forcing.arc, forcing.candidate)), shape=shape)
        counts = sp.coo_array((links > 0).astype(float) @ depends)
        is_capacity = (network.link_high > 0) & (network.link_high < np.inf)
        whole = (counts.data == np.diff(links.indptr)[counts.row]) & is_capacity[counts.row]
        link, decision = counts.row[whole], counts.col[whole]
        switches = sp.csr_array(
            (-network.link_high[link], (np.arange(len(link)), decision)), shape=(len(link), shape[1])
        )
        return Rows(sp.hstack([links[link], switches], format="csr"), np.full(len(link), -np.inf), np.zeros(len(link)))
