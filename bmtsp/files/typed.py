"""Numbers that a user types into the dashboard, read by the same rules as a file's."""

from __future__ import annotations

import math

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.files.cells import numbers
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code


def typed_numbers(cells: pd.Series, rates: bool = False) -> pd.Series:
    """Typed cells as plain numbers: `1,5` is 1.5. What is no number, or ambiguous like `1,234`, stays as typed.

    A rate can be `5%`. On an amount, or with a sign, a percentage is likelier meant as a change, and stays too.
    """
    cells = cells.astype("str").fillna("").str.strip()
    if cells.str.fullmatch(r"-?[0-9]*(\.[0-9]+)?").all():
        return cells
    found = numbers.evidence(cells)
    plain = numbers.plain(cells, ".").where(~found.comma, numbers.plain(cells, ","))
    change = cells.str.contains(r"^[-+−–＋－].*[%％]" if rates else "[%％]").to_numpy()
    return plain.where(~(found.either | change), cells)


def typed_number(text: str, what: str) -> float:
    """The number in a field of a form. `320,000` is read the way that the pages print it."""
    cell = typed_numbers(pd.Series([text]))
    if numbers.evidence(cell).either[0] and "," in cell[0]:
        cell = numbers.plain(cell, ".")
    value = float(as_numbers(cell)[0][0])
    if not math.isfinite(value):
        raise InputError(
            f'The {what} "{text}" is not a number.' if text.strip() else f"Type the {what}.", code=Code.NOT_A_NUMBER
        )
    return value
