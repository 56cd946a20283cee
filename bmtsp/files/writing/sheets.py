"""Tables as sheets of a workbook: numbers exact, text never a formula, names valid and unique.

XlsxWriter makes the package with its styles and charts, but with empty sheets: it takes cells one at a time, and holds
them either all in memory or in temporary files. `sheet_xml` writes the cells, straight into the compressed result.
"""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

import pandas as pd
import xlsxwriter

from bmtsp.errors import InputError
from bmtsp.files.writing.sheet_xml import Look, SheetCells
from bmtsp.notices import Code

ROWS_PER_SHEET = 1_048_575
"""Excel's limit on rows, less one for the header. The next two are its limits on columns and on a sheet's name."""
MOST_COLUMNS = 16_384
LONGEST_NAME = 31
COMPRESSION = 3
"""Higher levels cost much time and save little space."""


class Book:
    """A workbook that is being written. `close` returns its bytes."""

    def __init__(self, reserved: tuple[str, ...] = ()) -> None:
        """No sheet is given a name that starts like one of `reserved`, unless it is asked for with `own=True`."""
        self._package = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._package, {"in_memory": True})
        self._reserved, self._names = reserved, {"history"}
        self._cells: dict[str, SheetCells] = {}
        self.bold = self.workbook.add_format({"bold": True})
        self.header, self.number_header = (
            self.workbook.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "align": side})
            for side in ("left", "right")
        )
        self._whole = self.workbook.add_format({"num_format": "#,##0"})
        self._fraction = self.workbook.add_format({"num_format": "#,##0.00##"})

    def sheet(self, name: str, own: bool = False) -> Any:
        """Adds an empty sheet and returns it. Its name is `name`, changed as far as needed to be valid and unique."""
        base = (
            re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff\U00010000-\U0010ffff]", "_", name)[:LONGEST_NAME].strip("' ")
            or "sheet"
        )
        if not own and base.casefold().rstrip(" 0123456789") in self._reserved:
            base = f"_{base}"[:LONGEST_NAME]
        name, copy = base, 1
        while name.casefold() in self._names:
            copy += 1
            name = f"{base[: LONGEST_NAME - len(str(copy)) - 1]} {copy}"
        self._names.add(name.casefold())
        self._cells[name] = SheetCells()
        return self.workbook.add_worksheet(name)

    def table(self, name: str, table: pd.DataFrame, own: bool = False, grouped: bool = False) -> Any:
        """Adds a sheet with `table` under a frozen header, and returns it.

        A table that is too long goes on in further sheets. With `grouped`, numbers show thousands marks.
        """
        if len(table.columns) > MOST_COLUMNS:
            raise InputError(
                f"The {name} have too many columns for a workbook. Save them as .csv.", code=Code.OVER_A_LIMIT
            )
        for start in range(0, max(len(table), 1), ROWS_PER_SHEET):
            sheet = self.sheet(name, own)
            sheet.freeze_panes(1, 0)
            for column, (header, values) in enumerate(table.head(200).items()):
                numeric = pd.api.types.is_numeric_dtype(values)
                longest = 12 if numeric else max(map(len, map(str, values)), default=0)
                sheet.set_column(column, column, min(90, max(longest, len(str(header))) + 3))
                self.put(sheet, 0, column, str(header), self.number_header if numeric else self.header)
            cells = self._cells[sheet.name]
            cells.table, cells.table_look = table.iloc[start : start + ROWS_PER_SHEET], self._look(None, grouped)
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: Any, style: Any = None, grouped: bool = False) -> None:
        """Writes a single cell. With `grouped`, a number shows thousands marks."""
        self._cells[sheet.name].put(row, column, value, self._look(style, grouped))

    def close(self) -> bytes:
        self.workbook.close()
        sheets = {f"xl/worksheets/sheet{number}.xml": cells for number, cells in enumerate(self._cells.values(), 1)}
        result = io.BytesIO()
        with (
            zipfile.ZipFile(self._package) as package,
            zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=COMPRESSION) as archive,
        ):
            for member in package.namelist():
                if member in sheets:
                    _add_filled(archive, member, package.read(member).decode(), sheets[member])
                else:
                    archive.writestr(package.getinfo(member), package.read(member))
        return result.getvalue()

    def _look(self, style: Any, grouped: bool) -> Look:
        styles = (style, self._whole, self._fraction) if grouped else (style, style, style)
        # XlsxWriter has no public way to list a style that none of its own cells has.
        return Look(*(0 if each is None else each._get_xf_index() for each in styles))


def _add_filled(archive: zipfile.ZipFile, member: str, empty_sheet: str, cells: SheetCells) -> None:
    before, after = empty_sheet.split("<sheetData/>")
    before = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{cells.last_cell()}"', before)
    # ZIP64 must be chosen before writing, and older spreadsheets cannot open it.
    with archive.open(member, "w", force_zip64=len(empty_sheet) + cells.most_bytes() > zipfile.ZIP64_LIMIT) as stream:
        stream.write(f"{before}<sheetData>".encode())
        for rows in cells.xml():
            stream.write(rows.encode())
        stream.write(f"</sheetData>{after}".encode())
