"""The order of periods that no list puts in order."""

from __future__ import annotations

import re
from collections.abc import Sequence

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
SHORTEST_MONTH = 3
"""The fewest letters by which a month is known, as in `Jan`."""


def in_order(names: Sequence[str]) -> list[str]:
    """Returns the periods by number, by date or by the calendar if all are named in one such way, and else as given.

    A date has its year first, or names its month, as `01/02/2027` could be either of two days.
    """
    for key in (_number, _date, _counted):
        keys = [key(name) for name in names]
        if None not in keys and len({own[0] for own in keys if own}) == 1:
            return [name for _, name in sorted(zip(keys, names, strict=True))]
    months = [_month(name) for name in names]
    return list(names) if 0 in months else _as_a_season(dict(zip(names, months, strict=True)))


def _as_a_season(months: dict[str, int]) -> list[str]:
    """Orders months by the calendar. An unbroken run across the turn of the year starts at its first month."""
    starts = [month for month in months.values() if (month - 2) % 12 + 1 not in months.values()]
    first = starts[0] if len(starts) == 1 else 1
    return sorted(months, key=lambda name: (months[name] - first) % 12)


def _month(name: str) -> int:
    """Returns the month's number from 1, or 0 if the name is no month's."""
    start = name.casefold().rstrip(".")
    found = (number for number, month in enumerate(MONTHS, 1) if month.startswith(start))
    return next(found, 0) if len(start) >= SHORTEST_MONTH else 0


def _number(name: str) -> tuple[object, ...] | None:
    return ("", int(name)) if re.fullmatch("-?[0-9]{1,18}", name) else None


def _date(name: str) -> tuple[object, ...] | None:
    """Reads `2027-03`, `2027-03-01`, `2027 Q1`, `Q1 2027` and `Mar 2027`."""
    if re.fullmatch(r"[0-9]{4}([-/. ]+[QW]?[0-9]{1,2}){1,2}", name, re.I):
        return ("year first", *map(int, re.findall("[0-9]+", name)))
    if found := re.fullmatch(r"(?:[QW]([0-9]{1,2})|(\w+?)\.?)[-/ ]+([0-9]{4})", name, re.I):
        part = int(found[1]) if found[1] else _month(found[2])
        return ("year last", int(found[3]), part) if part else None
    return None


def _counted(name: str) -> tuple[object, ...] | None:
    """Reads a word with a number, such as `week 10`. The word must be the same in all periods."""
    found = re.fullmatch(r"([^0-9]+)([0-9]{1,18})", name)
    return (found[1].casefold(), int(found[2])) if found else None
