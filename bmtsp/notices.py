"""What the package tells a user about the input, as data: how serious it is, its kind, its place and its text.

Code decides by a notice's level, code, place and value. The text is for people, and no code looks inside it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto


class Level(StrEnum):
    """How serious a notice is."""

    NOTE = auto()
    """Something was assumed that is unlikely to be wrong."""
    DOUBT = auto()
    """A guess or an omission changes the plans if it is wrong, so the user should check it."""
    FAULT = auto()
    """The input cannot be used until this is corrected."""


class Code(StrEnum):
    """The kind of a notice or a fault. Drafts store these values, so a value must never change."""

    SKIPPED = auto()
    """A file, a block, a line or a setting was not read."""
    READ_AS = auto()
    """Cells, headers or names were taken to mean something that they do not say outright."""
    ADDED = auto()
    """Something that the input does not list was made for it, such as lanes, sites or supplies."""
    NO_EFFECT = auto()
    """Something is in the input, but plays no part in the plans."""
    CRITERIA = auto()
    """It concerns which rates are the criteria, or whether they are maximised."""
    ROUNDING = auto()
    """Numbers differ by so little that the difference may be rounding."""
    COORDINATES = auto()
    """The sites' coordinates are wrong, or seem so."""
    NOT_A_NUMBER = auto()
    """A cell that must hold a number holds something else."""
    OUT_OF_RANGE = auto()
    """A number is too small or too large for what it stands for."""
    MISSING = auto()
    """A table, a row or a value that is needed is not there."""
    MISSING_COLUMN = auto()
    """A table lacks a column that it must have."""
    UNKNOWN_NAME = auto()
    """A name refers to nothing that exists."""
    UNUSABLE_NAME = auto()
    """A name is blank, reserved or already taken."""
    DUPLICATE = auto()
    """The same thing is given twice."""
    CONFLICT = auto()
    """Two parts of the input contradict each other."""
    AMBIGUOUS = auto()
    """The input can be read in several ways, and the user must choose."""
    OVER_A_LIMIT = auto()
    """The input is larger than the package accepts."""
    FILE = auto()
    """A file cannot be opened, decoded or written, or is damaged."""
    LAYOUT = auto()
    """A layout is invalid, or does not fit the cells that it describes."""
    OTHER = auto()
    """No narrower kind applies, as for a refused argument or edit, or a notice that was stored without its kind."""


@dataclass(frozen=True)
class InputPlace:
    """A place in the input. Parts that are unknown stay empty."""

    source: str = ""
    """A file with its sheet, or the name of a table."""
    cells: str = ""
    """A range such as `B2:E9`, or one cell."""
    row: int | None = None
    """Counted from 1."""
    column: str | None = None

    def __str__(self) -> str:
        cells = self.cells and f"{'cells' if ':' in self.cells else 'cell'} {self.cells}"
        parts = [self.source, cells, self.row and f"row {self.row}", self.column and f'column "{self.column}"']
        return ", ".join(str(part) for part in parts if part)

    def before(self, text: str) -> str:
        """Returns `place: text`, or the text alone if the place is empty."""
        return f"{self}: {text}" if str(self) else text


NOWHERE = InputPlace()
DOUBT_PREFIX = "Check: "
"""What is printed before a doubt."""


@dataclass(frozen=True)
class Notice:
    """One thing that the user is told about the input. `str()` gives it as it is printed."""

    level: Level
    code: Code
    text: str
    """The sentences, without the place."""
    place: InputPlace = NOWHERE
    value: str = ""
    """The cell or name that it is about, where code needs to know it."""

    @classmethod
    def note(cls, text: str, code: Code, place: InputPlace = NOWHERE, value: str = "") -> Notice:
        return cls(Level.NOTE, code, text, place, value)

    @classmethod
    def doubt(cls, text: str, code: Code, place: InputPlace = NOWHERE) -> Notice:
        return cls(Level.DOUBT, code, text, place)

    @property
    def is_doubt(self) -> bool:
        return self.level is Level.DOUBT

    @property
    def message(self) -> str:
        """The place and the text, without the prefix of a doubt."""
        return self.place.before(self.text)

    def __str__(self) -> str:
        return DOUBT_PREFIX + self.message if self.is_doubt else self.message


def doubts_among(notices: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.is_doubt]
