"""The two types that the steps share: what a piece is taken for so far, and what is known beforehand."""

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
    """What the caller and the files' own settings and links have said, which no guess may overrule."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The meanings that the caller gave to headers."""
    criteria: tuple[str, ...] = ()
    """The names of the criteria, where the caller or the settings give them."""
    coefficients: frozenset[str] = frozenset()
    """The texts that the links give as coefficients. A lane column of such a name is a rate, whatever its header
    suggests.
    """
    format: int | None = None
    """The version of the file format, if the settings state it."""

    @property
    def declared(self) -> bool:
        """Whether the files state their format. Their columns then mean what their names say, and nothing else."""
        return self.format is not None


class Guess:
    """A piece, with the block that says how it is read so far. Each pass replaces `block` as it learns more.

    A `tentative` guess rests on the wider words or on the cells' content alone, so a later pass may drop or reverse it.
    """

    def __init__(self, piece: Piece, block: Block, tentative: bool = False) -> None:
        self.piece, self.block, self.tentative = piece, block, tentative
        self.is_plan = False
        """Whether it is a matrix that was set aside, as it holds an old plan or is derived from other matrices."""
        self._list, self._matrix = ListReader(block, piece.grid), MatrixReader(block, piece.grid)

    @property
    def list(self) -> ListReader:
        """A reader of the current block as a list."""
        if self._list.block is not self.block:
            self._list = ListReader(self.block, self.piece.grid)
        return self._list

    @property
    def matrix(self) -> MatrixReader:
        """A reader of the current block as a matrix."""
        if self._matrix.block is not self.block:
            self._matrix = MatrixReader(self.block, self.piece.grid)
        return self._matrix

    @property
    def gives_lanes(self) -> bool:
        """Whether the block is a list of lanes, or a matrix whose body is read."""
        return self.block.kind == "lanes" or (self.block.kind == MATRIX and bool(self.block.criterion))

    def column(self, meaning: str) -> int:
        """Returns the column that has this meaning. The block must have one."""
        return next(line.at for line in self.block.columns if line.meaning == meaning)

    def change(self, **fields: Any) -> None:
        """Replaces these fields of the block."""
        self.block = replace(self.block, **fields)

    def mean(self, at: int, meaning: str, axis: int = COLUMNS, name: str = "") -> None:
        """Gives the column or row `at` a meaning, and a name if it needs one. It keeps its labels."""
        labels = next((line.labels for line in self.block.lines(axis) if line.at == at), {})
        self.block = self.block.with_line(Line(at, meaning, name).labelled(labels), axis)

    def note(self, sentence: str, code: Code) -> None:
        """Tells the user how the block was read."""
        self.change(notes=(*self.block.notes, Notice.note(sentence, code, InputPlace(self.block.source))))

    def doubt(self, sentence: str, code: Code) -> None:
        """Tells the user of a reading that may be wrong, and that they should check."""
        self.change(notes=(*self.block.notes, Notice.doubt(sentence, code, self.block.place)))

    def skip(self, reason: str, doubtful: bool = True) -> None:
        """Leaves the whole piece unread, and replaces its notices with one that gives the reason."""
        self.block = self.piece.block(SKIP)
        level = Level.DOUBT if doubtful else Level.NOTE
        self.change(notes=(Notice(level, Code.SKIPPED, f"skipped, as {reason}.", self.block.place),))
