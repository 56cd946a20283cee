"""A rectangle of cells that belong together, before it is known what they mean."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np

from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import MARK, TEXT, Grid, per_row
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import is_caption, names_a_rate
from bmtsp.files.layout import Block
from bmtsp.model.criteria import names_a_criterion
from bmtsp.model.schema import Ints
from bmtsp.spelling import fold

ROWS_JUDGED = 20_000
"""How many rows are read to tell what a column holds. That is enough to tell words from numbers."""
AT_EACH_END = 500
"""How many of the first and of the last rows or columns are searched for labels, which bounds the work on huge tables.
"""
LEADING_COLUMNS = 6
"""How many of a piece's first columns are searched for the names of sites, which stand before the numbers."""
MAIN_TEXTS = 4
"""How many of the texts of `Piece.texts` stand at fixed positions."""


def at_the_ends(lines: range) -> list[int]:
    """Returns the first and the last of very many rows or columns, where margins and labels stand, or all of a few."""
    return list(lines) if len(lines) <= 2 * AT_EACH_END else [*lines[:AT_EACH_END], *lines[-AT_EACH_END:]]


def mostly_in(names: set[str], known: Container[str]) -> bool:
    """Whether there are names, and at least half of them are known."""
    return 2 * sum(name in known for name in names) >= len(names) > 0


@dataclass(frozen=True, eq=False)
class Piece:
    """A table that was found in a sheet. Its rows and columns are numbered as the sheet's are, from 0."""

    grid: Grid
    area: Area
    headed: bool
    """Whether its first row is a header."""
    titles: tuple[str, ...] = ()
    """The loose texts above it and to its left, the nearest first."""
    unsaid: re.Pattern[str] | None = None
    """Matches what is left out of its `texts`: the product or period that they name, once that has been noted."""

    def block(self, kind: str) -> Block:
        """Returns a block of this kind that covers the piece, and gives no row or column a meaning yet."""
        return Block(self.grid.file, self.grid.sheet, self.area, kind, header=self.headed)

    @property
    def columns(self) -> range:
        return range(self.area.left, self.area.right)

    @property
    def rows(self) -> range:
        """The rows below the header."""
        return range(self.area.top + self.headed, self.area.bottom)

    @cached_property
    def headers(self) -> dict[int, str]:
        """The header of each column. All are empty if the piece has no header row."""
        texts = self.grid.row(self.area.top, self.area.left, self.area.right) if self.headed else ()
        return dict.fromkeys(self.columns, "") | dict(zip(self.columns, texts, strict=False))

    def heading(self, column: int) -> str:
        """Returns the column's header or, if that is blank, the text above it, as a header may take two rows."""
        row = self.area.top - 1
        above = self.headed and row >= 0 and self.grid.kinds[row, column] == TEXT
        return self.headers[column] or (self.grid.text(row, column) if above else "")

    def codes(self, column: int) -> Ints:
        """Returns the grid's codes for the column's cells below the header."""
        return self.grid.codes[self.rows.start : self.rows.stop, column]

    def kinds(self, column: int) -> Ints:
        """Returns the kind of each of the column's cells below the header, such as `TEXT` or `NUMBER`."""
        return self.grid.kinds[self.rows.start : self.rows.stop, column]

    def row_lengths(self) -> list[int]:
        """Returns the number of filled cells in each row, the header included."""
        return per_row(self.grid.codes[self.area.slices] != 0).tolist()

    def by_column(self, roles: Mapping[int, str]) -> dict[int, str]:
        """Returns roles that were given by position among the headers, keyed by the sheet's columns instead."""
        return {self.area.left + position: role for position, role in roles.items()}

    def names(self, column: int) -> set[str]:
        """Returns the column's distinct texts, folded so that different spellings of a name compare equal."""
        return set(map(fold, self.grid.distinct(self.codes(column))))

    def repeats(self, *columns: int) -> bool:
        """Whether two rows have the same cells in these columns. Rows with a blank in any of them do not count."""
        codes = np.column_stack([self.codes(column)[:ROWS_JUDGED] for column in columns])
        codes = codes[codes.all(axis=1)]
        return len(np.unique(codes, axis=0)) < len(codes)

    @cached_property
    def _counts(self) -> tuple[Ints, Ints]:
        """The number of words and the number of values in each column."""
        rows = self.rows[:ROWS_JUDGED]
        kinds = self.grid.kinds[rows.start : rows.stop, self.area.left : self.area.right]
        return (kinds == TEXT).sum(axis=0), (kinds >= MARK).sum(axis=0)

    @cached_property
    def word_columns(self) -> list[int]:
        """The columns that hold more words than values."""
        words, values = self._counts
        return (self.area.left + np.flatnonzero(words > values)).tolist()

    @cached_property
    def value_columns(self) -> list[int]:
        """The columns that hold values, and at least as many values as words."""
        words, values = self._counts
        return (self.area.left + np.flatnonzero(values >= np.maximum(1, words))).tolist()

    def main_texts(self, corner: str = "") -> list[str]:
        """Returns the first four of `texts`: the likeliest title, `corner`, the sheet and the file."""
        return self.texts(corner)[:MAIN_TEXTS]

    def texts(self, corner: str = "") -> list[str]:
        """Returns the texts that may name the piece: its likeliest title, `corner`, its sheet, its file, then all
        titles.

        The first four always stand at those positions, and may be empty. A corner such as `From/To` names nothing.
        """
        if vocabulary.CORNER.search(corner) and not names_a_criterion(corner):
            corner = ""
        titles = [title for title in self.titles if names_a_rate(title) or not is_caption(title)]
        title = next((title for title in titles if names_a_rate(title)), "".join(titles[:1]))
        texts = [title, corner, self.grid.sheet, PurePosixPath(self.grid.file).stem, *titles]
        texts = [text.replace("_", " ") for text in texts]
        return [self.unsaid.sub("", text).strip(" -–:,") for text in texts] if self.unsaid else texts
