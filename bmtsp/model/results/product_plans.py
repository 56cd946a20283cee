"""A plan of a network with products, periods or stock, in the user's own terms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.site_flows import charged_amounts, charges_paid
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import HANDLING, OPENING, SHORTFALL, SITE_KEY, SUPPLY, Floats
from bmtsp.model.tables.short_descriptions import HOLDING

STOCK_COLUMNS = ["site", "product", "period", "quantity"]


def stock(breakdown: Breakdown, quantities: Floats) -> pd.DataFrame:
    """Returns each stock that is left at the end of a period, by site, product and period."""
    used = np.flatnonzero((breakdown.lanes["role"] == "stock").to_numpy() & (quantities != 0))
    held = breakdown.lanes.take(used).reset_index(drop=True).rename(columns={"from": "site"})
    return held.assign(quantity=quantities[used])[STOCK_COLUMNS]


def charges_by_kind(
    instance: Instance, breakdown: Breakdown, levels: Floats, rates: Sequence[str] | None = None
) -> dict[str, tuple[Floats, Floats]]:
    """Returns for each kind of charge the quantity on which each expanded site pays it, and what it pays.

    What is paid has a row for each criterion, or for each of `rates`. Goods lost in stock count under `holding`.
    """
    arrays, quantities = instance.arrays, levels[instance.activities.lanes]
    per_unit = breakdown.charges[[breakdown.rates.index(name) for name in rates or instance.criteria]]
    amounts, paid = charged_amounts(instance, levels), charges_paid(instance, levels, rates)
    amounts[SUPPLY] = amounts[SUPPLY] * ~breakdown.sites["generated"].to_numpy()
    amounts[HANDLING] = amounts[HOLDING] = np.zeros(len(arrays.demand))
    paid[HOLDING] = 0 * paid[HANDLING]
    for kind, role, site, share in (
        (SUPPLY, "supply", arrays.head, 1.0),
        (HANDLING, "shipment", arrays.head, breakdown.kept),
        (HOLDING, "stock", arrays.tail, 1.0),
    ):
        own = quantities * (breakdown.lanes["role"] == role).to_numpy()
        sums = np.array([np.bincount(site, own * rate, len(arrays.demand)) for rate in (share, *per_unit)])
        amounts[kind], paid[kind] = tidy(amounts[kind] + sums[0]), paid[kind] + sums[1:]
    return {kind: (amounts[kind], paid[kind]) for kind in (SUPPLY, HANDLING, HOLDING, SHORTFALL, OPENING)}


def sites(instance: Instance, breakdown: Breakdown, levels: Floats) -> pd.DataFrame:
    """Returns what each site draws, receives, keeps and lacks of each product in each period, and what it pays."""
    charges, activities = charges_by_kind(instance, breakdown, levels), instance.activities
    rows = table(
        *instance.sites[list(SITE_KEY)].items(),
        *breakdown.sites[breakdown.scope].items(),
        ("drawn", charges[SUPPLY][0]),
        ("arrived", charges[HANDLING][0]),
        ("stock", charges[HOLDING][0]),
        ("shortfall", charges[SHORTFALL][0]),
        ("open", ~activities.candidates.shut_sites(activities.opened(levels))),
        *zip(instance.criteria, tidy(np.sum([paid for _, paid in charges.values()], axis=0)) + 0.0, strict=True),
    )
    return rows[~breakdown.sites["generated"]].reset_index(drop=True)
