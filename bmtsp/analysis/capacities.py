"""How a plan with products, periods or stock uses the limits that the user wrote, both own and shared."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.model import tolerances
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.views import ProductView
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import HANDLING, SUPPLY, Floats, Ints
from bmtsp.model.tables.short_descriptions import HOLDING, STORAGE

TOGETHER = "(all together)"
"""Stands in the column `product` for a limit that all products share."""
SITE_LIMITS = {"supply": SUPPLY, "throughput": HANDLING, STORAGE: HOLDING}
"""For each limit of a site, the kind of charge that is paid on the quantity that it limits."""


class StoredStock(NamedTuple):
    """A site's closing stock against its capacity, in the units of the view."""

    name: str
    stock: pd.DataFrame
    """It has a row for each period, and a column for each product that the site can keep."""
    capacity: Floats
    """The most that it can keep in each period, which may be infinite."""


def site_limits(view: ProductView, levels: Floats) -> pd.DataFrame:
    """Returns a row for each supply, throughput and storage in each period, with how much of it the plan uses."""
    charges, tables = view.charges(levels), []
    for limit, kind in SITE_LIMITS.items():
        site, rows = _limits(view, view.network.sites.split(limit), view.cube(charges[kind][0]))
        rows = table(("site", view.network.site_names[site]), ("limit", np.full(len(site), limit)), *rows.items())
        is_limit = np.isfinite(rows["at most"]) & (rows["at most"] > 0)
        tables.append(rows[is_limit | ((rows["used"] > 0) & (limit == "supply"))])
    use = pd.concat(tables, ignore_index=True).astype({"site": "str", "limit": "str"})
    return use.assign(**{"share of limit": use["used"] / use["at most"]})


def lanes_at_their_max(view: ProductView, quantities: Floats) -> pd.DataFrame:
    """Returns the lanes in use that carry a product's own `max`, or the one that all products share."""
    limits, lanes = view.network.lanes.split("max"), view.moving(np.flatnonzero(quantities))
    carried = np.zeros(limits[0].shape)
    carried[view.cells(view.lanes.take(lanes))] = quantities[lanes]
    route, rows = _limits(view, limits, carried)
    full = ((rows["used"] > 0) & (rows["used"] >= rows["at most"] * (1 - tolerances.PLAN))).to_numpy()
    routes = without_idle_keys(view.network.routes.take(route[full]))
    return table(*routes.items(), *rows.loc[full, view.scope].items(), ("max", rows["at most"][full]))


def _limits(view: ProductView, limits: tuple[Floats, Floats], used: Floats) -> tuple[Ints, pd.DataFrame]:
    """Returns the site or lane of each limit within the focus, and a table of those limits and their use.

    `limits` are the cubes of the own and the shared ones. A shared limit counts all products, whatever the focus.
    """
    network, focus = view.network, view.focus
    most = np.concatenate(limits, axis=1)
    used = np.concatenate([used, (used * network.sizes[:, None]).sum(axis=1, keepdims=True)], axis=1)
    in_focus = np.outer(
        np.r_[_is_chosen(network.products, focus.product), True], _is_chosen(network.periods, focus.period)
    )
    at = owner, product, period = np.nonzero(~np.isnan(most) & in_focus)
    names = {"product": pd.Index([*network.products, TOGETHER])[product], "period": network.periods[period]}
    return owner, table(*((name, names[name]) for name in view.scope), ("at most", most[at]), ("used", tidy(used[at])))


def can_keep_stock(view: ProductView) -> bool:
    """Whether some site of the network may keep stock."""
    return bool((view.breakdown.lanes["role"] == "stock").any())


def stores(view: ProductView, levels: Floats) -> list[StoredStock]:
    """Returns the sites that can keep the view's product, or any, over all periods. The fullest come first."""
    network, weights = view.network, _product_weights(view)
    stock = view.cube(view.charges(levels)[HOLDING][0]) * weights[:, None]
    most = _upper_bounds(view, "stock", view.instance.arrays.tail)
    capacity, keeps = _together(view, most, STORAGE), most.any(axis=2) & (weights > 0)
    return [
        StoredStock(
            network.site_names[site],
            pd.DataFrame(tidy(stock[site, keeps[site]].T), network.periods, network.products[keeps[site]]),
            capacity[site],
        )
        for site in np.argsort(-stock.sum(axis=(1, 2)), kind="stable").tolist()
        if keeps[site].any()
    ]


def supplies(view: ProductView) -> pd.Series:
    """Returns by its name the most that each site can draw within the focus, in the units of the view."""
    arrays, network = view.instance.arrays, view.network
    most = view.cube(arrays.supply) + _upper_bounds(view, "supply", arrays.head)
    by_period = _together(view, most, "supply")[:, _is_chosen(network.periods, view.focus.period)]
    return pd.Series(by_period.sum(axis=1), network.site_names)


def _upper_bounds(view: ProductView, role: str, end: Ints) -> Floats:
    """Returns the cube of the most that the lanes of this role carry, each placed at its site in `end`."""
    lanes, most = (view.breakdown.lanes["role"] == role).to_numpy(), np.zeros(len(view.sites))
    most[end[lanes]] = view.instance.arrays.high[lanes]
    return view.cube(most)


def _together(view: ProductView, most: Floats, limit: str) -> Floats:
    """Adds up the bounds of the view's products by site and period, as far as the shared `limit` allows."""
    weights = _product_weights(view)
    shown = weights > 0
    size = view.network.sizes[shown][0] if view.focus.product else 1.0
    total = (most[:, shown] * weights[shown, None]).sum(axis=1)
    return np.fmin(total, view.network.sites.split(limit)[1][:, 0] / size)


def _product_weights(view: ProductView) -> Floats:
    """Returns what a unit of each product counts for in the view."""
    return 1.0 * (view.network.products == view.focus.product) if view.focus.product else view.network.sizes


def _is_chosen(names: pd.Index, chosen: str) -> np.ndarray:
    return np.asarray(names == chosen) | (not chosen)
