"""The links that planners usually want, as rows of terms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from bmtsp import words
from bmtsp.analysis.link_sentences import link_sentences
from bmtsp.errors import InputError
from bmtsp.model.compiled.link_matrix import matches
from bmtsp.model.schema import ANY, MOST_LINKS, TERM_KEY
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.checks import clean_links
from bmtsp.model.tables.descriptions import LINK_TABLE
from bmtsp.model.tables.handovers import is_handover
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.scope import Scope

BOUNDS = {"<=": "cap", ">=": "floor", "=": "amount"}
"""For each relation, the word for it in the name of a link."""


@dataclass(frozen=True)
class Link:
    """A link that is yet to be added to a draft."""

    name: str
    terms: tuple[tuple[Scope, str], ...]
    """For each term, the lanes that it matches and their coefficient."""
    relation: str
    rhs: float

    def rows(self, name: str) -> list[list[str]]:
        """Returns the link's rows for the table of links. Only the first has the relation and the limit."""
        rows: list[list[str]] = []
        for scope, coefficient in self.terms:
            key = [ANY if part is None else part for part in (scope.stage, scope.origin, scope.destination, scope.mode)]
            rows.append([name, *key, coefficient, *(("", "") if rows else (self.relation, words.exact(self.rhs)))])
        return rows


def bound(scope: Scope, relation: str, limit: float, column: str | None = None) -> Link:
    """Returns a link that bounds the quantity shipped in a scope, or the total there of a `column` of rates."""
    if column is None and limit < 0:
        raise InputError("A limit on what is shipped must be 0 or more.", code=Code.OUT_OF_RANGE)
    name = " ".join(filter(None, (column, BOUNDS[relation], str(scope))))
    return Link(name, ((scope, column or "1"),), relation, limit)


def share(part: Scope, whole: Scope, relation: str, percent: float) -> Link:
    """Returns a link that bounds the quantity in `part` by a percentage of that in `whole`."""
    if not 0 < percent < 100:
        raise InputError("A share lies between 0% and 100%. For none at all, make a cap of 0.", code=Code.OUT_OF_RANGE)
    if part == whole:
        raise InputError("Choose the mode, origin or destination whose share is meant.")
    return Link(f"share {part}", ((part, "1"), (whole, f"{-percent / 100:.14g}")), relation, 0.0)


def equal(first: Scope, second: Scope) -> Link:
    """Returns a link that makes the quantities in two scopes equal."""
    if first == second or not (str(first) and str(second)):
        raise InputError("Choose two different lanes.")
    return Link(f"{first} equals {second}", ((first, "1"), (second, "-1")), "=", 0.0)


def each_lane(draft: Draft, scope: Scope, capacity: float) -> list[Link]:
    """Returns a link for each route in the scope, with a capacity that its lanes share across all stages."""
    lanes = draft.lanes[scope.lanes(draft) & ~draft.unfinished & ~is_handover(draft.lanes)]
    routes = lanes[["from", "to", "mode"]].drop_duplicates()
    if not 0 < len(routes) <= MOST_LINKS:
        raise InputError(f"That would make {words.count(len(routes), 'link')}, and there can be 1 to {MOST_LINKS:,}.")
    # A term cannot name the lack of a mode, so where a route has such a lane all of its modes share the capacity.
    whole = {(start, end) for start, end, mode in routes.to_numpy() if not mode}
    scopes = (Scope(None, None, a, b, None if (a, b) in whole else mode) for a, b, mode in routes.to_numpy())
    return [bound(route, "<=", capacity) for route in dict.fromkeys(scopes)]


def with_links(draft: Draft, links: list[Link], name: str = "") -> Draft:
    return replace(draft, links=appended(draft.links, _rows(draft, links, name)))


def preview(draft: Draft, links: list[Link]) -> str:
    """Puts the first of these links in words, and counts the others."""
    rows = clean_links(_rows(draft, links, "").astype("str"), Faults())
    (sentence,) = link_sentences(rows, len(draft.stages) > 1, most=1).values()
    return sentence if len(links) == 1 else f"{sentence} Likewise for {words.count(len(links) - 1, 'more lane')}."


def _rows(draft: Draft, links: list[Link], name: str) -> pd.DataFrame:
    """Returns the rows of these links. Each gets a name that no other has, as rows under one name are added up."""
    taken, rows, name = set(draft.links["link"]), [], name.strip()
    if name in taken:
        raise InputError(f'There is already a link called "{name}".', code=Code.UNUSABLE_NAME)
    for link in links:
        base = unused = f"{name}: {link.name}" if name and len(links) > 1 else name or link.name
        copy = 1
        while unused in taken:
            copy += 1
            unused = f"{base} ({copy})"
        taken.add(unused)
        rows += link.rows(unused)
    table = pd.DataFrame(rows, columns=LINK_TABLE.header(), dtype="str")
    matched = set(matches(draft.lanes[~draft.unfinished], table[list(TERM_KEY)])[0].tolist())
    for position, (scope, _) in enumerate(term for link in links for term in link.terms):
        if position not in matched:
            raise InputError(
                f"There is no lane {scope}." if str(scope) else "There are no lanes yet.", code=Code.MISSING
            )
    return table
