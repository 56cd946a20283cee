"""A recognised table, which knows where each of its cells came from; and several of one kind put together."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bmtsp.errors import Fault
from bmtsp.files.report import Report
from bmtsp.model.schema import Ints
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import NOWHERE, Code, InputPlace

Place = Callable[[int, str | None], Fault]
"""From a row's label and a column's name to a fault without a cause, placed as the user sees it."""


@dataclass(frozen=True)
class BlockFault(Fault):
    block: InputPlace = NOWHERE
    """The range of the block that it lies in."""


@dataclass(frozen=True)
class Table:
    """Text cells under the model's column names, the numbers among them plain. The row labels feed `place`."""

    frame: pd.DataFrame
    place: Place

    def fault(self, label: int, column: str | None, cause: str, *, code: Code) -> Fault:
        return replace(self.place(label, column), cause=cause, code=code)

    def holding(self, frame: pd.DataFrame) -> Table:
        return Table(frame, self.place)

    def derived(self, frame: pd.DataFrame, origins: Mapping[str, str]) -> Table:
        """`frame` with the same rows, some of whose columns were made from others: `origins` says which."""
        return Table(frame, lambda row, column: self.place(row, column and origins.get(column, column)))


def combine(tables: Sequence[Table], key: Sequence[str], report: Report) -> Table:
    """One table. Rows of different tables with the same `key` are one row, and must not contradict each other.

    With no key, and within one table, rows stay apart.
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

    merged = rows.iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    if len(merged) < len(rows):
        for column in rows.columns.drop(list(key), errors="ignore"):
            merged[column] = _agreed(rows[column], group, place_of, report)
    return Table(merged, place)


def _groups(rows: pd.DataFrame, origin: Ints, key: list[str]) -> Ints:
    if not key:
        return np.arange(len(rows))
    same = pd.DataFrame({"key": rows.groupby(key, sort=False).ngroup(), "origin": origin})
    same["repeat"] = same.groupby(["key", "origin"], sort=False).cumcount()
    return same.groupby(["key", "repeat"], sort=False).ngroup().to_numpy()


def _agreed(column: pd.Series, group: Ints, place_of: Place, report: Report) -> pd.Series:
    given = np.flatnonzero(column != "")
    source = np.unique(group, return_index=True)[1]
    source[group[given[::-1]]] = given[::-1]
    values, chosen = as_numbers(column)[0], source[group]
    differs = (column != "") & (column.array != column.array.take(chosen)) & ~(values == values[chosen])

    def clash(row: int) -> Fault:
        other = place_of(int(chosen[row]), str(column.name))
        cause = f'"{column[row]}" contradicts "{column[chosen[row]]}" in {other.source}, row {other.row}. Keep one.'
        return replace(place_of(row, str(column.name)), cause=cause, code=Code.CONFLICT)

    report.faults.where(differs.to_numpy(), clash)
    return column.take(source).reset_index(drop=True)
