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
    """The grids of some files, with what was learnt while opening them."""

    grids: dict[tuple[str, str], Grid]
    """The grids by file and sheet. A text file has one sheet, whose name is empty."""
    encodings: dict[str, str]
    """The encoding of each text file that was not recognised as Unicode."""
    notices: tuple[Notice, ...]

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(file for file, _ in self.grids))


def open_sheets(
    files: list[File], encodings: Mapping[str, str], is_header: IsHeader, report: Report, results: bool = False
) -> Sheets:
    """Returns the grids of all the files. `encodings` has those that are known already, by file.

    An exported plan's workbook gives its input sheets, or with `results` its other sheets, which hold the shipments.
    """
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
