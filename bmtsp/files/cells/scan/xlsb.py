"""Errors and merged cells in an xlsb workbook. The record numbers are those of Microsoft's MS-XLSB."""

from __future__ import annotations

import struct
import zipfile
from collections.abc import Iterator

from bmtsp.files.cells.area import Area
from bmtsp.files.cells.scan.findings import ANY_ERROR, ERROR_CODES, Findings, check_size
from bmtsp.files.cells.scan.xlsx import member_paths

ROW, ERROR, FORMULA_ERROR, SHEET, MERGED = 0, 3, 11, 156, 176
FILLED = range(2, 12)
"""The numbers of the records that hold a cell with a value or a formula."""


def scan(archive: zipfile.ZipFile, file: str) -> dict[str, Findings]:
    """Returns the findings of each sheet by its name."""
    paths = member_paths(archive, "xl/_rels/workbook.bin.rels")
    found = {}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == SHEET:
            relation, rest = _text(body[8:])
            name, _ = _text(rest)
            if relation in paths:
                found[name] = _sheet(archive.read(paths[relation]), file, name)
    return found


def _sheet(data: bytes, file: str, name: str) -> Findings:
    findings = Findings({}, [])
    row = height = width = 0
    for kind, body in _records(data):
        if kind == ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in FILLED:
            (column,) = struct.unpack_from("<I", body)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in (ERROR, FORMULA_ERROR):
                findings.broken[row, column] = ERROR_CODES.get(body[8], ANY_ERROR)
        elif kind == MERGED:
            top, last_row, left, last_column = struct.unpack_from("<4I", body)
            findings.merged.append(Area(top, left, last_row + 1, last_column + 1))
    check_size(height, width, file, name)
    return findings


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yields the number and the body of each record."""
    position = 0
    while position < len(data):
        kind, position = _number(data, position)
        size, position = _number(data, position)
        yield kind, data[position : position + size]
        position += size


def _number(data: bytes, position: int) -> tuple[int, int]:
    """Returns the number at `position` and the position after it. It has up to four 7-bit bytes, lowest first."""
    value = 0
    for shift in (0, 7, 14, 21):
        byte, position = data[position], position + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value, position


def _text(body: bytes) -> tuple[str, bytes]:
    """Returns the string that `body` starts with, and the bytes after it. Its length comes first, and -1 means none."""
    end = 4 + 2 * max(0, struct.unpack_from("<i", body)[0])
    return body[4:end].decode("utf-16-le"), body[end:]
