"""Collects what the user is to be told about the tables: what was assumed, and what is wrong."""

from __future__ import annotations

from dataclasses import dataclass, field

from bmtsp.model.tables.cells import Faults
from bmtsp.notices import Code, InputPlace, Notice


@dataclass
class Remarks:
    """Notices and faults, in the order in which they were found. Work goes on after a fault, to find the others."""

    notices: list[Notice] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)

    def note(self, source: str, sentence: str, code: Code, value: str = "") -> None:
        """Records an assumption that is unlikely to be wrong. `source` is empty if it concerns no single table."""
        self.notices.append(Notice.note(sentence, code, InputPlace(source), value))

    def doubt(self, source: str, sentence: str, code: Code) -> None:
        """Records an assumption that the user should check."""
        self.notices.append(Notice.doubt(sentence, code, InputPlace(source)))
