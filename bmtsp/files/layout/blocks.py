"""A layout and its blocks. Rows and columns are those of the sheet, counted from 0."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import source_name
from bmtsp.model.schema import CHARGE_KEY, CHARGES, LINK_COLUMNS
from bmtsp.model.tables.rule_descriptions import LEVEL, LOADS, MAX_SOURCES
from bmtsp.model.tables.short_descriptions import HOLDING, LEAD_PERIODS, LOSS_SHARE, SCOPE, STOCK_COLUMNS
from bmtsp.model.tables.tariffs import TARIFF_COLUMNS
from bmtsp.notices import InputPlace, Notice

ROWS, COLUMNS = 0, 1
MATRIX, SKIP, UNKNOWN = "matrix", "skip", "unknown"
"""The kinds of block other than `LISTS`. An `unknown` block is refused until the user says what it is."""
RATE, KEEP, NAMES = "rate", "keep", "names"
"""Meanings of a line: a rate of the lanes, a further column that is only carried along, and a matrix's site names."""
ROUTE = "from_to"
"""The meaning of a column with both ends of a lane, as in `Leeds - York`."""
EVERY = "*"
"""As a block's stage or mode, it says that the block holds for each one that the other blocks have."""

SITE_NAMES = ("site", "from", "to")
"""If a column with one of these meanings has a `name`, that goes before each of its cells, as in `depot 1`."""
SUPPLY_KINDS = ("supply", "shared_supply", "capacity", "net_supply")
SITE_AMOUNTS = (*SUPPLY_KINDS, "demand", "net_demand", "throughput", "amount")
MARGINS = ("supply", "demand", "throughput")
BOUNDS = ("min", "max", "shared_max")
SITE_CHARGES = {f"{kind}_charge": kind for kind in (*CHARGES, HOLDING)}
"""The meanings of a line of charges, each with its kind of charge. The line's `name` is the rate that it adds to."""
HOLDING_CHARGE = f"{HOLDING}_charge"
TURNED = "-"
"""In front of the name of a line of charges, it says that they are subtracted from that rate."""
LABELS = ("site", *SCOPE, LEVEL)
"""What a list can have a column for each of."""
FLEET = "fleet"
"""The kind of list that limits what each mode carries in a period, on all lanes together."""
SITE_STOCK = (*STOCK_COLUMNS, LOSS_SHARE)
PER_TRIP, PER_TRIP_KM = TRIP_RATES = ("per trip", "per trip km")
"""The meanings of a column that is paid for each trip. The line's `name` is the rate that it adds to."""
LANE_RULES = (PER_TRIP, *LOADS)
SINGLE_SOURCE, MIN_IF_OPEN = "single source", "min if open"
SITE_RULES = (MAX_SOURCES, SINGLE_SOURCE, MIN_IF_OPEN)
LIMITS = "limits"
"""The kind of list that has a row for each measure with a limit."""
MEANINGS = {
    "sites": (
        *("site", "stage", *SCOPE, *SITE_AMOUNTS, *SITE_STOCK, *SITE_CHARGES),
        *(*SITE_RULES, LEVEL, "type", KEEP, SKIP),
    ),
    "lanes": (
        *("from", "to", ROUTE, RATE, "stage", *SCOPE, "mode", "to_stage", *BOUNDS, LOSS_SHARE, LEAD_PERIODS),
        *(*LANE_RULES, "supply", "demand", KEEP, SKIP),
    ),
    "links": (*LINK_COLUMNS, *SCOPE, KEEP, SKIP),
    "charges": (*CHARGE_KEY, *SCOPE, RATE, LEVEL, "min", "max", KEEP, SKIP),
    "tariffs": (*TARIFF_COLUMNS, *SCOPE, RATE, *TRIP_RATES, *LOADS, SKIP),
    LIMITS: ("measure", "min", "max", KEEP, SKIP),
    "products": ("product", "size", KEEP, SKIP),
    "periods": ("period", KEEP, SKIP),
    "recipes": ("product", "input", "amount", "site", KEEP, SKIP),
    FLEET: ("mode", *SCOPE, "max", SKIP),
    "settings": ("setting", "value", KEEP, SKIP),
    MATRIX: (NAMES, "stage", *SCOPE, "mode", *MARGINS, *SITE_CHARGES, *SITE_RULES, SKIP),
}
"""For each kind of list, what a column can mean. For a matrix, what a row or a column without rates can mean."""
SHORT_MEANINGS = (*SCOPE, *SITE_STOCK, LEAD_PERIODS, HOLDING_CHARGE, "size", "input")
"""The meanings that only the short tables of format 3 have."""
RULE_MEANINGS = (*SITE_RULES, *TRIP_RATES, *LOADS, LEVEL, "measure")
"""The meanings that state a design rule. A network in stages can have them too."""
SHORT_LISTS = ("products", "periods", "recipes", FLEET)
LISTS = ("sites", "lanes", "links", "charges", "tariffs", LIMITS, "settings", *SHORT_LISTS)
"""The kinds of block that have a row for each entry."""
NAMING = (*SITE_NAMES, ROUTE, "stage", "to_stage", "mode", "tariff", "charge", "type", *SCOPE, LEVEL)
"""The meanings of the columns that say what a row is about, as opposed to those that give its figures."""


class Line(NamedTuple):
    """A row or a column of a block, and what it means."""

    at: int
    """Its row or column in the sheet."""
    meaning: str
    name: str = ""
    """The name of a rate or a further column, if that is not its header. See also `SITE_NAMES` and `SITE_CHARGES`."""
    site: str = ""
    product: str = ""
    period: str = ""
    """With `site` and `product`, what all numbers in a list's column are for, as under the header `July`."""
    level: str = ""
    """The size of the sites that all numbers in the column are for, as under the header `Large`."""

    @property
    def labels(self) -> dict[str, str]:
        """The site, product, period and size that the whole column is for, as far as it has them."""
        return {key: label for key in LABELS if (label := getattr(self, key))}

    def labelled(self, labels: Mapping[str, str]) -> Line:
        """Returns the line with these `LABELS` and no others."""
        return Line(self.at, self.meaning, self.name, *(labels.get(key, "") for key in LABELS))


@dataclass(frozen=True)
class Block:
    """A range of cells and what it means. Two blocks may cover the same cells."""

    file: str
    sheet: str
    area: Area
    kind: str
    """One of `LISTS`, or `MATRIX`, `SKIP` or `UNKNOWN`."""
    columns: tuple[Line, ...] = ()
    """For a list, its columns; any that is not given is left out. For a matrix, its columns of names and margins."""
    rows: tuple[Line, ...] = ()
    """For a list, the rows to skip. For a matrix, its rows of names and margins."""
    header: bool = True
    """Whether a list's first row holds headers."""
    stage: str = ""
    mode: str = ""
    product: str = ""
    period: str = ""
    group: str = ""
    """The name by which tariffs can refer to all the sites of this list."""
    criterion: str = ""
    """What a matrix's cells hold: a criterion's name or one of `BOUNDS`. With none, only its margins are read."""
    of_trips: bool = False
    """Whether `criterion` is a column of trips: `min load`, `max load`, or a rate such as `cost per trip`."""
    origins: str = "rows"
    """The axis of a matrix that goods leave from: `rows` or `columns`."""
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    """With `row_names`, the sites' names where the sheet has none, or in place of those that it has."""
    apart: bool | None = None
    """Whether a destination is another site than the origin of the same name. None leaves it to the guesser."""
    fill_down: bool = False
    """Whether a blank among the names of the rows is the name above it."""
    types: Mapping[str, str] = field(default_factory=dict)
    """For each word of a `type` column, which of the `MARGINS` the amount of such a site is."""
    blanks: tuple[str, ...] = ()
    """Numbers that are read as blank, such as 999 for a lane that does not exist."""
    notes: tuple[Notice, ...] = ()
    """What the guesser assumed, for the user. They change nothing."""

    @property
    def source(self) -> str:
        """The file and the sheet, as messages name them."""
        return source_name(self.file, self.sheet)

    @property
    def place(self) -> InputPlace:
        return InputPlace(self.source, str(self.area))

    @property
    def needs_format_3(self) -> bool:
        """Whether it says something that only the short tables can, such as a product, a period or a storage."""
        is_scoped = self.product or self.period or any(line.labels.keys() - {LEVEL} for line in self.columns)
        return bool(is_scoped) or self.kind in SHORT_LISTS or self.has(*SHORT_MEANINGS)

    @property
    def has_rules(self) -> bool:
        """Whether it states a design rule."""
        is_bounded = self.kind == "charges" and self.has("min", "max")
        return self.has(*RULE_MEANINGS) or self.of_trips or self.has_levels or is_bounded

    @property
    def has_levels(self) -> bool:
        """Whether its rows or its columns are for the sizes in which a site can open."""
        return self.has(LEVEL) or any(line.level for line in self.columns)

    @property
    def has_lines_outside(self) -> bool:
        """Whether it gives a meaning to a row or a column outside its range."""
        top, left, bottom, right = self.area
        rows_inside = all(top <= line.at < bottom for line in self.rows)
        return not (rows_inside and all(left <= line.at < right for line in self.columns))

    def lines(self, axis: int) -> tuple[Line, ...]:
        return self.rows if axis == ROWS else self.columns

    def find(self, meaning: str, axis: int = COLUMNS) -> int | None:
        """Returns the sheet's first column (or row) with this meaning, or None."""
        return next((line.at for line in self.lines(axis) if line.meaning == meaning), None)

    def lines_meaning(self, *meanings: str) -> list[tuple[int, Line]]:
        """Returns the rows and then the columns that have one of these meanings, each with its axis."""
        return [(axis, line) for axis in (ROWS, COLUMNS) for line in self.lines(axis) if line.meaning in meanings]

    def has(self, *meanings: str) -> bool:
        """Whether any row or column has one of these meanings."""
        return any(line.meaning in meanings for line in (*self.columns, *self.rows))

    def with_line(self, line: Line, axis: int = COLUMNS) -> Block:
        """Returns the block with this line in place of any other at the same position."""
        return self.with_lines(axis, [*(old for old in self.lines(axis) if old.at != line.at), line])

    def with_column(self, line: Line) -> Block:
        """Like `with_line`, but if only one column can have this meaning, the column that had it is skipped."""
        twins = (old.at for old in self.columns if (old.meaning, old.labels) == (line.meaning, line.labels))
        twin = None if line.meaning in (RATE, KEEP, SKIP, UNKNOWN, *SITE_CHARGES, *TRIP_RATES) else next(twins, None)
        return (self if twin is None else self.with_line(Line(twin, SKIP))).with_line(line)

    def with_lines(self, axis: int, lines: list[Line]) -> Block:
        """Returns the block with these as all its lines along the axis."""
        ordered = tuple(sorted(lines))
        return replace(self, rows=ordered) if axis == ROWS else replace(self, columns=ordered)


class FileStyle(NamedTuple):
    """A file's encoding and decimal mark. Either is empty if nothing in the file depends on it or shows it."""

    encoding: str = ""
    decimal: str = ""


@dataclass(frozen=True)
class Layout:
    """The blocks of some files, and the choices that hold for all of them."""

    blocks: tuple[Block, ...] = ()
    files: Mapping[str, FileStyle] = field(default_factory=dict)
    criteria: tuple[str, ...] = ()
    unlimited_supply: bool = False
    """Whether a site that only sends, and is given no supply, has as much as is needed."""
    notes: tuple[Notice, ...] = ()
    maximise: tuple[str, ...] | None = None
    """The criteria of which more is better. None leaves it to the settings and to the criteria's names."""
    joined_stages: tuple[str, ...] | None = None
    """The stages that get goods from the stage before, at the sites that both name. None leaves it to the guesser."""

    @property
    def needs_format_3(self) -> bool:
        """Whether any block says something that only the short tables can."""
        return any(block.needs_format_3 for block in self.blocks)

    @property
    def has_rules(self) -> bool:
        """Whether any block states a design rule."""
        return any(block.has_rules for block in self.blocks)

    def style(self, file: str) -> FileStyle:
        return self.files.get(file, FileStyle())
