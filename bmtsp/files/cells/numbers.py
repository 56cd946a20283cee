"""Reads numbers as people write them, such as `1.234,50 €` or `(12)`, and rewrites them as plain ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.model.schema import Mask

CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿]|EUR|USD|GBP|CHF|INR|JPY|CNY|SEK|NOK|DKK|PLN|Rs\.?|kr\.?|zł|Kč)"
SPACE = "[ \u00a0\u202f\u2009]"
GROUPING = "[ \u00a0\u202f\u2009'’]"
"""The characters other than a point or a comma that can group thousands, as in `1 234` and `1'234`."""
EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_SIGN = f"[-+−–(]?{SPACE}?"
LOOKS_NUMERIC = (
    rf"{_SIGN}(?:{CURRENCY}{SPACE}*)?{_SIGN}[.,]?[0-9](?:[0-9.,]|{GROUPING})*{EXPONENT}"
    rf"\)?-?{SPACE}*(?:{CURRENCY}|%)?[-)]?"
)
"""Matches a number with any sign, currency or per cent sign. It does not check where its points and commas stand."""
UNCALCULATED = "a formula that was never calculated"
"""The text that stands in the grid for a formula without a stored result."""
FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋（）％＄￥￡\u3000", "0123456789.,-+()%$¥£ ")
"""Translates the full-width digits and signs of East Asian keyboards."""
BROKEN = rf"#(?:[A-Z/_0-9]+[!?]|N/A|NV|WERT!)|#[¡¿][A-Z/0-9]+[!?]|{UNCALCULATED}"
"""Matches a spreadsheet's error value, such as `#DIV/0!`, or an uncalculated formula."""
UNIT = (
    rf"(?i:(?:{CURRENCY}{SPACE}?)?/{SPACE}?(?:t|ton|tonne|kg|unit|pallet|km)"
    "|t|tons?|tonnes?|kg|units?|pcs|pallets?|km|mi|miles|h|hrs?|hours?|min|days?)"
)
WITH_UNIT = rf"^([-+]?[0-9](?:[0-9.,]|{GROUPING})*?){SPACE}?({UNIT})$"
"""Matches a cell such as `12 km`, with the number and the unit as its groups."""
CLOCK = r"[0-9]{1,4}:[0-5][0-9](?::[0-5][0-9](?:\.[0-9]+)?)?"
"""Matches a time such as `6:30`."""
SIGNS = ("<=", ">=", "=", "==", "≤", "≥", "<", ">", "=<", "=>")
ENDLESS = ("inf", "+inf", "infinity", "infinite", "∞", "unlimited", "no limit")
"""The ways of writing infinity."""
BARRED = ("m", "big m", "big-m", "bigm", "x", "xx", "xxx", "×", "✗", "closed", "forbidden", "blocked", "no", *ENDLESS)
"""Marks that can only mean that a lane is closed."""
EMPTY = ("-", "--", "---", "–", "—", "−", ".", "/", "n/a", "n.a.", "na", "nan", "null", "none")
"""Marks that say only that there is no number."""


def _style(decimal: str) -> str:
    """Returns a pattern for the numbers that are well formed under this decimal mark.

    Digits may be grouped in threes, or in the Indian way, as in `12,34,567`.
    """
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    lakhs = rf"(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:{GROUPING}[0-9]{{3}})+|{lakhs})"
    return rf"[+-]?(?:(?:[0-9]+|{grouped})(?:{point}[0-9]*)?|{point}[0-9]+){EXPONENT}"


STYLES = {decimal: _style(decimal) for decimal in ".,"}


class Evidence(NamedTuple):
    """Which cells are numbers only with a decimal point, only with a decimal comma, or different ones with each."""

    point: Mask
    comma: Mask
    either: Mask


def looks_numeric(text: pd.Series) -> Mask:
    """Returns which cells look like numbers, under either decimal mark."""
    return _narrow(text).str.fullmatch(LOOKS_NUMERIC).to_numpy()


def is_mark(text: pd.Series, marks: tuple[str, ...] = (*BARRED, *EMPTY)) -> Mask:
    """Returns which cells are one of these marks, in upper or lower case."""
    distinct = pd.Series(text.unique(), dtype="str")
    found = distinct[distinct.str.lower().isin(marks)]
    return text.isin(found).to_numpy() if len(found) else np.zeros(len(text), bool)


def stands_for_a_number(text: pd.Series) -> Mask:
    """Returns which cells are an amount with its unit, a time such as `6:30`, or a failed calculation."""
    return text.str.fullmatch(f"{WITH_UNIT}|{CLOCK}|{BROKEN}").to_numpy()


def without_unit(text: pd.Series) -> tuple[pd.Series, list[str]]:
    """Returns the cells without their units, and the distinct units. A bare number counts as having the empty unit."""
    has_unit = text.str.fullmatch(WITH_UNIT)
    units = text[has_unit].str.replace(WITH_UNIT, r"\2", regex=True).str.lower().str.removesuffix("s").unique().tolist()
    if looks_numeric(text).any():
        units.append("")
    return text.str.replace(WITH_UNIT, r"\1", regex=True), units


def hours(clock: str) -> float:
    """Returns a time such as `6:30` in hours, here 6.5."""
    return sum(float(part) / 60**place for place, part in enumerate(clock.split(":")))


def evidence(text: pd.Series) -> Evidence:
    """Returns what each cell shows about the decimal mark: `1.5` needs a point, `1,5` a comma, and `1,234` allows
    either.
    """
    bare = _bare(_narrow(text))
    point, comma = (bare.str.fullmatch(STYLES[decimal]).to_numpy() for decimal in ".,")
    return Evidence(point & ~comma, comma & ~point, point & comma & bare.str.contains("[.,]").to_numpy())


def plain(text: pd.Series, decimal: str) -> pd.Series:
    """Returns the cells with each number rewritten plainly, given its decimal mark. Other cells stay as they are.

    With a decimal comma, `1.234,5 €` becomes `1234.5`. `5%` becomes `5e-2`, and `unlimited` becomes `inf`.
    """
    usual = text.str.fullmatch(r"-?[0-9]*(\.[0-9]+)?" if decimal == "." else "-?[0-9]*")
    if usual.all():
        return text
    unusual = text[~usual]
    narrow = _narrow(unusual)
    bare = _bare(narrow)
    digits = bare.str.replace(f"{GROUPING}|[{',' if decimal == '.' else '.'}]", "", regex=True).str.replace(",", ".")
    digits = digits.where(~narrow.str.endswith("%"), digits + "e-2")
    unusual = digits.where(bare.str.fullmatch(STYLES[decimal]), unusual.where(~is_mark(unusual, ENDLESS), "inf"))
    return text.where(usual, unusual)


def currencies(text: pd.Series) -> list[str]:
    """Returns the distinct currency signs and codes on the numbers among these cells."""
    priced = text[text.str.contains(CURRENCY) & looks_numeric(text)]
    return sorted(np.unique(priced.str.replace(rf"^.*?({CURRENCY}).*$", r"\1", regex=True).to_numpy(str)))


def _narrow(text: pd.Series) -> pd.Series:
    """Returns the cells with full-width digits and signs replaced by ordinary ones."""
    wide = text.str.contains("[０-９]")
    return text.where(~wide, text[wide].str.translate(FULL_WIDTH)) if wide.any() else text


def _bare(text: pd.Series) -> pd.Series:
    """Returns the numbers without currencies and per cent signs, and with `(5)`, `5-` and `−5` all written as `-5`."""
    decorated = text.str.contains(r"[^0-9.,]") & looks_numeric(text)
    if not decorated.any():
        return text
    bare = text[decorated].str.replace(f"{SPACE}*(?:{CURRENCY}|%){SPACE}*", "", regex=True)
    bare = bare.str.replace(rf"^[−–-]{SPACE}?", "-", regex=True).str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    bare = bare.str.replace(r"([0-9])[.,]-$", r"\1", regex=True)  # 12,- is a round price, not a negative one.
    return text.where(~decorated, bare.str.replace(r"^([^-]*)-$", r"-\1", regex=True))
