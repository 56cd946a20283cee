"""Writes the values of measures for people to read: a share as a percentage, and a count as a number of sites."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from bmtsp import words
from bmtsp.model.instance import Instance
from bmtsp.model.measures import MeasureKind, looks_derived

SUMS = (MeasureKind.TOTAL, MeasureKind.LOST, MeasureKind.UNMET)
"""The kinds of measure that are amounts, of which a plan has more or less."""


def kind_of(instance: Instance, name: str) -> MeasureKind:
    """Returns the kind of the measure that has this name in the instance."""
    return instance.goods.measure(name).kind if looks_derived(name) else MeasureKind.TOTAL


def is_share(instance: Instance, name: str) -> bool:
    """Whether the measure is a share of the demand, which runs from 0 to 1."""
    return kind_of(instance, name) is MeasureKind.OVER


def value_text(instance: Instance, name: str, value: float, digits: int | None = None) -> str:
    """Writes a value of the measure, as in `1,210` or `8.25%`. A share usually has 4 digits, and the others 7."""
    if is_share(instance, name):
        return f"{words.number(100 * value, digits or 4)}%"
    return words.number(value, digits or 7)


def values_text(instance: Instance, values: Mapping[str, float], digits: int | None = None) -> str:
    """Lists measures with their values, as in `cost 120, hours over 5: 40%`. A colon keeps two numbers apart."""
    return ", ".join(
        f"{name}{':' * is_share(instance, name)} {value_text(instance, name, value, digits)}"
        for name, value in values.items()
    )


def change_text(instance: Instance, name: str, change: float, digits: int = 6) -> str:
    """Writes a change, as in `2 more cost`, `1 fewer open site` or `a drop of 2 in longest hours`."""
    kind, amount = kind_of(instance, name), words.number(abs(change), digits)
    if kind in SUMS:
        return f"{amount} {'more' if change > 0 else 'less'} {name}"
    if kind is MeasureKind.OPEN:
        return f"{amount} {'more' if change > 0 else 'fewer'} {_open_site(instance, name)}{'s' * (amount != '1')}"
    if kind is MeasureKind.OVER:
        amount = words.number(100 * abs(change), min(digits, 4))
        amount += f" percentage point{'s' * (amount != '1')}"
    return f"a {'rise' if change > 0 else 'drop'} of {amount} in {name}"


def direction_text(instance: Instance, name: str, sign: int) -> str:
    """Names a rise (+1) or a fall (-1) so that it can follow `no`, as in `more cost` or `drop in open sites`."""
    if kind_of(instance, name) in SUMS:
        return f"{'more' if sign > 0 else 'less'} {name}"
    return f"{'rise' if sign > 0 else 'drop'} in {name}"


def gap_text(instance: Instance, gap: Sequence[float]) -> str:
    """Writes a front's gap as `words.gap` does, but a share in percentage points."""
    scales = [100 if is_share(instance, name) else 1 for name in instance.criteria]
    names = [
        "percentage points of " * (scale > 1) + name for scale, name in zip(scales, instance.criteria, strict=True)
    ]
    return words.gap(names, [scale * amount for scale, amount in zip(scales, gap, strict=True)])


def price_terms(instance: Instance) -> tuple[str, str]:
    """Says what a price is paid for and what it is paid in, as in `one unit of co2` and `cost`."""
    first, second = instance.criteria
    bought = f"one {'percentage point' if is_share(instance, second) else 'unit'} of {second}"
    if kind_of(instance, second) is MeasureKind.OPEN:
        bought = f"one {_open_site(instance, second)} {'fewer' if instance.senses[1].sign > 0 else 'more'}"
    return bought, f"percentage points of {first}" if is_share(instance, first) else first


def price_scale(instance: Instance) -> float:
    """Returns the factor that turns a price for one unit into the terms of `price_terms`."""
    first, second = (100.0 if is_share(instance, name) else 1.0 for name in instance.criteria)
    return first / second


def with_percentages(instance: Instance, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the table with the columns of a criterion that is a share in percent, and `(%)` after their headers."""
    shares = [name for name in instance.criteria if is_share(instance, name)]
    for header in (own for name in shares for own in (name, f"change in {name}") if own in rows):
        rows = rows.assign(**{header: 100 * rows[header]}).rename(columns={header: f"{header} (%)"})
    return rows


def _open_site(instance: Instance, name: str) -> str:
    group = instance.goods.measure(name).of
    return f"open {group} site" if group else "open site"
