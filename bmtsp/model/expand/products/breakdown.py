"""What each row of an expanded instance stands for in the user's own tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from bmtsp.model.expand.products.scopes import ScopedNetwork
from bmtsp.model.schema import Floats, Ints


@dataclass(frozen=True, eq=False)
class Breakdown:
    """The way back from the stages, lanes and links that the solvers take to products, periods and stock."""

    network: ScopedNetwork
    """The short tables, and what their rows say for each product and period."""
    made: pd.DataFrame
    """The rows of lanes that the tariffs make."""
    lanes: pd.DataFrame
    """For each lane of the instance: its role, from, to, mode, product and period. The roles are `shipment`, `stock`,
    `supply`, `initial stock` and `removal`. All but a shipment have their site at both ends.
    Where the instance's sites have their own supplies, there are only shipments."""
    sites: pd.DataFrame
    """For each site of the instance: its site, product and period, and whether it is `generated`."""
    links: pd.DataFrame
    """For each link of the instance: its kind, and the name, product and period of what it limits. The kinds are
    `link`, `supply`, `throughput`, `storage`, `lane max`, `lane min` and `removal`."""
    rates: tuple[str, ...]
    """The criteria, the other rates of the lanes, and `lost` if goods are lost."""
    transport: Floats
    """For each of `rates`, the part of each lane's rate that is transport. `charges` is the part paid at a site, which
    comes on top of the instance's own charges."""
    charges: Floats
    kept: Floats
    """The share of each lane's quantity that arrives."""
    shipment_cells: tuple[Ints, ...]
    """The route, product and period of each shipment, as its position in a cube. The shipments are the first lanes."""

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The canonical short tables, by name."""
        return self.network.tables

    @property
    def products(self) -> tuple[str, ...]:
        return tuple(self.tables["products"]["product"])

    @property
    def periods(self) -> tuple[str, ...]:
        return tuple(self.tables["periods"]["period"])

    @property
    def scope(self) -> list[str]:
        """Those of the columns `product` and `period` that this network has."""
        return [name for name, values in (("product", self.products), ("period", self.periods)) if values]

    @property
    def has_fractions(self) -> bool:
        """Whether losses or recipes take shares of the quantities, so that not every lane can carry whole units."""
        return bool((self.lanes["role"] == "removal").any())
