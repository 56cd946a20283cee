"""Closing a site, a mode or a route, and opening it again with all that its lanes had.

Closures overlap, so opening a depot does not open the air lanes that were closed too.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, Ints
from bmtsp.model.tables.cells import as_numbers
from bmtsp.workspace.closure_table import Row, as_closures, in_full, rows_of
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.scope import GROUP_MARK, Scope, with_members
from bmtsp.workspace.edits.scope_keys import lane_keys
from bmtsp.workspace.inheritance import SUBJECT, ScopedCells

MOST_ROWS = 100_000
"""The most rows that one closure may need."""


def closures(draft: Draft) -> dict[str, int]:
    """Returns for each closure's name the number of lanes that it closes."""
    names = _names(draft)
    return {name: len(_closed(draft, names == name)) for name in names.unique() if name}


@dataclass(frozen=True)
class Closing:
    """The edit that closes all lanes in a scope."""

    scope: Scope

    def __str__(self) -> str:
        return f"close {self.name}"

    @property
    def name(self) -> str:
        return " ".join(f"lanes {self.scope}".split())

    def rows(self, draft: Draft) -> list[Row]:
        """Returns the scope as rows of the table of closures.

        A group stands for the sites that it has now, and a condition for the lanes that meet it now.
        """
        scope = self.scope
        if scope == Scope():
            raise InputError("Choose the site, lane or mode to close.")
        if scope.condition:
            keys = lane_keys(draft, scope)
            keys.insert(1, "site", ANY)
            found = keys.itertuples(index=False, name=None)
        else:
            sites = (with_members(draft, names) for names in (scope.site, scope.origin, scope.destination))
            fields = (scope.stage, *sites, scope.mode, scope.product, scope.periods(draft))
            found = itertools.product(*(names or [ANY] for names in fields))
        rows = list(itertools.islice(found, MOST_ROWS + 1))
        if len(rows) > MOST_ROWS:
            raise InputError(f"That needs more than {MOST_ROWS:,} filters. Close the lanes in several steps.")
        if scope.condition or any(
            name.startswith(GROUP_MARK) for name in (*scope.site, *scope.origin, *scope.destination)
        ):
            return [(*row, self.name) for row in rows]
        numbers = [int(name) for name in in_full(draft.closures)["name"].unique() if name.isdecimal()]
        return [(*row, "" if len(rows) == 1 else str(max(numbers, default=0) + 1)) for row in rows]

    def preview(self, draft: Draft) -> str:
        """Says what the edit would do. Raises an `InputError` if it would close nothing."""
        scope, rows = self.scope, self.rows(draft)
        if draft.is_short:
            cells = ScopedCells(draft, "lanes")
            chosen = scope.cells(cells) & cells.exists
            lanes, floors = (own.any(axis=(1, 2)).sum() for own in (chosen, chosen & (cells.by_period("min") > 0)))
        else:
            mins = as_numbers(draft.lanes["min"][scope.lanes(draft)])[0]
            lanes, floors = len(mins), (mins > 0).sum()
        if not lanes or {row[:-1] for row in rows} <= {row[:-1] for row in rows_of(draft.closures)}:
            raise InputError(f"There are no open {self.name}.")
        later = "" if scope.condition else ", and any such that you add"
        count = words.count(int(lanes), "lane")
        sentences = [f"This closes {count}{later}. Their rates and limits are kept for later."]
        if floors:
            sentences.append(f"The min of {words.count(int(floors), 'lane')} no longer holds.")
        sites = draft.sites[Scope(scope.stage, scope.site).sites(draft) & bool(scope.site)]
        for site in sites["site"][as_numbers(sites["demand"])[0] > 0].unique()[:1]:
            sentences.append(f"{site} keeps its demand: set that to 0 if it is not to be served.")
        return " ".join(sentences)

    def applied(self, draft: Draft) -> Draft:
        return replace(draft, closures=as_closures([*rows_of(draft.closures), *self.rows(draft)]))


@dataclass(frozen=True)
class Reopening:
    """The edit that removes the closure of this name."""

    name: str

    def __str__(self) -> str:
        return f"reopen {self.name}"

    def preview(self, draft: Draft) -> str:
        if self.name not in closures(draft):
            raise InputError("Choose what to reopen.")
        is_own, rows = _names(draft) == self.name, in_full(draft.closures)
        overlaps = ~is_own
        for column in ("product", "period"):
            own = rows[column][is_own]
            overlaps &= rows[column].isin([ANY, *own]) | (own == ANY).any()
        held = _closed(draft, is_own)
        still = len(np.intersect1d(held, _closed(draft, overlaps)))
        rest = f" Another closure still holds for {still:,} more." if still else ""
        return f"This reopens {words.count(len(held) - still, 'lane')}.{rest}"

    def applied(self, draft: Draft) -> Draft:
        return replace(draft, closures=as_closures(rows_of(draft.closures[_names(draft) != self.name])))


def _names(draft: Draft) -> pd.Series:
    """Returns the name of each row's closure. A row whose product or period was removed has none.

    Rows that share a number in place of a name are named by their cells, so that the name follows any renaming.
    """
    rows = in_full(draft.closures)
    names = pd.Series("", rows.index, "str")
    rows = rows[(rows[["product", "period"]] != "").all(axis=1)]
    for given, own in rows.groupby("name", sort=False):
        if not given:
            names[own.index] = [_name(draft, [row]) for row in rows_of(own)]
        else:
            names[own.index] = _name(draft, rows_of(own)) if str(given).isdecimal() else given
    return names


def _name(draft: Draft, rows: list[Row]) -> str:
    """Names the closure that has every combination of the names in these rows."""
    columns = ([name for name in names if name != ANY] for names in zip(*rows, strict=True))
    stage, site, origin, destination, mode, product, periods, _ = columns
    period = [*periods[:1], *periods[-1:]]
    return Closing(Scope(() if draft.is_short else stage, site, origin, destination, mode, product, period)).name


def _closed(draft: Draft, rows: pd.Series) -> Ints:
    """Returns a number for each lane that these rows of the closures close. A lane's exceptions count with it."""
    closure, lane = draft.closed
    if draft.is_short:
        lane = draft.lanes.groupby(SUBJECT["lanes"], sort=False).ngroup().to_numpy()[lane]
    return np.unique(lane[rows.to_numpy()[closure]])
