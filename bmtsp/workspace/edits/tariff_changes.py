"""What a change to the lanes' rates or distances means for the tariffs that made those lanes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import ANY, Floats, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LOADS
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.model.tables.tariffs import PER_KM, parts_of
from bmtsp.workspace.draft import MADE, Draft, made_record, with_columns
from bmtsp.workspace.edits.cells import with_numbers
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.formulas import Formula
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import rates_per_km
from bmtsp.workspace.edits.trips import is_typed

FOLLOWED = "The tariffs change with them."


def with_tariffs_changed(
    draft: Draft, rate: str, scope: Scope, amount: ChangeSize | Formula, differences: Floats
) -> tuple[Draft, list[str]]:
    """Gives the tariffs the change that the lanes of `draft` have had, and says what it did or could not do.

    `differences` is what each lane's rate has gained. A percentage or a difference for whole tariffs can be written
    into them. No other change can, so applying the tariffs again undoes it.
    """
    changed, parts = _made_lanes(draft) & (differences != 0), parts_of(rate, draft.tariffs.columns)
    if not (changed.any() and parts):
        return draft, []
    rows = _tariffs_within(draft, scope, changed)
    if rows is None or isinstance(amount, Formula) or amount.kind == "set":
        return draft, [_undone_by_tariffs(changed)]
    tariffs = draft.tariffs
    if amount.kind == "add" and draft.is_short and (~tariffs[list(SCOPE)][rows].isin(["", ANY])).any(axis=None):
        return draft, [_undone_by_tariffs(changed)]  # An exception inherits its blank parts, so no one sum fits all.
    rows = (
        rows & (tariffs.drop(columns=list(draft.spec("tariffs").names), errors="ignore") != "").any(axis=1).to_numpy()
    )
    if amount.kind == "add":
        parts = [next((part for part in parts if not PER_KM.search(part)), rate)]
        tariffs = with_columns(tariffs, list(dict.fromkeys([*tariffs, *parts])))
    for part in parts:
        old, unreadable = as_numbers(tariffs[part])
        new = amount.of(np.nan_to_num(old))
        own = rows & ~unreadable & (new != np.nan_to_num(old))
        tariffs = with_numbers(tariffs, part, tariffs.index[own], new[own])
    # The record of what the tariffs gave moves too, or the new rates would pass for typed ones.
    sums = as_numbers(draft.lanes[MADE])[0] + differences
    lanes = with_numbers(draft.lanes, MADE, draft.lanes.index[changed], sums[changed])
    return replace(draft, tariffs=tariffs, lanes=lanes), [FOLLOWED]


def with_trips_of_tariffs_changed(
    before: Draft, draft: Draft, column: str, scope: Scope, amount: ChangeSize | Formula, with_rate: bool
) -> tuple[Draft, list[str]]:
    """Does the same for a column of trips, in which the lanes of `draft` differ from those `before`.

    A change that the tariffs cannot take stays on the lanes as a typed rule does. One that came `with_rate` per unit
    is undone with that when the tariffs are applied again.
    """
    record, was = made_record(column), before.lanes
    if record not in was or draft.tariffs.empty:
        return draft, []
    now = draft.lanes.loc[was.index]
    changed = ((now[column] != was[column]) & (was[record] != "")).to_numpy()
    if not changed.any():
        return draft, []
    rows = _tariffs_within(before, scope, changed)
    if rows is None or isinstance(amount, Formula) or (amount.kind != "percent" and column not in LOADS):
        if not with_rate:
            return draft, ["The tariffs stay as they are, and applying them again keeps this change."]
        theirs = changed & ~is_typed(was, column)
        lanes = with_numbers(draft.lanes, record, was.index[theirs], as_numbers(now[column])[0][theirs])
        return replace(draft, lanes=lanes), []
    tariffs = draft.tariffs
    for part in tariffs.columns.intersection(pd.Index([column, f"{column} km"])):
        old = as_numbers(tariffs[part])[0]
        own = rows & ~np.isnan(old)
        tariffs = with_numbers(tariffs, part, tariffs.index[own], amount.of(old[own]))
    lanes = with_numbers(draft.lanes, record, was.index[changed], amount.of(as_numbers(was[record])[0][changed]))
    return replace(draft, tariffs=tariffs, lanes=lanes), [FOLLOWED]


def with_rates_by_distance(draft: Draft, differences: Floats) -> tuple[Draft, list[str]]:
    """Adds to each lane's rates what its tariff asks for the `differences` in km, and says what is left out."""
    changed, lanes = differences != 0, draft.lanes
    made = changed & _made_lanes(draft)
    try:
        per_km = rates_per_km(draft) if made.any() else {}
    except InputError:
        return draft, ["The other rates stay as they are, as the tariffs have a fault.", _undone_by_tariffs(made)]
    followed, sentences = np.zeros(len(lanes), bool), []
    for rate, prices in per_km.items():
        new = as_numbers(lanes[rate])[0] + prices * differences
        own = made & np.isfinite(new) & (prices != 0)
        if made_record(rate) in lanes:  # Or the new rate per trip would pass for a typed one.
            theirs = own & ~is_typed(lanes, rate)
            lanes = with_numbers(lanes, made_record(rate), lanes.index[theirs], tidy(new[theirs]))
        lanes = with_numbers(lanes, rate, lanes.index[own], tidy(new[own]))
        followed |= own
    if followed.any():
        count = words.count(int(followed.sum()), "lane")
        sentences.append(f"The parts per km of {words.listing(list(per_km))} follow on {count}.")
    if left := int((changed & ~followed).sum()):
        sentences.append(f"The other rates of {words.count(left, 'lane')} stay, as no tariff gives them a part per km.")
    if made.any():
        if (draft.tariffs["max km"] != "").any():
            sentences.append("No lane is added or removed for its max km.")
        sentences.append(_undone_by_tariffs(made))
    return replace(draft, lanes=lanes), sentences


def _made_lanes(draft: Draft) -> Mask:
    """Says which lanes the draft's tariffs made."""
    if MADE in draft.lanes and len(draft.tariffs):
        return (draft.lanes[MADE] != "").to_numpy()
    return np.zeros(len(draft.lanes), bool)


def _tariffs_within(draft: Draft, scope: Scope, changed: Mask) -> Mask | None:
    """Says which tariffs make the changed lanes. Returns None if they may also make lanes outside the scope."""
    if scope != Scope(scope.stage, mode=scope.mode):
        return None
    tariffs = draft.tariffs
    rows = tariffs["tariff"].isin(scope.mode) | (not scope.mode)
    if not scope.stage:
        return rows.to_numpy()
    in_any_stage = rows & ~tariffs["stage"].isin(draft.stages)
    if tariffs["tariff"][in_any_stage].isin(draft.lanes["mode"][changed].unique()).any():
        return None
    return (rows & tariffs["stage"].isin(scope.stage)).to_numpy()


def _undone_by_tariffs(lanes: Mask) -> str:
    count = words.count(int(lanes.sum()), "lane")
    return f"The tariffs stay as they are, so applying them again undoes this for {count}."
