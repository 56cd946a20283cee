"""A layout and its blocks. Rows and columns are those of the sheet, counted from 0."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import source_name
from bmtsp.model.schema import CHARGE_KEY, CHARGES, LINK_COLUMNS
from bmtsp.model.tables.tariffs import TARIFF_COLUMNS
from bmtsp.notices import InputPlace, Notice

ROWS, COLUMNS = 0, 1
MATRIX, SKIP, UNKNOWN = "matrix", "skip", "unknown"
"""What is `unknown` was left to the user by the guesser, and is refused by the builder."""
RATE, KEEP, NAMES = "rate", "keep", "names"
ROUTE = "from_to"
"""A column with both ends of a lane, as in `Leeds - York`."""
EVERY = "*"
"""As a block's stage or mode: it holds for each that the other blocks have."""

SITE_NAMES = ("site", "from", "to")
"""The name of a column that means one of these goes before each of its cells, as in `depot 1`."""
SUPPLY_KINDS = ("supply", "shared_supply", "capacity", "net_supply")
SITE_AMOUNTS = (*SUPPLY_KINDS, "demand", "net_demand", "throughput", "amount")
MARGINS = ("supply", "demand", "throughput")
BOUNDS = ("min", "max", "shared_max")
SITE_CHARGES = {f"{kind}_charge": kind for kind in CHARGES}
"""A line that means one of these is named for the rate that it adds to, or with `TURNED` in front, takes from."""
TURNED = "-"
MEANINGS = {
    "sites": ("site", "stage", *SITE_AMOUNTS, *SITE_CHARGES, "type", KEEP, SKIP),
    "lanes": ("from", "to", ROUTE, RATE, "stage", "mode", "to_stage", *BOUNDS, "supply", "demand", KEEP, SKIP),
    "links": (*LINK_COLUMNS, KEEP, SKIP),
    "charges": (*CHARGE_KEY, RATE, KEEP, SKIP),
    "tariffs": (*TARIFF_COLUMNS, RATE, SKIP),
    "settings": ("setting", "value", KEEP, SKIP),
    MATRIX: (NAMES, "stage", "mode", *MARGINS, *SITE_CHARGES, SKIP),
}
"""For each kind of block, what a column can be; for a matrix, what a row or a column without rates can be."""
LISTS = ("sites", "lanes", "links", "charges", "tariffs", "settings")


class Line(NamedTuple):
    """A row or a column of a block."""

    at: int
    meaning: str
    name: str = ""
    """Of a rate or a further column, where its header will not do. See also `SITE_NAMES` and `SITE_CHARGES`."""


@dataclass(frozen=True)
class Block:
    """A range of cells and what it means. Two blocks may cover the same cells."""

    file: str
    sheet: str
    area: Area
    kind: str
    columns: tuple[Line, ...] = ()
    """A list's columns, of which any not given is left out; a matrix's columns of names and margins."""
    rows: tuple[Line, ...] = ()
    """A list's rows to skip; a matrix's rows of names and margins."""
    header: bool = True
    """Whether a list's first row holds headers."""
    stage: str = ""
    mode: str = ""
    group: str = ""
    """What tariffs call all the sites of a list."""
    criterion: str = ""
    """What a matrix's cells hold: a criterion's name or one of `BOUNDS`. With none, only its margins are read."""
    origins: str = "rows"
    """The axis of a matrix that goods leave from: `rows` or `columns`."""
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    """For sites that the sheet does not name, or in place of its names."""
    apart: bool | None = None
    """Whether a destination is another site than the origin of the same name. None leaves it to the guesser."""
    fill_down: bool = False
    """Whether a blank among the names of the rows is the name above it."""
    types: Mapping[str, str] = field(default_factory=dict)
    """For each word of a `type` column, the one of `MARGINS` that such a site's amount is."""
    blanks: tuple[str, ...] = ()
    """Numbers that stand for no number, such as 999 for no lane."""
    notes: tuple[Notice, ...] = ()
    """What the guesser assumed, for the user. They change nothing."""

    @property
    def source(self) -> str:
        return source_name(self.file, self.sheet)

    @property
    def place(self) -> InputPlace:
        return InputPlace(self.source, str(self.area))

    @property
    def has_lines_outside(self) -> bool:
        top, left, bottom, right = self.area
        rows_inside = all(top <= line.at < bottom for line in self.rows)
        return not (rows_inside and all(left <= line.at < right for line in self.columns))

    def lines(self, axis: int) -> tuple[Line, ...]:
        return self.rows if axis == ROWS else self.columns

    def find(self, meaning: str, axis: int = COLUMNS) -> int | None:
        return next((line.at for line in self.lines(axis) if line.meaning == meaning), None)

    def lines_meaning(self, *meanings: str) -> list[tuple[int, Line]]:
        """The rows and then the columns that mean one of these, each with its axis."""
        return [(axis, line) for axis in (ROWS, COLUMNS) for line in self.lines(axis) if line.meaning in meanings]

    def has(self, *meanings: str) -> bool:
        return any(line.meaning in meanings for line in (*self.columns, *self.rows))

    def with_line(self, line: Line, axis: int = COLUMNS) -> Block:
        return self.with_lines(axis, [*(old for old in self.lines(axis) if old.at != line.at), line])

    def with_column(self, line: Line) -> Block:
        """With a list's column so. One that had this meaning, which only one can have, is left out."""
        twin = None if line.meaning in (RATE, KEEP, SKIP, UNKNOWN, *SITE_CHARGES) else self.find(line.meaning)
        return (self if twin is None else self.with_line(Line(twin, SKIP))).with_line(line)

    def with_lines(self, axis: int, lines: list[Line]) -> Block:
        ordered = tuple(sorted(lines))
        return replace(self, rows=ordered) if axis == ROWS else replace(self, columns=ordered)


class FileStyle(NamedTuple):
    """Either may be empty, where the file has given no reason to choose."""

    encoding: str = ""
    decimal: str = ""


@dataclass(frozen=True)
class Layout:
    blocks: tuple[Block, ...] = ()
    files: Mapping[str, FileStyle] = field(default_factory=dict)
    criteria: tuple[str, ...] = ()
    unlimited_supply: bool = False
    """A site that only sends, and is given no supply, has as much as is needed."""
    notes: tuple[Notice, ...] = ()
    maximise: tuple[str, ...] | None = None
    """None leaves it to the settings and to the criteria's names."""
    joined_stages: tuple[str, ...] | None = None
    """The stages that get goods from the stage before, at the sites that both name. None leaves it to the guesser."""

    def style(self, file: str) -> FileStyle:
        return self.files.get(file, FileStyle())
