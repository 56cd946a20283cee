"""`build`: the blocks of a layout as one instance."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble import amounts, criteria, legs, refusals
from bmtsp.files.assemble.block_readers import Readers, offered_rates, rates_of, readers_of
from bmtsp.files.assemble.combining import Parts, combined, parts_of, without_lanes
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.assemble.diagonals import Frames, Overlap, settle_diagonals
from bmtsp.files.assemble.settings import Settings
from bmtsp.files.assemble.sourced_table import Table
from bmtsp.files.assemble.suspicions import suspicions
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout import Layout
from bmtsp.files.layout.blocks import COLUMNS, EVERY, ROWS, SITE_CHARGES
from bmtsp.files.layout.describing import name_of
from bmtsp.files.report import Report, shortened
from bmtsp.model.expand.tariffs import Pricing
from bmtsp.model.instance import Instance, with_notices
from bmtsp.model.tables.tariffs import DISTANCE, blank_rates
from bmtsp.notices import Code, InputPlace, Notice
from bmtsp.places.coordinate_warnings import place_warnings
from bmtsp.spelling import fold


class Built(NamedTuple):
    instance: Instance
    pricing: Pricing | None


class Sketch(NamedTuple):
    """Sites that have no lanes yet, with whatever else the files say, as text."""

    tables: dict[str, pd.DataFrame]
    rates: list[str]
    settings: Settings
    notices: list[Notice]


def build(sheets: Sheets, layout: Layout) -> Built:
    readers, settings, parts, report = _read(sheets, layout)
    tables, pricing = combined(parts, report)
    try:
        instance = _instance(tables, readers, layout, settings, report)
    except InputError as error:
        # A fault of the files' own comes first, and often explains those of the tables.
        faults = (*report.faults.found, *(refusals.placed(fault, tables) for fault in error.faults))
        asked = () if report.faults.found else error.candidates
        raise refusals.refusal(faults, error.more + report.faults.more, asked) from None
    if report.faults.found:
        raise refusals.refusal(report.faults.found, report.faults.more)
    if pricing and (doubts := list(_blank_criteria(pricing.tariffs, instance.criteria))):
        instance = with_notices(instance, shortened(doubts))
    return Built(instance, pricing)


def _blank_criteria(tariffs: pd.DataFrame, weighed: tuple[str, str]) -> Iterator[Notice]:
    """A doubt for each tariff that leaves a criterion blank. Which rates are criteria is known only at the end."""
    for fault in blank_rates(tariffs, weighed):
        name = tariffs["tariff"].iloc[(fault.row or 1) - 1]
        yield Notice.doubt(f'The tariff "{name}" has a blank "{fault.column}", which counts as 0.', Code.MISSING)


def sketch(sheets: Sheets, layout: Layout) -> Sketch | None:
    """None unless the files have sites, and lanes are all that they lack."""
    readers, settings, parts, report = _read(sheets, layout)
    if not parts.tables["sites"] or parts.tables["lanes"]:
        return None
    tables = {kind: table.frame for kind, table in without_lanes(parts, report).items()}
    rates = offered_rates(readers.lists)
    return None if report.faults.found else Sketch(tables, rates, settings, shortened(report.notices))


def _read(sheets: Sheets, layout: Layout) -> tuple[Readers, Settings, Parts, Report]:
    notes = [note for block in layout.blocks for note in block.notes]
    report = Report(notices=[*notes, *sheets.notices, *layout.notes])
    readers = readers_of(layout.blocks, sheets)
    settings = readers.settings(report)
    named = (*layout.criteria, *settings.criteria)
    decimals = Decimals(readers.number_cells(named, report.declared), layout, report)
    return readers, settings, parts_of(readers, decimals, named, report), report


def _instance(
    tables: dict[str, Table], readers: Readers, layout: Layout, settings: Settings, report: Report
) -> Instance:
    """`tables` is left holding the instance's rows, so that a fault in them can be placed."""
    sites, lanes, links, charges = (tables[kind].frame for kind in Frames._fields)
    if lanes.empty:
        source = next(reader.block.source for reader in (*readers.of_kind("lanes"), *readers.matrices))
        raise InputError([Fault("the table of lanes has a header, but no rows. Add them.", source, code=Code.MISSING)])
    rates, sparse = _rate_columns(readers)
    chosen = criteria.choose(lanes, layout.criteria or settings.criteria, rates, report)
    given = [name for name in chosen if name in lanes]
    lanes = criteria.open_lanes(lanes, given, sparse, report)
    if not report.declared:
        lanes = legs.join_legs(sites, lanes, given, layout.unlimited_supply, report)
    frames = settle_diagonals(Frames(sites, lanes, links, charges), list(_overlaps(readers)), report)
    if layout.unlimited_supply:
        frames = frames._replace(sites=amounts.with_unlimited_supply(frames.sites, frames.lanes, legs.ADDED, report))
    tables |= {kind: tables[kind].holding(frame) for kind, frame in frames._asdict().items()}
    lanes = frames.lanes.assign(**{name: 0.0 for name in chosen if name not in given})
    gains = criteria.maximised(lanes, chosen, layout.maximise, settings, report)
    instance = Instance(
        frames.sites, lanes, frames.links, criteria=chosen, title=settings.title, charges=frames.charges, maximise=gains
    )
    notices = [*_descriptions(readers), *report.notices, *suspicions(instance, frames.sites, links, report.declared)]
    notices += [Notice.doubt(warning, Code.COORDINATES) for warning in place_warnings(instance.sites)]
    return with_notices(instance, shortened(notices))


def _rate_columns(readers: Readers) -> tuple[set[str], set[str]]:
    """The folded names of the rates, and of the columns in which a blank closes a lane."""
    sparse = {fold(matrix.block.criterion) for matrix in readers.matrices}
    sparse |= {fold(name) for reader in readers.of_kind("lanes") if reader.block.blanks for name in rates_of(reader)}
    return set(map(fold, offered_rates([*readers.lists, *readers.matrices]))), sparse


def _overlaps(readers: Readers) -> Iterator[Overlap]:
    ends = [
        (matrix.block, matrix.names(ROWS), matrix.names(COLUMNS))
        for matrix in readers.matrices
        if matrix.block.criterion and not (matrix.block.criterion == DISTANCE and readers.of_kind("tariffs"))
    ]
    ends += [
        (reader.block, reader.distinct("from"), reader.distinct("to"))
        for reader in readers.of_kind("lanes")
        if reader.block.apart and not readers.of_kind("tariffs")
    ]
    for block, first, second in ends:
        if shared := frozenset(map(fold, first)) & frozenset(map(fold, second)):
            yield Overlap(block.stage.removeprefix(EVERY), shared, bool(block.apart))


def _descriptions(readers: Readers) -> Iterator[Notice]:
    """What was read under another name than the sheet gives it."""
    for reader in readers.lists:
        columns = reader.columns.items()
        headings = ((reader.heading(line.at), name) for name, line in columns if line.meaning not in SITE_CHARGES)
        if changed := [f'"{header}" as {name}' for header, name in headings if header and fold(header) != fold(name)]:
            yield Notice.note(f"read {words.listing(changed)}.", Code.READ_AS, InputPlace(reader.block.source))
    for block in (matrix.block for matrix in readers.matrices if matrix.block.criterion):
        yield Notice.note(f"a {name_of(block)}, with the origins in its {block.origins}.", Code.READ_AS, block.place)
