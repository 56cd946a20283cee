"""Checks a plan against an instance's own tables. It shares no code with the solvers, so it can judge them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from bmtsp import words
from bmtsp.errors import MOST_FAULTS
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance, site_name
from bmtsp.model.results.link_values import link_values
from bmtsp.model.results.site_flows import site_flows, sites_in_use
from bmtsp.model.schema import Floats, Mask
from bmtsp.words import number


def breaches(instance: Instance, levels: Floats) -> list[str]:
    """Returns a sentence for each rule that these levels of the activities break, up to a few of each kind."""
    arrays, staged, candidates = instance.arrays, len(instance.stages) > 1, instance.activities.candidates
    if not np.isfinite(levels).all():
        return ["A quantity is not a finite number."]
    floor, quantities = tolerances.PLAN_FLOOR * np.abs(levels).max(), levels[instance.activities.lanes]
    leaving, arriving, drawn, shortfall = site_flows(instance, levels)
    kept = arriving - leaving + shortfall
    total = arrays.link_matrix @ quantities
    lane_slack = floor + tolerances.PLAN * np.abs(quantities)
    site_floor = np.where(arrays.demand > 0, np.minimum(floor, tolerances.SMALL_DEMAND * arrays.demand), floor)
    site_slack = site_floor + tolerances.PLAN * (leaving + arriving + shortfall + np.abs(drawn))
    link_slack = abs(arrays.link_matrix) @ np.where(quantities != 0, lane_slack, 0.0)

    def lane(k: int) -> str:
        return f"The lane {words.lane(instance.lanes.iloc[k], staged)} carries {number(quantities[k])}"

    def site(k: int) -> str:
        return site_name(instance, k)

    def short(k: int) -> str:
        if arrays.demand[k] and not arrays.supply[k] and kept[k] >= 0:
            return f"{site(k)} gets {number(kept[k])} of its demand of {number(arrays.demand[k])}."
        return f"{site(k)} gives {number(arrays.demand[k] - kept[k])}, above its supply of {number(arrays.supply[k])}."

    values = cache(lambda: link_values(instance, quantities))

    def link(k: int) -> str:
        own = values()[k]
        side = "above" if own.value > own.limit else "below"
        return f'The link "{arrays.link_names[k]}" comes to {own.text(own.value)}, {side} its {own.text(own.limit)}.'

    checks: list[tuple[Mask, Callable[[int], str]]] = [
        (quantities < arrays.low - lane_slack, lambda k: f"{lane(k)}, below its min of {number(arrays.low[k])}."),
        (quantities > arrays.high + lane_slack, lambda k: f"{lane(k)}, above its max of {number(arrays.high[k])}."),
        (kept < arrays.demand - arrays.supply - site_slack, short),
        (
            kept > arrays.demand + site_slack,
            lambda k: f"{site(k)} keeps {number(kept[k])}, above its demand of {number(arrays.demand[k])}.",
        ),
        (
            arriving > arrays.throughput + site_slack,
            lambda k: (
                f"{site(k)} receives {number(arriving[k])}, above its throughput of {number(arrays.throughput[k])}."
            ),
        ),
        (
            (np.abs(shortfall - arrays.demand / 2) > arrays.demand / 2 + site_slack)
            | ((np.abs(drawn + kept - arrays.demand) > site_slack + floor) & (kept <= arrays.demand)),
            lambda k: f"{site(k)} cannot draw {number(drawn[k])} and fall {number(shortfall[k])} short.",
        ),
        ((total < arrays.link_low - link_slack) | (total > arrays.link_high + link_slack), link),
    ]
    if candidates.names:
        opened = levels[instance.activities.openings]
        is_used = sites_in_use(instance, levels) | (drawn > site_slack)
        checks += [
            (candidates.shut_sites(opened == 1) & is_used, lambda k: f"{site(k)} is used, but is not open."),
            (candidates.forced_shut & (opened != 0), lambda k: f"{candidates.names[k]} is used, but is forced shut."),
        ]
    sentences = []
    for broken, say in checks:
        positions = np.flatnonzero(broken)
        sentences += [say(int(k)) for k in positions[:MOST_FAULTS]]
        if len(positions) > MOST_FAULTS:
            sentences.append(f"... and {len(positions) - MOST_FAULTS:,} more like it.")
    return sentences
