"""Checks a plan against an instance's own tables. It shares no code with the solvers, so it can judge them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from bmtsp import words
from bmtsp.errors import MOST_FAULTS
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.link_values import LinkValue, link_values
from bmtsp.model.results.product_limits import Limit, LimitFinder, flow_name, limit_sentences
from bmtsp.model.results.rule_check import rule_checks
from bmtsp.model.results.site_flows import site_flows, sites_in_use
from bmtsp.model.results.views import ProductView, View, view_of
from bmtsp.model.schema import Floats, Mask
from bmtsp.words import number


def breaches(instance: Instance, levels: Floats, most: int = MOST_FAULTS) -> list[str]:
    """Returns a sentence for each rule that these levels of the activities break, up to `most` of each kind."""
    arrays, candidates, view = instance.arrays, instance.activities.candidates, view_of(instance)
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

    wording = _ProductWording(view, quantities) if isinstance(view, ProductView) else _Wording(view, quantities)
    site = view.site_name

    def short(k: int) -> str:
        if arrays.demand[k] and not arrays.supply[k] and kept[k] >= 0:
            return f"{site(k)} gets {number(kept[k])} of its demand of {number(arrays.demand[k])}."
        return wording.overdrawn(k, arrays.demand[k] - kept[k])

    checks: list[tuple[Mask, Callable[[int], str]]] = [
        (quantities < arrays.low - lane_slack, wording.below_min),
        (quantities > arrays.high + lane_slack, wording.above_max),
        (kept < arrays.demand - arrays.supply - site_slack, short),
        (
            (kept > arrays.demand + site_slack) & view.is_own_site,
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
        (
            (total < arrays.link_low - link_slack) | (total > arrays.link_high + link_slack),
            lambda k: wording.link(k, total[k]),
        ),
    ]
    if candidates.names:
        opened = levels[instance.activities.openings]
        is_used = sites_in_use(instance, levels) | (drawn > site_slack)
        checks += [
            (candidates.shut_sites(opened == 1) & is_used, lambda k: f"{site(k)} is used, but is not open."),
            ((opened != 0) & (opened != 1), lambda k: f"{candidates.names[k]} is only partly open."),
            (candidates.forced_shut & (opened != 0), lambda k: f"{candidates.names[k]} is used, but is forced shut."),
        ]
    sentences = []
    for broken, say in (*checks, *rule_checks(view, levels, floor)):
        positions = np.flatnonzero(broken)
        sentences += [say(int(k)) for k in positions[:most]]
        if len(positions) > most:
            sentences.append(f"... and {len(positions) - most:,} more like it.")
    return sentences


class _Wording:
    """Words the breaches of lanes, supplies and links, which are given by their positions in the instance."""

    def __init__(self, view: View, quantities: Floats) -> None:
        self._view, self._arrays, self._quantities = view, view.instance.arrays, quantities

    def below_min(self, lane: int) -> str:
        return f"{self._carried(lane)}, below its min of {number(self._arrays.low[lane])}."

    def above_max(self, lane: int) -> str:
        return f"{self._carried(lane)}, above its max of {number(self._arrays.high[lane])}."

    def overdrawn(self, site: int, amount: float) -> str:
        supply = number(self._arrays.supply[site])
        return f"{self._view.site_name(site)} gives {number(amount)}, above its supply of {supply}."

    def link(self, link: int, total: float) -> str:
        row, own = self._view.links.loc[link].to_dict(), self._link_values[link]
        side = "above" if own.value > own.limit else "below"
        name = f'The link "{row["link"]}"{words.scope(row)}'
        return f"{name} comes to {own.text(own.value)}, {side} its {own.text(own.limit)}."

    def _carried(self, lane: int) -> str:
        return f"The lane {self._view.lane_name(lane)} carries {number(self._quantities[lane])}"

    @cached_property
    def _link_values(self) -> dict[int, LinkValue]:
        return link_values(self._view, self._quantities)


class _ProductWording(_Wording):
    """Words the breaches of generated lanes and links as those of the limits that the user wrote."""

    def __init__(self, view: ProductView, quantities: Floats) -> None:
        super().__init__(view, quantities)
        self._breakdown = view.breakdown

    def below_min(self, lane: int) -> str:
        if not self._arrays.low[lane]:
            return f"{self._carried(lane)}, which is below 0."
        return f"{self._carried(lane)}. {self._sentence(self._limits.lower_bound(lane))}"

    def above_max(self, lane: int) -> str:
        limit, size = self._limits.upper_bound(lane), self._view.weights(self._view.lanes.take([lane]))[0]
        by_size = f", or {number(size * self._quantities[lane])} by size" if limit.is_shared and size != 1 else ""
        return f"{self._carried(lane)}{by_size}. {self._sentence(limit)}"

    def overdrawn(self, site: int, amount: float) -> str:
        if self._arrays.supply[site]:
            return super().overdrawn(site, amount)
        return f"{self._view.site_name(site)} is {number(amount)} short of what it ships, keeps and needs."

    def link(self, link: int, total: float) -> str:
        row = self._breakdown.links.iloc[link].to_dict()
        if row["kind"] == "link":
            return super().link(link, total)
        if row["kind"] == "removal":
            return f"What is lost or used in recipes at {row['name']}{words.scope(row)} is out by {number(abs(total))}."
        return f"{self._sentence(self._limits.of_link(link))} This plan has {number(total)}."

    def _carried(self, lane: int) -> str:
        row = self._breakdown.lanes.iloc[lane].to_dict()
        name = flow_name(row | {"role": "loss or use"} if row["role"] == "removal" else row)
        return f"T{name[1:]} comes to {number(self._quantities[lane])}"

    def _sentence(self, limit: Limit) -> str:
        return limit_sentences([limit], self._breakdown.periods)[0]

    @cached_property
    def _limits(self) -> LimitFinder:
        return LimitFinder(self._view.instance, self._breakdown)
