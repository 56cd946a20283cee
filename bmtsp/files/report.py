"""What one reading has assumed, and what it has found wrong."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from bmtsp.model.tables.cells import Faults
from bmtsp.notices import Code, InputPlace, Notice

MOST_NOTICES = 60


@dataclass
class Report:
    declared: bool = False
    """The files name their format, as those that `write` gives do: nothing is joined up or left out."""
    notices: list[Notice] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)

    def note(self, source: str, sentence: str, code: Code, value: str = "") -> None:
        self.notices.append(Notice.note(sentence, code, InputPlace(source), value))

    def doubt(self, source: str, sentence: str, code: Code) -> None:
        self.notices.append(Notice.doubt(sentence, code, InputPlace(source)))


def shortened(notices: Iterable[Notice]) -> list[Notice]:
    """Each notice once, the doubts first, and no more than can be read."""
    ordered = sorted(dict.fromkeys(notices), key=lambda notice: not notice.is_doubt)
    if len(ordered) > MOST_NOTICES:
        return [*ordered[:MOST_NOTICES], Notice.note("There were more notices than these.", Code.OTHER)]
    return ordered
