"""A rectangle of cells, and its name in a spreadsheet's letters and numbers."""

from __future__ import annotations

import re
from typing import NamedTuple

from bmtsp.errors import InputError
from bmtsp.notices import Code

CELL = r"\$?([A-Za-z]{1,6})\$?([1-9][0-9]{0,8})"
"""Matches a reference such as `B2` or `$B$2`, with its letters and its number as groups."""


class Area(NamedTuple):
    """A rectangle of cells, counted from 0. The row `bottom` and the column `right` lie just outside it."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def named(cls, text: str) -> Area:
        """Returns the area of a range such as `B2:E9`, whose corners may come in any order."""
        found = re.fullmatch(rf"{CELL}(?:[:-]{CELL})?", "".join(text.split()))
        if not found:
            raise InputError(
                f'"{text}" is not a range. Give its first and its last cell, as in B2:E9.', code=Code.LAYOUT
            )
        rows = int(found[2]) - 1, int(found[4] or found[2]) - 1
        columns = column_number(found[1]), column_number(found[3] or found[1])
        return cls(min(rows), min(columns), max(rows) + 1, max(columns) + 1)

    def __str__(self) -> str:
        return f"{column_letters(self.left)}{self.top + 1}:{column_letters(self.right - 1)}{self.bottom}"

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    def covers(self, other: Area) -> bool:
        """Whether `other` lies wholly inside this area."""
        rows = self.top <= other.top and other.bottom <= self.bottom
        return rows and self.left <= other.left and other.right <= self.right

    @property
    def slices(self) -> tuple[slice, slice]:
        """The index that picks this area from an array of a sheet's cells."""
        return slice(self.top, self.bottom), slice(self.left, self.right)


def column_number(letters: str) -> int:
    """Returns the position of a column from its letters: 0 for `A`, and 26 for `AA`."""
    digits = [ord(letter) - ord("A") + 1 for letter in letters.upper()]
    return sum(digit * 26**power for power, digit in enumerate(reversed(digits))) - 1


def column_letters(column: int) -> str:
    """Returns the letters of a column from its position: `A` for 0, and `AA` for 26."""
    rest, last = divmod(column, 26)
    letter = chr(ord("A") + last)
    return column_letters(rest - 1) + letter if rest else letter
