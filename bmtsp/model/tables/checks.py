"""Brings the sites, lanes and links into their canonical form, with the checks that span several cells.

What can be said of a single cell is in the tables' descriptions, and `ColumnReader` checks it.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.model import schema
from bmtsp.model.tables.cells import Faults, as_numbers, as_text
from bmtsp.model.tables.column_reader import ColumnReader
from bmtsp.model.tables.descriptions import LANE_TABLE, LINK_TABLE, SITE_TABLE
from bmtsp.model.tables.specs import ANY, Holds, TableSpec
from bmtsp.notices import Code


def clean_sites(frame: pd.DataFrame, only_stage: str, faults: Faults) -> pd.DataFrame:
    """Returns the canonical sites. They are all in `only_stage` if the table names no stage."""
    read = ColumnReader(SITE_TABLE, frame, faults, {"stage": only_stage})
    if "supply" not in frame and "demand" not in frame:
        cause = 'the columns "supply" and "demand" are missing.'
        faults.add(Fault(cause, "sites", code=Code.MISSING_COLUMN, needs_advice=True))
    sites = read.table()
    read.refuse_repeats(sites, lambda row: f"the site {words.site(row)} is listed twice.", needs_advice=True)
    return sites


def clean_lanes(frame: pd.DataFrame, criteria: tuple[str, str], only_stage: str, faults: Faults) -> pd.DataFrame:
    """Returns the canonical lanes. A blank `to_stage` is the lane's own stage, and a criterion with no column is 0."""
    read = ColumnReader(LANE_TABLE, frame, faults, {"stage": only_stage})
    stage, to_stage = read["stage"], read["to_stage"]
    lanes = read.table({name: np.nan if name in frame else 0.0 for name in criteria})
    lanes["to_stage"] = to_stage.where(to_stage != "", stage)

    def lane(row: int) -> str:
        return f"the lane {words.lane(lanes.iloc[row], staged='stage' in frame)}"

    def no_rate(name: str, row: int) -> str:
        return f'{lane(row)} has no rate for "{name}". Give it one, or remove the lane.'

    has_ends = read.names_its_sites(lanes)
    for name in criteria:
        read.refuse(lanes[name].isna() & has_ends, name, partial(no_rate, name), code=Code.MISSING)
    low, high = lanes["min"].to_numpy(), lanes["max"].to_numpy()
    read.refuse(
        (low > high) & (high >= 0),
        "min",
        lambda row: f"{lane(row)} has a min of {words.number(low[row])}, above its max of {words.number(high[row])}.",
        code=Code.CONFLICT,
        needs_advice=True,
    )
    read.refuse_repeats(lanes, lambda row: f"{lane(row.name)} is listed twice. Remove one, or give each its own mode.")
    if "quantity" in criteria:
        cause = "a criterion needs another name: plans use this one for what is shipped."
        faults.add(Fault(cause, "lanes", None, "quantity", code=Code.UNUSABLE_NAME, needs_advice=True))
    return lanes


def clean_links(frame: pd.DataFrame, faults: Faults, spec: TableSpec = LINK_TABLE) -> pd.DataFrame:
    """Returns the canonical links: a row per term, each with the relation and the rhs of its link.

    A coefficient stays text, as it is either a number or the name of a column of the lanes.
    """
    read = ColumnReader(spec, frame, faults)
    coefficient, blank = read["coefficient"], "it is blank. Give a number or the name of a lane column."
    read.refuse(coefficient == "", "coefficient", lambda _: blank, code=Code.MISSING)
    relation, (values, _) = read["relation"], as_numbers(coefficient)
    is_too_large = np.abs(values) >= schema.LARGEST_NUMBER
    read.refuse_value(is_too_large, "coefficient", "is too large", code=Code.OUT_OF_RANGE, needs_advice=True)
    links = read.table().assign(
        coefficient=coefficient.where(np.isnan(values), as_text(pd.Series(values))),
        relation=relation.where(relation != ""),
    )
    if (count := links["link"].nunique()) > schema.MOST_LINKS:
        cause = f"{count:,} links are more than the limit of {schema.MOST_LINKS:,}."
        faults.add(Fault(cause, "links", code=Code.OVER_A_LIMIT, needs_advice=True))
    for column in ("relation", "rhs"):
        links[column] = _shared_by_terms(links, column, read)
    return links


def _shared_by_terms(links: pd.DataFrame, column: str, read: ColumnReader) -> pd.Series:
    """Returns for each term the value that its link has in `column`. A link must give one value, and only one."""
    name, given = links["link"], links[column]
    first = given.groupby(name, sort=False).transform("first")
    read.refuse(
        first.isna() & ~name.duplicated(),
        column,
        lambda row: f'the link "{name[row]}" has no {column}.',
        code=Code.MISSING,
        needs_advice=True,
    )
    read.refuse(
        given.notna() & (given != first),
        column,
        lambda row: f'the link "{name[row]}" has both {words.quoted(as_text(pd.Series([first[row], given[row]])))}.',
        code=Code.CONFLICT,
        needs_advice=True,
    )
    return first


def refuse_unknown_sites(spec: TableSpec, table: pd.DataFrame, sites: pd.DataFrame, faults: Faults) -> None:
    """Adds a fault for each cell outside the key that names no site. Each table has its own rules for its key."""
    for column in spec.holding(Holds.SITE, table.columns.difference(list(spec.key))):
        names = table[column.name]
        is_known = names.isin(sites["site"])
        if column.stage_in:
            stages, listed = table[column.stage_in], pd.MultiIndex.from_frame(sites[["stage", "site"]])
            is_known &= (stages == ANY) | pd.MultiIndex.from_arrays([stages, names]).isin(listed)
        cause = "is no site of this stage" if column.stage_in else "is no site"
        ColumnReader(spec, table, faults).refuse_value(
            ~is_known & ~names.isin(["", ANY]), column.name, cause, code=Code.UNKNOWN_NAME, needs_advice=True
        )
