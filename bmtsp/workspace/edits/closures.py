"""Closing a site, a mode or a route, and opening it again with all that its lanes had.

Closures overlap, so opening a depot does not open the air lanes that were closed too.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import astuple, dataclass, replace

import numpy as np

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import ANY
from bmtsp.model.tables.cells import as_numbers
from bmtsp.workspace.closure_table import Row, as_closures, rows_of
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.scope import Scope


def closures(draft: Draft) -> dict[str, int]:
    """Returns for each closure's name the number of lanes that it closes."""
    counts: Counter[str] = Counter()
    for name, count in zip(_names(draft), np.bincount(draft.closed[0], minlength=len(draft.closures)), strict=True):
        counts[name] += int(count)
    return dict(counts)


@dataclass(frozen=True)
class Closing:
    """The edit that closes all lanes in a scope."""

    scope: Scope

    def __str__(self) -> str:
        return f"close {self.name}"

    @property
    def name(self) -> str:
        return " ".join(f"lanes {self.scope}".split())

    @property
    def row(self) -> Row:
        """The scope as a row of the table of closures."""
        return tuple(ANY if name is None else name for name in astuple(self.scope))

    def preview(self, draft: Draft) -> str:
        """Says what the edit would do. Raises an `InputError` if it would close nothing."""
        self._refuse_everything()
        lanes = draft.lanes[self.scope.lanes(draft)]
        if lanes.empty or self.row in rows_of(draft.closures):
            raise InputError(f"There are no open {self.name}.")
        count = words.count(len(lanes), "lane")
        sentences = [f"This closes {count}, and any such that you add. Their rates and limits are kept for later."]
        if floors := int((as_numbers(lanes["min"])[0] > 0).sum()):
            sentences.append(f"The min of {words.count(floors, 'lane')} no longer holds.")
        if self.scope.site and (as_numbers(draft.sites["demand"][self.scope.sites(draft)])[0] > 0).any():
            sentences.append(f"{self.scope.site} keeps its demand: set that to 0 if it is not to be served.")
        return " ".join(sentences)

    def applied(self, draft: Draft) -> Draft:
        self._refuse_everything()
        return replace(draft, closures=as_closures([*rows_of(draft.closures), self.row]))

    def _refuse_everything(self) -> None:
        if set(self.row) == {ANY}:
            raise InputError("Choose the site, lane or mode to close.")


@dataclass(frozen=True)
class Reopening:
    """The edit that removes the closure of this name."""

    name: str

    def __str__(self) -> str:
        return f"reopen {self.name}"

    def preview(self, draft: Draft) -> str:
        if (held := closures(draft).get(self.name)) is None:
            raise InputError("Choose what to reopen.")
        opened = len(np.setdiff1d(draft.closed[1], self.applied(draft).closed[1]))
        rest = f" Another closure still holds for {held - opened:,} more." if held > opened else ""
        return f"This reopens {words.count(opened, 'lane')}.{rest}"

    def applied(self, draft: Draft) -> Draft:
        rows = zip(rows_of(draft.closures), _names(draft), strict=True)
        return replace(draft, closures=as_closures(row for row, name in rows if name != self.name))


def _names(draft: Draft) -> list[str]:
    return [Closing(Scope(*(None if name == ANY else name for name in row))).name for row in rows_of(draft.closures)]
