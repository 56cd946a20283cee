"""A plan of a network with products, periods or stock, in the user's own terms."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.site_flows import charges_paid, site_flows
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import SHORTFALL, Floats

STOCK_COLUMNS = ["site", "product", "period", "quantity"]


def shipments(instance: Instance, breakdown: Breakdown, quantities: Floats) -> pd.DataFrame:
    """Returns what leaves on each lane in use, by period and product, with the cost of its transport."""
    used = np.flatnonzero((breakdown.lanes["role"] == "shipment").to_numpy() & (quantities != 0))
    return table(
        *breakdown.lanes[["from", "to", "mode", *breakdown.scope]].take(used).items(),
        ("quantity", quantities[used]),
        *zip(instance.criteria, breakdown.transport[:, used] * quantities[used] + 0.0, strict=True),
    )


def stock(breakdown: Breakdown, quantities: Floats) -> pd.DataFrame:
    """Returns each stock that is left at the end of a period, by site, product and period."""
    used = np.flatnonzero((breakdown.lanes["role"] == "stock").to_numpy() & (quantities != 0))
    held = breakdown.lanes.take(used).reset_index(drop=True).rename(columns={"from": "site"})
    return held.assign(quantity=quantities[used])[STOCK_COLUMNS]


def sites(instance: Instance, breakdown: Breakdown, levels: Floats) -> pd.DataFrame:
    """Returns what each site draws, receives, keeps and lacks of each product in each period, and what it pays."""
    arrays, role = instance.arrays, breakdown.lanes["role"]
    quantities = levels[instance.activities.lanes]
    site = np.where(role == "stock", arrays.tail, arrays.head)

    def by_site(per_unit: object) -> Floats:
        return np.bincount(site, quantities * np.asarray(per_unit, float), len(arrays.demand)).astype(float)

    paid = np.array([by_site(rates) for rates in breakdown.charges]) + charges_paid(instance, levels)[SHORTFALL]
    rows = table(
        *breakdown.sites[["site", *breakdown.scope]].items(),
        ("drawn", tidy(by_site(role == "supply"))),
        ("arrived", tidy(by_site((role == "shipment") * breakdown.kept))),
        ("stock", by_site(role == "stock")),
        ("shortfall", site_flows(instance, levels).shortfall),
        *zip(instance.criteria, tidy(paid) + 0.0, strict=True),
    )
    return rows[~breakdown.sites["generated"]].reset_index(drop=True)
