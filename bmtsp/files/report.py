"""What one reading was told, and what it has found and assumed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from bmtsp.model.cells import Faults

MOST_NOTICES = 60


@dataclass(frozen=True)
class Found:
    """A block of cells and what it was taken for."""

    source: str
    row: int
    kind: str
    rows: int
    columns: dict[str, str]
    """Each header, and the column that it became."""


@dataclass
class Report:
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    declared: bool = False
    """The files name their format, as those that `write` gives do: nothing is joined up or left out."""
    notices: list[str] = field(default_factory=list)
    found: list[Found] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)

    def note(self, source: str, sentence: str) -> None:
        if len(self.notices) < MOST_NOTICES:
            self.notices.append(f"{source}: {sentence}" if source else sentence)
        elif len(self.notices) == MOST_NOTICES:
            self.notices.append("There were more notices than these.")
