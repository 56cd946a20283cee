"""Edits to the sizes in which sites can open, which are the `level`, `min` and `max` of their opening charges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import OPENING
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LEVEL
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.edits.cells import appended, with_numbers
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.charge_changes import ChangedCharges
from bmtsp.workspace.edits.rules import with_format_3
from bmtsp.workspace.edits.scope import Scope, sites_called
from bmtsp.workspace.rule_columns import rule_columns

SIZE_COLUMNS = (LEVEL, "min", "max")


def is_opening(charges: pd.DataFrame) -> pd.Series:
    return charges["charge"].str.lower() == OPENING


def can_get_sizes(draft: Draft) -> bool:
    """Whether the draft has openings, but not yet all the columns for their sizes."""
    return bool(is_opening(draft.charges).any()) and len(rule_columns(draft, "charges")) < len(SIZE_COLUMNS)


def with_size_columns(draft: Draft) -> Draft:
    """Gives the charges blank columns for the sizes."""
    draft = with_format_3(draft)
    return replace(draft, charges=with_columns(draft.charges, list(dict.fromkeys([*draft.charges, *SIZE_COLUMNS]))))


def in_each_size(draft: Draft, change: Callable[[Draft], ChangedCharges]) -> ChangedCharges:
    """Changes the opening charges of one level at a time, as only the rows of one level add up."""
    if LEVEL not in rule_columns(draft, "charges"):
        return change(draft)
    cells, example = 0, ""
    for level in draft.charges[LEVEL][is_opening(draft.charges)].unique():
        own = is_opening(draft.charges) & (draft.charges[LEVEL] == level)
        changed = change(replace(draft, charges=draft.charges[own]))
        rows = changed.draft.charges.assign(**{LEVEL: level})
        draft = replace(draft, charges=pd.concat([draft.charges[~own], rows]).sort_index())
        if changed.cells and not cells:
            example = f'{changed.example} That is its level "{level}".' if level else changed.example
        cells += changed.cells
    return ChangedCharges(draft, cells, example)


def changed_sizes(draft: Draft, side: str, scope: Scope, amount: ChangeSize) -> ChangedCharges:
    """Changes the `min` or the `max` of each size of the sites in the scope. Only a new value fills a blank.

    A row that also holds for sites outside the scope is first written out for each of its sites.
    """
    chosen, charges, cells, example = scope.site_names(draft), draft.charges, 0, ""
    rows = draft.listed_charges[is_opening(draft.listed_charges)]
    old = as_numbers(rows[side])[0]
    new = amount.of(old)
    for label, name, was, now in zip(rows.index, rows["site"], old, new, strict=True):
        sites = sites_called(draft, name)
        if np.isnan(now) or now == was or chosen.isdisjoint(sites):
            continue
        if now < 0:
            raise InputError(f"That would make the {side} of a size negative.", code=Code.OUT_OF_RANGE)
        labels = pd.Index([label])
        if not chosen.issuperset(sites):
            charges = appended(charges.drop(index=label), rows.loc[[label] * len(sites)].assign(site=sites))
            labels = charges.index[-len(sites) :][[site in chosen for site in sites]]
        charges, cells = with_numbers(charges, side, labels, np.full(len(labels), now)), cells + len(labels)
        site = next(site for site in sites if site in chosen)
        example = example or f"{site} goes from {words.number(was) or 'blank'} to {words.number(now)}."
    return ChangedCharges(replace(draft, charges=charges), cells, example)
