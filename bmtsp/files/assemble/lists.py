"""Reads a block that has a row for each site, lane, link term, charge, tariff or setting."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.files.assemble.base_reader import DESTINATIONS, ORIGINS, BlockFault, BlockReader
from bmtsp.files.assemble.decimals import Decimals, NumberCells
from bmtsp.files.cells import numbers
from bmtsp.files.cells.area import column_letters
from bmtsp.files.cells.grid import NUMBER, TEXT
from bmtsp.files.layout.blocks import (
    BOUNDS,
    COLUMNS,
    EVERY,
    KEEP,
    MIN_IF_OPEN,
    NAMING,
    RATE,
    ROUTE,
    SITE_AMOUNTS,
    SITE_CHARGES,
    SITE_NAMES,
    SKIP,
    SUPPLY_KINDS,
    TRIP_RATES,
    UNKNOWN,
    Line,
)
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import CHARGE_KEY, LANE_KEY, SITE_COLUMNS, Ints
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LEVEL, LOADS, MAX_SOURCES
from bmtsp.model.tables.short_descriptions import LEAD_PERIODS, LOSS_SHARE, SCOPE, STOCK_COLUMNS
from bmtsp.notices import Code

ENDS = ("from", "to")
SHORT_NUMBERS = (*STOCK_COLUMNS, LOSS_SHARE, LEAD_PERIODS, "size")
LARGEST_LIKELY_LOSS = 0.2
RULE_NUMBERS = (MAX_SOURCES, MIN_IF_OPEN, *TRIP_RATES, *LOADS)
MAY_BE_EMPTY = (*SITE_AMOUNTS, *SITE_CHARGES, *BOUNDS, *SHORT_NUMBERS, *RULE_NUMBERS, "rhs", "detour", "max km")
"""The meanings of the columns of numbers in which a mark such as `-` is read as a blank."""
UNDER_OWN_NAME = (RATE, KEEP, "type")
"""The meanings of the columns that keep their header as their name. Any other column is named for its meaning."""


def written_kind(headers: Sequence[str]) -> str | None:
    """Returns the kind of table if the headers begin exactly as `write` begins them, and otherwise None."""
    start = tuple(headers[:5])
    if start[:3] == CHARGE_KEY:
        return "charges"
    return "sites" if start == SITE_COLUMNS[:5] else "lanes" if start == LANE_KEY else None


def split_routes(routes: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Splits cells such as `Leeds - York` into the origins and the destinations.

    A hyphen without spaces is taken as the separator only if the cell has no clearer one, because names may contain
    hyphens. A cell that cannot be split becomes the origin, with a blank destination.
    """
    parts = routes.str.extract(r"^(.+?)\s*(?:->|→|=>|\s[-–>]\s|\sto\s)\s*(.+)$")
    parts = parts.fillna(routes.str.extract(r"^([^-–,]+?)\s*[-–,]\s*([^-–,]+)$"))
    return parts[0].fillna(routes).astype("str"), parts[1].fillna("").astype("str")


def _heads_its_rows(codes: Ints) -> bool:
    """Whether the first cell is filled, and no cell repeats the last filled one above it."""
    named = codes[codes != 0]
    return bool(len(codes) and codes[0] and np.diff(named).all())


class ListReader(BlockReader):
    """Reads a list. Its table's row labels are the rows of the sheet, counted from 0."""

    @cached_property
    def headers(self) -> list[str]:
        area = self.block.area
        return self.grid.row(area.top, area.left, area.right) if self.block.header else [""] * area.shape[1]

    def heading(self, column: int) -> str:
        return self.headers[column - self.block.area.left]

    @cached_property
    def rows(self) -> Ints:
        """The rows of the sheet that hold entries: all but the header, blank rows and skipped rows."""
        area = self.block.area
        top = area.top + self.block.header
        codes, entries = self.grid.codes[top : area.bottom], np.zeros(max(0, area.bottom - top), bool)
        for column in (line.at for line in self.block.columns if line.meaning != SKIP):
            entries |= codes[:, column] != 0
            if entries.all():
                break
        entries[[line.at - top for line in self.block.rows if line.at >= top]] = False
        return top + np.flatnonzero(entries)

    def parts(self) -> list[ListReader]:
        """Returns the list as plain lists, one for each site, product, period and size that has columns of its own.

        Each part has all the columns that name the rows. The figures without such labels form the first part.
        """
        block, groups = self.block, dict[tuple[str, str, str, str], list[Line]]()
        if not any(line.labels for line in block.columns):
            return [self]
        naming = [line for line in block.columns if line.meaning in NAMING]
        for line in sorted(block.columns, key=lambda line: bool(line.labels)):
            if line.meaning not in (*NAMING, SKIP):
                groups.setdefault((line.site, line.product, line.period, line.level), []).append(line)
        parts = []
        for (site, product, period, _), lines in groups.items():
            part = replace(block, product=product or block.product, period=period or block.period)
            part = part.with_lines(COLUMNS, [*naming, *lines])
            if site:
                part = replace(part, row_names=(site,) * len(ListReader(part, self.grid).rows))
            if site or product or period or any(line.meaning != KEEP for line in lines) or block.has("site"):
                parts.append(ListReader(part, self.grid))
        return parts

    def name(self, line: Line) -> str:
        """Returns what a column is called in the table."""
        if line.meaning in SITE_CHARGES:
            return f"{line.meaning} {line.at}"
        if line.meaning in TRIP_RATES:
            return f"{line.name} {line.meaning}"
        if line.meaning not in UNDER_OWN_NAME:
            return line.meaning
        return line.name or self.heading(line.at) or f"column {column_letters(line.at)}"

    @cached_property
    def columns(self) -> dict[str, Line]:
        """The columns that are read, by their names in the table."""
        return {self.name(line): line for line in self.block.columns if line.meaning not in (SKIP, UNKNOWN)}

    def codes(self, column: int) -> Ints:
        """Returns each entry's cell in this column of the sheet, as a code, with names filled down if need be."""
        codes = self.grid.codes[self.rows, column]
        is_name = any(line.at == column and line.meaning in ("site", "stage", *ENDS) for line in self.block.columns)
        is_scope = self.block.fill_down and any(self.block.find(key) == column for key in SCOPE)
        # A blank product or period means all of them, unless each is named only at the head of its rows.
        return self.filled_down(codes) if is_name or (is_scope and _heads_its_rows(codes)) else codes

    def distinct(self, meaning: str) -> list[str]:
        """Returns the different texts in the column with this meaning, or none if there is no such column."""
        if meaning in ENDS and self.block.has(ROUTE):
            ends = split_routes(pd.Series(self.distinct(ROUTE), dtype="str"))[ENDS.index(meaning)]
            return ends[ends != ""].unique().tolist()
        column = self.block.find(meaning)
        return [] if column is None else self._prefixed(meaning, self.grid.distinct(self.codes(column)))

    def words(self, meaning: str, otherwise: str = "") -> list[str]:
        """Returns each entry's text in the column with this meaning, or `otherwise` if there is no such column."""
        column = self.block.find(meaning)
        if column is None:
            return [otherwise] * len(self.rows)
        return self._prefixed(meaning, self.grid.words(self.codes(column)))

    def prefix(self, meaning: str) -> str:
        """Returns what goes before each name in the column with this meaning, such as `depot `. It is mostly empty."""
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
        """It is `ORIGINS` for a list with only supplies, `DESTINATIONS` for one with only demands, and else empty."""
        gives, takes = self.block.has(*SUPPLY_KINDS[:3]), self.block.has("demand")
        return "" if gives == takes else ORIGINS if gives else DESTINATIONS

    def number_cells(self, criteria: Sequence[str], declared: bool) -> Iterator[NumberCells]:
        """Yields the columns that should hold numbers."""
        for name, line in self.columns.items():
            if self._holds_numbers(name, criteria, declared):
                yield NumberCells(self.grid, self.codes(line.at), self.rows, self.heading(line.at))

    def text_table(self) -> Table:
        """Returns the table with every cell as it was written, with no number converted and nothing checked."""
        return self._table({name: self._texts(line) for name, line in self.columns.items()})

    def table(self, decimals: Decimals, report: Report, criteria: Sequence[str] = ()) -> Table:
        """Returns the table with plain numbers, and adds to `report` what was assumed or is wrong."""
        columns = {}
        for name, line in self.columns.items():
            if self._holds_numbers(name, criteria, report.declared):
                codes = self.without_blanks(self.codes(line.at))
                if line.meaning in MAY_BE_EMPTY:
                    codes = self._without_empty_marks(codes, line.at, report)
                columns[name] = decimals.plain(
                    self.grid, codes, line.meaning in (RATE, *TRIP_RATES) or name in criteria
                )
                if line.meaning == LOSS_SHARE and re.search(r"(?i)%|percent|pct", self.heading(line.at)):
                    columns[name] = self._as_shares(columns[name], codes, line.at, report)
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
            "product": self.block.product,
            "period": self.block.period,
            LEVEL: next((line.level for line in self.block.columns if line.level), ""),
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
        """Whether a column's cells are to be converted as numbers.

        In a file from `write`, further columns are left as they are, so that it reads back exactly.
        """
        meaning = self.columns[name].meaning
        as_written = declared and self.grid.separator in ("", ",")
        if meaning not in UNDER_OWN_NAME:
            return meaning in MAY_BE_EMPTY or (meaning == "coefficient" and not as_written)
        if as_written and (
            written_kind(self.headers) or (meaning == KEEP and (self.block.needs_format_3 or self.block.has_rules))
        ):
            return self.block.kind in ("lanes", "charges") and name in criteria
        if meaning == RATE or (self.block.kind == "lanes" and name in criteria):
            return True
        kinds = self.grid.kinds[self.rows, self.columns[name].at]
        return bool((kinds == NUMBER).sum() >= max(1, int((kinds == TEXT).sum())))

    def _as_shares(self, cells: pd.Series, codes: Ints, column: int, report: Report) -> pd.Series:
        """Converts the bare numbers under a header such as `Loss (%)` to shares, with a doubt that says how.

        A workbook stores a cell that shows 2% as 0.02, so its column is left as it is if all its numbers are small.
        """
        values = as_numbers(cells)[0]
        is_bare = (values > 0) & ~self.grid.texts(codes).str.endswith("%").to_numpy()
        if not is_bare.any():
            return cells
        are_shares = self.grid.cells.typed[codes[is_bare]].all() and values[is_bare].max() <= LARGEST_LIKELY_LOSS
        first = values[is_bare][0]
        said = (
            f'{words.exact(first)} under "{self.heading(column)}" was read as {first * (100 if are_shares else 1):g}%.'
        )
        report.doubt(self.grid.source, f"{said} If that is wrong, write each loss with its % sign.", Code.READ_AS)
        return cells if are_shares else cells.mask(is_bare, pd.Series(values / 100).astype("str"))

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
        """Adds a fault for a cell that contains whole rows, as happens between two stray quotation marks."""
        text, separator = self.grid.cells.text, re.escape(self.grid.separator)
        swallowed = text.str.contains(rf"{separator}[^\r\n]*[0-9][^\r\n]*[\r\n]").to_numpy()
        for name, line in self.columns.items() if swallowed.any() else ():
            if line.meaning not in UNDER_OWN_NAME:
                for row in self.rows[swallowed[self.codes(line.at)]][:1]:
                    cause = "the cell runs on over several rows. Is a quotation mark out of place?"
                    report.faults.add(table.fault(row, name, cause, code=Code.FILE))
