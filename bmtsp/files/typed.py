"""Reads numbers that a user types into the dashboard, by the same rules as a file's."""

from __future__ import annotations

import math

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.files.cells import numbers
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code


def typed_numbers(cells: pd.Series, rates: bool = False) -> pd.Series:
    """Returns typed cells as plain numbers: `1,5` is 1.5. A cell that is no number, or is ambiguous like `1,234`,
    stays.

    With `rates`, `5%` is a number. A percentage on an amount, or one with a sign, is more likely meant as a change, and
    stays as it was typed.
    """
    cells = cells.astype("str").fillna("").str.strip()
    if cells.str.fullmatch(r"-?[0-9]*(\.[0-9]+)?").all():
        return cells
    found = numbers.evidence(cells)
    plain = numbers.plain(cells, ".").where(~found.comma, numbers.plain(cells, ","))
    change = cells.str.contains(r"^[-+−–＋－].*[%％]" if rates else "[%％]").to_numpy()
    return plain.where(~(found.either | change), cells)


def typed_number(text: str, what: str) -> float:
    """Returns the number in a form's field, or raises an `InputError` that calls the field `what`.

    In `320,000` the comma groups thousands, as it does where the pages print a number.
    """
    cell = typed_numbers(pd.Series([text]))
    if numbers.evidence(cell).either[0] and "," in cell[0]:
        cell = numbers.plain(cell, ".")
    value = float(as_numbers(cell)[0][0])
    if not math.isfinite(value):
        raise InputError(
            f'The {what} "{text}" is not a number.' if text.strip() else f"Type the {what}.", code=Code.NOT_A_NUMBER
        )
    return value
