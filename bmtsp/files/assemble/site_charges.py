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
from bmtsp.files.layout.blocks import SITE_CHARGES, TURNED, Line
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.schema import ANY, OPENING, SHORTFALL
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code
from bmtsp.spelling import fold


class _ChargeColumn(NamedTuple):
    """A column or a margin of charges, with the table that holds it and its `name` there."""

    line: Line
    header: str
    table: Table
    name: str


def from_columns(table: Table, reader: ListReader, report: Report) -> tuple[Table, list[Table]]:
    """Returns the sites without their columns of charges, and a table of charges for each such column."""
    lines = {name: line for name, line in reader.columns.items() if line.meaning in SITE_CHARGES}
    columns = [_ChargeColumn(line, reader.heading(line.at), table, name) for name, line in lines.items()]
    return table.holding(table.frame.drop(columns=list(lines))), list(_charges(columns, reader.block.source, report))


def from_margins(matrix: MatrixReader, decimals: Decimals, report: Report) -> list[Table]:
    """Returns a table of charges for each margin that holds some."""
    columns = [
        _ChargeColumn(line, matrix.label(axis, line), matrix.margin(axis, line, decimals), line.meaning)
        for axis, line in matrix.block.lines_meaning(*SITE_CHARGES)
    ]
    return list(_charges(columns, matrix.block.source, report))


def _charges(columns: Iterable[_ChargeColumn], source: str, report: Report) -> Iterator[Table]:
    """Yields a table for each column. A zero is no charge, except that a shortfall charge of 0 allows a shortfall."""
    for line, header, table, name in columns:
        kind, rate, frame = SITE_CHARGES[line.meaning], line.name.removeprefix(TURNED), table.frame
        cells = frame[name]
        is_zero = as_numbers(cells)[0] == 0
        given = (cells != "").to_numpy() & (~is_zero | (kind == SHORTFALL))
        how = ""
        if line.name.startswith(TURNED):
            cells, how = _turned(cells), ", with its sign turned round"
        stage = frame["stage"].replace("", ANY) if "stage" in frame and kind != OPENING else ANY
        charges = pd.DataFrame({"charge": kind, "stage": stage, "site": frame["site"], rate: cells}).astype("str")
        charges = charges[given].drop_duplicates()
        effect = " A site with one may get less than its demand." if kind == SHORTFALL else ""
        report.note(source, f'"{header}" was read as the {kind} charge in "{rate}"{how}.{effect}', Code.READ_AS)
        if kind == SHORTFALL and "demand" in frame and (free := is_zero & (as_numbers(frame["demand"])[0] > 0)).any():
            names = words.listing(frame["site"][free].unique().tolist(), most=3)
            cause = f'a 0 under "{header}" lets {names} go without at no charge. Leave it blank to forbid that.'
            report.doubt(source, cause, Code.READ_AS)
        yield replace(table.derived(charges, {rate: name}), header=fold(header))


def _turned(cells: pd.Series) -> pd.Series:
    """Reverses the sign of each number. Other cells stay as they are, so that a fault can quote them as written."""
    values = np.nan_to_num(as_numbers(cells)[0])
    return cells.where(values <= 0, "-" + cells.str.removeprefix("+")).where(values >= 0, cells.str.removeprefix("-"))
