"""Decides which two columns of the lanes are the criteria."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model.schema import NO_CRITERION
from bmtsp.model.tables.cells import PADDING, as_numbers, as_text
from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.notices import Code, Notice

COST_WORDS = re.compile(r"cost|price|freight|tariff|fare|kosten|preis|co[uû]t\b|prix|[$€£¥]|\b(usd|eur|gbp)\b", re.I)
OTHER_WORDS = re.compile(
    r"time|hour|day|duration|deteriorat|spoil|waste|loss|damage|co2|carbon|emission|distance|km|mile|risk|delay|zeit",
    re.I,
)
LABEL_WORDS = re.compile(
    r"(.*[ _])?(id|no\.?|nr\.?|number|index|code|ref|#)|unnamed: \d+|row|lane|arc|edge|route", re.I
)
"""Matches the headers of columns that only number the lanes."""
WITH_UNIT = r"\W*[0-9][0-9.,]* ?[^0-9.,]+"
"""Matches a number with a unit, such as `16 h`."""
NO_RATES = "bmtsp: no rates"
"""The key in a table's `attrs` for its columns that are criteria only if they are named as such."""
PAPER_CRITERIA = ("cost", "deterioration")


def candidates(lanes: pd.DataFrame) -> list[str]:
    """Returns the further columns that hold mostly numbers, so that one mistyped cell does not hide a criterion."""
    found = []
    for name in _further(lanes):
        values, other = as_numbers(lanes[name])
        if np.count_nonzero(~np.isnan(values)) >= max(1, other.sum()) and not LABEL_WORDS.fullmatch(name):
            found.append(name)
    return found


def choose(lanes: pd.DataFrame, named: Sequence[str] | None) -> tuple[tuple[str, str], list[Notice]]:
    """Returns the two criteria, and a notice for what was assumed.

    If the lanes have only one rate, the second criterion is a name that they have no column for.
    """
    if named is not None:
        return _checked(lanes, named), []
    if all(name in lanes for name in PAPER_CRITERIA):
        return PAPER_CRITERIA, []
    lanes = lanes.drop(columns=list(lanes.attrs.get(NO_RATES, ())), errors="ignore")
    found = sorted(candidates(lanes), key=lambda name: not COST_WORDS.search(name))
    if len(found) == 1:
        found += [name for name in _further(lanes) if name not in found and _meant_as_rates(lanes[name])][:1]
    if len(found) == 2:
        return (found[0], found[1]), []
    if len(found) == 1:
        zero = NO_CRITERION
        while zero in lanes:
            zero += "_"
        unused = [name for name in _further(lanes) if name not in found]
        notice = f'"{found[0]}" is the only criterion, so the second is zero and the front is one plan.'
        notice += f" Not columns of numbers: {words.quoted(unused)}." if unused else ""
        return (found[0], zero), [Notice.note(notice, Code.CRITERIA)]
    cause = (
        f"choose two criteria from {words.quoted(found, most=30)}."
        if found
        else "there is no column of rates. Add one for each criterion, such as cost and hours."
    )
    raise InputError(
        [Fault(cause, "lanes", code=Code.CRITERIA if found else Code.MISSING, needs_advice=bool(found))],
        candidates=found,
    )


def names_a_criterion(text: str) -> bool:
    """Says whether the text has a word for a cost, a time, an emission or the like."""
    return bool(COST_WORDS.search(text) or OTHER_WORDS.search(text))


def _further(lanes: pd.DataFrame) -> list[str]:
    return [name for name in lanes if name not in LANE_TABLE.names]


def _meant_as_rates(column: pd.Series) -> bool:
    """Says whether a column of text, such as `16 h`, was meant to hold rates.

    Such a column must be refused cell by cell, and not passed over in favour of a single criterion.
    """
    text = as_text(column)
    text = text[text != ""]
    return len(text) > 0 and (names_a_criterion(str(column.name)) or text.str.fullmatch(WITH_UNIT).mean() > 0.5)


def _checked(lanes: pd.DataFrame, named: Sequence[str]) -> tuple[str, str]:
    """Returns the criteria that the user named, or raises an `InputError` if they are not two columns of rates."""
    names = [named] if isinstance(named, str) else [str(name).strip(PADDING) for name in named]
    missing = [name for name in names if name not in lanes or name in LANE_TABLE.names]
    if len(names) == 2 and names[0] != names[1] and not missing:
        return names[0], names[1]
    found = candidates(lanes)
    cause = (
        f"there is no column of rates called {words.quoted(missing)}." if missing else "name two different criteria."
    )
    offer = f" The columns of numbers are {words.quoted(found, most=30)}." if found else ""
    code = Code.UNKNOWN_NAME if missing else Code.UNUSABLE_NAME
    raise InputError([Fault(cause + offer, "lanes", code=code, needs_advice=not offer)], candidates=found)
