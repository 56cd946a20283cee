"""Reads the blocks of a layout into tables of sites, lanes, links, charges and tariffs, as the user wrote them."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble import amounts, site_charges, site_rules
from bmtsp.files.assemble.block_readers import Readers
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.cells import numbers
from bmtsp.files.layout import Block
from bmtsp.files.layout.blocks import EVERY, LIMITS, MARGINS, SHORT_LISTS, SITE_RULES
from bmtsp.files.report import Report
from bmtsp.model.expand.expansion import KINDS
from bmtsp.model.expand.priced_lanes import is_outright, tariff_ends
from bmtsp.model.expand.shared_limits import SHARED_MAX, SHARED_SUPPLY, has_only_shared_max
from bmtsp.model.expand.sourced_table import Table, Tables
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code

NEEDED = {
    "lanes": 'a list with the columns "from", "to" and one per criterion, a matrix per criterion, or tariffs',
    "sites": 'a list with the columns "site", "supply" and "demand", or a Supply column and a Demand row on a matrix',
}
"""For each kind of table that an instance must have, how the user can give it."""
OR_POINT = "or point at the cells in the dashboard"


def tables_of(readers: Readers, decimals: Decimals, criteria: tuple[str, ...], report: Report) -> Tables:
    """Returns the tables of all blocks by kind. One block may give several, as a matrix with margins does."""
    tables: Tables = {kind: [] for kind in (*KINDS, LIMITS, *SHORT_LISTS)}

    def add(kind: str, block: Block, *found: Table) -> None:
        every = tuple(key for key, value in (("stage", block.stage), ("mode", block.mode)) if value == EVERY)
        tables[kind] += [replace(table, every=every) for table in found]

    def add_sites(block: Block, *found: Table) -> None:
        for table in found:
            sites, openings = site_rules.with_plain_rules(block, table, report)
            add("sites", block, *sites)
            add("charges", block, *openings)
            site_blocks.extend([block] * len(sites))

    on_lanes, site_blocks = [], list[Block]()
    for reader in readers.of_kind("lanes"):
        lanes, sites = amounts.from_lane_columns(reader.table(decimals, report, criteria), reader)
        add("lanes", reader.block, lanes)
        on_lanes.append((reader.block, sites))
    for matrix in readers.matrices:
        matrix.check_names(report)
        if matrix.block.criterion:
            add("lanes", matrix.block, matrix.lanes(decimals))
    for reader in readers.of_kind("tariffs"):
        add("tariffs", reader.block, reader.table(decimals, report))
    for kind in ("lanes", "tariffs") if report.has_rules else ():
        tables[kind] = list(map(site_charges.with_trips_turned, tables[kind]))
    listed = {reader: reader.table(decimals, report) for reader in readers.of_kind("sites")}
    # Whether a "capacity" is a supply or a throughput depends on which sites send and which receive.
    ways = tariff_ends(list(listed.values()), tables["tariffs"])
    ways += [table for table in tables["lanes"] if not ways or DISTANCE not in table.frame]
    for reader, whole in listed.items():
        table, charges = site_charges.from_columns(whole, reader, report)
        add("charges", reader.block, *charges)
        add_sites(reader.block, amounts.with_plain_amounts(table, reader, ways, report))
    for matrix in readers.matrices:
        margins = matrix.block.lines_meaning(*MARGINS, *SITE_RULES)
        add_sites(matrix.block, *(matrix.margin(axis, line, decimals) for axis, line in margins))
        add("charges", matrix.block, *site_charges.from_margins(matrix, decimals, report))
    tables["sites"] = site_rules.without_levels(list(zip(site_blocks, tables["sites"], strict=True)))
    tables["charges"] = site_rules.for_each_level(tables["charges"], report)
    for block, sites in on_lanes:
        add("sites", block, *sites)
    for kind in ("links", LIMITS, *SHORT_LISTS):
        for reader in readers.of_kind(kind):
            add(kind, reader.block, reader.table(decimals, report))
    for reader in readers.of_kind("charges"):
        add("charges", reader.block, reader.table(decimals, report, criteria))
    return tables


def require_sites_and_lanes(tables: Tables, report: Report) -> None:
    """Raises an `InputError` if either is missing, and names the first skipped blocks, which may be the reason."""
    rated = [table for table in tables["lanes"] if not has_only_shared_max(table)]
    found = {"lanes": rated or tables["tariffs"], "sites": tables["sites"]}
    for kind, needed in NEEDED.items():
        if not found[kind]:
            report.faults.add(Fault(f"No {kind} were found. Give {needed}, {OR_POINT}.", code=Code.MISSING))
    if tables["sites"] and not any("demand" in table.frame for table in tables["sites"]):
        cause = f'No demand was found. Call its column, or its row in a tableau, "demand", {OR_POINT}.'
        report.faults.add(Fault(cause, code=Code.MISSING))
    if not all(found.values()):
        skipped = [Fault(str(notice), code=notice.code) for notice in report.notices if notice.code is Code.SKIPPED][:3]
        raise InputError([*report.faults.found, *skipped])


def with_marks_read(tables: Tables) -> Tables:
    """Replaces marks such as `-` or `M` among the shared limits and the tariffs' distances with what they mean.

    The expansion uses those cells, and knows only numbers and blanks. Marks among the rates are read later, by
    `criteria.open_lanes`, once it is known which rates are the criteria.
    """
    lanes = [_without_empty_limits(table, SHARED_MAX) for table in tables["lanes"]]
    if tariffs := tables["tariffs"]:
        lanes = [table if is_outright(table, tariffs) else _with_plain_distances(table) for table in lanes]
    return tables | {
        "lanes": lanes,
        "sites": [_without_empty_limits(table, SHARED_SUPPLY) for table in tables["sites"]],
    }


def _without_empty_limits(table: Table, column: str) -> Table:
    if column not in table.frame:
        return table
    cells = table.frame[column]
    return table.holding(table.frame.assign(**{column: cells.mask(numbers.is_mark(cells, numbers.EMPTY), "inf")}))


def _with_plain_distances(table: Table) -> Table:
    """A mark that bars a lane becomes an infinite distance, and any other mark an unknown one."""
    if DISTANCE not in table.frame:
        return table
    cells = table.frame[DISTANCE]
    cells = cells.mask(numbers.is_mark(cells, numbers.BARRED), "inf")
    return table.holding(table.frame.assign(**{DISTANCE: cells.mask(numbers.is_mark(cells), "")}))
