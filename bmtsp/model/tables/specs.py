"""The classes in which a table and its columns are described. The descriptions themselves are in `descriptions`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any

ANY = "*"
"""The wildcard, which stands for every stage, site or mode."""


class Holds(Enum):
    """What the cells of a column hold."""

    NUMBER = auto()
    STAGE = auto()
    SITE = auto()
    MODE = auto()
    PRODUCT = auto()
    PERIOD = auto()
    RATE = auto()
    """The name of a rate of the lanes, or a number in its place."""
    CHOICE = auto()
    """One of a few fixed words."""
    TEXT = auto()
    """A name or a text that no other table refers to."""


class Further(Enum):
    """What a table's further columns are: those that the user adds to the described ones."""

    IGNORED = auto()
    DETAILS = auto()
    """They are carried along, as the coordinates of a site are."""
    RATES = auto()
    """Those that hold numbers are rates, each under its own name. The others are carried along."""
    RATE_PARTS = auto()
    """They are the flat part and the part per km of rates, such as `cost` and `cost per km`."""


@dataclass(frozen=True)
class ColumnSpec:
    """The description of one column."""

    name: str
    holds: Holds
    _: KW_ONLY
    required: bool = False
    """A table without this column is refused."""
    only_if_given: bool = False
    """A table that comes without this column stays without it. Other columns are added, filled with their default."""
    default: str | float | None = None
    """What a blank cell stands for. Without a default, a blank name is refused and a blank number is NaN."""
    if_left_out: str = ""
    """The text of every cell if the column is left out. A column of names that is all blank counts as left out."""

    signed: bool = False
    """The number may be negative."""
    unlimited: bool = False
    """The number may be infinite."""
    default_is_written: bool = False
    """Files and editors show the default as a number. Otherwise they leave such a cell blank."""

    wildcard: bool = False
    """A cell may be `*`."""
    stage_in: str = ""
    """The column that gives the stage of the site. Without one, the name means the site in all of its stages."""
    or_group: bool = False
    """A cell may name a group of sites in place of a site."""
    introduces: bool = False
    """A name in this column makes a site, mode, product or period. In other columns it refers to one."""
    choices: tuple[str, ...] = ()
    spellings: Mapping[str, str] = field(default_factory=dict)
    """Other ways to write the choices."""

    label: str = ""
    """The header in an editor, if that differs from the name."""
    prefilled: str | None = None
    """The text with which the cell starts in a row that is added in an editor."""

    @property
    def blank_number(self) -> float:
        """The number that a blank cell stands for, or NaN."""
        return math.nan if self.default is None else float(self.default)


@dataclass(frozen=True, eq=False)
class TableSpec:
    """The description of one table. `name` is also the attribute that holds it in an `Instance` or a `Draft`."""

    name: str
    _: KW_ONLY
    columns: tuple[ColumnSpec, ...]
    """In the order in which they are written, the key first."""
    key: tuple[str, ...]
    """The columns that say what a row is about. When a stage or site that they name is removed, the row goes too."""
    most_rows: int = sys.maxsize
    further: Further = Further.IGNORED
    optional: bool = False
    """The table is written and stored only if it has rows."""
    rows_add_up: bool = False
    """Several rows may have the same key, and their numbers are then added."""
    outlives_removal: bool = False
    """Its rows stay when a stage or site that they name is removed."""
    noun: str = "row"
    """What one row is called, as in `2 lanes`."""
    row_name: Callable[[Mapping[str, Any]], str] | None = None
    """Names a row within a sentence, as in `site Leeds in stage 1`. Without it, rows are known by their numbers."""
    article: str = ""
    """The word that a row's name needs before it when it starts a message."""

    def __getitem__(self, name: str) -> ColumnSpec:
        return {column.name: column for column in self.columns}[name]

    @property
    def names(self) -> tuple[str, ...]:
        """The names of all described columns. Any other column of the table is a further one."""
        return tuple(column.name for column in self.columns)

    @property
    def required(self) -> list[str]:
        """The names of the columns that the table must have."""
        return [column.name for column in self.columns if column.required]

    def header(self, rates: Sequence[str] = (), given: Collection[str] = ()) -> list[str]:
        """Returns the key, then `rates`, then the other described columns that a table with the `given` ones has."""
        names = [column.name for column in self.columns if not column.only_if_given or column.name in given]
        return list(dict.fromkeys([*self.key, *rates, *names]))

    def holding(self, holds: Holds, among: Collection[str] | None = None) -> list[ColumnSpec]:
        """Returns the columns that hold this kind of cell, or only those of them whose names are `among` these."""
        return [column for column in self.columns if column.holds is holds and (among is None or column.name in among)]

    def key_names(self, *kinds: Holds) -> list[str]:
        """Returns the names of the key's columns that hold one of these kinds of cell."""
        return [name for name in self.key if self[name].holds in kinds]

    def row_title(self, row: Mapping[str, Any]) -> str:
        """Names a row at the start of a message, as in `Site Leeds in stage 1`. Failing that, it names the table."""
        text = f"{self.article} {self.row_name(row)}".lstrip() if self.row_name else self.name
        return text[:1].upper() + text[1:]
