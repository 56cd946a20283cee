"""The table of closures: which lanes each row closes, and how the rows follow a site or mode that is renamed.

A row is a filter over the lanes, in which `*` matches anything and `site` matches either end. It names no lane, so it
holds for lanes that are made after it too.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.model.schema import ANY, Ints
from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.model.tables.specs import Holds
from bmtsp.workspace.draft_tables import CLOSURE_TABLE

LEAVING, ARRIVING = ("stage", "from", "from", "to", "mode"), ("to_stage", "to", "from", "to", "mode")
"""The lanes' columns to compare with a closure's, for a lane that leaves the closure's site and one that reaches it."""
USUAL = {"product": ANY, "period": ANY, "name": ""}
"""The columns that the table has only if it needs them, each with the cell that holds without it."""
Row = tuple[str, ...]


class SitesAndLanes(NamedTuple):
    """The two tables of a draft that decide which lanes a closure closes."""

    sites: pd.DataFrame
    lanes: pd.DataFrame


def as_closures(rows: Iterable[Sequence[str]] = ()) -> pd.DataFrame:
    """Returns a table of closures that has each of these rows once, without the further columns that say nothing."""
    table = pd.DataFrame(list(dict.fromkeys(map(tuple, rows))), columns=list(CLOSURE_TABLE.names), dtype="str")
    return table.drop(columns=[name for name, usual in USUAL.items() if (table[name] == usual).all()])


def in_full(closures: pd.DataFrame) -> pd.DataFrame:
    """Returns the closures with all of their columns."""
    lacking = {name: usual for name, usual in USUAL.items() if name not in closures}
    return closures.assign(**lacking)[list(CLOSURE_TABLE.names)]


def rows_of(closures: pd.DataFrame) -> list[Row]:
    return list(in_full(closures).itertuples(index=False, name=None))


def closed_pairs(closures: pd.DataFrame, lanes: pd.DataFrame) -> tuple[Ints, Ints]:
    """Returns every pair of a closure and a lane that it closes, as two arrays of positions.

    In a short draft these are all rows of the lanes that it closes for any product or period.
    """
    named, pairs = (closures[list(CLOSURE_TABLE.key)] != ANY).to_numpy(), [np.zeros((0, 2), int)]
    for pattern in np.unique(named, axis=0) if len(closures) else ():
        keys, rows = np.array(CLOSURE_TABLE.key)[pattern].tolist(), np.flatnonzero((named == pattern).all(axis=1))
        if not keys:
            pairs.append(np.c_[np.repeat(rows, len(lanes)), np.tile(np.arange(len(lanes)), len(rows))])
            continue
        own = closures[keys].take(rows).assign(closure=rows)
        for columns in (LEAVING, ARRIVING) if "site" in keys else (LEAVING,):
            ends = lanes[np.array(columns)[pattern].tolist()].set_axis(keys, axis=1).assign(lane=np.arange(len(lanes)))
            ends = ends[ends[keys[-1]].isin(own[keys[-1]].unique())]
            pairs.append(own.merge(ends, on=keys)[["closure", "lane"]].to_numpy())
    closure, lane = pd.DataFrame(np.concatenate(pairs)).drop_duplicates().to_numpy().T
    return closure, lane


def closed_short_lanes(
    closures: pd.DataFrame, lanes: pd.DataFrame, pairs: tuple[Ints, Ints], label: int
) -> pd.DataFrame:
    """Returns a short draft's lanes with a max of 0 and no min for the products and periods that are closed.

    `pairs` are those of `closed_pairs`. Rows that this needs are added at the end, with labels from `label` on.
    """
    scope, key = list(SCOPE), [*LANE_TABLE.key, *SCOPE]
    closed = in_full(closures)[scope].take(pairs[0]).reset_index(drop=True)
    rows = lanes[key].replace(dict.fromkeys(scope, ANY), "")
    matched = rows.take(pairs[1]).reset_index(drop=True)
    is_within = ((closed == ANY) | (closed == matched[scope])).all(axis=1).to_numpy()
    is_usable = (matched[["from", "to"]] != "").all(axis=1) & (closed != "").all(axis=1)
    is_partial = is_usable & (closed != ANY).any(axis=1)
    own = matched.assign(**closed.replace(ANY, ""))
    # A period's row for all products does not lift the min that a product has for each period.
    has_min = (lanes["min"] != "").to_numpy()[pairs[1]] & (closed["product"] == ANY) & (matched["period"] == "")
    needed = pd.concat([own[is_partial], matched.assign(period=own["period"])[is_partial & has_min]]).drop_duplicates()
    needed_keys, keys = pd.MultiIndex.from_frame(needed), pd.MultiIndex.from_frame(rows)
    is_closed = (np.bincount(pairs[1][is_within], minlength=len(lanes)) > 0) | keys.isin(needed_keys)
    added = needed[~needed_keys.isin(keys)].reindex(columns=lanes.columns, fill_value="").astype("str")
    lanes = pd.concat([lanes, added.set_axis(label + np.arange(len(added)))])
    is_closed = np.r_[is_closed, np.ones(len(added), bool)]
    no_min = "0" if (lanes["min"] != "").any() else ""
    return lanes.assign(min=lanes["min"].mask(is_closed, no_min), max=lanes["max"].mask(is_closed, "0"))


def with_mode_renamed(closures: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    """Returns the closures with a copy, under the new name, of each one that names the old mode."""
    renamed = closures[closures["mode"] == old].assign(mode=new)
    return as_closures(rows_of(closures) + rows_of(renamed)) if len(renamed) else closures


def with_site_renamed(
    closures: pd.DataFrame, before: SitesAndLanes, after: SitesAndLanes, stages: Collection[str], old: str, new: str
) -> pd.DataFrame:
    """Returns the closures that keep the same lanes closed when `old` is called `new` in these stages only.

    Rows that name either site are written out for each stage, renamed there, and joined again where that says the same.
    """
    touched = closures[CLOSURE_TABLE.key_names(Holds.SITE)].isin([old, new]).any(axis=1)
    if not touched.any():
        return closures
    renamed: list[Row] = []
    for row in (own for whole in rows_of(closures[touched]) for own in _for_each_stage(whole, before)):
        stage, names, rest = row[0], row[1:4], row[4:]
        renamed.append((stage, *(new if name == old and stage in stages else name for name in names), *rest))
        # A handover's far end lies in another stage than the row's, and may have been renamed when the row's was not.
        spellings = itertools.product(*((old, new) if name == old else (name,) for name in names))
        others, closed = [(stage, *spelling, *rest) for spelling in spellings], _closed_by(row, before)
        renamed += [other for other in others if closed & _closed_by(other, after)]
    renamed = [row for row in renamed if _has_meaning(row, after)]
    joined = [
        (ANY, *row[1:]) if set(_for_each_stage((ANY, *row[1:]), after)) <= set(renamed) else row for row in renamed
    ]
    return as_closures(rows_of(closures[~touched]) + joined)


def _for_each_stage(row: Row, network: SitesAndLanes) -> list[Row]:
    """Writes out a closure for all stages as one row for each stage in which it has a meaning."""
    if row[0] != ANY:
        return [row]
    rows = [(stage, *row[1:]) for stage in network.sites["stage"].unique()]
    return [own for own in rows if _has_meaning(own, network)]


def _has_meaning(row: Row, network: SitesAndLanes) -> bool:
    """Whether a row for one stage closes a lane, or could close one that is added between the stage's sites."""
    stage, *names = row[:4]
    present = network.sites["site"][network.sites["stage"] == stage]
    return set(names) <= {ANY, *present} or bool(_closed_by(row, network))


def _closed_by(row: Row, network: SitesAndLanes) -> set[int]:
    return set(closed_pairs(as_closures([row]), network.lanes)[1].tolist())
