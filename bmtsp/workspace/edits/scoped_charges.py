"""Changes a rate of a short draft's charges, whose rows add up and may each hold for many sites and periods."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import ANY, OPENING, Floats, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended, with_numbers
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.charge_changes import NOISE, ChangedCharges
from bmtsp.workspace.edits.scope import Scope, sites_called
from bmtsp.workspace.inheritance import WIDE, ScopedCells, named


class _Charges:
    """The rows of one kind of charge. Their cubes are those of the sites, without the wide place for the periods."""

    def __init__(self, cells: ScopedCells, kind: str) -> None:
        rows = cells.draft.listed_charges
        product, period = cells.places(rows)
        is_kept = (rows["charge"].str.lower() == kind).to_numpy() & (product >= 0) & (period >= 0)
        self.rows, self.shape = rows[is_kept], (*cells.shape[:2], max(cells.shape[2] - 1, 1))
        sites = pd.Index(cells.owners["site"])
        self.members = {name: sites.get_indexer(sites_called(cells.draft, name)) for name in self.rows["site"].unique()}
        self.places = [
            (self.members[site], own, slice(None) if when == cells.shape[2] - 1 else slice(when, when + 1))
            for site, own, when in zip(self.rows["site"], product[is_kept], period[is_kept], strict=True)
        ]
        """For each row, the part of a cube that it holds for."""

    def added_up(self, values: Floats) -> Floats:
        cube = np.zeros(self.shape)
        for place, value in zip(self.places, values, strict=True):
            cube[place] += value
        return cube


def charge_holds(cells: ScopedCells, kind: str) -> Mask:
    """Says for which sites and products a charge of this kind holds in some period."""
    charges = _Charges(cells, kind)
    holds = charges.added_up(np.ones(len(charges.rows))).sum(axis=2, keepdims=True) > 0
    return holds | holds[:, WIDE:]


def changed_scoped_charges(draft: Draft, kind: str, rate: str, scope: Scope, amount: ChangeSize) -> ChangedCharges:
    """Changes what is paid in all at each site, for each product and in each period of the scope, and nothing else.

    A row is changed in place where that does so. What is then still lacking goes into narrower rows.
    """
    if kind == OPENING and (scope.product or scope.period):
        return ChangedCharges(draft, 0, "")
    cells = ScopedCells(draft, "sites")
    charges = _Charges(cells, kind)
    values, unreadable = as_numbers(charges.rows[rate])
    values = np.nan_to_num(values)
    old, counts = charges.added_up(values), charges.added_up(np.ones(len(values)))
    chosen = named(scope.cells(cells), 2)
    if kind == OPENING:
        chosen[:] = chosen.any(axis=(1, 2), keepdims=True)
    chosen[:, WIDE] = named(chosen, 1).all(axis=1) & (not scope.product or amount.kind == "percent")
    new = _wanted(old, counts > 0, chosen, cells.sizes, amount)
    if not (changed := ~np.isclose(new, old, NOISE, 0)).any():
        return ChangedCharges(draft, 0, "")

    edited = values.copy()
    for row in np.flatnonzero(~unreadable):
        place = charges.places[row]
        difference = (new - old)[place].ravel()
        if amount.kind == "percent" and chosen[place].all():
            edited[row] = amount.of(values[row : row + 1])[0]
        elif len(difference) and (counts[place] == 1).all() and (difference == difference[0]).all():
            edited[row] = new[place].flat[0]
    paid = charges.added_up(edited)
    lacking = np.where(np.abs(new - paid) <= NOISE * (np.abs(new) + np.abs(old)), 0.0, tidy(new - paid))
    keys = charges.rows[["site", "product", "period"]].replace({"product": ANY, "period": ANY}, "")
    row_of = {key: row for row, key in enumerate(keys.itertuples(index=False, name=None)) if not unreadable[row]}
    added = []
    for key, rest in _as_rows(lacking, cells, charges).items():
        if key in row_of:
            edited[row_of[key]] += rest
        else:
            added.append((*key, words.exact(rest)))
    rows = pd.DataFrame(added, columns=[*keys, rate]).assign(charge=kind, stage=ANY)
    table = with_numbers(draft.charges, rate, charges.rows.index[edited != values], tidy(edited[edited != values]))

    at = site, product, period = tuple(np.argwhere(changed)[0])
    is_constant = (old[site, product] == old[at]).all() and (new[site, product] == new[at]).all()
    where = {"product": cells.products[product], "period": "" if is_constant else cells.periods[period]}
    before, after = (words.number(_per_unit(cube, cells.sizes)[at]) for cube in (old, new))
    example = f"The {kind} charge at {cells.owners['site'][site]}{words.scope(where)} goes from {before} to {after}."
    count = int((edited != values).sum()) + len(rows)
    return ChangedCharges(replace(draft, charges=appended(table, rows)), count, example)


def _per_unit(cube: Floats, sizes: Floats) -> Floats:
    """Adds to each product's own charges its part of those for all products."""
    paid = cube + cube[:, WIDE:] * sizes
    paid[:, WIDE] = cube[:, WIDE]
    return paid


def _wanted(old: Floats, holds: Mask, chosen: Mask, sizes: Floats, amount: ChangeSize) -> Floats:
    """Returns what the rows must add up to, for all products and for each product on top of that."""
    paid = _per_unit(old, sizes)
    values = amount.of(paid.ravel()).reshape(paid.shape)
    is_wide = chosen[:, WIDE:] & holds[:, WIDE:]
    by_size = values - old[:, WIDE:] * sizes
    on_top = {"percent": amount.of(old.ravel()).reshape(old.shape), "add": old, "set": 0 * old}[amount.kind]
    new = np.where(chosen & (holds | holds[:, WIDE:]), np.where(is_wide, on_top, by_size), old)
    new[:, WIDE:] = np.where(is_wide, values[:, WIDE:], old[:, WIDE:])
    return np.where(np.abs(new - old) <= NOISE * np.abs(paid), old, new)


def _as_rows(amounts: Floats, cells: ScopedCells, charges: _Charges) -> dict[tuple[str, str, str], float]:
    """Returns rows that add up to these amounts, by site, product and period.

    One row serves for all periods, or for all sites of a group that the charges name, where their amounts agree.
    """
    amounts, rows = amounts.copy(), {}
    wide = sorted((own for own in charges.members.items() if len(own[1])), key=lambda own: -len(own[1]))
    for name, sites in [*wide, *((name, [site]) for site, name in enumerate(cells.owners["site"]))]:
        own = amounts[sites]
        common = np.where((own == own[0]).all(axis=0), own[0], 0.0)
        amounts[sites] -= common
        for product in np.flatnonzero(common.any(axis=1)):
            values = common[product]
            periods = [""] if (values == values[0]).all() else cells.periods
            for period, value in zip(periods, values, strict=False):
                if value:
                    rows[name, cells.products[product], period] = float(value)
    return rows
