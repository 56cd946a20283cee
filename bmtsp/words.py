"""Numbers, sites and lanes as they are written in messages and on screen."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

SMALLEST_PLAIN, LARGEST_PLAIN = 1e-7, 1e16
"""Numbers outside this range have too many digits to read, and may be written with an exponent."""
LEAST_LIKENESS = 0.7
"""How alike two names must be, by `difflib`'s ratio from 0 to 1, for one to pass as a misspelling of the other."""


def number(value: float, digits: int = 9) -> str:
    """Writes a number for people to read, with thousands marks. Infinity is `no limit`, and NaN is empty.

    Decimals are rounded to `digits` significant digits, but the digits before the decimal point are all kept.
    """
    if not math.isfinite(value):
        return "no limit" if math.isinf(value) else ""
    if value == 0:
        return "0"
    if not SMALLEST_PLAIN <= abs(value) < LARGEST_PLAIN:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def exact(value: float) -> str:
    """Returns the shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def count(amount: int, noun: str) -> str:
    """Writes an amount with its noun in the singular or plural, as in `1 lane` and `2 lanes`."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def ago(seconds: float) -> str:
    """Writes an age in its largest whole unit, as in `3 hours ago`."""
    for unit, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= length:
            return f"{count(int(seconds // length), unit)} ago"
    return "just now"


def listing(items: Sequence[str], most: int = 8, last: str = "and") -> str:
    """Joins items as in `a, b and c`. If two or more follow the first `most`, they are only counted."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most + 1 else list(items)
    return f" {last} ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def either(items: Sequence[str], most: int = 8) -> str:
    """Joins items as in `a, b or c`, and otherwise as `listing` does."""
    return listing(items, most, "or")


def some(names: Sequence[str], total: int) -> str:
    """Joins the first few names of `total` things and counts the rest, as in `a, b and 5 more`."""
    return listing([*names, f"{total - len(names):,} more"] if total > len(names) else names)


def quoted(items: Iterable[str], most: int = 8) -> str:
    """Joins items as `listing` does, with each in quotation marks."""
    return listing([f'"{item}"' for item in items], most)


def shortened(name: str, most: int) -> str:
    """Cuts a name to at most `most` letters. The middle is left out, as long names tend to differ at their ends."""
    end = (most - 1) // 2
    return name if len(name) <= most else f"{name[: most - 1 - end]}…{name[-end:]}"


def stage(name: str) -> str:
    """Names a stage within a sentence, as in `stage 2`. A name that starts with that word stays as it is."""
    if name.casefold().startswith("stage"):
        return name
    return f'stage "{name}"' if " " in name else f"stage {name}"


def heading(stage_name: str) -> str:
    """Names a stage in a heading: `Stage 2` for a number or a single letter, and otherwise the name itself."""
    return f"Stage {stage_name}" if len(stage_name) == 1 or stage_name.isdigit() else stage_name


def lane(row: Mapping[str, Any], staged: bool = True) -> str:
    """Names a lane, as in `Leeds to York by rail in stage 1`. Unless `staged`, only a handover names its stages."""
    text = f"{row['from']} to {row['to']}" + (f" by {row['mode']}" if row["mode"] else "")
    if row["to_stage"] != row["stage"]:
        return f"{text} from {stage(row['stage'])} into {stage(row['to_stage'])}"
    return f"{text} in {stage(row['stage'])}" if staged else text


def site(row: Mapping[str, Any], staged: bool = True) -> str:
    """Names a site, as in `Leeds in stage 1`, or without its stage unless `staged`."""
    return f"{row['site']} in {stage(row['stage'])}" if staged else str(row["site"])


def charge(row: Mapping[str, Any]) -> str:
    """Names a charge, as in `handling charge at Lyon` or `shortfall charge at every site in stage 3`."""
    place = "every site" if row["site"] == "*" else row["site"]
    return f"{row['charge']} charge at {place}" + ("" if row["stage"] in ("", "*") else f" in {stage(row['stage'])}")


def scope(row: Mapping[str, Any]) -> str:
    """Names a row's product and period, as in ` for pears in July`. It is empty if the row names neither."""
    named = (("for", row.get("product")), ("in", row.get("period")))
    return "".join(f" {word} {name}" for word, name in named if name not in (None, "", "*"))


def near_name(name: str, names: Iterable[str]) -> str | None:
    """Returns the one of `names` that `name` is most likely a misspelling of, or None if none is close."""
    folded = {other.casefold(): other for other in names if other != name}
    close = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=LEAST_LIKENESS)
    return folded[close[0]] if close else None


def gap(criteria: Sequence[str], amounts: Sequence[float]) -> str:
    """Writes a front's gap, as in `1,210 cost and 35.1 co2`. It is rounded up, so that it stays a bound."""
    rounded = (float(Context(3, ROUND_CEILING).create_decimal(repr(amount))) for amount in amounts)
    return " and ".join(f"{number(amount, 3)} {name}" for name, amount in zip(criteria, rounded, strict=True))
