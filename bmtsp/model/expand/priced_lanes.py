"""Adds the lanes that tariffs make to those that the user listed.

A table of lanes that has one of the tariffs' rates gives its lanes outright, and they replace the tariffs' lanes.
Any other table of lanes only supplies distances, limits and further columns for the lanes that the tariffs make.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model.expand.merging import merged
from bmtsp.model.expand.remarks import Remarks
from bmtsp.model.expand.shared_limits import SHARED_MAX
from bmtsp.model.expand.size_limits import within
from bmtsp.model.expand.sourced_table import Table, Tables, placed
from bmtsp.model.expand.tariffs import GROUP, Pricing, as_cells, lanes_and_rows, lanes_with_trips, not_given_outright
from bmtsp.model.schema import ANY, LANE_KEY
from bmtsp.model.tables.tariffs import DISTANCE, MOST_TARIFFS, TARIFF_COLUMNS, rate_of, unpaired_parts
from bmtsp.notices import Code
from bmtsp.spelling import fold


def tariff_ends(sites: Sequence[Table], tariffs: Sequence[Table]) -> list[Table]:
    """Returns which sites the tariffs let send (`from`) and receive (`to`), without making the lanes.

    That is one table with a row per site, or none if there are no sites or no tariffs.
    """
    if not (sites and tariffs):
        return []
    listed = pd.concat([table.frame.reindex(columns=["site", GROUP]) for table in sites]).astype("str").fillna("")
    ends = {}
    for end in ("from", "to"):
        names = {fold(name) for table in tariffs for name in table.frame.get(end, [ANY])}
        matched = listed.map(fold).isin(names - {""}).any(axis=1) | bool(names & {ANY, ""})
        ends[end] = listed["site"].where(matched, "")
    return [tariffs[0].holding(pd.DataFrame(ends))]


def tariffs_and_distances(tariffs: Sequence[Table], lanes: Sequence[Table], remarks: Remarks) -> dict[str, Table]:
    """Returns all tariffs as one table, and the distances from the tables of lanes as another."""
    joined = merged(tariffs, (), remarks)
    within(len(joined.frame), MOST_TARIFFS, "tariffs", tariffs[-1].source)
    lists = [_distances(table) for table in lanes if DISTANCE in table.frame and not is_outright(table, tariffs)]
    none = joined.holding(pd.DataFrame(columns=["from", "to", DISTANCE], dtype="str"))
    return {"tariffs": joined, "distances": merged(lists, (), remarks) if lists else none}


def with_tariff_lanes(written: Tables, remarks: Remarks, has_rules: bool) -> tuple[list[Table], Pricing]:
    """Returns the tables of lanes with the tariffs' lanes as the first, and a record of what those were made from."""
    sites, tariffs, lanes = (written[kind] for kind in ("sites", "tariffs", "lanes"))
    tables = {"sites": merged(sites, (), remarks), **tariffs_and_distances(tariffs, lanes, remarks)}
    places, rows, distances = (table.frame for table in tables.values())
    try:
        made = as_cells((lanes_with_trips if has_rules else lanes_and_rows)(places, rows, distances)[0]).fillna("")
    except InputError as error:
        raise type(error)([placed(fault, tables) for fault in error.faults], more=error.more) from None
    if not any("stage" in table.frame for table in (*sites, *tariffs, *lanes)):
        made = made.drop(columns="stage")
    outright = [table.frame for table in lanes if is_outright(table, tariffs)]
    count, made = len(made), made[not_given_outright(made, outright)]
    given = f" {words.count(count - len(made), 'more')} gave way to lanes that are given outright."
    source = tables["tariffs"].place(rows.index[0], None).source
    remarks.note(
        source, f"the tariffs make {words.count(len(made), 'lane')}.{given if count > len(made) else ''}", Code.ADDED
    )
    for flat, by_km in unpaired_parts(rows.columns):
        cause = f'The tariffs\' "{flat}" and "{by_km}" are two rates.'
        remarks.doubt("", f'{cause} To add them up, call the second "{flat} per km".', Code.AMBIGUOUS)
    _doubt_unmatched_sites(places, distances, [made, *outright], remarks)
    first_rows = dict(zip(rows["tariff"][::-1], rows.index[::-1], strict=True))

    def place(label: int, _: str | None) -> Fault:
        return tables["tariffs"].place(first_rows.get(made["mode"].get(label), rows.index[0]), None)

    others = [table if is_outright(table, tariffs) else _adding_to(made, table) for table in lanes]
    return [Table(made, place), *(table for table in others if len(table.frame))], Pricing(rows, distances, made)


def is_outright(lanes: Table, tariffs: Sequence[Table]) -> bool:
    """Whether a table of lanes has a column for one of the tariffs' rates."""
    rates = {fold(rate_of(name)) for table in tariffs for name in table.frame if name not in TARIFF_COLUMNS}
    return bool(rates & set(map(fold, lanes.frame)))


def _distances(table: Table) -> Table:
    frame = table.frame[table.frame.columns.intersection(["from", "to", "mode", DISTANCE])]
    return table.holding(frame[frame[DISTANCE] != ""])


def _adding_to(made: pd.DataFrame, table: Table) -> Table:
    """Returns the table's limits and further columns, once for each of the tariffs' lanes that a row holds for."""
    frame = table.frame.drop(columns=DISTANCE, errors="ignore")
    keys = [name for name in LANE_KEY if name in made]
    if set(frame) <= {*LANE_KEY, SHARED_MAX}:
        return table.holding(frame if SHARED_MAX in frame else frame.iloc[:0])
    return table.joined_with(made[keys], [name for name in keys if name in frame])


def _doubt_unmatched_sites(
    sites: pd.DataFrame, distances: pd.DataFrame, lanes: list[pd.DataFrame], remarks: Remarks
) -> None:
    """Adds doubts about distances of sites that are not listed, and about listed sites that have no lane."""

    def named(frames: Sequence[pd.DataFrame]) -> pd.Index:
        return pd.Index(np.concatenate([frame[end].unique() for frame in frames for end in ("from", "to")])).unique()

    listed = pd.Index(sites["site"].unique())
    if len(unknown := named([distances]).difference(listed, sort=False)):
        cause = f"The distances of {words.listing(unknown.tolist(), most=3)} were not used: no list of sites has them."
        remarks.doubt("", cause, Code.NO_EFFECT)
    if len(alone := listed.difference(named(lanes), sort=False)):
        cause = f"No tariff makes a lane for {words.listing(alone.tolist(), most=3)}."
        remarks.doubt("", f"{cause} Check the groups, the coordinates and the distances.", Code.MISSING)
