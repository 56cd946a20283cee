"""The base class of the readers of lists and of matrices, and the faults that they report."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bmtsp.errors import Fault
from bmtsp.files.cells.area import column_letters
from bmtsp.files.cells.grid import Grid
from bmtsp.files.layout import Block
from bmtsp.model.schema import Ints
from bmtsp.notices import NOWHERE, Code, InputPlace
from bmtsp.spelling import fold

ORIGINS, DESTINATIONS = "Origin", "Destination"
"""The two sides of a lane. Sites that a sheet leaves unnamed are called `Origin 1`, `Destination 1` and so on."""


@dataclass(frozen=True)
class BlockFault(Fault):
    """A fault that knows its block, so that many faults of one misread block can be summed up as one."""

    block: InputPlace = NOWHERE


class BlockReader:
    """Reads one block from the grid of its sheet.

    A code is a cell's number among the grid's distinct cells. The code of a blank is 0.
    """

    def __init__(self, block: Block, grid: Grid) -> None:
        self.block, self.grid = block, grid

    def heading(self, column: int) -> str:
        """Returns the text over a column, or an empty string if it has none."""
        raise NotImplementedError

    def fault(
        self, cause: str, row: int | None = None, column: int | None = None, *, code: Code = Code.OTHER
    ) -> BlockFault:
        """Returns a fault at this row and column of the sheet, counted from 0, or else at the whole block."""
        shown = None if column is None else self.heading(column) or column_letters(column)
        source = str(self.block.place) if row is None else self.block.source
        return BlockFault(
            cause, source, None if row is None else int(row) + 1, shown, block=self.block.place, code=code
        )

    def without_blanks(self, codes: Ints) -> Ints:
        """Returns the codes with a blank for each number that the block lists among its `blanks`, such as 999."""
        if not self.block.blanks:
            return codes
        used, blanks = np.unique(codes), set(map(fold, self.block.blanks))
        return np.where(np.isin(codes, used[[fold(text) in blanks for text in self.grid.words(used)]]), 0, codes)

    def filled_down(self, codes: Ints) -> Ints:
        """Returns the codes with each blank replaced by the cell above it, if the block says to fill down."""
        if not self.block.fill_down:
            return codes
        return codes[np.maximum.accumulate(np.where(codes != 0, np.arange(len(codes)), 0))]
