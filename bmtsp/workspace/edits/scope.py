"""A filter over a draft's sites and lanes."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from bmtsp import words
from bmtsp.workspace.draft import Draft


@dataclass(frozen=True)
class Scope:
    """A choice of sites or lanes by their names.

    A field that is None matches anything, and `site` matches either end of a lane.
    """

    stage: str | None = None
    site: str | None = None
    origin: str | None = None
    destination: str | None = None
    mode: str | None = None

    @property
    def names_a_lane(self) -> bool:
        return self.origin is not None and self.destination is not None

    def sites(self, draft: Draft) -> pd.Series:
        """Says which of the draft's sites are in the scope."""
        return _matching(draft.sites, {"stage": self.stage, "site": self.site})

    def lanes(self, draft: Draft) -> pd.Series:
        """Says which of the draft's lanes are in the scope."""
        lanes = draft.lanes
        found = _matching(lanes, {"from": self.origin, "to": self.destination, "mode": self.mode})
        leaving = _matching(lanes, {"stage": self.stage, "from": self.site})
        if self.site is None:
            return found & leaving
        return found & (leaving | _matching(lanes, {"to_stage": self.stage, "to": self.site}))

    def __str__(self) -> str:
        """Puts the scope in words, as in `from Leeds by rail in stage 1`. It is empty if it matches everything."""
        mode = ("without", "a mode") if self.mode == "" else ("by", self.mode)
        parts = (("at", self.site), ("from", self.origin), ("to", self.destination), mode)
        said = [f"{word} {name}" for word, name in parts if name is not None]
        return " ".join(said if self.stage is None else [*said, f"in {words.stage(self.stage)}"])


def _matching(table: pd.DataFrame, wanted: dict[str, str | None]) -> pd.Series:
    found = pd.Series(True, table.index)
    for column, name in wanted.items():
        if name is not None:
            found &= table[column] == name
    return found
