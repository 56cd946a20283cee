"""Errors and uncalculated formulas in an xlsx workbook."""

from __future__ import annotations

import posixpath
import re
import zipfile
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat

from bmtsp.files.cells.area import column_number
from bmtsp.files.cells.numbers import UNCALCULATED
from bmtsp.files.cells.scan.findings import ANY_ERROR, BrokenCells, Findings, check_size

DIGITS = "0123456789"
MAY_BE_BROKEN = (b"<f", b":f", b'"e"', b"'e'", b"&#", b"\0", b"<!")
"""However a formula or an error is spelt, one of these is in the XML. A sheet with none is spared the slow parse."""
FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br\s*=\s*["']([A-Z]+)([0-9]+)[^>]*(?<!/)>""")
"""Finds the opening tag of a cell that is not empty, with the letters and the number of its reference as groups."""


def scan(archive: zipfile.ZipFile, file: str) -> dict[str, Findings]:
    """Returns the findings of each sheet by its name."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    # A program that cannot calculate stores 0 for each formula, and asks for all to be calculated on opening.
    pending = any(item.get("fullCalcOnLoad") in ("1", "true") for item in book.iterfind("{*}calcPr"))
    paths = member_paths(archive, "xl/_rels/workbook.xml.rels")
    found = {}
    for sheet in book.iterfind(".//{*}sheet"):
        name = sheet.get("name", "")
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if relation in paths:
            xml = archive.read(paths[relation])
            cells = _Sheet(xml, pending) if any(sign in xml for sign in MAY_BE_BROKEN) else None
            check_size(*((cells.height, cells.width) if cells else _size(xml)), file, name)
            found[name] = Findings(cells.broken if cells else {}, [])
    return found


def member_paths(archive: zipfile.ZipFile, relations: str) -> dict[str, str]:
    """Returns the zip member that each id in the file of `relations` stands for."""
    members = {name.lower(): name for name in archive.NameToInfo}
    paths = {}
    for item in ElementTree.fromstring(archive.read(relations)):
        path = posixpath.normpath(posixpath.join("/xl", item.get("Target", "")))[1:].lower()
        if path in members:
            paths[item.get("Id", "")] = members[path]
    return paths


def _size(xml: bytes) -> tuple[int, int]:
    """Returns the height and the width that the filled cells span.

    Only cells with a reference such as `B2` are counted, as only those can lie far from the others.
    """
    letters, height = set(), 0
    for cell in FILLED.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    return height, 1 + max((column_number(column.decode()) for column in letters), default=0)


_column = lru_cache(maxsize=None)(column_number)


class _Sheet:
    """Finds a sheet's size and its broken cells in one pass over its XML.

    For speed, text and closing tags are followed only inside a formula or an error. `pending` says that the workbook
    asks to be calculated on opening, so a stored 0 is no real result.
    """

    def __init__(self, xml: bytes, pending: bool) -> None:
        self.broken: BrokenCells = {}
        self.height = self.width = 0
        self._pending = pending
        self._row = self._column = -1
        self._type = ""
        self._value: list[str] | None = None
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            # A cell or a row without a reference follows the one before it.
            if reference := attributes.get("r"):
                letters = reference.rstrip(DIGITS)
                self._row, self._column = int(reference[len(letters) :]) - 1, _column(letters)
            else:
                self._column += 1
            self._type = attributes.get("t", "")
            if self._type == "e":
                self._follow()
        elif tag == "v" or tag == "is":
            self._extend()
            if self._parser.EndElementHandler:
                self._value = []
                self._parser.CharacterDataHandler = self._value.append
        elif tag == "f":
            self._follow()
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def _extend(self) -> None:
        """Enlarges the sheet's size to include the current cell."""
        if self._row >= self.height:
            self.height = self._row + 1
        if self._column >= self.width:
            self.width = self._column + 1

    def _follow(self) -> None:
        """Starts to watch the current cell for its value and its end."""
        self._value = None
        self._parser.EndElementHandler = self._end

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "is"):
            self._parser.CharacterDataHandler = None
        elif tag == "c":
            self._parser.EndElementHandler = None
            if shown := self._verdict():
                self.broken[self._row, self._column] = shown
                self._extend()

    def _verdict(self) -> str:
        """Returns the text to show if the cell that has just ended is broken, or else an empty text."""
        value = "".join(self._value or ()).strip()
        if self._type == "e":
            return value or ANY_ERROR
        if self._pending and value in ("", "0", "0.0"):
            return UNCALCULATED
        gives_empty_text = self._type in ("str", "inlineStr") and self._value is not None
        return "" if value or gives_empty_text else UNCALCULATED
