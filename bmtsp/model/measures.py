"""The names of the measures. A measure is a figure of a plan, which can be a criterion or have a limit."""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import Enum
from typing import NamedTuple

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.notices import Code
from bmtsp.spelling import fold

OPEN_SITES = "open sites"


class MeasureKind(Enum):
    """What a measure is. The value is the pattern of its name, in which `of` is a rate or a group."""

    TOTAL = r"(?P<of>.+)"
    LOST = r"lost"
    UNMET = r"unmet"
    OVER = r"(?P<of>.+) over (?P<threshold>[0-9]+(\.[0-9]*)?|\.[0-9]+)"
    LONGEST = r"longest (?P<of>.+)"
    OPEN = r"open (?P<of>.+)"


class Measure(NamedTuple):
    """A measure's name, taken apart."""

    kind: MeasureKind
    of: str = ""
    """The rate, or the group whose open sites are counted. It is empty where all open sites are."""
    threshold: float = 0.0


def looks_derived(name: str) -> bool:
    """Whether the name has the form of a measure that is worked out, and needs no column of its own."""
    return any(re.fullmatch(kind.value, name, re.I) for kind in MeasureKind if kind is not MeasureKind.TOTAL)


def measure_named(name: str, rates: Collection[str], groups: Collection[str]) -> Measure:
    """Returns what the name means in a network with these rates and these groups of candidates, or raises an error.

    A rate of that name comes first. Failing an exact match, case is ignored. `groups` has "" for candidates without
    one.
    """
    if name in rates:
        return Measure(MeasureKind.TOTAL, name)
    cause = f"Use {words.listing(_examples(rates, groups), most=8)}."
    for kind in MeasureKind:
        if not (found := re.fullmatch(kind.value, name, re.I)):
            continue
        if not (of := found.groupdict().get("of")):
            return Measure(kind)
        if kind is MeasureKind.OPEN and fold(name) == OPEN_SITES and groups:
            return Measure(kind)
        known = groups if kind is MeasureKind.OPEN else rates
        if own := of if of in known else next((own for own in known if fold(own) == fold(of)), ""):
            return Measure(kind, own, float(found.groupdict().get("threshold") or 0))
        if kind is MeasureKind.OPEN and not groups:
            cause = "Only sites with an opening charge, which may be 0, can be counted, and none has one."
    raise InputError(f'there is no measure "{name}". {cause}', code=Code.UNKNOWN_NAME)


def _examples(rates: Collection[str], groups: Collection[str]) -> list[str]:
    last = list(rates)[-1:]
    counts = [f"open {group}" for group in groups if group] or [OPEN_SITES] * bool(groups)
    names = [*rates, *counts, *(f"{name} over 400" for name in last), *(f"longest {name}" for name in last), "unmet"]
    return [f'"{name}"' for name in names]
