"""Checks the table of tariffs, and pairs the headers that give a rate's flat part and its part per km."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.errors import Fault
from bmtsp.model.criteria import names_a_criterion
from bmtsp.model.schema import Floats
from bmtsp.model.tables.cells import Faults, as_numbers, as_text
from bmtsp.model.tables.column_reader import ColumnReader, with_checked_header
from bmtsp.model.tables.descriptions import LANE_TABLE, TARIFF_TABLE
from bmtsp.notices import Code
from bmtsp.spelling import fold

DISTANCE = "distance"
TARIFF_COLUMNS, MOST_TARIFFS = TARIFF_TABLE.names, TARIFF_TABLE.most_rows
_PER = r"(?:(?:per|pro|por|par)[\s_-]*|/\s*)"
_KM = r"(?:kms?|kil[oó]m[eè]t(?:er|re|ro)s?)"
PER_KM = re.compile(rf"[\s_-]*{_PER}(?:(?:t|tons?|tonnes?|units?)[\s_.·-]*)?{_KM}(?![a-z])", re.I)
"""Matches `per km` in a header. Per tonne-km or unit-km means the same, as every rate is per unit shipped."""
PER_OTHER_LENGTH = re.compile(rf"{_PER}(mi|miles?|m|met(er|re)s?|(100|1,?000)\s*km)(?![^\W_])", re.I)
LENGTH = re.compile(rf"{PER_OTHER_LENGTH.pattern}|(?<![a-z])(t?{_KM}|miles?)(?![a-z]|/h)", re.I)
"""Matches any unit of length. A rate's name must have none, or a rate by distance would be taken as flat."""


class Tariff(NamedTuple):
    """One row of the tariffs. `ends` are its `from` and `to`, and `most` is its `max km`."""

    row: int
    mode: str
    stage: str
    ends: tuple[str, str]
    detour: float
    most: float
    flat: Floats
    """The flat part of each rate, in the order in which `read_tariffs` names the rates."""
    per_km: Floats


def rate_of(header: str) -> str:
    """Returns the rate that a header is part of: `cost` for `cost per km`, and `cost (EUR)` for `cost (EUR/km)`."""
    return PER_KM.sub("", header).strip()


def parts_of(rate: str, headers: Iterable[str]) -> list[str]:
    """Returns the headers that give the rate's flat part and its part per km."""
    return [header for header in headers if header not in TARIFF_TABLE.names and fold(rate_of(header)) == fold(rate)]


def unpaired_parts(headers: Iterable[str]) -> list[tuple[str, str]]:
    """Returns the pairs of a flat part and a part per km that may have been meant as one rate.

    Each of the two stands alone, and their names have a word in common.
    """
    names = {header: fold(rate_of(header)) for header in headers if header not in TARIFF_TABLE.names}
    counts = Counter(names.values())
    alone = {header: set(re.findall(r"[^\W_]+|[€$£¥]", name)) for header, name in names.items() if counts[name] == 1}
    by_km = list(filter(PER_KM.search, alone))
    return [(flat, other) for flat in alone if flat not in by_km for other in by_km if alone[flat] & alone[other]]


def read_tariffs(frame: pd.DataFrame, faults: Faults) -> tuple[list[str], list[Tariff]]:
    """Checks the table, and returns the names of its rates and its rows."""
    read = ColumnReader(TARIFF_TABLE, with_checked_header(TARIFF_TABLE, frame), faults)
    rates = _rate_columns(read.frame, faults)
    parts = np.zeros((2, len(frame), len(rates)))
    for position, headers in enumerate(rates.values()):
        for header in headers:
            parts[int(bool(PER_KM.search(header))), :, position] += read.rate(header, 0.0)
    blanks = blank_rates(read.frame, _sure_criteria(rates))
    faults.where(np.ones(len(blanks), bool), blanks.__getitem__)
    detour = read["detour"]
    read.refuse_value(
        (detour > 0) & (detour < 1),
        "detour",
        "is below 1, but no way is shorter than the straight one",
        code=Code.OUT_OF_RANGE,
        needs_advice=True,
    )
    if "detour" in read.frame:
        read.refuse_value(
            as_numbers(read.frame["detour"])[0] == 0,
            "detour",
            "leaves no distance. Give 1 or more",
            code=Code.OUT_OF_RANGE,
        )
    tariffs = read.table()
    ends = zip(tariffs["from"], tariffs["to"], strict=True)
    columns = (tariffs["tariff"], tariffs["stage"], ends, detour.to_numpy(), tariffs["max km"].to_numpy())
    return list(rates), [Tariff(row, *cells) for row, cells in enumerate(zip(*columns, *parts, strict=True))]


def blank_rates(frame: pd.DataFrame, criteria: Iterable[str]) -> list[Fault]:
    """Returns a fault for each row that gives no rate at all, or no part of a criterion that other rows give.

    One part may be blank beside the other. So may a further rate, such as a toll that only some tariffs have.
    """
    rates = _rate_columns(frame, Faults())
    is_blank = pd.DataFrame({header: as_text(frame[header]) == "" for parts in rates.values() for header in parts})
    remedy = "Give a flat part, a part per km, or 0 if it is free."
    has_none = is_blank.all(axis=1).to_numpy()
    found = [
        Fault(f"this tariff has no rate. {remedy}", "tariffs", int(row) + 1, code=Code.MISSING)
        for row in np.flatnonzero(has_none)
    ]
    for name in criteria:
        parts = parts_of(name, is_blank.columns)
        lacks = is_blank[parts].all(axis=1).to_numpy()
        if not lacks.all():
            cause = f'this tariff has no rate for "{name}". {remedy}'
            found += [
                Fault(cause, "tariffs", int(row) + 1, parts[0], code=Code.MISSING)
                for row in np.flatnonzero(lacks & ~has_none)
            ]
    return found


def _sure_criteria(rates: Collection[str]) -> list[str]:
    """Returns the rates that are surely criteria, although the tariffs do not say which rates are weighed.

    Where there are at most two rates, those are the ones named like a cost, a time or the like.
    """
    return list(filter(names_a_criterion, rates)) if len(rates) <= 2 else []


def _rate_columns(frame: pd.DataFrame, faults: Faults) -> dict[str, list[str]]:
    """Returns for each rate the headers of its parts. A column of remarks is not a rate."""
    spellings: dict[str, str] = {}
    rates: dict[str, list[str]] = {}
    for header in frame.columns.drop(list(TARIFF_TABLE.names), errors="ignore"):
        values, other = as_numbers(frame[header])
        name = spellings.setdefault(fold(rate_of(header)), rate_of(header))
        if LENGTH.search(rate_of(header)):
            remedy = 'Give this rate per km and unit shipped, under a header such as "cost per km".'
            faults.add(Fault(f"distances are in km. {remedy}", "tariffs", None, header, code=Code.UNUSABLE_NAME))
        elif name in (*LANE_TABLE.names, DISTANCE, ""):
            faults.add(
                Fault(
                    "a tariff cannot give this. Rename the column, or remove it.",
                    "tariffs",
                    None,
                    header,
                    code=Code.UNUSABLE_NAME,
                )
            )
        elif PER_KM.search(header) or np.count_nonzero(~np.isnan(values)) >= max(1, other.sum()):
            rates.setdefault(name, []).append(header)
    if not rates and not faults.found:
        faults.add(
            Fault('there is no rate. Add columns such as "cost" and "cost per km".', "tariffs", code=Code.MISSING)
        )
    return rates
