"""The numbers of a short draft's sites or lanes for every product and period, whether given or inherited.

A cube is indexed by site or route, by product and by period. The last two axes each have one further place at their
end, `WIDE`, for the rows that name no product or no period. Unlike the model's cubes, these need no valid network.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp.model.schema import ANY, Floats, Ints, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.workspace.draft import Draft

WIDE = -1
OWNERS = {"sites": ["site"], "lanes": ["from", "to", "mode"]}
"""For each table, the columns that say which site or route a row is about."""


class ScopedCells:
    """The cubes of one table. A row that lacks a name, or names an unknown product or period, is left out."""

    def __init__(self, draft: Draft, table: str) -> None:
        self.draft, self.table, rows = draft, table, getattr(draft, table)
        self.products, self.periods = (pd.Index([*names, ""]) for names in (draft.product_names, draft.period_names))
        sizes = as_numbers(draft.products.drop_duplicates("product").query("product != ''")["size"])[0]
        self.sizes: Floats = np.r_[np.where(sizes > 0, sizes, 1.0), 1.0][:, None]
        product, period = self.places(rows)
        is_named = rows["site"] != "" if table == "sites" else ~draft.unfinished
        is_usable = is_named.to_numpy() & (product >= 0) & (period >= 0)
        self.rows = rows[is_usable]
        self.owners = self.rows[OWNERS[table]].drop_duplicates().reset_index(drop=True)
        owner = self.rows.groupby(OWNERS[table], sort=False).ngroup().to_numpy(int)
        self.at = owner, product[is_usable], period[is_usable]
        """The place of each of `rows` in a cube."""
        self.shape = len(self.owners), len(self.products), len(self.periods)

    def places(self, rows: pd.DataFrame) -> tuple[Ints, Ints]:
        """Returns the position of each row's product and of its period, or -1 for an unknown name."""
        product, period = (rows[name].replace(ANY, "") for name in ("product", "period"))
        return self.products.get_indexer(product), self.periods.get_indexer(period)

    def written(self, column: str) -> Floats:
        """Returns the numbers that the rows themselves have, and NaN everywhere else."""
        cube = np.full(self.shape, np.nan)
        if column in self.rows:
            cube[self.at] = as_numbers(self.rows[column])[0]
        return cube

    def by_period(self, column: str) -> Floats:
        """Returns the written numbers, where a period without one has that of the row for each period."""
        cube = self.written(column)
        return filled(cube, cube[:, :, WIDE:])

    def in_force(self, column: str, by_size: bool = False) -> Floats:
        """Returns the narrowest row's numbers. With `by_size`, one that a product inherits is scaled by its size."""
        cube = self.by_period(column)
        return filled(cube, cube[:, WIDE:] * (self.sizes if by_size else 1.0))

    @cached_property
    def exists(self) -> Mask:
        """Says where a lane has a rate. A site exists for every product and period."""
        if self.table == "sites":
            return np.ones(self.shape, bool)
        return np.any([~np.isnan(self.in_force(rate)) for rate in self.draft.rates], axis=0)

    def keys(self, where: Mask) -> pd.DataFrame:
        """Returns the site or route, the product and the period of each marked place."""
        owner, product, period = np.nonzero(where)
        rows = self.owners.take(owner).reset_index(drop=True)
        return rows.assign(product=self.products[product].array, period=self.periods[period].array)


def filled(values: Floats, others: Floats | float) -> Floats:
    """Returns the values, with the `others` in place of NaN."""
    return np.where(np.isnan(values), others, values)


def named(cube: np.ndarray, axis: int) -> np.ndarray:
    """Returns the cube without the wide place of one axis, unless that is its only place."""
    return cube.take(range(max(cube.shape[axis] - 1, 1)), axis)
