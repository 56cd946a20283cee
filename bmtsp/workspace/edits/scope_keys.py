"""Writes a scope out as keys that name single values or `*`, as the terms of links and the closures do."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.model.schema import ANY, Mask
from bmtsp.model.tables.short_descriptions import LEAD_PERIODS
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.inheritance import ScopedCells, named

KEY = ["stage", "from", "to", "mode", "product", "period"]


def lane_keys(draft: Draft, scope: Scope, among: Mask | bool = True) -> pd.DataFrame:
    """Returns keys that together match the lanes in a scope, each lane once, and of which each matches a lane.

    A key names only what the scope names. No key can state a condition, so under one each lane gets its own.
    In a staged draft, only the lanes that are marked in `among` count.
    """
    if draft.is_short:
        keys = _short_keys(draft, scope).assign(stage=ANY)
    else:
        keys = draft.lanes[scope.lanes(draft) & ~draft.unfinished & among].assign(product=ANY, period=ANY)
    fields = {"stage": scope.stage, "from": scope.origin, "to": scope.destination, "mode": scope.mode}
    open_columns = [] if scope.condition else [column for column, names in fields.items() if not names]
    return keys[KEY].assign(**dict.fromkeys(open_columns, ANY)).drop_duplicates().reset_index(drop=True)


def _short_keys(draft: Draft, scope: Scope) -> pd.DataFrame:
    """A route's keys name products or periods only if the scope does, or if its condition holds for some of them."""
    cells = ScopedCells(draft, "lanes")
    last = max(len(draft.period_names), 1) - 1
    arrives = np.arange(len(cells.periods)) + np.nan_to_num(cells.in_force(LEAD_PERIODS)) <= last
    exists, chosen = (named(named(cube, 1), 2) for cube in (cells.exists & arrives, scope.cells(cells)))
    keys = cells.keys(exists & chosen)
    owner = np.nonzero(exists & chosen)[0]
    for axis, column, names in ((1, "product", scope.product), (2, "period", scope.period)):
        is_mixed = ((exists & chosen).any(axis) & (exists & ~chosen).any(axis)).any(axis=1)
        if not names:
            keys[column] = keys[column].where(is_mixed[owner], ANY)
    return keys
