"""The charges, links and sites of a plan with products, periods or stock, in the user's own terms."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.site_flows import charges_paid, site_flows
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import HANDLING, SHORTFALL, SUPPLY, Floats
from bmtsp.model.tables.short_descriptions import HOLDING


def place_name(breakdown: Breakdown, site: int) -> str:
    """Names the expanded site at this position, as in `York for pears in July`."""
    name, product, period = breakdown.sites.iloc[site][["site", "product", "period"]]
    return str(name + (product and f" for {product}") + (period and f" in {period}"))


def charges_by_site(plan: BasePlan, breakdown: Breakdown) -> dict[str, tuple[Floats, Floats]]:
    """Returns for each kind of charge the quantity at each expanded site, and what is paid on it in each criterion."""
    instance, arrays, charges = plan.instance, plan.instance.arrays, {}
    for kind, role, site, share in (
        (SUPPLY, "supply", arrays.head, 1.0),
        (HANDLING, "shipment", arrays.head, breakdown.kept),
        (HOLDING, "stock", arrays.tail, 1.0),
    ):
        own = plan.quantities * (breakdown.lanes["role"] == role).to_numpy()
        sums = np.array([np.bincount(site, own * rate, len(arrays.demand)) for rate in (share, *breakdown.charges)])
        charges[kind] = tidy(sums[0]), sums[1:] + 0.0
    shortfall = site_flows(instance, plan.levels).shortfall, charges_paid(instance, plan.levels)[SHORTFALL]
    return charges | {SHORTFALL: shortfall}


def own_links(breakdown: Breakdown, links: pd.DataFrame) -> pd.DataFrame:
    """Keeps the user's own links of a table that has a row for each expanded link, and gives them their names."""
    is_own = (breakdown.links["kind"] == "link").to_numpy()
    names = breakdown.links[is_own]
    period = [("period", names["period"])] if (names["period"] != "").any() else []
    return table(("link", names["name"]), *period, *links[is_own].drop(columns="link").items())


def stock_by_period(plan: BasePlan, breakdown: Breakdown) -> pd.DataFrame:
    """Returns the closing stock of all sites together, with a row per period and a column per product in stock."""
    stock = plan.stock.groupby(["period", "product"], sort=False)["quantity"].sum().unstack(fill_value=0.0, sort=False)
    return stock.reindex(index=list(breakdown.periods), fill_value=0.0)
