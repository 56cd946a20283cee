"""What the readers of lists and of matrices share."""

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
"""The two sides of a lane, as the stems of names for the sites that a sheet leaves unnamed."""


@dataclass(frozen=True)
class BlockFault(Fault):
    """A fault that knows its block, so that many faults of one misread block can be summed up as one."""

    block: InputPlace = NOWHERE


class BlockReader:
    def __init__(self, block: Block, grid: Grid) -> None:
        self.block, self.grid = block, grid

    def heading(self, column: int) -> str:
        """The text over a column, or nothing."""
        raise NotImplementedError

    def fault(
        self, cause: str, row: int | None = None, column: int | None = None, *, code: Code = Code.OTHER
    ) -> BlockFault:
        shown = None if column is None else self.heading(column) or column_letters(column)
        source = str(self.block.place) if row is None else self.block.source
        return BlockFault(
            cause, source, None if row is None else int(row) + 1, shown, block=self.block.place, code=code
        )

    def without_blanks(self, codes: Ints) -> Ints:
        """With a blank for each cell that the block says stands for one."""
        if not self.block.blanks:
            return codes
        used, blanks = np.unique(codes), set(map(fold, self.block.blanks))
        return np.where(np.isin(codes, used[[fold(text) in blanks for text in self.grid.words(used)]]), 0, codes)

    def filled_down(self, codes: Ints) -> Ints:
        if not self.block.fill_down:
            return codes
        return codes[np.maximum.accumulate(np.where(codes != 0, np.arange(len(codes)), 0))]
