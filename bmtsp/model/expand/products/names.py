"""The names of the stages, sites, modes and links that the expansion generates."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from bmtsp.model.expand.products.flows import ROLES, SHIPMENT, Flows
from bmtsp.model.expand.products.scopes import ScopedNetwork
from bmtsp.model.schema import ONLY_STAGE, Ints


class GeneratedNames:
    """Names the generated stages, sites and modes, so that none has a name of the user's."""

    def __init__(self, network: ScopedNetwork) -> None:
        self._network = network
        pairs = ((product, period) for product in network.products for period in network.periods)
        stages = [", ".join(filter(None, pair)) or ONLY_STAGE for pair in pairs]
        if len(set(stages)) < len(stages):
            stages = [f"{stage} ({number})" for number, stage in enumerate(stages, 1)]
        self._stages = pd.Index(stages, dtype="str")
        self._sites = pd.Index([*network.site_names, _unused("(outside)", network.site_names)], dtype="str")

    def of_nodes(self, nodes: Ints) -> pd.DataFrame:
        """Returns the stage, site, product and period of each node. The products' outsides follow the sites' nodes."""
        network = self._network
        count, periods = np.prod(network.shape), len(network.periods)
        site, stage = np.divmod(np.where(nodes < count, nodes, count + (nodes - count) * periods), len(self._stages))
        product, period = network.products[stage // periods], network.periods[stage % periods]
        return pd.DataFrame(
            {"stage": self._stages[stage], "site": self._sites[site], "product": product, "period": period}
        )

    def of_flows(self, flows: Flows) -> pd.DataFrame:
        """Returns each flow in the user's terms, as `Breakdown.lanes` has them."""
        network = self._network
        at_sites = pd.DataFrame({"from": network.site_names, "to": network.site_names, "mode": ""})
        owners = pd.concat([network.routes, at_sites], ignore_index=True)
        described = owners.take(flows.owner + len(network.routes) * (flows.role != SHIPMENT)).reset_index(drop=True)
        described.insert(0, "role", pd.Index(ROLES, dtype="str")[flows.role])
        return described.assign(product=network.products[flows.product], period=network.periods[flows.period])

    def modes(self, flows: Flows, described: pd.DataFrame) -> pd.Series:
        """Returns modes by which a link's term can name each flow. Supplies differ only in their period."""
        periods, taken = self._network.periods, set(self._network.routes["mode"])
        made = [_unused(f"({role} {period}".strip() + ")", taken) for role in ROLES for period in periods]
        modes = pd.Index(made, dtype="str")[flows.role * len(periods) + flows.period]
        return described["mode"].where(flows.role == SHIPMENT, modes.array)


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name


def link_names(rules: pd.DataFrame) -> pd.Series:
    """Returns a name for each row of a `Rules.table`. A user's link keeps its own, followed by its period."""
    rules = rules.astype("str")
    names = rules["name"].where(rules["kind"] == "link", rules["kind"] + " of " + rules["name"])
    for column in ("product", "period"):
        names = names.where(rules[column] == "", names + ", " + rules[column])
    return names if names.is_unique else (rules.index + 1).astype("str") + ". " + names
