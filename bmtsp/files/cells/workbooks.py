"""Turns the sheets of an xlsx, xlsb, xls or ods workbook into grids."""

from __future__ import annotations

import datetime
import io
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bmtsp import words
from bmtsp.errors import BmtspError, Fault, InputError
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid, from_rows
from bmtsp.files.cells.scan import scan_workbook
from bmtsp.files.cells.scan.findings import Findings, check_size
from bmtsp.files.cells.sources import File
from bmtsp.files.report import Report
from bmtsp.notices import Code

PLAN_HEADING = "bmtsp plan"
"""The first cell of the sheet `Summary` in an exported plan, by which such a workbook is recognised."""
NUMBER_TYPES = frozenset((float, int, datetime.timedelta))
"""The types in which the workbook reader gives numbers. A duration counts, and is read as hours."""
FORMAT_3_SHEETS = ("products", "periods", "recipes", "tariffs", "distances", "limits")
INPUT_SHEETS = ("sites", "lanes", "links", "charges", *FORMAT_3_SHEETS, "settings")
"""The sheets of an exported plan that hold its inputs. Their names may be followed by a number."""


def workbook_grids(file: File, report: Report, results: bool = False) -> list[Grid]:
    """Returns a grid for each worksheet, hidden ones included.

    An exported plan gives only its input sheets, or with `results` only its other sheets.
    """
    try:
        findings = scan_workbook(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if any(sheet.name == "Summary" for sheet in sheets) and _is_plan(book.get_sheet_by_name("Summary")):
            sheets = [sheet for sheet in sheets if _is_input(book, sheet.name) != results]
        grids = [
            _grid(file, book.get_sheet_by_name(sheet.name), findings.get(sheet.name, Findings({}, [])), report)
            for sheet in sheets
        ]
    except (BmtspError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        cause = f"the workbook cannot be read ({error}). Save it again as .xlsx, without a password."
        raise InputError([Fault(cause, file.name, code=Code.FILE)]) from None
    for sheet, grid in zip(sheets, grids, strict=True):
        if sheet.visible != SheetVisibleEnum.Visible and grid.codes.any():
            report.note(grid.source, "the sheet is hidden, and was read like the others.", Code.READ_AS)
    return grids


def _is_plan(summary: Any) -> bool:
    return [row[0] for row in summary.to_python(nrows=1)] == [PLAN_HEADING]


def _is_input(book: CalamineWorkbook, name: str) -> bool:
    """Whether a sheet of an exported plan holds inputs.

    Plans from before format 3 may have the shipments of a stage under the name of one of its lists.
    """
    table = name.rstrip(" 0123456789")
    if table in FORMAT_3_SHEETS:
        return not any(
            {"from", "to", "quantity"} <= set(row) for row in book.get_sheet_by_name(name).to_python(nrows=1)
        )
    return table in INPUT_SHEETS


def _grid(file: File, sheet: Any, findings: Findings, report: Report) -> Grid:
    """Returns the sheet's grid, with the broken cells that the scan found put back and with merged cells filled."""
    corners = [*findings.broken, sheet.end or (0, 0)]
    height, width = (max(corner[axis] for corner in corners) + 1 for axis in (0, 1))
    check_size(height, width, file.name, sheet.name)
    cells = np.full((height, width), "", object)
    for position, row in enumerate(sheet.to_python(skip_empty_area=False)):
        cells[position, : len(row)] = row
    for place, text in findings.broken.items():
        cells[place] = text
    ranges = sheet.merged_cell_ranges or ()
    reported = [Area(top, left, row + 1, column + 1) for (top, left), (row, column) in ranges]
    merged = [area for area in findings.merged or reported if _stands_for_each_cell(cells, area)]
    if merged:
        # A range may extend beyond the last cell that holds anything.
        bottom, right = max(height, *(area.bottom for area in merged)), max(width, *(area.right for area in merged))
        check_size(bottom, right, file.name, sheet.name)
        cells = np.pad(cells, ((0, bottom - height), (0, right - width)), constant_values="")
        height, width = bottom, right
    for area in merged:
        cells[area.slices] = cells[area.top, area.left]
    flat = cells.ravel().tolist()
    types = set(map(type, flat))
    typed = np.fromiter(map(NUMBER_TYPES.__contains__, map(type, flat)), bool, len(flat))
    texts = pa.array(map(lru_cache(maxsize=1 << 16, typed=True)(_text), flat), pa.large_string())
    grid = from_rows(file.name, sheet.name, "", texts, np.full(height, width), typed)
    if datetime.timedelta in types:
        report.note(grid.source, "durations were read as hours.", Code.READ_AS)
    if merged:
        report.note(
            grid.source, "a merged cell was read as giving its value to each cell that it covers.", Code.READ_AS
        )
    return grid


def _stands_for_each_cell(cells: np.ndarray, area: Area) -> bool:
    """Whether a merged range gives its value to all that it covers. Words merged along a row are a title instead."""
    if area.top >= cells.shape[0] or area.left >= cells.shape[1] or (value := cells[area.top, area.left]) == "":
        return False
    return not isinstance(value, str) or area.right - area.left == 1


def _text(value: object) -> str:
    """Returns a cell's value as text. A duration is given in hours, and a date at midnight without its time."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return words.exact(value)
    if isinstance(value, datetime.timedelta):
        return words.exact(value.total_seconds() / 3600)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)
