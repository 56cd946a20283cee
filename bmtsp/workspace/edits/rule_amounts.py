"""What if for the rules that are no cells of single lanes: the limits on measures, and the sites' max sources."""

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
from bmtsp.workspace.edits.scope import Scope, with_members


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
