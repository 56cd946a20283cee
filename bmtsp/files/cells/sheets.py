"""All the grids of a set of files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from bmtsp.files.cells.decoding import decode
from bmtsp.files.cells.delimited import IsHeader, text_grid
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sources import File
from bmtsp.files.cells.workbooks import workbook_grids
from bmtsp.files.report import Report
from bmtsp.notices import Code, Notice


@dataclass(frozen=True)
class Sheets:
    grids: dict[tuple[str, str], Grid]
    """By file and sheet. A text file has one sheet, with no name."""
    encodings: dict[str, str]
    """Of the text files that are not Unicode."""
    notices: tuple[Notice, ...]

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(file for file, _ in self.grids))


def open_sheets(
    files: list[File], encodings: Mapping[str, str], is_header: IsHeader, report: Report, results: bool = False
) -> Sheets:
    """`encodings` are those that are known, by file. With `results`, an exported plan gives its shipments."""
    texts = decode([file for file in files if not file.workbook], encodings, report)
    grids: list[Grid] = []
    for file in files:
        if file.workbook:
            grids += workbook_grids(file, report, results)
        elif file.name in texts:
            grids.append(text_grid(file.name, texts[file.name].text, is_header))
        else:
            report.note(file.name, "skipped, as it is neither text nor a workbook.", Code.SKIPPED)
    used = {name: text.code_page for name, text in texts.items() if text.code_page}
    return Sheets({(grid.file, grid.sheet): grid for grid in grids}, used, tuple(report.notices))
