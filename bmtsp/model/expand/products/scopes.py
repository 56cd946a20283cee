"""What the rows of the short tables say for each product in each period.

Values are held in cubes, which are indexed by site or lane, by product and by period. A network without products has
one product with an empty name, and likewise for periods.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp.errors import Fault, InputError
from bmtsp.model.schema import ANY, Floats, Ints, Mask
from bmtsp.model.tables.descriptions import LANE_TABLE, SITE_TABLE
from bmtsp.model.tables.short_checks import rate_names, site_groups, site_names
from bmtsp.notices import Code

ROUTE_KEY = ["from", "to", "mode"]


class ScopedRows:
    """The rows of the sites or of the lanes. `owner` has the position of the site or lane that each row is about."""

    def __init__(self, table: pd.DataFrame, owner: Ints, count: int, products: pd.Index, periods: pd.Index) -> None:
        self._table, self._owner = table, owner
        # Position -1, the last one, stands for a row that names no product or no period.
        self._product, self._period = products.get_indexer(table["product"]), periods.get_indexer(table["period"])
        self._shape = count, len(products) + 1, len(periods) + 1

    def split(self, column: str) -> tuple[Floats, Floats]:
        """Returns the cube of the products' own values, and that of the shared ones, which has a single product.

        A period's own row wins over the one for each period. Where no row gives a value, it is NaN.
        """
        return self._split(self._table[column].to_numpy(float))

    def details(self, column: str, at: tuple[Ints, ...]) -> pd.Series:
        """Returns a further column's cell for each of the positions `at`, whether it holds text or numbers.

        It is that of the narrowest row, or else the first that any row of the site or lane gives.
        """
        cells = self._table[column]
        is_text = not pd.api.types.is_float_dtype(cells)
        rows = np.flatnonzero(cells != "" if is_text else cells.notna())
        numbers, first = np.full(len(cells), np.nan), np.full(self._shape[0], -1.0)
        numbers[rows], first[self._owner[rows[::-1]]] = rows, rows[::-1]
        own, shared = self._split(numbers)
        row = np.where(np.isnan(own), shared, own)[at]
        row = np.where(np.isnan(row), first[at[0]], row).astype(int)
        return pd.Series(cells.array.take(row, allow_fill=True, fill_value="" if is_text else np.nan))

    def _split(self, values: Floats) -> tuple[Floats, Floats]:
        cells = np.full(self._shape, np.nan)
        cells[self._owner, self._product, self._period] = values
        cells = np.where(np.isnan(cells[:, :, :-1]), cells[:, :, -1:], cells[:, :, :-1])
        return cells[:, :-1], cells[:, -1:]

    def narrowest(self, column: str, sizes: Floats | None = None) -> Floats:
        """Returns each product's own value, or else the shared one, multiplied by `sizes` if they are given."""
        own, shared = self.split(column)
        return np.where(np.isnan(own), shared if sizes is None else shared * sizes[:, None], own)


class ScopedNetwork:
    """The canonical short tables, with their sites, lanes, products and periods numbered."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], lanes: pd.DataFrame) -> None:
        self.tables, self.lane_rows = tables, lanes
        """The rows of the lanes: the listed ones and those that the tariffs make."""
        self.products = pd.Index(tables["products"]["product"].tolist() or [""], dtype="str")
        self.periods = pd.Index(tables["periods"]["period"].tolist() or [""], dtype="str")
        self.sizes: Floats = tables["products"]["size"].to_numpy(float) if len(tables["products"]) else np.ones(1)
        self.site_names = site_names(tables["sites"], lanes)
        self.routes = lanes[ROUTE_KEY].drop_duplicates().reset_index(drop=True)
        """The lanes as the user thinks of them: once each, whatever their products and periods."""
        self._refuse_too_large()
        route = lanes.groupby(ROUTE_KEY, sort=False).ngroup().to_numpy()
        site = self.site_names.get_indexer(tables["sites"]["site"])
        self.sites = ScopedRows(tables["sites"], site, len(self.site_names), self.products, self.periods)
        self.lanes = ScopedRows(lanes, route, len(self.routes), self.products, self.periods)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a cube over the sites. A position in such a cube, once flattened, is called a node."""
        return len(self.site_names), len(self.products), len(self.periods)

    @cached_property
    def rates(self) -> dict[str, Floats]:
        """For each rate, its cube over the lanes, per unit of each product."""
        return {name: self.lanes.narrowest(name, self.sizes) for name in rate_names(self.lane_rows)}

    def sites_named(self, names: pd.Series) -> tuple[Ints, Ints]:
        """Returns every pair of a cell and a site that it names by its own name, its group or a star."""
        groups, every = site_groups(self.tables["sites"]), np.arange(len(self.site_names))
        known = pd.concat(
            pd.DataFrame({"name": name, "site": site})
            for name, site in (
                (self.site_names, every),
                (groups.array, self.site_names.get_indexer(groups.index)),
                (ANY, every),
            )
        ).astype({"name": "str"})
        cells = pd.DataFrame({"name": names.array, "row": np.arange(len(names))})
        pairs = cells.merge(known.drop_duplicates(), on="name")
        return pairs["row"].to_numpy(), pairs["site"].to_numpy()

    def charges(self, kind: str, rates: Sequence[str]) -> tuple[Mask, Floats]:
        """Returns a cube that says where a charge of this kind holds, and one of its amount for each of these rates."""
        rows = self.tables["charges"][self.tables["charges"]["charge"] == kind]
        row, site = self.sites_named(rows["site"])
        product, period = self.products.get_indexer(rows["product"]), self.periods.get_indexer(rows["period"])

        def added_up(values: Floats, sizes: Floats) -> Floats:
            cells = np.zeros(np.add(self.shape, (0, 1, 1)))
            np.add.at(cells, (site, product[row], period[row]), values[row])
            cells = cells[:, :, :-1] + cells[:, :, -1:]
            return cells[:, :-1] + cells[:, -1:] * sizes[:, None]

        holds = added_up(np.ones(len(rows)), self.sizes) > 0
        amounts = rows.reindex(columns=list(rates), fill_value=0.0)
        return holds, np.array([added_up(amounts[name].to_numpy(float), self.sizes) for name in rates])

    def _refuse_too_large(self) -> None:
        stages = len(self.products) * len(self.periods)
        for spec, count in ((SITE_TABLE, len(self.site_names)), (LANE_TABLE, len(self.routes))):
            if count * stages > spec.most_rows:
                cause = (
                    f"{count:,} {spec.name} for every product in every period come to {count * stages:,}, more than "
                    f"the limit of {spec.most_rows:,}. Join some products or periods."
                )
                raise InputError([Fault(cause, spec.name, code=Code.OVER_A_LIMIT)])
