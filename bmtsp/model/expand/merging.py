"""Merges several tables of one kind into one, and finds the cells that contradict or repeat each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp.errors import Fault
from bmtsp.model.expand.remarks import Remarks
from bmtsp.model.expand.sourced_table import Place, Table
from bmtsp.model.schema import CHARGE_KEY, Ints
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LEVEL
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code


def merged(tables: Sequence[Table], key: Sequence[str], remarks: Remarks) -> Table:
    """Returns one table, in which rows of different tables with the same `key` are one row.

    Cells of such rows that contradict each other are faults. Rows of the same table are never merged, and with an
    empty key the tables are simply stacked.
    """
    if len(tables) == 1:
        return tables[0]
    origin = np.repeat(np.arange(len(tables)), [len(table.frame) for table in tables])
    labels = np.concatenate([table.frame.index for table in tables])
    rows = pd.concat([table.frame for table in tables], ignore_index=True).astype("str").fillna("")
    group = _groups(rows, origin, [name for name in key if name in rows])

    def place_of(row: int, column: str | None) -> Fault:
        return tables[origin[row]].place(labels[row], column)

    def place(label: int, column: str | None) -> Fault:
        members = np.flatnonzero(group == label).tolist()
        having = [row for row in members if column in tables[origin[row]].frame]
        return place_of(max(having, key=lambda row: rows[column][row] != "") if having else members[0], column)

    result = rows.iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    if len(result) < len(rows):
        for column in rows.columns.drop(list(key), errors="ignore"):
            result[column] = _agreed(rows[column], group, place_of, remarks)
    return Table(result, place)


def merged_columns_of_charges(charges: Sequence[Table], remarks: Remarks) -> list[Table]:
    """Returns tables of charges that all add up.

    Two lists of sites that have a column of charges under the same header state the same charge, so those are merged.
    """
    columns: dict[str, list[Table]] = {}
    for table in charges:
        if table.header is not None:
            columns.setdefault(table.header, []).append(table)
    listed = [table for table in charges if table.header is None]
    refuse_copies(listed, "charges", remarks)
    return [*(merged(tables, (*CHARGE_KEY, *SCOPE, LEVEL), remarks) for tables in columns.values()), *listed]


def refuse_copies(tables: Sequence[Table], kind: str, remarks: Remarks) -> None:
    """Adds a fault for each table that repeats another. Terms of links and charges add up, so a copy doubles them."""
    seen = set()
    for table in tables:
        content = table.frame.to_csv(index=False) if len(tables) > 1 else ""
        if content in seen and len(table.frame):
            cause = f"these {kind} are given twice. Remove one copy."
            remarks.faults.add(table.fault(table.frame.index[0], None, cause, code=Code.DUPLICATE))
        seen.add(content)


def _groups(rows: pd.DataFrame, origin: Ints, key: list[str]) -> Ints:
    """Numbers the merged rows. Where a table repeats a key, its nth such row goes with the nth of each other table."""
    if not key:
        return np.arange(len(rows))
    same = pd.DataFrame({"key": rows.groupby(key, sort=False).ngroup(), "origin": origin})
    same["repeat"] = same.groupby(["key", "origin"], sort=False).cumcount()
    return same.groupby(["key", "repeat"], sort=False).ngroup().to_numpy()


def _agreed(column: pd.Series, group: Ints, place_of: Place, remarks: Remarks) -> pd.Series:
    """Returns the first filled cell of each group of rows, and adds a fault for each cell that differs from it."""
    given = np.flatnonzero(column != "")
    source = np.unique(group, return_index=True)[1]
    source[group[given[::-1]]] = given[::-1]
    values, chosen = as_numbers(column)[0], source[group]
    differs = (column != "") & (column.array != column.array.take(chosen)) & ~(values == values[chosen])

    def clash(row: int) -> Fault:
        other = place_of(int(chosen[row]), str(column.name))
        cause = f'"{column[row]}" contradicts "{column[chosen[row]]}" in {other.source}, row {other.row}. Keep one.'
        return replace(place_of(row, str(column.name)), cause=cause, code=Code.CONFLICT)

    remarks.faults.where(differs.to_numpy(), clash)
    return column.take(source).reset_index(drop=True)
