"""Merges the tables of files with products, periods or stock into the short tables, and makes the instance."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble import criteria, names, periods, short_lanes
from bmtsp.files.assemble.block_readers import Readers, readers_of
from bmtsp.files.assemble.block_tables import with_marks_read
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.assemble.settings import Settings
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout import Layout
from bmtsp.files.layout.blocks import KEEP, RATE
from bmtsp.files.report import Report
from bmtsp.model.expand.merging import merged, merged_columns_of_charges, refuse_copies
from bmtsp.model.expand.shared_limits import SHARED_SUPPLY
from bmtsp.model.expand.sourced_table import Table, Tables
from bmtsp.model.instance import Instance
from bmtsp.model.schema import NO_CRITERION
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.coordinates import axis_of
from bmtsp.model.tables.rule_descriptions import rule_headers, trip_rates
from bmtsp.model.tables.short_checks import GROUP, STAGE_COLUMNS
from bmtsp.model.tables.short_descriptions import (
    LEAD_PERIODS,
    LOSS_SHARE,
    LOST,
    SCOPE,
    SHORT_TABLES,
)
from bmtsp.notices import Code
from bmtsp.spelling import fold

FIRST_FORMAT = 3
"""The file format that brought the short tables."""
SPECS = {spec.name: spec for spec in SHORT_TABLES}
ADDING_UP = ("links", "charges", "recipes", "tariffs", "distances", "limits")
"""The tables of which several of one kind are stacked, and not merged by their keys."""
SIGNS_OF_FORMAT_3 = "|".join((names.OWN_WORDS, "charge", "lost", "unmet", "open .+", "longest .+", ".+ over [0-9.]+"))
"""Matches the cells that show a use of format 3: its own headers, charges, which may name groups, and measures."""
SPACING = r"[\s_]+"


def header_key(header: str) -> str:
    """Returns a header as it is compared with the names of columns: in lower case, with spaces for underscores."""
    return re.sub(SPACING, " ", header.lower())


def mention_format_3(sheets: Sheets) -> bool:
    """Whether any cell is a word of format 3. All cells count, so that none is overlooked in a misplaced header."""
    texts = (grid.cells.text.str.lower().str.replace(SPACING, " ", regex=True) for grid in sheets.grids.values())
    return any(text.str.fullmatch(f"(?:{SIGNS_OF_FORMAT_3})").any() for text in texts)


def stated_format(sheets: Sheets, layout: Layout) -> int | None:
    """Returns the format that the layout's blocks of settings state, if they state one."""
    return readers_of([block for block in layout.blocks if block.kind == "settings"], sheets).settings(Report()).format


def are_in(sheets: Sheets, layout: Layout) -> bool:
    """Whether the files hold short tables. Those that state format 3 and use nothing of it are read as format 2 is."""
    return layout.needs_format_3 or (stated_format(sheets, layout) == FIRST_FORMAT and mention_format_3(sheets))


def with_idle_columns_renamed(readers: Readers) -> Readers:
    """Renames each rate or further column whose header has a meaning in format 3, which it must not get."""
    lists, matrices = [], []
    for reader in readers.lists:
        block = reader.block
        for name, line in reader.columns.items():
            if line.meaning in (RATE, KEEP) and (names.is_of_format_3(name) or rule_headers(block.kind, [name])):
                block = block.with_line(line._replace(name=f"{name} {names.RENAMED[line.meaning == KEEP]}"))
        lists.append(reader if block is reader.block else ListReader(block, reader.grid))
    for matrix in readers.matrices:
        if names.is_of_format_3(name := matrix.block.criterion) and not matrix.block.of_trips:
            matrix = MatrixReader(replace(matrix.block, criterion=f"{name} {names.RENAMED[0]}"), matrix.grid)
        matrices.append(matrix)
    return Readers(lists, matrices)


def merged_tables(written: Tables, readers: Readers, report: Report) -> dict[str, Table]:
    """Returns one short table of each kind that the files have, from the tables of their blocks."""
    found = names.unify(written, report, by_scope=not report.declared)
    if not report.declared:
        found = with_marks_read(names.unify_scope(found, report))
    found["sites"] = [_with_plain_supply(table) for table in found["sites"]]
    found["charges"] = merged_columns_of_charges(found["charges"], report)
    if not (report.declared or found["periods"]):
        found["periods"] = periods.listed(found, readers, report)
    found = short_lanes.sorted_out(found, report)
    for kind in ("links", "recipes"):
        refuse_copies(found[kind], kind, report)
    if not found["sites"]:
        cause = 'No sites were found. Give a list with the columns "site", "supply" and "demand".'
        raise InputError([Fault(cause, code=Code.MISSING)])
    return {
        kind: merged(found[kind], () if kind in ADDING_UP else (*spec.key, *STAGE_COLUMNS), report)
        for kind, spec in SPECS.items()
        if found[kind]
    }


def choose_criteria(
    tables: dict[str, Table], rates: Sequence[str], layout: Layout, settings: Settings, report: Report
) -> tuple[str, str]:
    """Returns the two criteria, which are among the `rates` unless another measure is named."""
    named, lanes = layout.criteria or settings.criteria, _rates(tables, rates)
    shares = (as_numbers(table.frame[LOSS_SHARE])[0] for table in tables.values() if LOSS_SHARE in table.frame)
    if not any(named) and len(rates) == 1 and LOST not in lanes and any((share > 0).any() for share in shares):
        report.note(
            "", f'"{rates[0]}" is the only rate, so it is weighed against the goods that are lost.', Code.CRITERIA
        )
        named = rates[0], LOST
    return criteria.choose(lanes, named, set(map(fold, rates)), report)


def instance_of(
    tables: dict[str, Table],
    rates: Sequence[str],
    chosen: tuple[str, str],
    layout: Layout,
    settings: Settings,
    report: Report,
) -> Instance:
    """Makes the instance of the short tables."""
    frames = {kind: table.frame.reset_index(drop=True) for kind, table in tables.items()}
    gains = criteria.maximised(_rates(tables, chosen), chosen, layout.maximise, settings, report)
    named: tuple[str, str] | None = chosen
    if chosen[1] == NO_CRITERION and not any(NO_CRITERION in frame for frame in frames.values()):
        lanes, tariffs = (frames.get(kind, pd.DataFrame()) for kind in ("lanes", "tariffs"))
        if list(rates) == [chosen[0]] and (len(tariffs) or chosen[0] not in lanes):
            named = None  # The model pairs a lone rate with zeros by itself.
        elif len(tariffs):
            frames["tariffs"] = tariffs.assign(**{NO_CRITERION: "0"})
        if named and len(lanes):
            priced = lanes.filter(items=[*rates, *trip_rates(lanes.columns).values()])
            frames["lanes"] = lanes.assign(**{NO_CRITERION: (priced != "").any(axis=1).map({True: "0", False: ""})})
    return Instance.from_tables(**frames, criteria=named, title=settings.title, maximise=gains)


def tell_of_further_columns(readers: Readers, report: Report) -> None:
    """Notes the columns that mean nothing to the model, as one of them may be a misspelt limit.

    Raises an `InputError` if sites head the columns of a list in a file that states its format.
    """
    sites = {name for reader in readers.lists for end in ("site", "from", "to") for name in reader.distinct(end)}
    for reader in (reader for reader in readers.lists if reader.block.kind in SPECS):
        further = [name for name, line in reader.columns.items() if line.meaning == KEEP]
        if report.declared and len(across := [name for name in further if name in sites]) > 1:
            cause = f"this is a matrix, as the sites {words.quoted(across)} head its columns."
            raise InputError([reader.fault(f'{cause} Give a list, or remove the setting "format".', code=Code.LAYOUT)])
        if idle := [name for name in further if name != GROUP and not axis_of(name)]:
            sentence = f"no plan depends on {words.quoted(idle)} in the {reader.block.kind}."
            report.note(reader.block.source, sentence, Code.READ_AS)


def _rates(tables: dict[str, Table], rates: Sequence[str]) -> pd.DataFrame:
    """Returns the columns of the lanes that may be criteria, with one more row that has those of the tariffs."""
    lanes = tables["lanes"].frame if "lanes" in tables else pd.DataFrame()
    lanes = lanes.drop(columns=[*SCOPE, LEAD_PERIODS, LOSS_SHARE], errors="ignore")
    if "tariffs" not in tables:
        return lanes
    return pd.concat([pd.DataFrame(dict.fromkeys(rates, "0"), [0], dtype="str"), lanes], ignore_index=True).fillna("")


def _with_plain_supply(sites: Table) -> Table:
    """Renames a shared supply, as any supply that names no product is shared in the short tables."""
    if SHARED_SUPPLY not in sites.frame or "supply" in sites.frame:
        return sites
    return sites.derived(sites.frame.rename(columns={SHARED_SUPPLY: "supply"}), {"supply": SHARED_SUPPLY})
