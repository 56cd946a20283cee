"""Compiles an instance to one `Network`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.solver.network import Network, Rows, scaled_rows, widened


def compile_network(instance: Instance) -> Network:
    """Returns the instance as one network, in which the decisions forbid nothing and cost nothing.

    The limits on measures that involve no decision are further links. One that only closes lanes does so by their
    bounds.
    """
    network, activities = network_without_rules(instance), instance.activities
    if not len(activities.rules):
        return network
    rules = activities.rules.where(~activities.rules.touching(activities.whole))
    matrix = widened(rules.matrix[:, : activities.whole.start], len(network.tail))
    closes = (
        (rules.high == 0) & (rules.low <= 0) & (abs(matrix) @ (network.low > 0) == 0) & ((matrix < 0).sum(axis=1) == 0)
    )
    high, others = network.high.copy(), np.flatnonzero(~closes)
    high[matrix[np.flatnonzero(closes)].indices] = 0.0
    return replace(network, high=high).with_links(Rows(matrix[others], rules.low[others], rules.high[others]))


def network_without_rules(instance: Instance) -> Network:
    """Returns the instance as one network, in which every candidate is open and no design rule holds."""
    arrays, activities = instance.arrays, instance.activities
    flows = activities.openings.start
    sites, charged_sources, may_fall_short = len(arrays.demand), activities.supply_sites, activities.shortfall_sites
    limited = np.flatnonzero(arrays.throughput < np.inf)
    sources = np.setdiff1d(np.flatnonzero(arrays.supply > 0), charged_sources, assume_unique=True)
    entry_node = np.arange(sites, dtype=np.int32)
    entry_node[limited] = sites + np.arange(len(limited))
    site = np.r_[np.arange(sites), limited]
    root = len(site)
    kinds = [
        (arrays.tail, entry_node[arrays.head], arrays.high),
        (np.full(len(charged_sources), root), charged_sources, arrays.supply[charged_sources]),
        (np.full(len(may_fall_short), root), may_fall_short, arrays.demand[may_fall_short]),
        (entry_node[limited], limited, arrays.throughput[limited]),
        (np.full(len(sources), root), sources, arrays.supply[sources]),
    ]
    tails, heads, highs = zip(*kinds, strict=True)
    high = np.concatenate(highs)
    if largest := max(arrays.demand.max(), arrays.low.max()):
        high[high > tolerances.NO_LIMIT * largest] = np.inf
    links, scale = scaled_rows(arrays.link_matrix, len(high))
    return Network(
        site=site,
        stage=arrays.site_stage[site],
        demand=np.r_[arrays.demand, np.zeros(len(limited))],
        activities=np.arange(flows, dtype=np.int32),
        tail=np.concatenate(tails, dtype=np.int32),
        head=np.concatenate(heads, dtype=np.int32),
        rates=np.concatenate([activities.costs[:, :flows], np.zeros((2, len(high) - flows))], axis=1),
        low=np.concatenate([arrays.low, np.zeros(len(high) - len(arrays.low))]),
        high=high,
        link_ids=np.arange(len(scale)),
        links=links,
        link_scale=scale,
        link_low=arrays.link_low / scale,
        link_high=arrays.link_high / scale,
    )
