"""Reads a matrix that a user pastes into the dashboard, by the same rules as a file."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import MOST_FAULTS, InputError
from bmtsp.files.assemble.base_reader import DESTINATIONS, ORIGINS
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.cells import numbers
from bmtsp.files.guess.decimals import with_decimals
from bmtsp.files.guess.pasted_matrix import lone_matrix
from bmtsp.files.layout import FileStyle, Layout
from bmtsp.files.reading import cells_of
from bmtsp.files.report import Report
from bmtsp.files.typed import typed_numbers
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code, Notice
from bmtsp.spelling import fold


class PastedMatrix(NamedTuple):
    """The sites, the rates and the amounts that a pasted matrix gives."""

    origins: list[str]
    destinations: list[str]
    rates: pd.DataFrame
    """A row for each open lane, with the columns `from`, `to` and `rate`."""
    margins: list[pd.DataFrame]
    """A table for each margin, with a column of sites and one of their amounts."""
    notices: list[Notice]


def read_pasted_matrix(text: str, sites: pd.DataFrame, decimal: str | None = None) -> PastedMatrix:
    """Reads a matrix that has the names of its origins and destinations.

    `sites` are those of the stage that it is meant for. Their supplies and demands can show that it is transposed.
    """
    report, stream = Report(), io.BytesIO(text.encode("utf-8", "replace"))
    stream.name = "The pasted text"
    grids = list(cells_of(stream).grids.values())
    having = ({fold(site) for site in sites["site"][as_numbers(sites[role])[0] > 0]} for role in ("supply", "demand"))
    block = lone_matrix(grids[0], *having) if len(grids) == 1 else None
    if block is None:
        raise InputError(
            "Paste one matrix with its names: the destinations along the top and the origins down the side."
        )
    reader = MatrixReader(block, grids[0])
    reader.check_names(report)
    layout = with_decimals(Layout(files={block.file: FileStyle(decimal=decimal or "")}), reader.number_cells())
    report.notices += [*block.notes, *layout.notes]
    decimals = Decimals(reader.number_cells(), layout, report)
    table = reader.lanes(decimals)
    rates = table.frame[~numbers.is_mark(table.frame["rate"])]
    values, other = as_numbers(rates["rate"])
    diagonal = (rates["from"].map(fold) == rates["to"].map(fold)).to_numpy()
    local = "prices a delivery from a site to itself. Clear it, or give origin and destination different names."
    for wrong, code, cause in (
        (other, Code.NOT_A_NUMBER, "is not a number."),
        (diagonal & ~other & (values != 0), Code.CONFLICT, local),
    ):
        for label, rate in rates["rate"][wrong].head(MOST_FAULTS).items():
            report.faults.add(table.fault(label, None, f'"{rate}" {cause}', code=code))
    margins = [reader.margin(axis, line, decimals).frame for axis, line in reader.margins]
    report.faults.raise_any()
    origins, destinations = (reader.names(reader.axis_of(side)) for side in (ORIGINS, DESTINATIONS))
    if block.origins == "columns":
        report.note("", "The origins were taken from the columns.", Code.READ_AS)
    return PastedMatrix(origins, destinations, rates[~diagonal], margins, report.notices)


def read_bare_matrix(
    rows: list[list[str]], layouts: Sequence[tuple[list[str], list[str]]], decimal: str | None = None
) -> PastedMatrix:
    """Reads numbers without names as the rates for the first of `layouts` whose size they fit.

    Each layout is a list of origins and one of destinations. One extra column is read as the supplies, and one extra
    row as the demands.
    """
    height, width = len(rows), len(rows[0])
    fitting = [(down, across) for down, across in layouts if {height - len(down), width - len(across)} <= {0, 1}]
    if not fitting:
        down, across = layouts[0]
        raise InputError(
            f"The block has {words.count(height, 'row')} of {words.count(width, 'number')}, but the stage has "
            f"{words.count(len(down), 'origin')} and {words.count(len(across), 'destination')}. "
            "Paste one that fits, or paste it with its names."
        )
    origins, destinations = fitting[0]
    for number, row in enumerate(rows, 1):
        if len(row) != (width if number <= len(origins) else len(destinations)) and len(row) != width:
            raise InputError(f"Row {number} of the block has {len(row)} cells, not {width}. Put - for a closed lane.")
    cells = _block_numbers(
        pd.DataFrame([[*row, ""][:width] for row in rows], dtype="str"), len(origins), len(destinations), decimal
    )
    rates = cells.iloc[: len(origins), : len(destinations)].set_axis(origins).set_axis(destinations, axis=1).stack()
    lanes = rates[rates != ""].rename_axis(["from", "to"]).reset_index(name="rate")
    local = lanes["from"] == lanes["to"]
    if len(priced := lanes["from"][local & (as_numbers(lanes["rate"])[0] != 0)]):
        raise InputError(
            f"The block prices a delivery from {priced.iloc[0]} to itself. Put 0 or - there.", code=Code.CONFLICT
        )
    margins, notices = [], []
    if width > len(destinations):
        margins.append(pd.DataFrame({"site": origins, "supply": cells.iloc[: len(origins), -1].array}))
        notices.append(Notice.note("Its last column was taken for the supplies.", Code.READ_AS))
    if height > len(origins):
        margins.append(pd.DataFrame({"site": destinations, "demand": cells.iloc[-1, : len(destinations)].array}))
        notices.append(Notice.note("Its last row was taken for the demands.", Code.READ_AS))
    return PastedMatrix(origins, destinations, lanes[~local], margins, notices)


def _block_numbers(block: pd.DataFrame, height: int, width: int, decimal: str | None) -> pd.DataFrame:
    """Returns the block as plain numbers and blanks, or raises an `InputError` for the first cell that is neither.

    The rates fill `height` rows and `width` columns, and a mark such as `x` or `inf` among them becomes a blank. In the
    margins beyond, only a mark such as `-` does.
    """
    text = block.stack()
    row, column = (text.index.get_level_values(level).to_numpy() for level in (0, 1))
    found = numbers.evidence(text)
    if not decimal and found.point.any() != found.comma.any():
        decimal = "." if found.point.any() else ","
    plain = numbers.plain(text, decimal) if decimal else typed_numbers(text, rates=True)
    margin = (row >= height) | (column >= width)
    plain = plain.mask(np.where(margin, numbers.is_mark(text, numbers.EMPTY), numbers.is_mark(text)), "")
    for position in np.flatnonzero(as_numbers(plain)[1])[:1]:
        advice = " Choose the decimal mark." if found.either[position] else ""
        place = f"Row {row[position] + 1}, column {column[position] + 1} of the block"
        raise InputError(f'{place}: "{text.iloc[position]}" is not a number.{advice}', code=Code.NOT_A_NUMBER)
    return plain.unstack()
