"""The lanes that a block of tariffs makes, beside those that the files give outright."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files import limits
from bmtsp.files.assemble import refusals
from bmtsp.files.assemble.sourced_table import Table, combine
from bmtsp.files.cells import numbers
from bmtsp.files.report import Report
from bmtsp.model.expand.tariffs import GROUP, Pricing, as_cells, lanes_from, not_given_outright
from bmtsp.model.schema import ANY, LANE_KEY
from bmtsp.model.tables.tariffs import DISTANCE, MOST_TARIFFS, TARIFF_COLUMNS, rate_of, unpaired_parts
from bmtsp.notices import Code
from bmtsp.spelling import fold


class Priced(NamedTuple):
    pricing: Pricing
    made: Table
    others: list[Table]
    """Each table of lanes that was given. One without a tariff's rate now only adds to the lanes that exist."""


def reach(sites: Sequence[Table], tariffs: Sequence[Table]) -> list[Table]:
    """Stands in for the lanes until they are made: `from` has the sites that send, and `to` those that receive."""
    if not (sites and tariffs):
        return []
    listed = pd.concat([table.frame.reindex(columns=["site", GROUP]) for table in sites]).astype("str").fillna("")
    ends = {}
    for end in ("from", "to"):
        names = {fold(name) for table in tariffs for name in table.frame.get(end, [ANY])}
        matched = listed.map(fold).isin(names - {""}).any(axis=1) | bool(names & {ANY, ""})
        ends[end] = listed["site"].where(matched, "")
    return [tariffs[0].holding(pd.DataFrame(ends))]


def inputs(tariffs: Sequence[Table], lanes: Sequence[Table], report: Report) -> dict[str, Table]:
    """The tariffs as one table, and the distances as another."""
    joined = combine(tariffs, (), report)
    limits.within(len(joined.frame), MOST_TARIFFS, "tariffs", tariffs[-1].place(0, None).source)
    lists = [_distances(table) for table in lanes if DISTANCE in table.frame and not _is_outright(table, joined)]
    none = joined.holding(pd.DataFrame(columns=["from", "to", DISTANCE], dtype="str"))
    return {"tariffs": joined, "distances": combine(lists, (), report) if lists else none}


def price(sites: Sequence[Table], tariffs: Sequence[Table], lanes: Sequence[Table], report: Report) -> Priced:
    tables = {"sites": combine(sites, (), report), **inputs(tariffs, lanes, report)}
    places, rows, distances = (table.frame for table in tables.values())
    try:
        made = as_cells(lanes_from(places, rows, distances))
    except InputError as error:
        raise type(error)([refusals.placed(fault, tables) for fault in error.faults], more=error.more) from None
    if not any("stage" in table.frame for table in (*sites, *tariffs, *lanes)):
        made = made.drop(columns="stage")
    outright = [table.frame for table in lanes if _is_outright(table, tables["tariffs"])]
    count, made = len(made), made[not_given_outright(made, outright)]
    given = f" {words.count(count - len(made), 'more')} gave way to lanes that are given outright."
    source = tables["tariffs"].place(rows.index[0], None).source
    report.note(
        source, f"the tariffs make {words.count(len(made), 'lane')}.{given if count > len(made) else ''}", Code.ADDED
    )
    for flat, by_km in unpaired_parts(rows.columns):
        cause = f'The tariffs\' "{flat}" and "{by_km}" are two rates.'
        report.doubt("", f'{cause} To add them up, call the second "{flat} per km".', Code.AMBIGUOUS)
    _doubt_strays(places, distances, [made, *outright], report)
    first_rows = dict(zip(rows["tariff"][::-1], rows.index[::-1], strict=True))

    def place(label: int, _: str | None) -> Fault:
        return tables["tariffs"].place(first_rows.get(made["mode"].get(label), rows.index[0]), None)

    others = [table if _is_outright(table, tables["tariffs"]) else _adding_to(made, table) for table in lanes]
    return Priced(Pricing(rows, distances, made), Table(made, place), others)


def _is_outright(lanes: Table, tariffs: Table) -> bool:
    rates = {fold(rate_of(name)) for name in tariffs.frame if name not in TARIFF_COLUMNS}
    return bool(rates & set(map(fold, lanes.frame)))


def _distances(table: Table) -> Table:
    frame = table.frame[table.frame.columns.intersection(["from", "to", "mode", DISTANCE])]
    cells = frame[DISTANCE].mask(numbers.is_mark(frame[DISTANCE], numbers.BARRED), "inf")
    return table.holding(frame.assign(**{DISTANCE: cells})[~numbers.is_mark(cells) & (cells != "")])


def _adding_to(made: pd.DataFrame, table: Table) -> Table:
    """Its limits and further columns, once for each of the tariffs' lanes that a row holds for."""
    frame = table.frame.drop(columns=DISTANCE, errors="ignore")
    keys = [name for name in LANE_KEY if name in made]
    if set(frame) <= {*LANE_KEY, "shared_max"}:
        return table.holding(frame if "shared_max" in frame else frame.iloc[:0])
    shared = [name for name in keys if name in frame]
    return table.holding(frame.rename_axis("_row").reset_index().merge(made[keys], on=shared).set_index("_row"))


def _doubt_strays(sites: pd.DataFrame, distances: pd.DataFrame, lanes: list[pd.DataFrame], report: Report) -> None:
    def named(frames: Sequence[pd.DataFrame]) -> pd.Index:
        return pd.Index(np.concatenate([frame[end].unique() for frame in frames for end in ("from", "to")])).unique()

    listed = pd.Index(sites["site"].unique())
    if len(unknown := named([distances]).difference(listed, sort=False)):
        cause = f"The distances of {words.listing(unknown.tolist(), most=3)} were not used: no list of sites has them."
        report.doubt("", cause, Code.NO_EFFECT)
    if len(alone := listed.difference(named(lanes), sort=False)):
        cause = f"No tariff makes a lane for {words.listing(alone.tolist(), most=3)}."
        report.doubt("", f"{cause} Check the groups, the coordinates and the distances.", Code.MISSING)
