"""What goes on at each site under a plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bmtsp.model.compiled.decisions import SIZE
from bmtsp.model.instance import Instance
from bmtsp.model.results.least_decisions import least_decisions
from bmtsp.model.rounding import cleaned, tidy
from bmtsp.model.schema import HANDLING, OPENING, SHORTFALL, SUPPLY, Floats, Mask


class SiteFlows(NamedTuple):
    """The quantities at each site, where `drawn + arriving - leaving + shortfall` is its demand."""

    leaving: Floats
    arriving: Floats
    drawn: Floats
    shortfall: Floats


def lane_flows(instance: Instance, levels: Floats) -> tuple[Floats, Floats]:
    """Returns the quantity that leaves each site, and the quantity that arrives there."""
    arrays, used = instance.arrays, np.flatnonzero(levels[instance.activities.lanes])
    leaving, arriving = (
        np.bincount(end[used], levels[used], len(arrays.supply)).astype(float) for end in (arrays.tail, arrays.head)
    )
    return leaving, arriving


def sites_in_use(instance: Instance, quantities: Floats) -> Mask:
    """Marks the sites that send or receive goods. Keeping stock is no use of a site."""
    moved = quantities[instance.activities.lanes].copy()
    moved[instance.activities.candidates.exempt_lanes] = 0.0
    return np.any(lane_flows(instance, moved), axis=0)


def site_flows(instance: Instance, levels: Floats) -> SiteFlows:
    """Returns the quantities at each site under a plan with these levels."""
    activities, demand = instance.activities, instance.arrays.demand
    leaving, arriving = lane_flows(instance, levels)
    shortfall = np.zeros(len(demand))
    shortfall[activities.shortfall_sites] = levels[activities.shortfalls]
    drawn = cleaned(demand + leaving - arriving - shortfall, demand + leaving + arriving)
    drawn[activities.supply_sites] = levels[activities.supplies]
    return SiteFlows(leaving, tidy(arriving), drawn, shortfall)


def levels_for(instance: Instance, quantities: Floats) -> Floats:
    """Returns the levels of all activities for a plan of which only the shipments are known.

    A site uses its own supply before it falls short, and is open if it is used. The other decisions are the least
    that the shipments need.
    """
    activities, arrays = instance.activities, instance.arrays
    leaving, arriving = lane_flows(instance, quantities)
    need, size = arrays.demand + leaving - arriving, arrays.demand + leaving + arriving
    shortfall = cleaned((need - arrays.supply).clip(0), size).clip(0, arrays.demand)[activities.shortfall_sites]
    need[activities.shortfall_sites] -= shortfall
    drawn, candidates = cleaned(need, size).clip(0), activities.candidates
    used = candidates.of_site[sites_in_use(instance, quantities) | (drawn * (arrays.supply > 0) > 0)]
    opened = np.isin(np.arange(len(candidates.names)), used) | candidates.forced_open
    levels = np.concatenate([quantities, drawn[activities.supply_sites], shortfall, opened])
    return np.r_[levels, least_decisions(activities, levels)]


def charged_amounts(instance: Instance, levels: Floats) -> dict[str, Floats]:
    """Returns for each kind of charge the quantity at each site on which it is paid."""
    activities, flows = instance.activities, site_flows(instance, levels)
    handled = np.zeros(len(flows.drawn))
    if len(activities.handled):
        handled = tidy(lane_flows(instance, levels[activities.lanes] * activities.handled)[1])
    opened = np.zeros(len(handled))
    opened[activities.candidates.first_site] = levels[activities.openings]
    drawn = flows.drawn * (instance.arrays.supply > 0)
    return {SUPPLY: drawn, HANDLING: handled, SHORTFALL: flows.shortfall, OPENING: opened}


def charges_paid(instance: Instance, levels: Floats, names: Sequence[str] | None = None) -> dict[str, Floats]:
    """Returns for each kind of charge what each site pays, with a row per criterion or per one of `names`."""
    activities, amounts = instance.activities, charged_amounts(instance, levels)
    paid = {kind: activities.at_sites(kind, names) * amount + 0.0 for kind, amount in amounts.items()}
    decisions, candidates = activities.decisions, activities.candidates
    for size in np.flatnonzero(decisions.of_kind(SIZE) & (levels[activities.further] > 0)):
        site = candidates.first_site[candidates.names.index(decisions.table["site"].iat[size])]
        paid[OPENING][:, site] += decisions.priced(names or instance.criteria)[:, size]
    return paid
