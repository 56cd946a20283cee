"""Errors and uncalculated formulas in an xls workbook. The record numbers are those of Microsoft's MS-XLS."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator

from bmtsp.files.cells.numbers import UNCALCULATED
from bmtsp.files.cells.scan.findings import ANY_ERROR, ERROR_CODES, Findings

FORMULA, END, SHEET, CALCULATED_BY = 0x0006, 0x000A, 0x0085, 0x01C1
"""The numbers of the records Formula, EOF, BoundSheet8 and RecalcId."""
WORKSHEET = 0
"""The type that a sheet's record gives to a worksheet, as opposed to a chart or a macro sheet."""


def scan(data: bytes) -> dict[str, Findings]:
    """Returns the findings of each sheet by its name."""
    import xlrd.compdoc  # Deferred: only this old format needs it.

    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO())
    container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    found = {}
    for sheet, placeholders in zip(book.sheets(), _placeholders(stream), strict=True):
        broken = dict.fromkeys(placeholders, UNCALCULATED) | {
            (row, column): ERROR_CODES.get(sheet.cell_value(row, column), ANY_ERROR)
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        found[sheet.name] = Findings(broken, [])
    return found


def _placeholders(stream: bytes) -> list[list[tuple[int, int]]]:
    """Returns the row and column of each uncalculated formula, for each worksheet.

    All formulas count as uncalculated if the workbook has neither Excel's stamp of a calculation nor any real result.
    Otherwise none does.
    """
    opening = list(_records(stream, 0))
    starts = [struct.unpack_from("<I", body)[0] for kind, body in opening if kind == SHEET and body[5] == WORKSHEET]
    formulas = [[body for kind, body in _records(stream, start) if kind == FORMULA] for start in starts]
    stamped = any(kind == CALCULATED_BY for kind, _ in opening)
    if stamped or not all(_is_nothing(body[6:14]) for sheet in formulas for body in sheet):
        return [[] for _ in starts]
    return [[struct.unpack_from("<HH", body) for body in sheet] for sheet in formulas]


def _is_nothing(result: bytes) -> bool:
    """Whether a formula's stored result is 0 or the empty text."""
    return not any(result) or (result[0] == 3 and result[6:] == b"\xff\xff")


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Yields the number and the body of each record from `position` to the end of that sheet or of the opening part."""
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == END:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
