"""Errors, uncalculated formulas and merged cells in an ods workbook."""

from __future__ import annotations

import zipfile
from xml.etree import ElementTree

from bmtsp.files.cells.area import Area
from bmtsp.files.cells.numbers import UNCALCULATED
from bmtsp.files.cells.scan.findings import Findings, check_size

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
MOST_COLUMNS = 16_384
"""The width of a spreadsheet. A cell that claims to repeat more often is recorded only this many times."""


def scan(archive: zipfile.ZipFile, file: str) -> dict[str, Findings]:
    """Returns the findings of each sheet by its name."""
    found: dict[str, Findings] = {}
    name, row, width = "", 0, 0
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start" and element.tag == f"{TABLE}table":
                name, row, width = element.get(f"{TABLE}name", ""), 0, 0
                found[name] = Findings({}, [])
            elif event == "end" and element.tag == f"{TABLE}table-row":
                rows = range(row, row + int(element.get(f"{TABLE}number-rows-repeated", 1)))
                broken, spans, length = _row(element)
                if length:
                    width = max(width, length)
                    check_size(rows.stop, width, file, name)
                    found[name].broken.update({(line, at): text for at, text in broken.items() for line in rows})
                    found[name].merged.extend(
                        Area(line, at, line + down, at + across)
                        for at, (down, across) in spans.items()
                        for line in rows
                    )
                row = rows.stop
                element.clear()
    return found


def _row(row: ElementTree.Element) -> tuple[dict[int, str], dict[int, tuple[int, int]], int]:
    """Returns the row's broken cells, its merged cells, and its length without the blanks at its end.

    Both kinds of cell are given by column: a broken one with its text, and a merged one with its height and width.
    """
    broken: dict[int, str] = {}
    spans: dict[int, tuple[int, int]] = {}
    column = length = 0
    for cell in (child for child in row if child.tag in CELLS):
        columns = range(column, column + int(cell.get(f"{TABLE}number-columns-repeated", 1)))
        types = [value for key, value in cell.items() if key.endswith("}value-type")]
        is_broken = "error" in types or (cell.get(f"{TABLE}formula") and not types and not len(cell))
        if is_broken:
            broken |= dict.fromkeys(columns[:MOST_COLUMNS], "".join(cell.itertext()) or UNCALCULATED)
        if types or is_broken:
            length = columns.stop
            down, across = (int(cell.get(f"{TABLE}number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
            if down * across > 1:
                spans |= dict.fromkeys(columns[:MOST_COLUMNS], (down, across))
        column = columns.stop
    return broken, spans, length
