"""Changing a rate of the charges at some sites, where one row may hold for many sites and rows add up."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import ANY, OPENING, Ints, Mask
from bmtsp.model.tables.cells import as_numbers, as_text
from bmtsp.model.tables.charges import matched_sites
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended, with_numbers
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.scope import Scope, sites_called

NOISE = 1e-12
"""A relative difference below this is rounding, and gets no row of its own."""


class ChangedCharges(NamedTuple):
    draft: Draft
    cells: int
    """How many cells were changed or added."""
    example: str
    """What becomes of the first site's charge. Empty if nothing changes."""


def charged_kinds(draft: Draft, rate: str) -> list[str]:
    """Returns the kinds of charge that add something to this rate's total."""
    charges = draft.listed_charges
    if rate not in charges:
        return []
    kinds = set(charges["charge"].str.lower()[np.nan_to_num(as_numbers(charges[rate])[0]) != 0])
    return [kind for kind in draft.spec("charges")["charge"].choices if kind in kinds]


def changed_charges(draft: Draft, kind: str, rate: str, scope: Scope, amount: ChangeSize) -> ChangedCharges:
    """Changes what each site in the scope pays in all, once, and leaves all other sites as they are.

    A row is changed in place where that does so. Otherwise, as for a row that also holds for sites outside the scope,
    the site gets the difference in a row of its own.
    """
    rows = draft.listed_charges
    rows = rows[(rows["charge"].str.lower() == kind) & ~as_numbers(rows[rate])[1]]
    sites, chosen = _payers(draft, kind, scope)
    stages = ANY if kind == OPENING else rows["stage"].replace("", ANY)
    row, site = _matched(draft, rows.assign(stage=stages), sites)
    values = np.nan_to_num(as_numbers(rows[rate])[0])
    old = np.bincount(site, values[row], len(sites)).astype(float)
    chosen = chosen & (np.bincount(site, minlength=len(sites)) > 0)
    new = np.where(chosen, amount.of(old), old)
    if not (changed := ~np.isclose(new, old, NOISE, 0)).any():
        return ChangedCharges(draft, 0, "")

    is_alone = np.bincount(site)[site] == 1
    fits = chosen[site] & (is_alone | (amount.kind == "percent"))
    in_place = np.bincount(row[~fits], minlength=len(rows)) == 0
    cells = np.where(in_place, amount.of(values), values)
    paid = np.bincount(site, cells[row], len(sites)).astype(float)
    lacking, difference = ~np.isclose(new, paid, NOISE, 0), new - paid
    own_row = _own_rows(row, site, len(sites))
    mended, unlisted = lacking & (own_row >= 0), lacking & (own_row < 0)
    cells[own_row[mended]] = tidy(cells[own_row[mended]] + difference[mended])
    added = sites[unlisted].assign(charge=kind, **dict.fromkeys(draft.criteria, "0"))
    added[rate] = as_text(pd.Series(tidy(difference[unlisted]))).array
    charges = with_numbers(draft.charges, rate, rows.index[cells != values], cells[cells != values])

    first = int(changed.argmax())
    name = words.charge({"charge": kind, "site": sites["site"].iloc[first], "stage": ANY})
    if kind != OPENING and len(draft.stages) > 1:
        name += f" in {words.stage(sites['stage'].iloc[first])}"
    example = f"The {name} goes from {words.number(old[first])} to {words.number(new[first])}."
    count = int((cells != values).sum()) + len(added)
    return ChangedCharges(replace(draft, charges=appended(charges, added)), count, example)


def _matched(draft: Draft, charges: pd.DataFrame, sites: pd.DataFrame) -> tuple[Ints, Ints]:
    """Returns what `matched_sites` does, for charges that may name a group if the draft has rules."""
    if not draft.has_rules:
        return matched_sites(charges, sites)
    named = [sites_called(draft, name) for name in charges["site"]]
    own = np.repeat(np.arange(len(named)), [len(names) for names in named])
    row, site = matched_sites(charges.take(own).assign(site=[name for names in named for name in names]), sites)
    return own[row], site


def _payers(draft: Draft, kind: str, scope: Scope) -> tuple[pd.DataFrame, Mask]:
    """Returns the stage and name of each site that can pay the charge, and a mask of those in the scope.

    An opening is paid once for each name.
    """
    sites, chosen = draft.sites[["stage", "site"]], scope.sites(draft)
    if kind != OPENING:
        return sites, chosen.to_numpy()
    names = sites.drop_duplicates("site").assign(stage=ANY)
    return names, names["site"].isin(sites["site"][chosen]).to_numpy()


def _own_rows(row: Ints, site: Ints, sites: int) -> Ints:
    """Returns for each site a row that holds for no other site, or -1. `row` and `site` list all matching pairs."""
    own, is_single = np.full(sites, -1), np.bincount(row)[row] == 1
    own[site[is_single]] = row[is_single]
    return own
