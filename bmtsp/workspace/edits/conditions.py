"""A condition on the numbers of a site or lane, such as `distance > 400`. It is parsed, and never run as code."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.typed import typed_number
from bmtsp.model.schema import Mask
from bmtsp.workspace.edits.formulas import LONGEST, Formula

COMPARISONS = {
    **dict.fromkeys(("<=", "=<", "≤"), operator.le),
    **dict.fromkeys((">=", "=>", "≥"), operator.ge),
    **dict.fromkeys(("!=", "<>", "≠"), operator.ne),
    **dict.fromkeys(("==", "="), operator.eq),
    "<": operator.lt,
    ">": operator.gt,
}
"""The signs, each before any shorter one that it starts with."""


@dataclass(frozen=True)
class Condition:
    """A condition as it was typed, with the comparisons that must all hold."""

    text: str
    comparisons: tuple[tuple[Formula, str, Formula], ...] = field(compare=False)

    @classmethod
    def typed(cls, text: str, columns: Sequence[str]) -> Condition:
        """Parses comparisons of formulas over these columns, joined by `and`. Raises an `InputError` otherwise."""
        text = " ".join(text.split())
        try:
            if len(text) > LONGEST:
                raise InputError(f"It is longer than {LONGEST} characters.")
            parts = re.split(r"(?i) and ", text)
            return cls(text, tuple(own for part in parts for own in _comparisons(part, columns)))
        except InputError as error:
            advice = f'Compare {words.either(columns, most=12)} with a number, as in "{columns[0]} > 400"'
            raise InputError(
                f'The condition cannot be read. {error} {advice}, and join several comparisons with "and".'
            ) from None

    def used(self) -> list[str]:
        """Returns the columns that it names."""
        return list({name: None for left, _, right in self.comparisons for name in (*left.used(), *right.used())})

    def holds(self, rows: pd.DataFrame) -> Mask:
        """Says for which rows it holds. A comparison with a blank cell does not hold."""
        found = np.ones(len(rows), bool)
        for left, sign, right in self.comparisons:
            first, second = left.of(rows, endless=True), right.of(rows, endless=True)
            found &= COMPARISONS[sign](first, second) & ~np.isnan(first) & ~np.isnan(second)
        return found

    def __str__(self) -> str:
        return self.text


def _comparisons(text: str, columns: Sequence[str]) -> list[tuple[Formula, str, Formula]]:
    """Parses one comparison, or a chain such as `100 < distance < 400`."""
    parts = re.split(f"({'|'.join(COMPARISONS)})", text)
    if len(parts) == 1:
        raise InputError(f'"{text}" has none of the signs < <= = != >= >.')
    sides = [_side(side.strip(), columns) for side in parts[::2]]
    found = list(zip(sides, parts[1::2], sides[1:], strict=False))
    if not all([*left.used(), *right.used()] for left, _, right in found):
        raise InputError(f'"{text}" compares two numbers.')
    return found


def _side(text: str, columns: Sequence[str]) -> Formula:
    if not text:
        raise InputError("A sign needs something on both sides.")
    if re.fullmatch(r"[-+]?[\d.,]+", text):
        text = words.exact(typed_number(text, "value"))
    try:
        return Formula.typed(text, columns)
    except InputError:
        raise InputError(f'"{text}" is neither a number nor a column.') from None
