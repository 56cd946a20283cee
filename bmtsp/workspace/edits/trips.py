"""The columns of trips in a draft's lanes and tariffs: adding them, and carrying them from the tariffs to the lanes.

Beside each such column that tariffs fill, the lanes record what those gave. A cell that differs from its record was
typed, and stays when the tariffs are applied again.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.schema import NO_CRITERION, Ints, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LOADS, rule_headers
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.workspace.draft import Draft, made_record, with_columns
from bmtsp.workspace.rule_columns import states_rules

SAME_RATE = 1e-12
"""Two rates that differ by less than this share differ only by rounding."""


def lacking_columns(draft: Draft, table: str) -> list[str]:
    """Returns the columns of trips that the lanes or the tariffs of a draft with rules do not have yet."""
    rates = [name for name in draft.rated_criteria or draft.rates[:1] if name not in (NO_CRITERION, DISTANCE)]
    endings = (" per trip", " per trip km") if table == "tariffs" else (" per trip",)
    columns = [*(name + ending for name in rates for ending in endings), *LOADS] if states_rules(draft) else []
    return [name for name in columns if name not in getattr(draft, table)]


def with_trip_columns(draft: Draft, table: str) -> Draft:
    rows = getattr(draft, table)
    return replace(draft, **{table: with_columns(rows, [*rows, *lacking_columns(draft, table)])})


def apart(draft: Draft, made: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Returns the lanes that tariffs made without their columns of trips, and those columns."""
    names = rule_headers("lanes", made.columns) if draft.is_format_3 else []
    return made.drop(columns=names), made[names].fillna("").astype("str")


def records(trips: pd.DataFrame, position: Ints) -> dict[str, object]:
    """Returns the records of the lanes that have these positions in the tariffs' `trips`, where -1 is none."""
    return {made_record(name): trips[name].array.take(position, allow_fill=True, fill_value="") for name in trips}


def is_typed(lanes: pd.DataFrame, column: str) -> Mask:
    """Marks the cells of a column of trips that hold something other than what the tariffs gave."""
    return (lanes[column] != "").to_numpy() & ~_agree(lanes[column], lanes.get(made_record(column)))


def records_followed(before: Draft, after: Draft) -> Draft:
    """Returns `after`, whose lanes and tariffs were given other trips alike, with the records brought up to date."""
    if after.tariffs.equals(before.tariffs):
        return after
    was, now, cells = before.lanes.loc[after.lanes.index], after.lanes, {}
    for name in (name for name in was if made_record(name) in was):
        record = was[made_record(name)]
        cells[made_record(name)] = record.mask((record != "") & ~is_typed(was, name), now.get(name, ""))
    return replace(after, lanes=now.assign(**cells))


class Carried(NamedTuple):
    """The lanes with the tariffs' trips, and sentences on what that changes."""

    lanes: pd.DataFrame
    sentences: list[str]
    outdated: pd.Index
    """The labels of the lanes to which the tariffs give other trips than when they were last applied."""


def carried(lanes: pd.DataFrame, trips: pd.DataFrame, position: Ints, is_new: Mask) -> Carried:
    """Gives each lane the tariffs' `trips` at its position in them, in each cell that was not typed."""
    recorded = [name for name in lanes if made_record(name) in lanes]
    names = list(dict.fromkeys([*trips, *recorded]))
    given = pd.DataFrame(records(with_columns(trips, names), position), lanes.index, dtype="str")
    before = with_columns(lanes, list(dict.fromkeys([*lanes, *names, *given])))
    cells, (changed, kept, outdated) = {}, np.zeros((3, len(lanes)), bool)
    for name in names:
        typed, theirs = is_typed(before, name), given[made_record(name)]
        cells[name] = before[name].where(typed, theirs)
        changed |= ~is_new & ~_agree(cells[name], before[name])
        kept |= typed & (theirs != "").to_numpy() & ~_agree(before[name], theirs)
        outdated |= ~_agree(before[made_record(name)], theirs)
    sentences = [f"They change the trips of {words.count(int(changed.sum()), 'lane')}."] if changed.any() else []
    if kept.any():
        count = words.count(int(kept.sum()), "lane")
        sentences.append(f"What you typed for the trips of {count} stays. Clear it to take the tariff's.")
    return Carried(before.assign(**cells, **given), sentences, lanes.index[outdated])


def extended_to_new_lanes(done: Carried, columns: list[str], is_made: Mask, is_new: Mask) -> Carried:
    """Gives a tariff's new lanes what was typed alike for all of its other lanes, such as a rule for all rail lanes."""
    lanes, taken = done.lanes, np.zeros(len(done.lanes), bool)
    tariff = [lanes[name] for name in ("mode", *SCOPE) if name in lanes]
    for name in columns if is_new.any() else ():
        others = lanes[name].where(is_typed(lanes, name), "").where(is_made & ~is_new).groupby(tariff)
        shared = others.transform("first").where(others.transform("nunique") == 1).fillna("")
        takes = is_new & (shared != "").to_numpy()
        lanes, taken = lanes.assign(**{name: lanes[name].mask(takes, shared)}), taken | takes
    said = f"A rule on all lanes of a tariff now also holds for {words.count(int(taken.sum()), 'new lane')}."
    return done._replace(lanes=lanes, sentences=[*done.sentences, said]) if taken.any() else done


def _agree(own: pd.Series, other: pd.Series | None) -> Mask:
    """Says where two columns have the same text, or the same number. None stands for a blank column."""
    if other is None:
        return (own == "").to_numpy()
    return (own == other).to_numpy() | np.isclose(as_numbers(own)[0], as_numbers(other)[0], SAME_RATE, 0)
