"""Reads the columns and the table that state design rules, and refuses what is wrong in them at the user's own rows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bmtsp.errors import Fault
from bmtsp.model.schema import ANY, OPENING
from bmtsp.model.tables.cells import Faults, as_numbers, as_text
from bmtsp.model.tables.column_reader import ColumnReader
from bmtsp.model.tables.rule_descriptions import (
    LEVEL,
    LIMIT_TABLE,
    MAX_LOAD,
    MAX_SOURCES,
    MIN_LOAD,
    PER_TRIP,
    rule_headers,
)
from bmtsp.notices import Code


def rule_cells(reader: ColumnReader) -> pd.DataFrame:
    """Returns the table's columns of rules in their canonical form. Those that are all blank are left out."""
    names = rule_headers(reader.spec.name, reader.frame.columns)
    cells = {name: reader[name] if name in reader.spec.names else reader.rate(name, np.nan) for name in names}
    frame = pd.DataFrame(cells, index=reader.frame.index)
    return frame.loc[:, (frame.notna() & (frame != "")).any().to_numpy(bool)]


def clean_limits(frame: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    """Returns the canonical limits, in which a percentage has become a share."""
    for side in frame.columns.intersection(["min", "max"]):
        text = as_text(frame[side])
        percent = as_numbers(text.str.removesuffix("%"))[0]
        is_percent = text.str.endswith("%") & ~np.isnan(percent)
        frame = frame.assign(**{side: text.mask(is_percent, as_text(pd.Series(percent / 100)))})
    read = ColumnReader(LIMIT_TABLE, frame, faults)
    limits = read.table()
    is_blank = limits[["min", "max"]].isna().all(axis=1)
    read.refuse(is_blank, None, lambda _: "it has neither a min nor a max. Give one.", code=Code.MISSING)
    read.refuse(limits["min"] > limits["max"], "min", lambda _: "it is above the max. Lower it.", code=Code.CONFLICT)
    return limits


def check_rules(tables: Mapping[str, pd.DataFrame], faults: Faults) -> None:
    """Refuses the cells of rules that do not go with the rest of their rows. The tables are canonical."""

    def refuse(table: str, wrong: pd.Series, column: str, cause: str, code: Code = Code.CONFLICT) -> None:
        faults.cells(wrong.to_numpy(bool), table, column, lambda _: cause, code=code)

    sites, lanes, charges = (tables[name] for name in ("sites", "lanes", "charges"))
    if MAX_SOURCES in sites:
        most = sites[MAX_SOURCES]
        refuse(
            "sites", np.isfinite(most) & (most != most.round()), MAX_SOURCES, "give a whole number.", Code.OUT_OF_RANGE
        )
        is_narrow = (sites.filter(items=["product", "period"]) != "").any(axis=1) & most.notna()
        refuse("sites", is_narrow, MAX_SOURCES, "it holds over all products and periods. Give it in a row without one.")
        differs = most.notna() & (most != most.groupby(sites["site"]).transform("first"))
        refuse("sites", differs & ~is_narrow, MAX_SOURCES, "another stage gives this site another number. Keep one.")
    for name, table in ((name, tables[name]) for name in ("lanes", "tariffs") if MAX_LOAD in tables.get(name, ())):
        cause = 'a trip must carry something. Leave it blank for no limit, or close the lane with a "max" of 0.'
        refuse(name, table[MAX_LOAD] == 0, MAX_LOAD, cause, Code.OUT_OF_RANGE)
        if MIN_LOAD in table:
            refuse(name, table[MIN_LOAD] > table[MAX_LOAD], MIN_LOAD, "it is above the max load. Lower it.")
    for name in lanes:
        if (found := PER_TRIP.fullmatch(name)) and found[2]:
            cause = f'only a tariff has a rate per trip and km. Give each lane its "{found[1]} per trip".'
            faults.add(Fault(cause, "lanes", None, name, code=Code.UNUSABLE_NAME))
    for name in rule_headers("charges", charges.columns):
        is_given = charges[name].notna() & (charges[name] != "")
        refuse("charges", is_given & (charges["charge"] != OPENING), name, "only an opening has this. Remove it.")
    if {"min", "max"} <= set(charges):
        refuse("charges", charges["min"] > charges["max"], "min", "it is above the max. Lower it.")
    level = [charges["site"], charges.get(LEVEL, pd.Series(ANY, charges.index))]
    for side in charges.columns.intersection(["min", "max"]):
        differs = charges[side].notna() & (charges[side] != charges[side].groupby(level).transform("first"))
        refuse("charges", differs, side, f"another row gives this level another {side}. Keep one.")
