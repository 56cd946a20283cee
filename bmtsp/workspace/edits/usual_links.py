"""The links that planners usually want, as rows of terms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from bmtsp import words
from bmtsp.analysis.link_sentences import link_sentences
from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, MOST_LINKS
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.checks import clean_links
from bmtsp.model.tables.descriptions import LINK_TABLE
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.short_descriptions import EACH, SHORT_LINKS
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.scope_keys import KEY, lane_keys
from bmtsp.workspace.inheritance import ScopedCells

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
    is_one_route: bool = False
    """Whether its one term names a route that is known to exist. Thousands of such links need no search each."""
    in_each_period: bool = False
    """Whether it holds in each period by itself, and not for their total."""

    def tables(self, draft: Draft) -> dict[str, pd.DataFrame]:
        """Returns the link's terms as rows, by the ending that its name needs.

        A link for each of only some periods becomes one link for each of them, as a term cannot name a range.
        """
        if self.is_one_route:
            ((scope, coefficient),) = self.terms
            key = [ANY, scope.origin[0], scope.destination[0], (scope.mode or [ANY])[0], ANY, ANY]
            return {"": pd.DataFrame([[*key, coefficient]], columns=[*KEY, "coefficient"])}
        products = {scope.product for scope, _ in self.terms}
        by_size = len(products) > 1 or len(products.pop()) != 1
        terms = [_terms(draft, scope, coefficient, by_size) for scope, coefficient in self.terms]
        rows = pd.concat(terms, ignore_index=True)
        if not self.in_each_period:
            return {"": rows}
        if len({scope.period for scope, _ in self.terms}) > 1:
            raise InputError(
                'The two sides name different periods. Choose the same, or let it hold "over all periods".'
            )
        if (rows["period"] == ANY).all():
            return {"": rows.assign(period=EACH)}
        periods = self.terms[0][0].periods(draft) or draft.period_names
        own = {period: rows[rows["period"].isin([period, ANY])].assign(period=period) for period in periods}
        return {f" ({period})" if len(own) > 1 else "": rows for period, rows in own.items() if len(rows)}


def _terms(draft: Draft, scope: Scope, coefficient: str, by_size: bool) -> pd.DataFrame:
    """Returns terms that count each lane of the scope once. With `by_size`, products count by their size."""
    keys = lane_keys(draft, scope, scope.names_a_lane or ~is_handover(draft.lanes).to_numpy())
    if keys.empty:
        raise InputError(f"There is no lane {scope}." if str(scope) else "There are no lanes yet.", code=Code.MISSING)
    if scope.condition:
        keys = _with_nameable_modes(draft, keys)
    rows = keys.assign(coefficient=coefficient)
    if draft.is_short and by_size and coefficient not in draft.rates:
        cells = ScopedCells(draft, "lanes")
        sizes = cells.sizes[cells.places(rows)[0], 0]
        rows["coefficient"] = [f"{float(coefficient) * size:.14g}" for size in sizes]
    return rows


def _with_nameable_modes(draft: Draft, keys: pd.DataFrame) -> pd.DataFrame:
    """A term cannot name the lack of a mode. It names all modes instead, unless that takes in another lane."""
    keys, route = keys.assign(stage=keys["stage"] if len(draft.stages) > 1 else ANY), ["stage", "from", "to"]
    lanes = draft.lanes[~draft.unfinished].assign(**{} if len(draft.stages) > 1 else {"stage": ANY})
    modes = lanes.groupby(route)["mode"].nunique().rename("modes").reset_index()
    rest = [*route, "product", "period"]
    is_joined = (keys["mode"] == "").groupby([keys[name] for name in rest]).transform("any")
    is_whole = keys.groupby(rest)["mode"].transform("size") == keys.merge(modes, "left", route)["modes"]
    if (is_joined & ~is_whole).any():
        lane = keys[is_joined & ~is_whole].iloc[0]
        raise InputError(
            f"A link cannot tell the lane without a mode from {lane['from']} to {lane['to']} from the others there. "
            "Give it a mode."
        )
    return keys.assign(mode=keys["mode"].mask(is_joined, ANY)).drop_duplicates()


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
    scopes = (Scope(origin=a, destination=b, mode=() if (a, b) in whole else mode) for a, b, mode in routes.to_numpy())
    return [replace(bound(route, "<=", capacity), is_one_route=True) for route in dict.fromkeys(scopes)]


def with_links(draft: Draft, links: list[Link], name: str = "") -> Draft:
    return replace(draft, links=appended(draft.links, _rows(draft, links, name)))


def preview(draft: Draft, links: list[Link]) -> str:
    """Puts the first of these links in words, and counts the others."""
    rows = _rows(draft, links, "")
    if draft.is_short:
        terms = clean_links(rows.drop(columns="stage"), Faults(), SHORT_LINKS)
    else:
        terms = clean_links(rows, Faults())
    (sentence,) = link_sentences(terms, len(draft.stages) > 1, most=1).values()
    others = words.count(rows["link"].nunique() - 1, "more lane" if len(links) > 1 else "more period")
    return sentence if rows["link"].nunique() == 1 else f"{sentence} Likewise for {others}."


def _rows(draft: Draft, links: list[Link], name: str) -> pd.DataFrame:
    """Returns the rows of these links. Each gets a name that no other has, as rows under one name are added up.

    Only a link's first row has the relation and the limit.
    """
    taken, tables, name = set(draft.links["link"]), [], name.strip()
    if name in taken:
        raise InputError(f'There is already a link called "{name}".', code=Code.UNUSABLE_NAME)
    for link in links:
        for ending, terms in link.tables(draft).items():
            base = unused = (f"{name}: {link.name}" if name and len(links) > 1 else name or link.name) + ending
            copy = 1
            while unused in taken:
                copy += 1
                unused = f"{base} ({copy})"
            taken.add(unused)
            blanks = [""] * (len(terms) - 1)
            tables.append(
                terms.assign(link=unused, relation=[link.relation, *blanks], rhs=[words.exact(link.rhs), *blanks])
            )
    return pd.concat(tables, ignore_index=True)[draft.spec(LINK_TABLE.name).header()].astype("str")
