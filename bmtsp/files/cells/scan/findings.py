"""What the scans of all workbook formats share."""

from __future__ import annotations

from typing import NamedTuple

from bmtsp.files import limits
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import source_name

BrokenCells = dict[tuple[int, int], str]
"""The text to show for each broken cell, by its row and column, counted from 0."""
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
"""The error values, by the numbers that both xls and xlsb give them."""
ANY_ERROR = "#ERROR!"
"""The text for an error value that is not known."""


class Findings(NamedTuple):
    """What the workbook reader does not tell of one sheet."""

    broken: BrokenCells
    """The cells that hold no usable value."""
    merged: list[Area]
    """The merged ranges of an ods or xlsb sheet. The reader gives those of the other formats itself."""


def check_size(height: int, width: int, file: str, sheet: str) -> None:
    """Raises an `InputError` if a sheet of this height and width has too many cells."""
    limits.within(height * width, limits.MOST_WORKBOOK_CELLS, "cells", source_name(file, sheet))
