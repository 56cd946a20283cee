"""Puts the periods of planners' files in order, where the files have no list of them."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from bmtsp import words
from bmtsp.files.assemble import names
from bmtsp.files.assemble.block_readers import Readers
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table, Tables
from bmtsp.model.schema import ANY
from bmtsp.model.tables.periods import MONTHS, in_order
from bmtsp.notices import Code
from bmtsp.spelling import fold_stage

DATE_FORMATS = (
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%m/%Y",
    "%b/%y",
    "%B/%y",
    "%d/%b/%Y",
    "%Y/%m/%d/%H:%M:%S",
)
"""The forms of dates that `in_order` leaves as they are, with a slash for any mark between their parts."""


def listed(tables: Tables, readers: Readers, report: Report) -> list[Table]:
    """Returns a table of the periods in order, with a notice that gives the order. Without periods, it returns none."""
    named = [
        names.values([table.frame], ["period"]) for kind in ("sites", "lanes", "tariffs") for table in tables[kind]
    ]
    across: dict[object, list[str]] = {}
    for reader in readers.lists:
        own = across.setdefault(reader.block.place, [])
        own += [line.period for line in reader.block.columns if line.period]
    longest: list[str] = max(across.values(), key=len, default=[])
    widest = list(dict.fromkeys(map(fold_stage, longest)))
    found = [name for own in sorted(named, key=len, reverse=True) for name in own if name not in ("", ANY)]
    found = list(dict.fromkeys(found))
    if not found:
        return []
    is_across = len(widest) == len(found) and set(widest) == set(map(fold_stage, found))
    if is_across:
        found.sort(key=lambda name: widest.index(fold_stage(name)))
    ordered, is_sure = _ordered(found, is_across)
    sentence = f"The periods run in this order: {words.listing(ordered, most=12)}."
    if is_sure:
        report.note("", sentence, Code.READ_AS)
    else:
        report.doubt("", f'{sentence} If that is wrong, list them in order under the header "period".', Code.READ_AS)
    return [Table.named("periods", pd.DataFrame({"period": ordered}, dtype="str"))]


def _ordered(found: list[str], is_across: bool) -> tuple[list[str], bool]:
    """Returns the periods in order, and whether that order is beyond doubt. `is_across` says that they head columns."""
    ordered = in_order(found)
    if ordered != in_order(found[::-1]):  # Their names have no order of their own, unless they are dates.
        by_date = _orders_as_dates(found)
        if len(by_date) == 1:
            return by_date[0], True
        return found if found in by_date or not by_date else by_date[0], is_across
    # A year may start in any month, and weeks across a sheet may run from 52 to 1.
    start = ordered.index(found[0])
    is_a_year = len(found) == len(MONTHS) and all(name.rstrip(".").isalpha() for name in found)
    is_turned = found == ordered[start:] + ordered[:start] and (is_across or is_a_year)
    return found if is_turned else ordered, True


def _orders_as_dates(found: Sequence[str]) -> list[list[str]]:
    """Returns the different orders that the periods have under the forms of dates that fit them all."""
    texts, orders = pd.Series(found).str.replace(r"[-./ T]+(?=\w)", "/", regex=True), []
    for form in DATE_FORMATS:
        dates = pd.to_datetime(texts, format=form, errors="coerce")
        if dates.notna().all() and (order := [found[k] for k in dates.argsort()]) not in orders:
            orders.append(order)
    return orders
