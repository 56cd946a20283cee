"""Reads the blocks of files that use format 3 into its short tables, and makes the instance of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble import criteria, names
from bmtsp.files.assemble.block_readers import Readers, readers_of
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.settings import Settings
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout import Layout
from bmtsp.files.layout.blocks import EVERY, KEEP, RATE
from bmtsp.files.layout.describing import name_of
from bmtsp.files.report import Report
from bmtsp.model.expand.merging import merged, refuse_copies
from bmtsp.model.expand.sourced_table import Table, Tables
from bmtsp.model.instance import Instance
from bmtsp.model.tables.coordinates import coordinate_columns
from bmtsp.model.tables.short_checks import GROUP, STAGE_COLUMNS, WHOLE_NUMBER_RULES
from bmtsp.model.tables.short_descriptions import (
    HOLDING,
    LEAD_PERIODS,
    LOSS_SHARE,
    LOST,
    SCOPE,
    SHORT_TABLES,
    STOCK_COLUMNS,
)
from bmtsp.notices import Code

FIRST_FORMAT = 3
"""The file format that brought the short tables."""
SPECS = {spec.name: spec for spec in SHORT_TABLES if spec.name not in ("tariffs", "distances")}
ADDING_UP = ("links", "charges", "recipes")
"""The tables whose rows add up, so that several of one kind are stacked and not merged."""
OWN_WORDS = "|".join((*SCOPE, *STOCK_COLUMNS, LOSS_SHARE, LEAD_PERIODS, HOLDING, "measure", WHOLE_NUMBER_RULES.pattern))
"""Matches the headers and the kind of charge that have a meaning only from format 3 on."""
SPACING = r"[\s_]+"


def header_key(header: str) -> str:
    """Returns a header as it is compared with the names of columns: in lower case, with spaces for underscores."""
    return re.sub(SPACING, " ", header.lower())


def mention_format_3(sheets: Sheets) -> bool:
    """Whether any cell is a word of format 3. All cells count, so that none is overlooked in a misplaced header."""
    texts = (grid.cells.text.str.lower().str.replace(SPACING, " ", regex=True) for grid in sheets.grids.values())
    return any(text.str.fullmatch(f"(?:{OWN_WORDS})").any() for text in texts)


def stated_format(sheets: Sheets, layout: Layout) -> int | None:
    """Returns the format that the layout's blocks of settings state, if they state one."""
    return readers_of([block for block in layout.blocks if block.kind == "settings"], sheets).settings(Report()).format


def are_in(sheets: Sheets, layout: Layout) -> bool:
    """Whether the files hold short tables. Those that state format 3 and use nothing of it are read as format 2 is."""
    return layout.needs_format_3 or (stated_format(sheets, layout) == FIRST_FORMAT and mention_format_3(sheets))


def tables_of(readers: Readers, decimals: Decimals, named: Sequence[str], report: Report) -> dict[str, Table]:
    """Returns one table of each kind that the files have. Raises an `InputError` if a block cannot be among them."""
    if faults := list(_unfit_blocks(readers)):
        raise InputError(faults)
    found: Tables = {
        kind: [reader.table(decimals, report, named) for reader in readers.of_kind(kind)] for kind in SPECS
    }
    for reader in readers.lists:
        _tell_of_further_columns(reader, report)
    found = names.unify(found, report)
    for kind in ADDING_UP:
        refuse_copies(found[kind], kind, report)
    return {
        kind: merged(tables, () if kind in ADDING_UP else (*SPECS[kind].key, *STAGE_COLUMNS), report)
        for kind, tables in found.items()
        if tables
    }


def instance_of(
    tables: dict[str, Table], rates: Collection[str], layout: Layout, settings: Settings, report: Report
) -> Instance:
    """Chooses the criteria among the `rates`, which are folded names, and makes the instance."""
    frames = {kind: table.frame.reset_index(drop=True) for kind, table in tables.items()}
    lanes: pd.DataFrame = frames["lanes"].drop(columns=[*SCOPE, LEAD_PERIODS, LOSS_SHARE], errors="ignore")
    named = layout.criteria or settings.criteria
    lanes = lanes.assign(**{LOST: ""}) if LOST in named and LOST not in lanes else lanes
    chosen = criteria.choose(lanes, named, rates, report)
    gains = criteria.maximised(lanes, chosen, layout.maximise, settings, report)
    return Instance.from_tables(**frames, criteria=chosen, title=settings.title, maximise=gains)


def _unfit_blocks(readers: Readers) -> Iterator[Fault]:
    """Yields a fault for each block that says what the short tables cannot, and for a table that is missing."""
    for block in (*(matrix.block for matrix in readers.matrices), *(each.block for each in readers.of_kind("tariffs"))):
        cause = f"the {name_of(block)} cannot be read with products, periods or stock. Give a list of lanes instead."
        yield Fault(cause, str(block.place), code=Code.LAYOUT)
    sites = {name for reader in readers.lists for end in ("site", "from", "to") for name in reader.distinct(end)}
    for reader in (reader for reader in readers.lists if reader.block.kind in SPECS):
        block, known = reader.block, (*SPECS[reader.block.kind].names, *STAGE_COLUMNS, RATE, KEEP)
        unfit = [line.meaning for line in reader.columns.values() if line.meaning not in known]
        if unfit := unfit + ["every mode"] * (block.mode == EVERY):
            cause = f"{words.quoted(unfit)} cannot be read with products, periods or stock. Correct the layout."
            yield reader.fault(cause, code=Code.LAYOUT)
        if len(across := [name for name in _further_columns(reader) if name in sites]) > 1:
            cause = f"this is a matrix, as the sites {words.quoted(across)} head its columns."
            yield reader.fault(f"{cause} With products, periods or stock, give a list instead.", code=Code.LAYOUT)
    for kind, columns in (("sites", '"site", "supply" and "demand"'), ("lanes", '"from", "to" and one per criterion')):
        if not readers.of_kind(kind):
            yield Fault(f"No {kind} were found. Give a list with the columns {columns}.", code=Code.MISSING)


def _further_columns(reader: ListReader) -> list[str]:
    return [name for name, line in reader.columns.items() if line.meaning == KEEP]


def _tell_of_further_columns(reader: ListReader, report: Report) -> None:
    """Notes the columns that mean nothing to the model, as one of them may be a misspelt limit."""
    further = _further_columns(reader)
    meant = (GROUP, *(coordinate_columns(further) or ()))
    if idle := [name for name in further if name not in meant]:
        sentence = f"no plan depends on {words.quoted(idle)} in the {reader.block.kind}."
        report.note(reader.block.source, sentence, Code.READ_AS)
