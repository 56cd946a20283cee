"""The errors that a user can cause, and the places in the input that they point to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar

from bmtsp.notices import Code, InputPlace, Level, Notice, doubts_among

MOST_FAULTS = 20
"""An error lists at most this many faults, and counts the others."""
MOST_DOUBTS = 5
"""At most this many doubts about the input are shown before an error."""


class BmtspError(Exception):
    """The base of every error of this package. Its text is a message for the user."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, and where it stands.

    `Instance` gives the table (`sites`, `lanes` or `links`) as `source` and counts its rows from 1.
    The file reader replaces both with the file and the row that the user sees.
    """

    cause: str
    source: str = ""
    row: int | None = None
    column: str | None = None
    earlier_row: int | None = None
    _: KW_ONLY
    code: Code = field(default=Code.OTHER, compare=False, repr=False)
    value: str = field(default="", compare=False, repr=False)
    """The text of the offending cell, where code needs to know it."""
    needs_advice: bool = field(default=False, compare=False, repr=False)
    """Whether the cause fails to say what to do about it, so that the file reader should add that."""
    level: ClassVar[Level] = Level.FAULT

    @property
    def place(self) -> InputPlace:
        return InputPlace(self.source, row=self.row, column=self.column)

    def __str__(self) -> str:
        earlier = f" See row {self.earlier_row} too." if self.earlier_row else ""
        return self.place.before(f"{self.cause}{earlier}")


class InputError(BmtspError):
    """The input is wrong or ambiguous. `candidates` lists the columns on offer when the criteria must be chosen.

    `code` is the kind of a fault that is given as a string.
    """

    def __init__(
        self, faults: str | Iterable[Fault], *, more: int = 0, candidates: Iterable[str] = (), code: Code = Code.OTHER
    ) -> None:
        found = [Fault(faults, code=code)] if isinstance(faults, str) else list(faults)
        self.faults = tuple(found[:MOST_FAULTS])
        self.more = more + len(found) - len(self.faults)
        self.candidates = tuple(candidates)
        lines = [str(fault) for fault in self.faults]
        if self.more:
            lines.append(f"... and {self.more:,} more.")
        super().__init__("\n".join(lines))


class InfeasibleError(BmtspError):
    """No plan exists. `short_stages` names the stages whose demand cannot be met, if that is the cause."""

    def __init__(self, message: str, short_stages: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.short_stages = tuple(short_stages)


class ShortageError(InfeasibleError):
    """No plan exists for a network with products, periods or stock, but one would if some demand could go unmet."""


class UnboundedError(BmtspError):
    """A criterion can fall without limit."""


class SolverError(BmtspError):
    """A solver stopped without a plan, or its plan did not pass the check. The input is not at fault."""


def doubts_first(message: str, notices: Iterable[Notice]) -> str:
    """Returns `message` after the doubts that may explain it.

    A misread file is likelier than a network without a plan.
    """
    doubts = [doubt.message for doubt in doubts_among(notices)]
    if not doubts:
        return message
    lines = ["Part of the input was skipped or guessed, so first check how it was read.", *doubts[:MOST_DOUBTS]]
    if len(doubts) > MOST_DOUBTS:
        lines.append(f"... and {len(doubts) - MOST_DOUBTS} more.")
    return "\n".join([*lines, message])
