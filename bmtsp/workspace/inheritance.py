"""Which value holds for a product and a period in a draft's sites and lanes, and whether it is their own.

`shown` gives the cells as text, for the editors. An editor cannot colour the cells that can be typed in, so a value
that comes from a wider row is written after a mark.

`ScopedCells` gives them as cubes of numbers, for changes to many cells. A cube is indexed by site or route, by product
and by period. The last two axes each have one further place at their end, `WIDE`, for the rows that name no product or
no period. Unlike the model's cubes, these need no valid network.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.schema import ANY, Floats, Ints, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import FINAL_STOCK, INITIAL_STOCK, SCOPE, STORAGE
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.rule_columns import rule_columns, taken_as_written

WIDE = -1
INHERITED = "↳ "
SHARED = f"{INHERITED}shared "
"""The mark of a limit on all products together, or of the trips that they share. Both count their size."""
SUBJECT = {"sites": ["site"], "lanes": ["from", "to", "mode"]}
"""By table, the columns that say which site or lane a row is about."""
LIMITS = ("supply", "throughput", STORAGE, "min", "max")
OF_ONE_PRODUCT = ("demand", INITIAL_STOCK, FINAL_STOCK)
OF_NO_PERIOD = (INITIAL_STOCK, FINAL_STOCK)


class Selection(NamedTuple):
    """The product and the period that are being edited. A blank stands for all products, or for every period."""

    product: str = ""
    period: str = ""

    def of(self, subjects: pd.DataFrame) -> pd.DataFrame:
        """Returns these sites or lanes with the product and the period in two further columns."""
        return subjects.assign(**self._asdict()).astype("str")

    def is_that_of(self, rows: pd.DataFrame) -> pd.Series:
        """Says which rows name exactly this product and this period."""
        return (rows["product"] == self.product) & (rows["period"] == self.period)

    def overlaps(self, rows: pd.DataFrame) -> pd.Series:
        """Says which rows hold for at least one of the selected products in one of the selected periods."""
        holds = pd.Series(True, rows.index)
        for column, name in self._asdict().items():
            if name:
                holds &= rows[column].isin([name, "", ANY])
        return holds

    @property
    def phrase(self) -> str:
        """The selection within a sentence, as in ` for pears in July`."""
        return words.scope(self._asdict())


EVERYTHING = Selection()


def positions(rows: pd.DataFrame, wanted: pd.DataFrame) -> Ints:
    """Returns for each wanted row the position of the first of `rows` that has the same cells, or -1."""
    candidates = np.arange(len(rows))
    for name in reversed(wanted.columns):  # The period and the product rule out the most rows.
        candidates = candidates[rows[name].take(candidates).isin(wanted[name].unique()).to_numpy()]
    known = rows[wanted.columns].take(candidates).assign(position=candidates).drop_duplicates(list(wanted))
    return wanted.merge(known, how="left")["position"].fillna(-1).to_numpy(int)


def shown(draft: Draft, table: str, at: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Returns the cells that hold at each row of `at`, which names a site or lane, a product and a period.

    A value from a wider row is marked. A rate per unit of size is turned into one per unit of the product.
    """
    rows, at = getattr(draft, table), at[[*SUBJECT[table], *SCOPE]]
    narrowest_first = (at, at.assign(period=""), at.assign(product=""), at.assign(product="", period=""))
    found = [positions(rows, own) for own in narrowest_first]
    has_product, cells = (at["product"] != "").to_numpy(), {}
    for name in columns:
        own, of_product, of_period, of_all = (
            pd.Series(rows[name].array.take(position, allow_fill=True, fill_value=""), dtype="str")
            for position in found
        )
        wide = of_period.where(of_period != "", of_all)
        for_product = _for_product(draft, table, name, at, wide) if has_product.any() else wide
        wide = for_product.where(has_product, _marked(wide))
        cells[name] = own.where(own != "", _marked(of_product).where(has_product & (of_product != ""), wide))
    return pd.DataFrame(cells, pd.RangeIndex(len(at)), dtype="str").set_axis(at.index)


def unmarked(cells: pd.Series) -> pd.Series:
    """Returns typed cells without the mark that is left when an inherited value is changed or copied."""
    return cells.str.replace(rf"^{INHERITED.strip()}\s*(shared\s*)?", "", regex=True)


def sizes(draft: Draft) -> pd.Series:
    """Returns the size of each product by its name, or NaN where that is no number."""
    products = draft.products[draft.products["product"] != ""].drop_duplicates("product")
    return pd.Series(as_numbers(products["size"].replace("", "1"))[0], products["product"].array)


def exceptions(draft: Draft, table: str, selection: Selection, columns: Sequence[str]) -> list[str]:
    """Returns phrases for the products and periods within the selection for which other rows give these columns."""
    rows = getattr(draft, table)
    is_wider = rows["product"].isin(["", selection.product]) & rows["period"].isin(["", selection.period])
    rows = rows[selection.overlaps(rows) & ~is_wider & (rows[list(columns)] != "").any(axis=1)]
    return [words.scope(row).strip() for row in rows[list(SCOPE)].drop_duplicates().to_dict("records")]


def _marked(cells: pd.Series, mark: str = INHERITED) -> pd.Series:
    return (mark + cells).where(cells != "", "")


def _for_product(draft: Draft, table: str, column: str, at: pd.DataFrame, wide: pd.Series) -> pd.Series:
    """Returns, marked, what the cells of the rows for all products mean for the products in `at`."""
    if column in OF_ONE_PRODUCT:
        return pd.Series("", wide.index, "str")
    if column == "supply":  # A site that has a supply of some product makes no other.
        listing = draft.sites["site"][(draft.sites["product"] != "") & (draft.sites["supply"] != "")]
        wide = wide.mask(at["site"].isin(listing.unique()).to_numpy(), "")
    if column in LIMITS or column in rule_columns(draft, table):
        return _marked(wide, SHARED)
    if table == "lanes" and column in draft.rates and column not in taken_as_written(draft):
        size = at["product"].map(sizes(draft)).to_numpy(float)
        rates = as_numbers(wide)[0]
        scaled = (size != 1) & ~np.isnan(rates)
        wide = wide.copy()
        wide[scaled] = ["?" if np.isnan(rate) else f"{rate:.12g}" for rate in (rates * size)[scaled]]
    return _marked(wide)


class ScopedCells:
    """The cubes of one table. A row that lacks a name, or names an unknown product or period, is left out."""

    def __init__(self, draft: Draft, table: str) -> None:
        self.draft, self.table, rows = draft, table, getattr(draft, table)
        self.products, self.periods = (pd.Index([*names, ""]) for names in (draft.product_names, draft.period_names))
        size = sizes(draft).to_numpy()
        self.sizes: Floats = np.r_[np.where(size > 0, size, 1.0), 1.0][:, None]
        product, period = self.places(rows)
        is_named = rows["site"] != "" if table == "sites" else ~draft.unfinished
        is_usable = is_named.to_numpy() & (product >= 0) & (period >= 0)
        self.rows = rows[is_usable]
        self.owners = self.rows[SUBJECT[table]].drop_duplicates().reset_index(drop=True)
        owner = self.rows.groupby(SUBJECT[table], sort=False).ngroup().to_numpy(int)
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
