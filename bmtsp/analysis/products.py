"""The charges, links and sites of a plan with products, periods or stock, in the user's own terms."""

from __future__ import annotations

import pandas as pd

from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.plan import BasePlan


def place_name(breakdown: Breakdown, site: int) -> str:
    """Names the expanded site at this position, as in `York for pears in July`."""
    name, product, period = breakdown.sites.iloc[site][["site", "product", "period"]]
    return str(name + (product and f" for {product}") + (period and f" in {period}"))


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
