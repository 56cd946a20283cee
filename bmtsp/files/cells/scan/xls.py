"""Errors and uncalculated formulas in an xls workbook. The record numbers are those of Microsoft's MS-XLS."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator

from bmtsp.files.cells.numbers import UNCALCULATED
from bmtsp.files.cells.scan.findings import ANY_ERROR, ERROR_CODES, Findings

FORMULA, END, SHEET, CALCULATED_BY = 0x0006, 0x000A, 0x0085, 0x01C1
WORKSHEET = 0


def scan(data: bytes) -> dict[str, Findings]:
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
    """Each worksheet's formulas, if nothing shows that any was calculated: Excel's stamp, or some real result."""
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
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == END:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
