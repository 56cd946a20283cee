"""Says in the model's tables what lists of sites say of single sourcing, of sizes, and of a minimum if open."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.files.cells import numbers
from bmtsp.files.layout.blocks import KEEP, MIN_IF_OPEN, SINGLE_SOURCE, Block
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.schema import ANY, OPENING, SITE_COLUMNS
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LEVEL, MAX_SOURCES
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code
from bmtsp.spelling import fold

YES = ("yes", "y", "true", "x", "✓", "✔", "single", "required", "ja", "oui", "si", "sí", "sim", "wahr", "vrai")
NO = ("", "no", "n", "false", "multi", "multiple", "nein", "non", "não", "falsch", "faux", *numbers.EMPTY)
CAPACITIES = ("supply", "throughput")


def with_plain_rules(block: Block, sites: Table, report: Report) -> tuple[list[Table], list[Table]]:
    """Returns a block's sites with single sourcing as `max sources`, and the openings that bound their volumes."""
    if block.has(SINGLE_SOURCE) and SINGLE_SOURCE in sites.frame:
        sites = _with_max_sources(sites, report)
    openings = []
    if block.has(MIN_IF_OPEN) and MIN_IF_OPEN in sites.frame:
        is_given = as_numbers(sites.frame[MIN_IF_OPEN])[0] != 0
        openings.append(_openings(block, sites, MIN_IF_OPEN, "min", is_given, report))
        sites = sites.holding(sites.frame.drop(columns=MIN_IF_OPEN))
    for column in sites.frame.columns.intersection(CAPACITIES) if block.has_levels else ():
        has_sizes = (sites.frame[LEVEL] != "").groupby(sites.frame["site"].to_numpy()).transform("any").to_numpy()
        openings.append(_openings(block, sites, column, "max", has_sizes, report))
    is_scoped = not report.declared and any(key in sites.frame for key in SCOPE)
    if is_scoped and MAX_SOURCES in sites.frame:
        return _with_sources_apart(sites, report), openings
    return [sites], openings


def _with_sources_apart(sites: Table, report: Report) -> list[Table]:
    """Moves the limits on sources, which rows for single products or periods repeat, to a table of their own."""
    frame = sites.frame
    most = frame.loc[frame[MAX_SOURCES] != "", ["site", MAX_SOURCES]].drop_duplicates()
    if (frame.loc[most.index].filter(items=SCOPE) != "").any(axis=None):
        cause = "a site's sources are counted over all products and periods together, and not for each."
        report.doubt(sites.source, cause, Code.READ_AS)
    return [sites.holding(frame.drop(columns=MAX_SOURCES)), sites.holding(most)]


def _with_max_sources(sites: Table, report: Report) -> Table:
    frame = sites.frame
    cells, values = frame[SINGLE_SOURCE], as_numbers(frame[SINGLE_SOURCE])[0]
    is_yes = cells.str.lower().isin(YES) | (values == 1)
    for label, cell in cells[~(is_yes | cells.str.lower().isin(NO) | (values == 0))].head(1).items():
        cause = f'"{cell}" does not say whether the site has a single source. Write "yes" or "no".'
        report.faults.add(sites.fault(label, SINGLE_SOURCE, cause, code=Code.AMBIGUOUS))
    most = frame.get(MAX_SOURCES, pd.Series("", frame.index, "str")).mask(is_yes, "1")
    origins = {} if MAX_SOURCES in frame else {MAX_SOURCES: SINGLE_SOURCE}
    return sites.derived(frame.drop(columns=SINGLE_SOURCE).assign(**{MAX_SOURCES: most}), origins)


def _openings(block: Block, sites: Table, column: str, side: str, rows: np.ndarray, report: Report) -> Table:
    """Returns an opening for each of these rows, with its cell in `column` as the `side`, which is `min` or `max`."""
    frame = sites.frame[rows & (sites.frame[column] != "").to_numpy()]
    for label in frame.index[(frame.filter(items=SCOPE) != "").any(axis=1)][:1]:
        cause = "this holds for all products together and for each period. Give it in a row that names neither."
        report.faults.add(sites.fault(label, column, cause, code=Code.CONFLICT))
    level = {LEVEL: frame[LEVEL]} if block.has_levels else {}
    openings = pd.DataFrame({"charge": OPENING, "stage": ANY, "site": frame["site"], **level, side: frame[column]})
    return replace(sites.derived(openings.astype("str").drop_duplicates(), {side: column}), header=side)


def without_levels(sites: Sequence[tuple[Block, Table]]) -> list[Table]:
    """Returns the tables of sites. One with sizes gets a row for each site, with the capacity of its largest size."""
    largest: dict[tuple[str, str], tuple[float, str]] = {}
    for frame in (table.frame for block, table in sites if block.has_levels):
        for column in frame.columns.intersection(CAPACITIES):
            for site, cell, value in zip(frame["site"], frame[column], as_numbers(frame[column])[0], strict=True):
                if value > largest.get((column, fold(site)), (-np.inf, ""))[0]:
                    largest[column, fold(site)] = value, cell
    tables = []
    for block, table in sites:
        if block.has_levels and LEVEL in table.frame:
            frame = table.frame.drop(columns=LEVEL)
            for column in frame.columns.intersection(CAPACITIES):
                cells = zip(frame["site"], frame[column], strict=True)
                frame[column] = pd.array([largest.get((column, fold(site)), (0, own))[1] for site, own in cells], "str")
            # Rows that differ in more than their notes stay apart, and are then refused as a site that is listed twice.
            meant = (*SITE_COLUMNS, *(line.meaning for line in block.columns if line.meaning != KEEP), MAX_SOURCES)
            filled = frame.mask(frame == "").groupby(frame["site"].to_numpy()).transform("first").fillna("")
            frame = frame.mask(frame == "", filled)
            table = table.holding(frame.drop_duplicates([name for name in frame if name in meant]))
        tables.append(table)
    return tables


def for_each_level(charges: Sequence[Table], report: Report) -> list[Table]:
    """Repeats for each of a site's sizes those of its openings that name none, lest they become one more size.

    The charges are those that lists of sites and margins gave. A size must have both a capacity and a charge.
    """
    sized = [table for table in charges if LEVEL in table.frame]
    if not sized:
        return list(charges)
    sizes: dict[str, dict[str, str]] = {}
    for frame in (table.frame for table in sized):
        for site, level in zip(frame["site"], frame[LEVEL], strict=True):
            sizes.setdefault(fold(site), {}).setdefault(fold(level), level)
    tables = []
    for table in charges:
        frame = table.frame
        if LEVEL in frame:
            pairs = zip(frame["site"], frame[LEVEL], strict=True)
            frame = frame.assign(**{LEVEL: pd.array([sizes[fold(site)][fold(own)] for site, own in pairs], "str")})
        elif (frame["charge"] == OPENING).all():
            levels = [list(sizes.get(fold(site), {"": ""}).values()) for site in frame["site"]]
            frame = frame.take(np.repeat(np.arange(len(frame)), [len(own) for own in levels]).astype(int))
            frame = frame.assign(**{LEVEL: pd.array([level for own in levels for level in own], "str")})
        tables.append(table.holding(frame))
    _check_sizes([table for table in tables if LEVEL in table.frame], report)
    return tables


def _check_sizes(openings: list[Table], report: Report) -> None:
    """Refuses a size without a capacity, and raises a doubt about those without a charge."""
    rows = [
        (table, label, site, level)
        for table in openings
        for label, site, level in table.frame[["site", LEVEL]].itertuples()
        if level
    ]
    bounded = {(fold(site), level) for table, _, site, level in rows if table.header == "max"}
    charged = {(fold(site), level) for table, _, site, level in rows if table.header not in ("min", "max")}
    for table, label, site, level in [row for row in rows if (fold(row[2]), row[3]) not in bounded][:1]:
        cause = f'the size "{level}" of {site} has no capacity. Give it one, which may be "unlimited", or remove it.'
        report.faults.add(table.fault(label, None, cause, code=Code.MISSING))
    if free := list(dict.fromkeys(f"{site} ({own})" for _, _, site, own in rows if (fold(site), own) not in charged)):
        report.doubt("", f"These sizes have no opening charge, and so are free: {words.listing(free)}.", Code.MISSING)
