"""What one reading has assumed, and what it has found wrong."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from bmtsp.errors import is_doubt
from bmtsp.model.tables.cells import Faults

MOST_NOTICES = 60


@dataclass
class Report:
    declared: bool = False
    """The files name their format, as those that `write` gives do: nothing is joined up or left out."""
    notices: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)

    def note(self, source: str, sentence: str) -> None:
        self.notices.append(f"{source}: {sentence}" if source else sentence)


def shortened(notices: Iterable[str]) -> list[str]:
    """Each notice once, the doubts first, and no more than can be read."""
    ordered = sorted(dict.fromkeys(notices), key=lambda notice: not is_doubt(notice))
    if len(ordered) > MOST_NOTICES:
        return [*ordered[:MOST_NOTICES], "There were more notices than these."]
    return ordered
