"""A piece with what it is taken for so far, and what the caller has said."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.layout import Block, Line
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, SKIP
from bmtsp.notices import Code, InputPlace, Level, Notice


@dataclass(frozen=True)
class Hints:
    columns: Mapping[str, str] = field(default_factory=dict)
    """The meanings that the caller gave to headers."""
    criteria: tuple[str, ...] = ()
    coefficients: frozenset[str] = frozenset()
    """What the links give as coefficients. A lane column of such a name is a rate, whatever its header suggests."""
    format: int | None = None

    @property
    def declared(self) -> bool:
        """The files state their format, so their columns mean what their names say and nothing else."""
        return self.format is not None


class Guess:
    """`block` changes as more is learnt. A `tentative` one rests on the wider words or on content alone."""

    def __init__(self, piece: Piece, block: Block, tentative: bool = False) -> None:
        self.piece, self.block, self.tentative = piece, block, tentative
        self.is_plan = False
        """It holds quantities shipped, as a workbook made for a spreadsheet's solver has beside its rates."""
        self._list, self._matrix = ListReader(block, piece.grid), MatrixReader(block, piece.grid)

    @property
    def list(self) -> ListReader:
        if self._list.block is not self.block:
            self._list = ListReader(self.block, self.piece.grid)
        return self._list

    @property
    def matrix(self) -> MatrixReader:
        if self._matrix.block is not self.block:
            self._matrix = MatrixReader(self.block, self.piece.grid)
        return self._matrix

    @property
    def gives_lanes(self) -> bool:
        return self.block.kind == "lanes" or (self.block.kind == MATRIX and bool(self.block.criterion))

    def column(self, meaning: str) -> int:
        """The column with a meaning that the block is known to have."""
        return next(line.at for line in self.block.columns if line.meaning == meaning)

    def change(self, **fields: Any) -> None:
        self.block = replace(self.block, **fields)

    def mean(self, at: int, meaning: str, axis: int = COLUMNS, name: str = "") -> None:
        self.block = self.block.with_line(Line(at, meaning, name), axis)

    def note(self, sentence: str, code: Code) -> None:
        self.change(notes=(*self.block.notes, Notice.note(sentence, code, InputPlace(self.block.source))))

    def doubt(self, sentence: str, code: Code) -> None:
        self.change(notes=(*self.block.notes, Notice.doubt(sentence, code, self.block.place)))

    def skip(self, reason: str, doubtful: bool = True) -> None:
        self.block = self.piece.block(SKIP)
        level = Level.DOUBT if doubtful else Level.NOTE
        self.change(notes=(Notice(level, Code.SKIPPED, f"skipped, as {reason}.", self.block.place),))
