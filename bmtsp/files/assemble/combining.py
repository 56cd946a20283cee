"""The tables of all blocks, put together as one each of sites, lanes, links and charges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble import amounts, legs, names, pricing, site_charges, spreading
from bmtsp.files.assemble.block_readers import Readers
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.assemble.sourced_table import Table, combine
from bmtsp.files.layout import Block
from bmtsp.files.layout.blocks import EVERY, LISTS
from bmtsp.files.report import Report
from bmtsp.model.expand.tariffs import Pricing
from bmtsp.model.schema import CHARGE_KEY, LANE_KEY, SITE_KEY
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code

NEEDED = {
    "lanes": 'a list with the columns "from", "to" and one per criterion, a matrix per criterion, or tariffs',
    "sites": 'a list with the columns "site", "supply" and "demand", or a Supply column and a Demand row on a matrix',
}
OR_POINT = "or point at the cells in the dashboard"


@dataclass
class Parts:
    """Each block's tables by kind, and in the same order the blocks that they came from."""

    tables: names.Tables = field(default_factory=lambda: {kind: [] for kind in LISTS})
    blocks: dict[str, list[Block]] = field(default_factory=lambda: {kind: [] for kind in LISTS})
    headers: list[str] = field(default_factory=list)
    """Of the first tables of charges: those that were columns of the sites."""

    def add_charges(self, block: Block, charges: list[site_charges.Headed]) -> None:
        for header, table in charges:
            self.add("charges", block, table)
            self.headers.append(header)

    def add(self, kind: str, block: Block, *tables: Table) -> None:
        for table in tables:
            self.tables[kind].append(table)
            self.blocks[kind].append(block)

    def of_kind(self, kind: str) -> Iterator[tuple[Block, Table]]:
        return zip(self.blocks[kind], self.tables[kind], strict=True)


def combined(parts: Parts, report: Report) -> tuple[dict[str, Table], Pricing | None]:
    _require_sites_and_lanes(parts.tables, report)
    parts.tables = names.unify(parts.tables, report)
    _refuse_copies(parts.tables["links"], "links", report)
    made_from = _add_the_tariffs_lanes(parts, report) if parts.tables["tariffs"] else None

    lanes = combine(_lanes(parts), LANE_KEY, report)
    links = [
        *parts.tables["links"],
        *(
            spreading.shared_max_links(table, lanes.frame)
            for table in parts.tables["lanes"]
            if "shared_max" in table.frame
        ),
    ]
    sites = []
    for block, table in parts.of_kind("sites"):
        shared = "shared_supply" in table.frame
        if shared:
            links.append(spreading.shared_supply_links(table, lanes.frame))
            table = spreading.without_limit(table)
        if (shared or block.stage == EVERY) and "stage" not in table.frame:
            table = spreading.repeated(table, legs.stages_of(lanes.frame))
        sites.append(legs.place_sites(table, lanes.frame, report))
    adding_up = {"links": links, "charges": _charges(parts, report)}
    return {
        "sites": combine(sites, SITE_KEY, report),
        "lanes": lanes,
        **{kind: combine(own, (), report) if own else lanes.holding(pd.DataFrame()) for kind, own in adding_up.items()},
    }, made_from


def without_lanes(parts: Parts, report: Report) -> dict[str, Table]:
    """The tables that do not hang on lanes, of those that the files have."""
    parts.tables = tables = names.unify(parts.tables, report)
    found = {"sites": combine(tables["sites"], SITE_KEY, report)}
    adding_up = {"links": tables["links"], "charges": _charges(parts, report)}
    found |= {kind: combine(own, (), report) for kind, own in adding_up.items() if own}
    return found | (pricing.inputs(tables["tariffs"], tables["lanes"], report) if tables["tariffs"] else {})


def _add_the_tariffs_lanes(parts: Parts, report: Report) -> Pricing:
    priced = pricing.price(parts.tables["sites"], parts.tables["tariffs"], parts.tables["lanes"], report)
    others = [
        (block, table) for block, table in zip(parts.blocks["lanes"], priced.others, strict=True) if len(table.frame)
    ]
    parts.blocks["lanes"] = [parts.blocks["tariffs"][0], *(block for block, _ in others)]
    parts.tables["lanes"] = [priced.made, *(table for _, table in others)]
    parts.tables = names.unify(parts.tables, report)
    return priced.pricing


def parts_of(readers: Readers, decimals: Decimals, criteria: tuple[str, ...], report: Report) -> Parts:
    parts, on_lanes = Parts(), []
    for reader in readers.of_kind("lanes"):
        lanes, sites = amounts.from_lane_columns(reader.table(decimals, report, criteria), reader)
        parts.add("lanes", reader.block, lanes)
        on_lanes.append((reader.block, sites))
    for matrix in readers.matrices:
        matrix.check_names(report)
        if matrix.block.criterion:
            parts.add("lanes", matrix.block, matrix.lanes(decimals))
    for reader in readers.of_kind("tariffs"):
        parts.add("tariffs", reader.block, reader.table(decimals, report))
    listed = {reader: reader.table(decimals, report) for reader in readers.of_kind("sites")}
    ways = pricing.reach(list(listed.values()), parts.tables["tariffs"])
    ways += [table for table in parts.tables["lanes"] if not ways or DISTANCE not in table.frame]
    for reader, whole in listed.items():
        table, charges = site_charges.from_columns(whole, reader, report)
        parts.add_charges(reader.block, charges)
        parts.add("sites", reader.block, amounts.settle(table, reader, ways, report))
    for matrix in readers.matrices:
        parts.add("sites", matrix.block, *(matrix.margin(axis, line, decimals) for axis, line in matrix.margins))
        parts.add_charges(matrix.block, site_charges.from_margins(matrix, decimals, report))
    for block, sites in on_lanes:
        parts.add("sites", block, *sites)
    for reader in readers.of_kind("links"):
        parts.add("links", reader.block, reader.table(decimals, report))
    for reader in readers.of_kind("charges"):
        parts.add("charges", reader.block, reader.table(decimals, report, criteria))
    return parts


def _require_sites_and_lanes(tables: names.Tables, report: Report) -> None:
    rated = [table for table in tables["lanes"] if not _has_only_shared_limits(table)]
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


def _has_only_shared_limits(table: Table) -> bool:
    return set(table.frame) - set(LANE_KEY) == {"shared_max"}


def _lanes(parts: Parts) -> list[Table]:
    """The tables of lanes, with those that hold for every stage or mode spread over them."""
    rated = [(block, table) for block, table in parts.of_kind("lanes") if not _has_only_shared_limits(table)]
    only_sites_have_stages = not any("stage" in table.frame for _, table in rated)
    tables, open_keys = [], []
    for block, table in rated:
        table = table.holding(table.frame.drop(columns="shared_max", errors="ignore"))
        constants = {"stage": block.stage, "mode": block.mode}
        keys = [key for key, value in constants.items() if value == EVERY and key not in table.frame]
        if "stage" in keys and only_sites_have_stages:
            stages = names.values([sites.frame for sites in parts.tables["sites"]], ["stage"])
            table = spreading.repeated(table, stages)
            keys.remove("stage")
        tables.append(table)
        open_keys.append(keys)
    pairs = zip(tables, open_keys, strict=True)
    return [spreading.spread_lanes(table, keys, tables) if keys else table for table, keys in pairs]


def _charges(parts: Parts, report: Report) -> list[Table]:
    """Columns under one header say the same thing twice if they name the same site. Other charges add up."""
    columns: dict[str, list[Table]] = {}
    for header, table in zip(parts.headers, parts.tables["charges"], strict=False):
        columns.setdefault(header, []).append(table)
    listed = parts.tables["charges"][len(parts.headers) :]
    _refuse_copies(listed, "charges", report)
    return [*(combine(tables, CHARGE_KEY, report) for tables in columns.values()), *listed]


def _refuse_copies(tables: list[Table], kind: str, report: Report) -> None:
    """Terms and charges add up, so a file given twice would double them without a word."""
    seen = set()
    for table in tables:
        content = table.frame.to_csv(index=False) if len(tables) > 1 else ""
        if content in seen and len(table.frame):
            report.faults.add(
                table.fault(
                    table.frame.index[0], None, f"these {kind} are given twice. Remove one copy.", code=Code.DUPLICATE
                )
            )
        seen.add(content)
