"""Reads the blocks of a layout into tables, has the model expand them, and builds the instance."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble import criteria, names, refusals, short_lanes, short_tables
from bmtsp.files.assemble.block_readers import Readers, offered_rates, rates_of, readers_of
from bmtsp.files.assemble.block_tables import require_sites_and_lanes, tables_of, with_marks_read
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.assemble.settings import Settings
from bmtsp.files.assemble.suspicions import short_suspicions, suspicions
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout import Layout
from bmtsp.files.layout.blocks import COLUMNS, EVERY, LIMITS, ROWS, SITE_CHARGES
from bmtsp.files.layout.describing import name_of
from bmtsp.files.report import Report, shortened
from bmtsp.model.expand.diagonals import Overlap
from bmtsp.model.expand.expansion import Connections, Expansion, expand
from bmtsp.model.expand.merging import merged, merged_columns_of_charges
from bmtsp.model.expand.priced_lanes import tariffs_and_distances
from bmtsp.model.expand.sourced_table import Table, Tables, placed
from bmtsp.model.expand.tariffs import Pricing
from bmtsp.model.instance import Instance, with_notices
from bmtsp.model.measures import looks_derived
from bmtsp.model.schema import SITE_KEY
from bmtsp.model.tables.tariffs import DISTANCE, blank_rates
from bmtsp.notices import Code, InputPlace, Notice
from bmtsp.places.coordinate_warnings import place_warnings
from bmtsp.spelling import fold


class Assembled(NamedTuple):
    """The files as expanded tables, with their closed lanes left out, before any stages are joined."""

    expansion: Expansion
    criteria: tuple[str, str]
    readers: Readers
    settings: Settings
    report: Report
    limits: Table | None = None


class Built(NamedTuple):
    """An instance, with the tariffs that its lanes were made from if there are any."""

    instance: Instance
    pricing: Pricing | None


class Sketch(NamedTuple):
    """The tables of files that have sites but no lanes yet, as text. The dashboard starts a draft from them."""

    tables: dict[str, pd.DataFrame]
    rates: list[str]
    settings: Settings
    notices: list[Notice]
    has_rules: bool


def assemble(sheets: Sheets, layout: Layout) -> Assembled:
    """Reads and expands the tables, and chooses the criteria. It does not look at the layout's `joined_stages`."""
    readers, settings, tables, report = _read(sheets, layout)
    require_sites_and_lanes(tables, report)
    unify = partial(names.unify, report=report)
    expansion = expand(with_marks_read(unify(tables)), report, respell=unify, has_rules=report.has_rules)
    lanes = expansion.lanes.frame
    with _faults_at_their_cells(expansion.tables, report):
        if lanes.empty:
            source = next(reader.block.source for reader in (*readers.of_kind("lanes"), *readers.matrices))
            cause = "the table of lanes has a header, but no rows. Add them."
            raise InputError([Fault(cause, source, code=Code.MISSING)])
        rates, sparse = _rate_columns(readers)
        chosen = criteria.choose(lanes, layout.criteria or settings.criteria, rates, report)
        lanes = criteria.open_lanes(lanes, [name for name in chosen if name in lanes], sparse, report)
    limits = merged(tables[LIMITS], (), report) if tables[LIMITS] else None
    return Assembled(expansion.with_lanes(lanes), chosen, readers, settings, report, limits)


def build(assembled: Assembled, layout: Layout) -> Built:
    """Connects the stages as the layout says and returns the instance, or raises one `InputError` with all faults."""
    expansion, chosen, readers, _, report, limits = assembled
    connections = Connections(
        joined_stages=layout.joined_stages or (),
        criteria=[name for name in chosen if name in expansion.lanes.frame],
        overlaps=list(_overlaps(readers)),
        unlimited_supply=layout.unlimited_supply,
    )
    expansion = expansion.connected(connections)
    with _faults_at_their_cells(expansion.tables | ({LIMITS: limits} if limits else {}), report):
        instance = _instance(assembled._replace(expansion=expansion), layout)
    if report.faults.found:
        raise refusals.refusal(report.faults.found, report.faults.more)
    pricing = expansion.pricing
    if pricing and (doubts := list(_blank_criteria(pricing.tariffs, instance.criteria))):
        instance = with_notices(instance, shortened(doubts))
    return Built(instance, pricing)


def build_short(sheets: Sheets, layout: Layout) -> Built:
    """Returns the instance of files for which `short_tables.are_in` holds. The model expands their tables itself."""
    readers, settings, written, report = _read(sheets, layout, is_short=True)
    short_tables.tell_of_further_columns(readers, report)
    if not report.declared:
        require_sites_and_lanes(written, report)
    tables = short_tables.merged_tables(written, readers, report)
    rates = offered_rates([*readers.lists, *readers.matrices])
    with _faults_at_their_cells(tables, report):
        chosen = short_tables.choose_criteria(tables, rates, layout, settings, report)
    if not report.declared:
        tables = short_lanes.with_closed_lanes(tables, chosen)
    tables = short_lanes.connected(tables, list(_overlaps(readers)), layout.unlimited_supply, report)
    with _faults_at_their_cells(tables, report):
        instance = short_tables.instance_of(tables, rates, chosen, layout, settings, report)
    if report.faults.found:
        raise refusals.refusal(report.faults.found, report.faults.more)
    doubts = [] if report.declared else short_suspicions(instance, tables["sites"].frame)
    return Built(with_notices(instance, shortened([*_descriptions(readers), *report.notices, *doubts])), None)


def sketch(sheets: Sheets, layout: Layout) -> Sketch | None:
    """Returns the tables unexpanded if the files have sites and lack nothing but lanes. Otherwise it returns None."""
    readers, settings, tables, report = _read(sheets, layout)
    if not tables["sites"] or tables["lanes"]:
        return None
    tables = names.unify(tables, report)
    found = {"sites": merged(tables["sites"], SITE_KEY, report)}
    adding_up = {
        "links": tables["links"],
        LIMITS: tables[LIMITS],
        "charges": merged_columns_of_charges(tables["charges"], report),
    }
    found |= {kind: merged(own, (), report) for kind, own in adding_up.items() if own}
    if tables["tariffs"]:
        found |= tariffs_and_distances(tables["tariffs"], [], report)
    frames = {kind: table.frame for kind, table in found.items()}
    rates = offered_rates(readers.lists)
    return None if report.faults.found else Sketch(frames, rates, settings, shortened(report.notices), report.has_rules)


def _read(sheets: Sheets, layout: Layout, is_short: bool = False) -> tuple[Readers, Settings, Tables, Report]:
    notes = [note for block in layout.blocks for note in block.notes]
    report = Report(notices=[*notes, *sheets.notices, *layout.notes])
    readers = readers_of(layout.blocks, sheets)
    settings = readers.settings(report)
    columns = {
        *offered_rates(readers.matrices),
        *(name for reader in readers.of_kind("lanes") for name in reader.columns),
    }
    columns |= set(offered_rates(readers.lists))
    weighs_a_measure = any(criteria.is_worked_out(name, columns) for name in layout.criteria or settings.criteria)
    report.has_rules = is_short or layout.has_rules or weighs_a_measure
    if report.has_rules and settings.format != short_tables.FIRST_FORMAT:
        readers = short_tables.with_idle_columns_renamed(readers)
    named = (*layout.criteria, *settings.criteria)
    decimals = Decimals(readers.number_cells(named, report.declared), layout, report)
    return readers, settings, tables_of(readers, decimals, named, report), report


@contextmanager
def _faults_at_their_cells(tables: dict[str, Table], report: Report) -> Iterator[None]:
    """Rewrites an error about rows of these tables as one about cells of the files."""
    try:
        yield
    except InputError as error:
        # Faults that were found while reading come first, as they often explain the others.
        earlier = report.faults
        faults = (*earlier.found, *(placed(fault, tables) for fault in error.faults))
        candidates = () if earlier.found else error.candidates
        raise refusals.refusal(faults, error.more + earlier.more, candidates) from None


def _instance(assembled: Assembled, layout: Layout) -> Instance:
    expansion, chosen, readers, settings, report, limits = assembled
    sites, lanes, links, charges = (table.frame for table in expansion.tables.values())
    lanes = lanes.assign(**{name: 0.0 for name in chosen if name not in lanes and not looks_derived(name)})
    gains = criteria.maximised(lanes, chosen, layout.maximise, settings, report)
    make = partial(Instance.from_tables, limits=limits and limits.frame) if report.has_rules else Instance
    instance = make(
        sites=sites, lanes=lanes, links=links, criteria=chosen, title=settings.title, charges=charges, maximise=gains
    )
    notices = [*_descriptions(readers), *report.notices, *suspicions(instance, sites, links, report.declared)]
    notices += [Notice.doubt(warning, Code.COORDINATES) for warning in place_warnings(instance.sites)]
    return with_notices(instance, shortened(notices))


def _blank_criteria(tariffs: pd.DataFrame, weighed: tuple[str, str]) -> Iterator[Notice]:
    """Yields a doubt for each tariff that leaves a criterion blank, which only the chosen criteria can show."""
    for fault in blank_rates(tariffs, weighed):
        name = tariffs["tariff"].iloc[(fault.row or 1) - 1]
        yield Notice.doubt(f'The tariff "{name}" has a blank "{fault.column}", which counts as 0.', Code.MISSING)


def _rate_columns(readers: Readers) -> tuple[set[str], set[str]]:
    """Returns the folded names of the rates, and those of the columns in which a blank closes a lane."""
    sparse = {fold(matrix.block.criterion) for matrix in readers.matrices}
    sparse |= {fold(name) for reader in readers.of_kind("lanes") if reader.block.blanks for name in rates_of(reader)}
    return set(map(fold, offered_rates([*readers.lists, *readers.matrices]))), sparse


def _overlaps(readers: Readers) -> Iterator[Overlap]:
    """Yields, for each matrix and each list whose ends are apart, the names that it has at both ends of its lanes."""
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
    """Yields notes that say how each matrix was read, and which headers were read under another name."""
    described = set()
    for reader in readers.lists:
        if reader.block.place in described and any(line.labels for line in reader.block.columns):
            continue
        described.add(reader.block.place)
        columns = [(name, line) for name, line in reader.columns.items() if not line.labels]
        headings = ((reader.heading(line.at), name) for name, line in columns if line.meaning not in SITE_CHARGES)
        if changed := [f'"{header}" as {name}' for header, name in headings if header and fold(header) != fold(name)]:
            yield Notice.note(f"read {words.listing(changed)}.", Code.READ_AS, InputPlace(reader.block.source))
    for block in (matrix.block for matrix in readers.matrices if matrix.block.criterion):
        yield Notice.note(f"a {name_of(block)}, with the origins in its {block.origins}.", Code.READ_AS, block.place)
