"""Turns capacities, signed amounts and amounts by type into plain columns of supply, demand and throughput."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.schema import LANE_KEY, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code
from bmtsp.spelling import fold


def with_plain_amounts(table: Table, reader: ListReader, lanes: Sequence[Table], report: Report) -> Table:
    """Returns the list of sites with each other kind of amount moved to `supply`, `demand` or `throughput`."""
    block = reader.block
    typed = next((name for name, line in reader.columns.items() if line.meaning == "type"), None)
    types = {fold(word): role for word, role in block.types.items()}
    roles = table.frame[typed].map(fold).map(types).to_numpy() if typed else np.full(len(table.frame), "", object)
    if block.has("capacity"):
        table = _capacity(table, roles, lanes, report)
    if block.has("amount"):
        table = _by_type(table, roles, report)
    for column, positive, negative in (("net_supply", "supply", "demand"), ("net_demand", "demand", "supply")):
        if block.has(column):
            values = as_numbers(table.frame[column])[0]
            how = f"as {positive} where positive and {negative} where negative"
            table = _divided(table, column, {positive: ~(values <= 0), negative: values < 0}, how, report, signed=True)
    return table


def from_lane_columns(lanes: Table, reader: ListReader) -> tuple[Table, list[Table]]:
    """Splits a list of lanes that repeats each origin's supply or each destination's demand on its rows.

    It returns the lanes without those columns, and a table of sites for each of them.
    """
    sites, frame = [], lanes.frame
    scope = [key for key in SCOPE if reader.block.has(key) or getattr(reader.block, key)]
    for role, end in (("supply", "from"), ("demand", "to")):
        if reader.block.has(role):
            given = frame.loc[
                frame[role] != "", frame.columns.intersection(["stage", *scope, end, role])
            ].drop_duplicates()
            if _has_loose_spellings(frame, end):
                given = given[~given.assign(**{end: given[end].map(fold)}).duplicated()]
            sites.append(lanes.derived(given.rename(columns={end: "site"}), {"site": end}))
            frame = frame.drop(columns=role)
    return lanes.holding(frame), sites


def _has_loose_spellings(lanes: pd.DataFrame, end: str) -> bool:
    """Whether some names at this end differ only in case or spaces, and can be one site with no lane given twice."""
    folded = {name: fold(name) for name in lanes[end].unique()}
    if len(set(folded.values())) == len(folded):
        return False
    return not lanes[lanes.columns.intersection(LANE_KEY)].assign(**{end: lanes[end].map(folded)}).duplicated().any()


def _capacity(table: Table, roles: np.ndarray, lanes: Sequence[Table], report: Report) -> Table:
    """Reads a capacity as the throughput of a site that receives goods, and as the supply of any other.

    A site whose type says that it is a source gets a supply even if it receives goods.
    """
    frame = table.frame
    names = frame["site"].map(fold)
    receives, sends = (
        names.isin({fold(name) for other in lanes for name in other.frame[end].unique()}).to_numpy()
        for end in ("to", "from")
    )
    given = (as_numbers(frame["capacity"])[0] != 0) & (frame["capacity"] != "").to_numpy()
    depot = receives & (roles != "supply")
    for label in frame.index[given & depot & ~sends & (roles != "throughput")][:1]:
        cause = f"{frame['site'][label]} receives goods, so this could be its supply or its throughput."
        report.faults.add(
            table.fault(
                label, "capacity", f'{cause} Use columns called "supply" and "throughput".', code=Code.AMBIGUOUS
            )
        )
    shares = {role: rows for role, rows in (("throughput", depot & given), ("supply", ~depot)) if rows.any()}
    return _divided(table, "capacity", shares, f"as the {' or the '.join(shares)}", report)


def _by_type(table: Table, roles: np.ndarray, report: Report) -> Table:
    """Reads each amount as a supply or a demand, as the site's type says."""
    shares = {role: roles == role for role in ("supply", "demand")}
    unclear = ~shares["supply"] & ~shares["demand"] & (np.nan_to_num(as_numbers(table.frame["amount"])[0]) != 0)
    for label in table.frame.index[unclear][:1]:
        cause = 'this could be a supply or a demand. Call the column "supply" or "demand"'
        report.faults.add(
            table.fault(label, "amount", f"{cause}; the other kind is then negative.", code=Code.AMBIGUOUS)
        )
    return _divided(table, "amount", shares, "by each site's type", report, signed=True)


def _divided(
    table: Table, column: str, shares: dict[str, Mask], how: str, report: Report, signed: bool = False
) -> Table:
    """Replaces `column` with a column for each role in `shares`, which gets the cells of the rows marked for it.

    With `signed`, a minus sign only showed the role, and is removed. `how` ends the notice for the user.
    """
    place, frame = table.place(0, column), table.frame
    report.note(place.source, f'"{place.column}" was read {how}.', Code.READ_AS)
    amounts = frame[column].str.removeprefix("-") if signed else frame[column]
    made = {role: amounts.where(rows, "") for role, rows in shares.items()}
    origins = {role: column for role in made if role not in frame}
    for role in made.keys() - origins.keys():
        made[role] = frame[role].where(frame[role] != "", made[role])
    return table.derived(frame.drop(columns=column).assign(**made), origins)
