"""What if for the limits on measures and the sites' max sources, and for the rules that are switched off."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.tables.cells import as_numbers, as_text
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.max_sources import max_sources, with_max_sources
from bmtsp.workspace.edits.rule_changes import switched
from bmtsp.workspace.edits.scope import Scope, with_members
from bmtsp.workspace.rule_cells import JOINER

MIXED = "That would mix a rule that is switched off with one that is on. Switch it on or remove it under Constraints."


def changed_limit(draft: Draft, measure: str, side: str, amount: ChangeSize) -> tuple[Draft, int, list[str]]:
    """Returns the draft with the `min` or `max` of a measure changed, the number of changed cells, and an example.

    A limit that is written as a percentage is changed as one, so that 10% and a difference of 5 make 15%.
    """
    before = draft.limits[side]
    old = as_numbers(before.str.removesuffix("%"))[0]
    new = amount.of(old)
    changed = (draft.limits["measure"] == measure) & ~np.isnan(old) & (new != old)
    if not changed.any():
        return draft, 0, []
    texts = as_text(pd.Series(new)).set_axis(before.index)
    after = before.mask(changed, texts.mask(before.str.endswith("%"), texts + "%"))
    example = f"It goes from {before[changed].iloc[0]} to {after[changed].iloc[0]}."
    return replace(draft, limits=draft.limits.assign(**{side: after})), int(changed.sum()), [example]


def changed_max_sources(draft: Draft, scope: Scope, amount: ChangeSize) -> tuple[Draft, int, list[str]]:
    """Does the same for the max sources of the sites in the scope. A site that has none gets one only if named."""
    chosen, given = scope.site_names(draft), max_sources(draft)
    names = [name for name in dict.fromkeys([*given.index, *with_members(draft, scope.site)]) if name in chosen]
    old = as_numbers(given.reindex(names, fill_value="inf"))[0]
    new = amount.of(old)
    if not (changed := ~np.isnan(new) & (new != old)).any():
        return draft, 0, []
    old, new, sites = old[changed], new[changed], pd.Index(names)[changed]
    if ((new < 0) | (new != np.round(new))).any():
        raise InputError("The max sources must stay a whole number, 0 or more.", code=Code.OUT_OF_RANGE)
    texts = as_text(pd.Series(new)).set_axis(sites).mask(np.isinf(new), "")
    example = f"{sites[0]} goes from {words.number(old[0])} to {words.number(new[0])}."
    return with_max_sources(draft, texts), len(sites), [example]


def switches_followed(before: Draft, after: Draft) -> Draft:
    """Keeps each rule of `before` switched on or off in `after`, although a rule is known by its numbers.

    Raises an `InputError` where that cannot be done, as when a rule that is off gets the numbers of one that is on.
    """
    off = [rule for rule in before.rules if not rule.is_on] if len(before.switched_off) else []
    for kind in dict.fromkeys(replace(rule, values=()) for rule in off):
        was, now = before.rule_tables[kind.table], after.rule_tables[kind.table]
        alike = [rule for rule in before.rules if (rule.table, rule.subject) == (kind.table, kind.subject)]
        old = replace(kind, values=tuple(value for rule in alike if not rule.is_on for value in rule.values))
        values = kind.values_in(now[now["measure"] == kind.subject] if kind.table == "limits" else now)
        is_off = values.index.isin(was.index[old.rows(was)])
        is_added = ~values.index.isin(was.index) & (values.str.strip() != "")
        if is_added.any() and not any(rule.is_on for rule in alike):
            is_off = is_off | is_added
        elif is_added.any():
            raise InputError(MIXED)
        if set(values[is_off]) & set(values[~is_off]) - {"", JOINER}:
            raise InputError(MIXED)
        after = switched(switched(after, old, True), replace(kind, values=tuple(values[is_off].unique())), False)
    return after
