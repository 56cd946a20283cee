"""Traces the bounds and links of an expanded network back to the limits that the user wrote, and words them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.instance import Instance

MOST_LIMITS = 12
"""The most sentences on limits in a message."""
SENTENCES = {
    "supply": "The supply of {name} is at most {amount}",
    "throughput": "The throughput of {name} is at most {amount}",
    "storage": "The storage of {name} is at most {amount}",
    "lane max": "The lane {name} carries at most {amount}",
    "lane min": "The lane {name} must carry at least {amount}",
    "initial stock": "The initial stock of {name} is {amount}",
    "final stock": "The final stock of {name} must be at least {amount}",
    "link": 'The link "{name}" must come to {amount}',
}
"""How each kind of limit is put in words."""


class Limit(NamedTuple):
    """A limit in words, apart from its period, so that one sentence can cover several periods."""

    text: str
    period: str
    is_shared: bool


class LimitFinder:
    """Finds the user's limit behind a link or a lane's bound. Lanes and links are given by their positions."""

    def __init__(self, instance: Instance, breakdown: Breakdown) -> None:
        self._arrays, self._breakdown = instance.arrays, breakdown
        self._network = network = breakdown.network
        self._routes = pd.MultiIndex.from_frame(network.routes[["from", "to", "mode"]])
        self._maximums = {kind: network.sites.split(kind) for kind in ("supply", "storage", "throughput")}
        self._maximums["lane max"] = network.lanes.split("max")

    def of_link(self, link: int) -> Limit:
        kind, name, product, period = self._breakdown.links.iloc[link][["kind", "name", "product", "period"]]
        low, high = self._arrays.link_low[link], self._arrays.link_high[link]
        amount = high if high < np.inf else low
        if kind != "link":
            return self._limit(kind, name, amount, product, period)
        relation = "exactly" if low == high else "at most" if high < np.inf else "at least"
        return Limit(SENTENCES[kind].format(name=name, amount=f"{relation} {words.number(amount)}"), period, False)

    def lower_bound(self, lane: int) -> Limit:
        row, low = self._breakdown.lanes.iloc[lane], self._arrays.low[lane]
        if row["role"] == "shipment":
            return self._limit("lane min", _route_name(row), low, row["product"], row["period"])
        return self._limit(
            "final stock" if row["role"] == "stock" else row["role"], row["from"], low, row["product"], ""
        )

    def upper_bound(self, lane: int) -> Limit:
        """Returns the tightest limit on this lane alone. A shared limit or a throughput can be that one."""
        row, network = self._breakdown.lanes.iloc[lane], self._network
        if row["role"] == "initial stock":
            return self.lower_bound(lane)
        site = network.site_names.get_loc(row["to"])
        if row["role"] == "shipment":
            arrival = self._breakdown.sites["period"].iat[self._arrays.head[lane]]
            route = self._routes.get_loc((row["from"], row["to"], row["mode"]))
            sources = [
                ("lane max", _route_name(row), route, row["period"], 1.0),
                ("throughput", row["to"], site, arrival, self._breakdown.kept[lane]),
            ]
        else:
            sources = [("storage" if row["role"] == "stock" else "supply", row["to"], site, row["period"], 1.0)]
        return self._tightest(sources, row["product"])

    def at_site(self, kind: str, site: int) -> Limit:
        """Returns the limit behind the `supply` or the `throughput` that an expanded site has itself."""
        name, product, period = self._breakdown.sites.iloc[site][["site", "product", "period"]]
        return self._tightest([(kind, name, self._network.site_names.get_loc(name), period, 1.0)], product)

    def _tightest(self, sources: Sequence[tuple[str, str, Any, Any, float]], product_name: str) -> Limit:
        """Each source is a kind of limit, its owner's name and position, a period, and the share that counts."""
        network, found = self._network, []
        product = network.products.get_loc(product_name)
        for kind, name, owner, period, share in sources:
            own, shared = (cube[owner, :, network.periods.get_loc(period)] for cube in self._maximums[kind])
            for amount, whose, size in ((own[product], product_name, 1.0), (shared[0], "", network.sizes[product])):
                if np.isfinite(amount) and share:
                    found.append((amount / (size * share), self._limit(kind, name, amount, whose, period)))
        return min(found, key=lambda pair: pair[0])[1]

    def _limit(self, kind: str, name: str, amount: float, product: str, period: str) -> Limit:
        text = SENTENCES[kind].format(name=name, amount=words.number(amount)) + (product and f" for {product}")
        return Limit(text, period, bool(self._breakdown.products) and not product)


def limit_sentences(limits: Iterable[Limit], calendar: Sequence[str]) -> list[str]:
    """Returns a sentence for each limit, as in `The storage of North is at most 7,500 in May and June.`

    `calendar` gives the order of the periods.
    """
    periods: dict[tuple[str, bool], list[str]] = {}
    for limit in dict.fromkeys(limits):
        periods.setdefault((limit.text, limit.is_shared), []).append(limit.period)
    lines = [
        text
        + f" in {words.listing([period for period in calendar if period in own])}" * any(own)
        + ", all products together" * is_shared
        + "."
        for (text, is_shared), own in periods.items()
    ]
    if len(lines) > MOST_LIMITS:
        lines[MOST_LIMITS:] = [f"... and {words.count(len(lines) - MOST_LIMITS, 'more limit')}."]
    return lines


def flow_name(lane: Mapping[Any, Any]) -> str:
    """Names a row of `Breakdown.lanes`, as in `the stock of North for pears in May`."""
    name = f"the lane {_route_name(lane)}" if lane["role"] == "shipment" else f"the {lane['role']} of {lane['from']}"
    return name + words.scope(lane)


def _route_name(lane: Mapping[Any, Any]) -> str:
    return f"{lane['from']} to {lane['to']}" + (lane["mode"] and f" by {lane['mode']}")
