"""Makes tables of charges from the columns of a list of sites, or the margins of a matrix, that hold them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.layout.blocks import SITE_AMOUNTS, SITE_CHARGES, TURNED, Block, Line
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.schema import ANY, OPENING, SHORTFALL
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LEVEL, PER_TRIP
from bmtsp.model.tables.short_descriptions import HOLDING, SCOPE
from bmtsp.notices import Code
from bmtsp.spelling import fold


class _ChargeColumn(NamedTuple):
    """A column or a margin of charges, with the table that holds it and its `name` there."""

    line: Line
    header: str
    table: Table
    name: str
    block: Block


def _scope(block: Block) -> list[str]:
    """Returns which of product and period the block's rows have."""
    return [key for key in SCOPE if block.has(key) or getattr(block, key)]


def from_columns(table: Table, reader: ListReader, report: Report) -> tuple[Table, list[Table]]:
    """Returns the sites without their columns of charges, and a table of charges for each such column."""
    lines = {name: line for name, line in reader.columns.items() if line.meaning in SITE_CHARGES}
    columns = [_ChargeColumn(line, reader.heading(line.at), table, name, reader.block) for name, line in lines.items()]
    return table.holding(table.frame.drop(columns=list(lines))), list(_charges(columns, reader.block.source, report))


def from_margins(matrix: MatrixReader, decimals: Decimals, report: Report) -> list[Table]:
    """Returns a table of charges for each margin that holds some."""
    columns = [
        _ChargeColumn(line, matrix.label(axis, line), matrix.margin(axis, line, decimals), line.meaning, matrix.block)
        for axis, line in matrix.block.lines_meaning(*SITE_CHARGES)
    ]
    return list(_charges(columns, matrix.block.source, report))


def _charges(columns: Iterable[_ChargeColumn], source: str, report: Report) -> Iterator[Table]:
    """Yields a table for each column.

    A zero is no charge. But a shortfall charge of 0 allows a shortfall, in a list without amounts a holding charge
    of 0 allows stock, and a size may be free.
    """
    for line, header, table, name, block in columns:
        scope = [key for key in _scope(block) if key in table.frame]
        kind, rate, frame = SITE_CHARGES[line.meaning], line.name.removeprefix(TURNED), table.frame
        cells = frame[name]
        is_zero = as_numbers(cells)[0] == 0
        is_of_stores = frame.columns.intersection(SITE_AMOUNTS).empty
        is_sized = (frame[LEVEL] != "").to_numpy() & (kind == OPENING) if block.has_levels else False
        given = (cells != "").to_numpy() & (
            ~is_zero | (kind == SHORTFALL) | (kind == HOLDING and is_of_stores) | is_sized
        )
        how = ""
        if line.name.startswith(TURNED):
            cells, how = _turned(cells), ", with its sign turned round"
        stage = frame["stage"].replace("", ANY) if "stage" in frame and kind != OPENING else ANY
        charges = pd.DataFrame({"charge": kind, "stage": stage, "site": frame["site"], rate: cells}).astype("str")
        charges = charges.assign(**{key: frame[key] for key in scope if kind != OPENING})
        if block.has_levels and kind == OPENING:
            charges[LEVEL] = frame[LEVEL]
        charges = charges[given].drop_duplicates()
        if block.has_levels and kind != OPENING:
            twice = charges.duplicated(["site", "stage", *scope]) | bool(line.level)
            for label in charges.index[twice][:1]:
                cause = "only the opening charge can depend on the size. Give one charge for all sizes of a site."
                report.faults.add(table.fault(label, name, cause, code=Code.CONFLICT))
        effect = " A site with one may get less than its demand." if kind == SHORTFALL else ""
        report.note(source, f'"{header}" was read as the {kind} charge in "{rate}"{how}.{effect}', Code.READ_AS)
        if kind == SHORTFALL and "demand" in frame and (free := is_zero & (as_numbers(frame["demand"])[0] > 0)).any():
            names = words.listing(frame["site"][free].unique().tolist(), most=3)
            cause = f'a 0 under "{header}" lets {names} go without at no charge. Leave it blank to forbid that.'
            report.doubt(source, cause, Code.READ_AS)
        yield replace(table.derived(charges, {rate: name}), header=fold(header))


def with_trips_turned(lanes: Table) -> Table:
    """Returns lanes or tariffs in which each charge per trip that is taken from a rate has become a negative one."""
    frame = lanes.frame
    names = {name.removeprefix(TURNED): name for name in frame if name.startswith(TURNED) and PER_TRIP.fullmatch(name)}
    frame = frame.assign(**{name: _turned(frame[old]) for name, old in names.items()}).drop(
        columns=list(names.values())
    )
    return lanes.derived(frame, names) if names else lanes


def _turned(cells: pd.Series) -> pd.Series:
    """Reverses the sign of each number. Other cells stay as they are, so that a fault can quote them as written."""
    values = np.nan_to_num(as_numbers(cells)[0])
    return cells.where(values <= 0, "-" + cells.str.removeprefix("+")).where(values >= 0, cells.str.removeprefix("-"))
