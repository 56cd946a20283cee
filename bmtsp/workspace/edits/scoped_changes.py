"""Changes a column of a short draft's sites or lanes for some products and periods, and for no others.

A row is changed in place if all that it holds for is in the scope. Otherwise the change goes into narrower rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import ONLY_STAGE, Floats, Mask
from bmtsp.model.tables.rule_descriptions import MAX_LOAD
from bmtsp.model.tables.short_descriptions import (
    HOLDING,
    LEAD_PERIODS,
    LOSS_SHARE,
    STOCK_COLUMNS,
    STORAGE,
)
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended, with_numbers
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.formulas import Formula
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.scoped_charges import charge_holds
from bmtsp.workspace.inheritance import OF_NO_PERIOD, OF_ONE_PRODUCT, WIDE, ScopedCells, filled, named
from bmtsp.workspace.rule_columns import rates_per_trip, rule_columns, taken_as_written

NOISE = 1e-12
"""A relative difference below this is rounding, and gets no row of its own."""
UNLIMITED = ("max", "throughput", STORAGE, MAX_LOAD)
"""The columns in which a blank means no limit. In the other amounts it means 0."""


class ChangedRows(NamedTuple):
    """A table after a change, with the number of cells that were changed or added."""

    table: pd.DataFrame
    cells: int
    sentences: list[str]


def changed_rows(draft: Draft, table: str, column: str, scope: Scope, amount: ChangeSize | Formula) -> ChangedRows:
    """Makes the change in the sites or lanes.

    Without a product it is made to the rows for all products, per unit of size, and to the products' own rows alike.
    With one, it is made per unit of that product, and a limit that all products share stays as it is.
    """
    if scope.period and column in OF_NO_PERIOD:
        raise InputError(f"The {column} belongs to no single period. Leave the period open.")
    cells = ScopedCells(draft, table)
    if column in taken_as_written(draft):
        cells.sizes = np.ones_like(cells.sizes)
    change = _Change(cells, column, scope, amount)
    written = change.written()
    changed = ~np.isnan(written) & (written != cells.written(column))
    _refuse_out_of_range(column, written[changed], change.is_rate or column in rates_per_trip(draft).values())
    rows, in_place, is_new = getattr(draft, table), changed[cells.at], changed.copy()
    is_new[cells.at] = False
    rows = with_numbers(rows, column, cells.rows.index[in_place], written[cells.at][in_place])
    added = cells.keys(is_new).assign(stage=ONLY_STAGE, to_stage=ONLY_STAGE, **{column: ""})
    rows = appended(rows, with_numbers(added, column, added.index, written[is_new]))
    sentences = [change.example()] if changed.any() else []
    if len(added):
        sentences.append(f"It adds {words.count(len(added), 'row')}.")
    if change.leaves_a_shared_limit():
        sentences.append(f"The {column} that all products share stays as it is. To change that, choose no product.")
    return ChangedRows(rows, int(changed.sum()), sentences)


class _Change:
    """Works out the values that a change asks for, as cubes, and the cells that must be written to get them."""

    def __init__(self, cells: ScopedCells, column: str, scope: Scope, amount: ChangeSize | Formula) -> None:
        self.cells, self.column, self.scope, self.amount = cells, column, scope, amount
        self.is_rate = cells.table == "lanes" and column in cells.draft.rates
        self.is_inherited = self.is_rate or column in (LOSS_SHARE, LEAD_PERIODS)
        """Whether a product takes the value of the row for all products. A limit there is shared instead."""
        self.own = cells.by_period(column)
        self.given = cells.in_force(column, self.is_rate) if self.is_inherited else self.own
        self.blank = np.nan if self.is_rate else np.inf if column in UNLIMITED else 0.0
        self.old = filled(self.given, self._implied())
        values = self._values()
        self.chosen = self._chosen() & ~np.isnan(values)
        self.new = np.where(self.chosen, values, self.old)

    def _implied(self) -> Floats | float:
        """Returns what holds where no row gives a value."""
        cells = self.cells
        if self.column == STORAGE:
            said = np.any([~np.isnan(cells.in_force(name)) for name in STOCK_COLUMNS], axis=0)
            keeps = (said | charge_holds(cells, HOLDING)).any(axis=2, keepdims=True)
            keeps[:, WIDE] = keeps.any(axis=1)
            return np.where(keeps, np.inf, 0.0)
        if self.column == "supply":  # A site that lists no product makes any, up to its shared supply.
            makes_any = np.isnan(self.own[:, :WIDE]).all(axis=(1, 2), keepdims=True) & ~np.isnan(self.own[:, WIDE:])
            return np.where(makes_any, np.inf, 0.0)
        return self.blank

    def _values(self) -> Floats:
        """Returns what every value would become."""
        cells, amount = self.cells, self.amount
        if isinstance(amount, ChangeSize):
            return np.where(np.isnan(self.old), np.nan, amount.of(self.old.ravel()).reshape(cells.shape))
        used = {name: cells.in_force(name, self.is_rate).ravel() for name in amount.used()}
        return amount.of(pd.DataFrame(used, pd.RangeIndex(self.old.size))).reshape(cells.shape)

    def _chosen(self) -> Mask:
        """Returns the places whose values are changed, apart from those that follow by inheritance."""
        cells, amount = self.cells, self.amount
        chosen, exists = self.scope.cells(cells), cells.exists.copy()
        if self.column in OF_NO_PERIOD:
            chosen[:] = chosen.any(axis=2, keepdims=True)
        for_all = named(chosen | ~exists, 1).all(axis=1) & named(chosen, 1).any(axis=1)
        if self.scope.product:
            is_percent = isinstance(amount, ChangeSize) and amount.kind == "percent"
            for_all &= self.is_inherited and (is_percent or not self.is_rate or bool((cells.sizes == 1).all()))
        chosen[:, WIDE] = for_all if self.is_inherited else for_all | chosen[:, WIDE]
        chosen[:, :, WIDE] = named(chosen, 2).all(axis=2)
        # A product is changed by itself if it has a value of its own, or if the row for all products is not changed.
        is_own = ~np.isnan(self.own)
        for name in amount.used() if isinstance(amount, Formula) else ():
            is_own |= ~np.isnan(cells.by_period(name))
        if not self.is_rate:
            exists[:, WIDE] = exists.any(axis=1)
            exists[:, :, WIDE] = exists.any(axis=2)
        is_own[:, WIDE] = True
        meant = chosen & exists & (is_own | ~(chosen & exists)[:, WIDE:])
        if self.column in (of_trips := rule_columns(cells.draft, "lanes")) and not self.scope.product:
            # Where products travel only in trips of their own, shared ones would come on top of those.
            has_trips = np.any([~np.isnan(cells.written(name)) for name in of_trips], axis=(0, 3))
            meant[has_trips.any(axis=1) & ~has_trips[:, WIDE], WIDE] = False
        return meant if cells.table == "lanes" else self._at_sites(chosen, meant)

    def _at_sites(self, chosen: Mask, meant: Mask) -> Mask:
        """Narrows a change to the sites that have such an amount. A site that is named gets one if it has none."""
        cells, scope = self.cells, self.scope
        having = ~np.isnan(self.given) & (self.given != self.blank)
        if self.column == "supply" and scope.product:
            having |= np.isinf(self.old)
        has_any = (meant & having).any(axis=(1, 2), keepdims=True)
        is_named = cells.owners["site"].isin(scope.site).to_numpy()[:, None, None]
        is_named = is_named | (bool(scope.site) and not has_any.any())
        is_listed = np.asarray((~np.isnan(self.own)).any(axis=2, keepdims=True))
        gets_one = is_named & (~has_any | bool(scope.period))
        if scope.product:
            return meant & (having | gets_one)
        is_first = ~is_listed.any(axis=1, keepdims=True) & (np.arange(cells.shape[1]) == cells.shape[1] - 1)[:, None]
        needs_product = self.column in OF_ONE_PRODUCT and bool(cells.draft.product_names)
        if needs_product and (gets_one & is_first & chosen & (self._values() != 0)).any():
            raise InputError(f"The {self.column} must name its product. Choose one.", code=Code.MISSING)
        return (meant & having) | (chosen & gets_one & (is_listed | is_first))

    def written(self) -> Floats:
        """Returns the cube of the numbers that the rows must have."""
        cells, wanted = self.cells, self.new.copy()
        otherwise = np.full(cells.shape, self.blank)
        if self.is_inherited:
            otherwise[:, :WIDE] = wanted[:, WIDE:] * (cells.sizes[:WIDE] if self.is_rate else 1.0)
            wanted = np.where(self.chosen | ~np.isnan(self.own), wanted, otherwise)
        else:
            # The first supply or storage that is written ends what was implied, so that must be written out too.
            is_touched = (wanted != self.old).any(axis=2, keepdims=True)
            if self.column == "supply":
                is_touched[:, :WIDE] = is_touched[:, :WIDE].any(axis=1, keepdims=True)
            elif self.column == STORAGE:
                keeps_none = np.isnan(self.own).all(axis=2, keepdims=True) & (self.old == 0)
                otherwise[keeps_none & is_touched] = np.nan
            otherwise = np.where(is_touched, otherwise, self.old)
            if self.column == "supply":  # Beside the products' own supplies, a blank shared one is no limit.
                lists_products = np.asarray(~np.isnan(self.own[:, :WIDE]).all(axis=(1, 2)))
                is_set = lists_products[:, None] & self.chosen[:, WIDE] & np.isnan(self.own[:, WIDE])
                otherwise[:, WIDE][is_set] = np.inf
        return _fewest_cells(cells.written(self.column), wanted, otherwise)

    def example(self) -> str:
        """Says what becomes of the first value that changes."""
        is_changed = self.chosen & ~_same(self.new, self.old)
        owner, product, period = np.nonzero(is_changed)
        first = np.lexsort((period != self.cells.shape[2] - 1, product, owner))[0]
        row, at = self.cells.keys(is_changed).iloc[first], (owner[first], product[first], period[first])
        name = row["site"] if "site" in row else words.lane(dict(row, stage="", to_stage=""), staged=False)
        old, new = (words.number(cube[at]) for cube in (self.old, self.new))
        return f"{name}{words.scope(row)} goes from {old or 'blank'} to {new}."

    def leaves_a_shared_limit(self) -> bool:
        if self.is_inherited or self.column in OF_ONE_PRODUCT or not self.scope.product:
            return False
        return bool((self.scope.cells(self.cells) & np.isfinite(self.own[:, WIDE:])).any())


def _fewest_cells(written: Floats, wanted: Floats, otherwise: Floats) -> Floats:
    """Returns the written numbers, changed and added to so that the `wanted` ones hold.

    `otherwise` is what holds where neither a period's own row nor the row for each period has a number.
    """
    is_blank = np.isnan(written)
    is_used = named(is_blank & _same(wanted, wanted[:, :, WIDE:]) & ~_same(wanted, otherwise), 2).any(axis=2)
    is_needed = ~is_blank[:, :, WIDE] | (is_used & ~_same(wanted, otherwise)[:, :, WIDE])
    wide = np.where(is_needed, wanted[:, :, WIDE], np.nan)
    cells = np.where(is_blank & _same(wanted, filled(wide[:, :, None], otherwise)), np.nan, wanted)
    cells[:, :, WIDE] = wide
    with np.errstate(invalid="ignore"):
        return np.where(_same(cells, written), written, tidy(cells))


def _same(first: Floats, second: Floats) -> Mask:
    return np.isclose(first, second, NOISE, 0, equal_nan=True)


def _refuse_out_of_range(column: str, values: Floats, is_signed: bool) -> None:
    if not is_signed and (values < 0).any():
        raise InputError(f"That would make the {column} negative.", code=Code.OUT_OF_RANGE)
    if column == LOSS_SHARE and (values > 1).any():
        raise InputError("That would make a loss share more than 1. Give 0.02 for 2%.", code=Code.OUT_OF_RANGE)
    if column == LEAD_PERIODS and (values % 1 > 0).any():
        raise InputError("The lead periods must stay a whole number.", code=Code.OUT_OF_RANGE)
