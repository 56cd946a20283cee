"""A table that knows where each of its rows came from, so that a fault can be shown where the user wrote it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from bmtsp.errors import Fault
from bmtsp.notices import Code

ADDED = -1
"""The label of a row that the expansion added, and that the user did not write."""
Place = Callable[[int, str | None], Fault]
"""Given a row's label and a column's name, it returns a fault without a cause at the place where the user wrote it."""


@dataclass(frozen=True)
class Table:
    """Cells as text, under the model's column names. A blank is `""`, and numbers are written as in `1234.5`."""

    frame: pd.DataFrame
    """Its row labels are integers that `place` understands. Rows that were made from one row share its label."""
    place: Place
    every: tuple[str, ...] = ()
    """Has `stage` or `mode` if the table lacks that column because each row holds for every stage or mode."""
    header: str | None = None
    """For charges that the user wrote as a column of the sites, the header of that column."""

    @classmethod
    def named(cls, name: str, frame: pd.DataFrame, every: tuple[str, ...] = ()) -> Table:
        """Returns a table whose faults are placed at this name and at the row's label plus one."""
        return cls(frame, lambda label, column: Fault("", name, int(label) + 1, column), every)

    @property
    def source(self) -> str:
        """What the user calls the table, or the first of the tables that were merged into it."""
        return self.place(0, None).source

    def fault(self, label: int, column: str | None, cause: str, *, code: Code) -> Fault:
        """Returns a fault at the place of this cell, or of the whole row if `column` is None."""
        return replace(self.place(label, column), cause=cause, code=code)

    def holding(self, frame: pd.DataFrame) -> Table:
        """Returns the table with other cells, whose row labels must be among the present ones or `ADDED`."""
        return replace(self, frame=frame)

    def derived(self, frame: pd.DataFrame, origins: Mapping[str, str]) -> Table:
        """Like `holding`, for a frame with new columns. `origins` gives the column that each was made from."""
        return replace(
            self, frame=frame, place=lambda row, column: self.place(row, column and origins.get(column, column))
        )

    def joined_with(self, other: pd.DataFrame, on: Sequence[str]) -> Table:
        """Repeats each row for every row of `other` that agrees with it in these columns, and drops it if none does."""
        return self.holding(self.frame.rename_axis("_row").reset_index().merge(other, on=list(on)).set_index("_row"))


Tables = dict[str, list[Table]]
"""Any number of tables for each kind, such as `sites` or `lanes`."""


def placed(fault: Fault, tables: dict[str, Table]) -> Fault:
    """Moves a fault that names one of these tables, and a position in it, to where the user wrote that row."""
    if fault.source not in tables:
        return fault
    table = tables[fault.source]
    labels = table.frame.index
    if fault.row is None or labels[fault.row - 1] == ADDED:
        return replace(fault, source=table.place(max(labels), None).source if len(labels) else fault.source, row=None)
    found = table.fault(labels[fault.row - 1], fault.column, fault.cause, code=fault.code)
    found = replace(found, value=fault.value, needs_advice=fault.needs_advice)
    return replace(found, earlier_row=fault.earlier_row and table.place(labels[fault.earlier_row - 1], None).row)
