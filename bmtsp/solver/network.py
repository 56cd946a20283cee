"""The network that the solvers take: arcs with a block of link rows, which can be narrowed and split into parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints

TYPICAL_SAMPLE = 997
"""About how many values `typical` looks at, or up to twice as many."""


class Rows(NamedTuple):
    """Linear rules over a network's arcs: `low <= matrix @ flow <= high`."""

    matrix: sp.csr_array
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Network:
    """Flows with `arriving - leaving = demand` at each node, `low <= flow <= high`, and the link rows.

    The arcs are the activities (the lanes, then an arc from the root for each charged supply and each shortfall), then
    an arc for each throughput (from the node at which a site's lanes arrive to the site itself), then one from the root
    for each free supply. The root is the node after the last, and has no balance to keep. Less is better in both rates.
    """

    site: Ints
    """Each node's row in the instance's sites."""
    stage: Ints
    demand: Floats
    """Each node's demand. The root has none."""
    activities: Ints
    """For each of the first arcs, its position among the instance's activities."""
    tail: Ints
    head: Ints
    rates: Floats
    """A row per criterion, with a rate per arc."""
    low: Floats
    high: Floats
    link_ids: Ints
    """Each link's position among the instance's links, or -1 for one that stands for a design rule."""
    links: sp.csr_array
    """Each row is scaled so that its typical entry is near 1."""
    link_scale: Floats
    """What each link's row and bounds were divided by."""
    link_low: Floats
    link_high: Floats

    @property
    def root(self) -> int:
        return len(self.demand)

    @cached_property
    def lanes(self) -> Ints:
        """The instance's row for each arc that is a lane."""
        return self.activities[: np.count_nonzero(self.tail[: len(self.activities)] != self.root)]

    @cached_property
    def incidence(self) -> sp.csr_array:
        """Nodes by arcs: `incidence @ flow` is what arrives less what leaves."""
        arcs = np.arange(len(self.tail))
        signs = np.repeat([1.0, -1.0], len(arcs))
        nodes = np.r_[self.head, self.tail]
        with_root = sp.csr_array((signs, (nodes, np.r_[arcs, arcs])), shape=(self.root + 1, len(arcs)))
        return with_root[:-1]

    @cached_property
    def quantity(self) -> float:
        """The size of the largest quantity that a plan is forced to have."""
        by_demand_or_min = max(self.demand.max(initial=0), self.low.max(initial=0))
        by_links = np.r_[self.link_low[self.link_low > 0], -self.link_high[self.link_high < 0]].max(initial=0)
        if forced := by_demand_or_min or by_links:
            return float(forced)
        limits = self.high[(self.high > 0) & (self.high < np.inf)]
        return float(limits.min(initial=1.0))

    @cached_property
    def size(self) -> float:
        """The power of two nearest to `quantity`. Scaling by it loses no bits."""
        return power_of_two(self.quantity)

    @cached_property
    def smallest_quantity(self) -> float:
        """The smallest positive demand or bound."""
        return float(min(values[values > 0].min(initial=np.inf) for values in (self.demand, self.low, self.high)))

    @cached_property
    def unit(self) -> float:
        """The quantity that HiGHS sees as 1: small enough for its tolerance to lie well below every amount."""
        fine = 2 * power_of_two(self.flow_noise(0.0) / tolerances.HIGHS)
        return min(self.size / tolerances.HIGHS_SIZE, fine)

    def flow_noise(self, largest_flow: float) -> float:
        """Returns the rounding error to expect in a flow, where the largest flow is `largest_flow`."""
        size = max(self.quantity, largest_flow)
        usual = min(tolerances.FLOW * size, tolerances.SMALLEST_QUANTITY * self.smallest_quantity)
        return max(usual, tolerances.FLOW_AT_LEAST * size)

    def weighted(self, weights: Floats) -> Floats:
        """Returns each arc's rate under these weights. It avoids BLAS, whose threads are slow to wake for so little."""
        return weights[0] * self.rates[0] + weights[1] * self.rates[1]

    def on_bounds(self, flow: Floats) -> Floats:
        """Returns `flow` with each quantity that is within rounding of a bound set to that bound."""
        used, result = np.flatnonzero(flow != 0), self.low.copy()
        own, low, high = flow[used], self.low[used], self.high[used]
        noise = self.flow_noise(own.max(initial=0))
        result[used] = np.where(own <= low + noise, low, np.where(own >= high - noise, high, own))
        return result

    def imbalance(self, flow: Floats) -> float:
        """Returns the worst miss of a node's balance as a share of the largest flow, which measures its rounding."""
        used = np.flatnonzero(flow != 0)
        return float(self._node_misses(used, flow[used]).max() / max(flow[used].max(initial=0), self.quantity))

    def admits(self, flow: Floats) -> bool:
        """Whether `flow` keeps every balance and link, within the tolerance for a plan."""
        used = np.flatnonzero(flow != 0)
        floor = tolerances.FEASIBLE * self.flow_noise(flow[used].max(initial=0))
        slack = floor + tolerances.PLAN * flow[used]
        node_slack = np.bincount(self.head[used], slack, self.root + 1)[:-1] + floor
        activity, link_slack = self.link_totals(used, flow[used]), self.link_totals(used, slack, sizes=True) + floor
        link_miss = np.maximum(self.link_low - activity, activity - self.link_high)
        return bool((self._node_misses(used, flow[used]) <= node_slack).all() and (link_miss <= link_slack).all())

    def link_totals(self, arcs: Ints, amounts: Floats, sizes: bool = False) -> Floats:
        """Returns what these amounts on these arcs put into each link. With `sizes`, each coefficient counts as
        positive.
        """
        by_arc, first = self._links_by_arc, self._first_terms
        starts = first[arcs]
        counts = first[1:][arcs] - starts
        skipped = (starts - counts.cumsum() + counts).repeat(counts)
        terms = skipped + np.arange(len(skipped))
        factors = np.abs(by_arc.data[terms]) if sizes else by_arc.data[terms]
        totals = np.bincount(by_arc.indices[terms], factors * amounts.repeat(counts), len(self.link_ids))
        return np.asarray(totals, float)

    def _node_misses(self, arcs: Ints, amounts: Floats) -> Floats:
        arriving, leaving = (np.bincount(end[arcs], amounts, self.root + 1)[:-1] for end in (self.head, self.tail))
        return np.abs(arriving - leaving - self.demand)

    @cached_property
    def _links_by_arc(self) -> sp.csc_array:
        return sp.csc_array(self.links)

    @cached_property
    def _first_terms(self) -> Ints:
        return self._links_by_arc.indptr.astype(np.intp)

    def with_nodes_by_stage(self) -> Network:
        """Returns the same network with the nodes of each stage numbered consecutively. The arcs keep their order."""
        if (np.diff(self.stage) >= 0).all():
            return self
        order = np.argsort(self.stage, kind="stable")
        number = np.full(self.root + 1, self.root, np.int32)
        number[order] = np.arange(self.root)
        site, stage, demand = self.site[order], self.stage[order], self.demand[order]
        return replace(self, site=site, stage=stage, demand=demand, tail=number[self.tail], head=number[self.head])

    def with_links(self, rows: Rows, scaled: bool = True) -> Network:
        """Returns the network with these rows as further links. Unless `scaled`, they stay as they are."""
        matrix, scale = scaled_rows(rows.matrix, len(self.tail)) if scaled else (rows.matrix, np.ones(len(rows.low)))
        return replace(
            self,
            link_ids=np.r_[self.link_ids, np.full(len(scale), -1)],
            links=sp.vstack([self.links, matrix], format="csr"),
            link_scale=np.r_[self.link_scale, scale],
            link_low=np.r_[self.link_low, rows.low / scale],
            link_high=np.r_[self.link_high, rows.high / scale],
        )

    def reduced(self, rows: Rows) -> Network | None:
        """Returns the network under these further rows and without its closed arcs, or None if it plainly has no flow.

        A row with a single open arc becomes that arc's bound, and one with none is only checked.
        """
        is_open = self.high > 0
        matrix = sp.csr_array(rows.matrix @ sp.diags_array(is_open.astype(float))) if len(rows.low) else rows.matrix
        matrix.eliminate_zeros()
        terms, low, high = np.diff(matrix.indptr), self.low.copy(), self.high.copy()
        if ((terms == 0) & ((rows.low > tolerances.PLAN) | (rows.high < -tolerances.PLAN))).any():
            return None
        arc, factor = matrix.indices[matrix.indptr[:-1][terms == 1]], matrix.data[matrix.indptr[:-1][terms == 1]]
        least, most = np.sort([side[terms == 1] / factor for side in (rows.low, rows.high)], axis=0)
        np.maximum.at(low, arc, least)
        np.minimum.at(high, arc, most)
        if (low > high * (1 + tolerances.FLOW)).any():
            return None
        network, others = replace(self, low=np.minimum(low, high), high=high), np.flatnonzero(terms > 1)
        if len(others):
            network = network.with_links(Rows(matrix[others], rows.low[others], rows.high[others]))
        return network.with_only(np.flatnonzero(high > 0) if (high > 0).any() else np.arange(1))

    def with_only(self, arcs: Ints) -> Network:
        """Returns the network of only these arcs, without the links that no flow on them can break.

        The arcs must be in rising order, except that the lanes among them may be in any.
        """
        links = sp.csr_array(self.links[:, arcs])
        is_needed = (np.diff(links.indptr) > 0) | (self.link_low > 0) | (self.link_high < 0)
        return replace(
            self,
            activities=self.activities[arcs[: np.searchsorted(arcs, len(self.activities))]],
            rates=self.rates.take(arcs, axis=1),
            links=links[np.flatnonzero(is_needed)],
            **{name: getattr(self, name)[arcs] for name in ("tail", "head", "low", "high")},
            **{name: getattr(self, name)[is_needed] for name in ("link_ids", "link_scale", "link_low", "link_high")},
        )

    def parts(self) -> list[Network]:
        """Splits the network into independent parts. Stages that a link or a handover joins stay together."""
        return [part for _, part in self._split(with_links=True)]

    def blocks(self) -> list[tuple[Ints, Network]]:
        """Splits the network, without its links, into blocks. Stages that a handover joins stay together.

        Each block comes with the positions that its arcs have in this network.
        """
        return self._split(with_links=False)

    def _split(self, with_links: bool) -> list[tuple[Ints, Network]]:
        node_stage = np.unique(self.stage, return_inverse=True)[1]
        if not node_stage.any() and (with_links or not len(self.link_ids)):
            return [(np.arange(len(self.tail)), self)]
        stage_label, link_label = self._joined_stages(node_stage, with_links)
        count = stage_label.max() + 1
        if count == 1 and len(link_label) == len(self.link_ids):
            return [(np.arange(len(self.tail)), self)]
        # A link whose terms cancel touches no stage, but can still be impossible: the first part takes it.
        link_groups, _ = _groups(np.where(link_label < count, link_label, 0), count)
        node_label = stage_label[node_stage]
        node_groups, node_place = _groups(node_label, count)
        arc_groups, arc_place = _groups(node_label[self.head], count)
        return [
            (arcs, self._subnetwork(nodes, arcs, links, node_place, arc_place))
            for nodes, arcs, links in zip(node_groups, arc_groups, link_groups, strict=True)
        ]

    def _joined_stages(self, node_stage: Ints, with_links: bool) -> tuple[Ints, Ints]:
        """Returns a label for each stage and each link, the same for all that handovers and links join."""
        stages = node_stage.max() + 1
        links = len(self.link_ids) if with_links else 0
        leaves, enters = (node_stage[end[: len(self.lanes)]] for end in (self.tail, self.head))
        is_handover = leaves != enters
        starts, ends = leaves[is_handover], enters[is_handover]
        if links:  # A link is a vertex after the stages, with an edge to the stage of each of its terms.
            link_of_term = np.repeat(np.arange(links), np.diff(self.links.indptr))
            stage_of_term = node_stage[self.head[self.links.indices]]
            starts, ends = np.r_[starts, stages + link_of_term], np.r_[ends, stage_of_term]
        graph = sp.coo_array((np.ones(len(starts)), (starts, ends)), shape=(stages + links, stages + links))
        _, label = connected_components(graph, directed=False)
        return label[:stages], label[stages:]

    def _subnetwork(self, nodes: Ints, arcs: Ints, links: Ints, node_place: Ints, arc_place: Ints) -> Network:
        """Returns the network of these nodes, arcs and links. The two `place` arrays give their new numbers."""
        rows = self.links[links]
        tail = self.tail[arcs]
        return Network(
            site=self.site[nodes],
            stage=self.stage[nodes],
            demand=self.demand[nodes],
            activities=self.activities[arcs[: np.searchsorted(arcs, len(self.activities))]],
            tail=np.where(tail == self.root, len(nodes), node_place.take(tail, mode="clip")),
            head=node_place[self.head[arcs]],
            rates=self.rates.take(arcs, axis=1),
            low=self.low[arcs],
            high=self.high[arcs],
            link_ids=self.link_ids[links],
            links=sp.csr_array((rows.data, arc_place[rows.indices], rows.indptr), shape=(len(links), len(arcs))),
            link_scale=self.link_scale[links],
            link_low=self.link_low[links],
            link_high=self.link_high[links],
        )


def widened(matrix: sp.sparray, width: int) -> sp.csr_array:
    """Returns the matrix with empty columns added, up to this width."""
    rows = sp.csr_array(matrix)
    return sp.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], width))


def scaled_rows(matrix: sp.csr_array, width: int) -> tuple[sp.csr_array, Floats]:
    """Returns `matrix` widened to `width` columns, with each row divided by its typical entry, and those divisors."""
    rows = np.split(matrix.data, matrix.indptr[1:])[:-1]
    scale = np.array([typical(row) for row in rows])
    entries = matrix.data / np.repeat(scale, np.diff(matrix.indptr))
    return sp.csr_array((entries, matrix.indices, matrix.indptr), shape=(len(scale), width)), scale


def typical(values: Floats, otherwise: float = 1.0) -> float:
    """Returns a power of two near the lower quartile of the sizes of the nonzero `values`, or else `otherwise`.

    The lower quartile ignores penalty rates, and scaling by a power of two loses no bits.
    """
    sample = values[:: max(1, len(values) // TYPICAL_SAMPLE)]
    if not sample.any():
        sample = values
    sizes = np.abs(sample[sample != 0])
    if not len(sizes):
        return otherwise
    sizes.partition(quartile := len(sizes) // 4)
    return power_of_two(sizes[quartile])


def power_of_two(value: float) -> float:
    """Returns the power of two nearest to a positive `value`, on a logarithmic scale."""
    return float(2.0 ** np.rint(np.log2(value)))


def _groups(label: Ints, count: int) -> tuple[Sequence[Ints], Ints]:
    """Returns the positions that have each label, and every position's place within its group."""
    order = np.argsort(label.astype(np.min_scalar_type(count)), kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(label, minlength=count))[:-1])
    place = np.empty(len(label), np.int32)
    for group in groups:
        place[group] = np.arange(len(group))
    return groups, place
