"""A short draft as a network that is written with its tariffs, in place of the lanes that those made."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.expand.products.preparation import prepared
from bmtsp.model.expand.products.tariff_lanes import LANE_KEY
from bmtsp.model.instance import Instance
from bmtsp.model.tables.short_checks import with_checked_headers
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.trips import SAME_RATE
from bmtsp.workspace.inheritance import positions


def with_tariffs(draft: Draft) -> Instance | None:
    """Returns the draft's network with its tariffs, and with only those cells of the lanes that they do not give.

    Returns None if there are no tariffs, or if they would make other lanes than the draft has.
    """
    whole = draft.checked
    if not (len(draft.tariffs) and isinstance(whole, Instance) and whole.breakdown):
        return None
    given, lanes = draft.listed_tables(), whole.breakdown.network.lane_rows
    tables = whole.tables | {name: given[name][(given[name] != "").any(axis=1)] for name in ("tariffs", "distances")}
    tables["tariffs"] = tables["tariffs"].loc[:, (tables["tariffs"] != "").any()]

    try:
        made = prepared(with_checked_headers(tables), whole.criteria).made
        tables["lanes"] = _beyond(lanes, made)
        tariffed = Instance.from_tables(**tables, criteria=whole.criteria, title=whole.title, maximise=whole.maximise)
    except InputError:
        return None
    return tariffed if tariffed.breakdown and _are_equal(tariffed.breakdown.network.lane_rows, lanes) else None


def _beyond(lanes: pd.DataFrame, made: pd.DataFrame) -> pd.DataFrame:
    """Blanks the cells of the lanes that the made rows give as well, and drops the rows that are then empty."""
    theirs = made.reset_index(drop=True).reindex(positions(made, lanes[LANE_KEY])).set_axis(lanes.index)
    rates = made.columns.drop(LANE_KEY).intersection(lanes.columns)
    lanes = lanes.assign(**{name: lanes[name].mask(_same(lanes[name], theirs[name])) for name in rates})
    values = lanes.drop(columns=LANE_KEY)
    return lanes[(values.notna() & (values != "")).any(axis=1) | theirs["from"].isna()]


def _are_equal(own: pd.DataFrame, others: pd.DataFrame) -> bool:
    """Whether two tables of lanes have the same rows and cells, in whatever order."""
    position = positions(own, others[LANE_KEY])
    if len(own) != len(others) or (position < 0).any() or set(own) != set(others):
        return False
    return all(_same(own[name].take(position), others[name]).all() for name in own)


def _same(own: pd.Series, other: pd.Series) -> np.ndarray:
    if pd.api.types.is_float_dtype(own) and pd.api.types.is_float_dtype(other):
        return np.isclose(own, other, SAME_RATE, 0, equal_nan=True)
    return own.to_numpy() == other.to_numpy()
