"""A table with a row per site, lane, link term or setting."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.files.assemble.cell_reader import DESTINATIONS, ORIGINS, BlockFault, BlockReader
from bmtsp.files.assemble.decimals import Decimals, NumberCells
from bmtsp.files.cells import numbers
from bmtsp.files.cells.area import column_letters
from bmtsp.files.cells.grid import NUMBER, TEXT
from bmtsp.files.layout.blocks import (
    BOUNDS,
    EVERY,
    KEEP,
    RATE,
    ROUTE,
    SITE_AMOUNTS,
    SITE_CHARGES,
    SITE_NAMES,
    SKIP,
    SUPPLY_KINDS,
    UNKNOWN,
    Line,
)
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import CHARGE_KEY, LANE_KEY, SITE_COLUMNS, Ints
from bmtsp.notices import Code

ENDS = ("from", "to")
MAY_BE_EMPTY = (*SITE_AMOUNTS, *SITE_CHARGES, *BOUNDS, "rhs", "detour", "max km")
UNDER_OWN_NAME = (RATE, KEEP, "type")


def written_kind(headers: Sequence[str]) -> str | None:
    """The kind of table, if the headers begin exactly as `write` begins them."""
    start = tuple(headers[:5])
    if start[:3] == CHARGE_KEY:
        return "charges"
    return "sites" if start == SITE_COLUMNS else "lanes" if start == LANE_KEY else None


def split_routes(routes: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Both ends of each. A bare hyphen parts them only where nothing plainer does, as names may have one."""
    parts = routes.str.extract(r"^(.+?)\s*(?:->|→|=>|\s[-–>]\s|\sto\s)\s*(.+)$")
    parts = parts.fillna(routes.str.extract(r"^([^-–,]+?)\s*[-–,]\s*([^-–,]+)$"))
    return parts[0].fillna(routes).astype("str"), parts[1].fillna("").astype("str")


class ListReader(BlockReader):
    @cached_property
    def headers(self) -> list[str]:
        area = self.block.area
        return self.grid.row(area.top, area.left, area.right) if self.block.header else [""] * area.shape[1]

    def heading(self, column: int) -> str:
        return self.headers[column - self.block.area.left]

    @cached_property
    def rows(self) -> Ints:
        """The rows of the sheet that hold its entries."""
        area = self.block.area
        top = area.top + self.block.header
        codes, entries = self.grid.codes[top : area.bottom], np.zeros(max(0, area.bottom - top), bool)
        for column in (line.at for line in self.block.columns if line.meaning != SKIP):
            entries |= codes[:, column] != 0
            if entries.all():
                break
        entries[[line.at - top for line in self.block.rows if line.at >= top]] = False
        return top + np.flatnonzero(entries)

    def name(self, line: Line) -> str:
        """What a column is called in the table."""
        if line.meaning in SITE_CHARGES:
            return f"{line.meaning} {line.at}"
        if line.meaning not in UNDER_OWN_NAME:
            return line.meaning
        return line.name or self.heading(line.at) or f"column {column_letters(line.at)}"

    @cached_property
    def columns(self) -> dict[str, Line]:
        return {self.name(line): line for line in self.block.columns if line.meaning not in (SKIP, UNKNOWN)}

    def codes(self, column: int) -> Ints:
        codes = self.grid.codes[self.rows, column]
        is_name = any(line.at == column and line.meaning in ("site", "stage", *ENDS) for line in self.block.columns)
        return self.filled_down(codes) if is_name else codes

    def distinct(self, meaning: str) -> list[str]:
        if meaning in ENDS and self.block.has(ROUTE):
            ends = split_routes(pd.Series(self.distinct(ROUTE), dtype="str"))[ENDS.index(meaning)]
            return ends[ends != ""].unique().tolist()
        column = self.block.find(meaning)
        return [] if column is None else self._prefixed(meaning, self.grid.distinct(self.codes(column)))

    def words(self, meaning: str, otherwise: str = "") -> list[str]:
        """Each entry's cell with this meaning."""
        column = self.block.find(meaning)
        if column is None:
            return [otherwise] * len(self.rows)
        return self._prefixed(meaning, self.grid.words(self.codes(column)))

    def prefix(self, meaning: str) -> str:
        lines = (line for line in self.block.columns if line.meaning == meaning and meaning in SITE_NAMES)
        return next((f"{line.name} " for line in lines if line.name), "")

    def _prefixed(self, meaning: str, cells: list[str]) -> list[str]:
        prefix = self.prefix(meaning)
        return [cell and prefix + cell for cell in cells] if prefix else cells

    def _texts(self, line: Line) -> pd.Series:
        cells, prefix = self.grid.texts(self.codes(line.at)), self.prefix(line.meaning)
        return cells.where(cells == "", prefix + cells) if prefix else cells

    @property
    def side(self) -> str:
        """For a list of sites that all send or all receive, which of the two."""
        gives, takes = self.block.has(*SUPPLY_KINDS[:3]), self.block.has("demand")
        return "" if gives == takes else ORIGINS if gives else DESTINATIONS

    def number_cells(self, criteria: Sequence[str], declared: bool) -> Iterator[NumberCells]:
        for name, line in self.columns.items():
            if self._holds_numbers(name, criteria, declared):
                yield NumberCells(self.grid, self.codes(line.at), self.rows, self.heading(line.at))

    def text_table(self) -> Table:
        return self._table({name: self._texts(line) for name, line in self.columns.items()})

    def table(self, decimals: Decimals, report: Report, criteria: Sequence[str] = ()) -> Table:
        columns = {}
        for name, line in self.columns.items():
            if self._holds_numbers(name, criteria, report.declared):
                codes = self.without_blanks(self.codes(line.at))
                if line.meaning in MAY_BE_EMPTY:
                    codes = self._without_empty_marks(codes, line.at, report)
                columns[name] = decimals.plain(self.grid, codes, line.meaning == RATE or name in criteria)
            else:
                columns[name] = self._texts(line)
        if self.block.has(ROUTE):
            columns |= dict(zip(ENDS, split_routes(columns.pop(ROUTE)), strict=True))
        if self.block.kind == "sites" and ("site" not in columns or self.block.row_names):
            columns["site"] = pd.Series(self.block.row_names, dtype="str")
        table = self._table(columns)
        self._refuse_unheaded_cells(report)
        if self.grid.separator and not report.declared:
            self._refuse_swallowed_rows(table, report)
        return table

    def _table(self, columns: dict[str, pd.Series]) -> Table:
        constants = {
            "stage": self.block.stage,
            "mode": self.block.mode if self.block.kind in ("lanes", "links") else "",
            GROUP: self.block.group if self.block.kind == "sites" else "",
        }
        given = {name: value for name, value in constants.items() if value not in ("", EVERY) and name not in columns}
        return Table(pd.DataFrame(columns).set_axis(self.rows).assign(**given), self._place)

    def _place(self, row: int, column: str | None) -> Fault:
        column = ROUTE if column in ENDS and self.block.has(ROUTE) else column
        if column in self.columns:
            return self.fault("", row, self.columns[column].at)
        return BlockFault("", self.block.source, int(row) + 1, column, block=self.block.place)

    def _holds_numbers(self, name: str, criteria: Sequence[str], declared: bool) -> bool:
        meaning = self.columns[name].meaning
        as_written = declared and self.grid.separator in ("", ",")
        if meaning not in UNDER_OWN_NAME:
            return meaning in MAY_BE_EMPTY or (meaning == "coefficient" and not as_written)
        if as_written and written_kind(self.headers):
            return self.block.kind in ("lanes", "charges") and name in criteria
        if meaning == RATE or (self.block.kind == "lanes" and name in criteria):
            return True
        kinds = self.grid.kinds[self.rows, self.columns[name].at]
        return bool((kinds == NUMBER).sum() >= max(1, int((kinds == TEXT).sum())))

    def _without_empty_marks(self, codes: Ints, column: int, report: Report) -> Ints:
        distinct = np.flatnonzero(np.bincount(codes))
        marks = distinct[numbers.is_mark(self.grid.texts(distinct), numbers.EMPTY)]
        if not len(marks):
            return codes
        shown = words.quoted(self.grid.texts(marks))
        report.note(
            self.grid.source, f'{shown} in the column "{self.heading(column)}" was read as blank.', Code.READ_AS
        )
        return np.where(np.isin(codes, marks), 0, codes)

    def _refuse_unheaded_cells(self, report: Report) -> None:
        for line in self.block.columns:
            if line.meaning == UNKNOWN and self.codes(line.at).any():
                row = self.rows[np.argmax(self.codes(line.at) != 0)]
                cause = f'"{self.grid.text(row, line.at)}" stands under no header. Give its column one, or remove it.'
                if self.grid.separator == "," and line != self.block.columns[0]:
                    cause += " A number with a comma in it needs quotation marks."
                report.faults.add(self.fault(cause, row, code=Code.MISSING))

    def _refuse_swallowed_rows(self, table: Table, report: Report) -> None:
        """Two stray quotation marks make one cell of all the rows between them."""
        text, separator = self.grid.cells.text, re.escape(self.grid.separator)
        swallowed = text.str.contains(rf"{separator}[^\r\n]*[0-9][^\r\n]*[\r\n]").to_numpy()
        for name, line in self.columns.items() if swallowed.any() else ():
            if line.meaning not in UNDER_OWN_NAME:
                for row in self.rows[swallowed[self.codes(line.at)]][:1]:
                    cause = "the cell runs on over several rows. Is a quotation mark out of place?"
                    report.faults.add(table.fault(row, name, cause, code=Code.FILE))
