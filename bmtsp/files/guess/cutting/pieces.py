"""A rectangle of cells that belong together, before it is known what they mean."""

from __future__ import annotations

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
"""Enough to tell a column of words from one of numbers."""
AT_EACH_END = 500
LEADING_COLUMNS = 6
"""Where the ends of a lane are looked for by their content."""


def at_the_ends(lines: range) -> list[int]:
    """Of very many rows or columns, those where a margin or a word on what they are can be expected."""
    return list(lines) if len(lines) <= 2 * AT_EACH_END else [*lines[:AT_EACH_END], *lines[-AT_EACH_END:]]


def mostly_in(names: set[str], known: Container[str]) -> bool:
    return 2 * sum(name in known for name in names) >= len(names) > 0


@dataclass(frozen=True, eq=False)
class Piece:
    """Its columns are the sheet's, counted from 0."""

    grid: Grid
    area: Area
    headed: bool
    titles: tuple[str, ...] = ()
    """The texts above it, the nearest first."""

    def block(self, kind: str) -> Block:
        return Block(self.grid.file, self.grid.sheet, self.area, kind, header=self.headed)

    @property
    def columns(self) -> range:
        return range(self.area.left, self.area.right)

    @property
    def rows(self) -> range:
        """Without the header."""
        return range(self.area.top + self.headed, self.area.bottom)

    @cached_property
    def headers(self) -> dict[int, str]:
        texts = self.grid.row(self.area.top, self.area.left, self.area.right) if self.headed else ()
        return dict.fromkeys(self.columns, "") | dict(zip(self.columns, texts, strict=False))

    def heading(self, column: int) -> str:
        """Its header; or, where a header takes two rows, the text above the gap that it leaves."""
        row = self.area.top - 1
        above = self.headed and row >= 0 and self.grid.kinds[row, column] == TEXT
        return self.headers[column] or (self.grid.text(row, column) if above else "")

    def codes(self, column: int) -> Ints:
        return self.grid.codes[self.rows.start : self.rows.stop, column]

    def kinds(self, column: int) -> Ints:
        return self.grid.kinds[self.rows.start : self.rows.stop, column]

    def row_lengths(self) -> list[int]:
        """How many cells of each row are filled, the header's too."""
        return per_row(self.grid.codes[self.area.slices] != 0).tolist()

    def by_column(self, roles: Mapping[int, str]) -> dict[int, str]:
        """With the sheet's columns in place of positions among the headers."""
        return {self.area.left + position: role for position, role in roles.items()}

    def names(self, column: int) -> set[str]:
        return set(map(fold, self.grid.distinct(self.codes(column))))

    def repeats(self, *columns: int) -> bool:
        """Whether two rows that fill these columns fill them alike."""
        codes = np.column_stack([self.codes(column)[:ROWS_JUDGED] for column in columns])
        codes = codes[codes.all(axis=1)]
        return len(np.unique(codes, axis=0)) < len(codes)

    @cached_property
    def _counts(self) -> tuple[Ints, Ints]:
        rows = self.rows[:ROWS_JUDGED]
        kinds = self.grid.kinds[rows.start : rows.stop, self.area.left : self.area.right]
        return (kinds == TEXT).sum(axis=0), (kinds >= MARK).sum(axis=0)

    @cached_property
    def word_columns(self) -> list[int]:
        words, values = self._counts
        return (self.area.left + np.flatnonzero(words > values)).tolist()

    @cached_property
    def value_columns(self) -> list[int]:
        words, values = self._counts
        return (self.area.left + np.flatnonzero(values >= np.maximum(1, words))).tolist()

    def texts(self, corner: str = "") -> list[str]:
        """What may name it: the likeliest title, the corner cell, the sheet, the file, and then all titles."""
        if vocabulary.CORNER.search(corner) and not names_a_criterion(corner):
            corner = ""
        titles = [title for title in self.titles if names_a_rate(title) or not is_caption(title)]
        title = next((title for title in titles if names_a_rate(title)), "".join(titles[:1]))
        texts = [title, corner, self.grid.sheet, PurePosixPath(self.grid.file).stem, *titles]
        return [text.replace("_", " ") for text in texts]
