"""Puts links into words, such as `What is shipped by rail must be at most 40.`"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.results.link_values import LinkValue, link_values, share_in
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import ANY
from bmtsp.model.tables.short_descriptions import EACH, SCOPE

BOUNDS = {"<=": "at most", ">=": "at least", "=": "exactly"}
RELATIONS = {"=": "must equal", "<=": "must be at most", ">=": "must be at least"}
MOST_TERMS = 8
"""A sentence spells out this many terms of a link, and only counts the rest."""


def link_sentences(links: pd.DataFrame, staged: bool, most: int | None = None) -> dict[str, str]:
    """Returns a sentence for each link, or for the first `most`, by the link's name.

    With `staged`, each term also names its stage. The short tables' links have a product and a period instead.
    """
    groups = list(links.groupby("link", sort=False).indices.items())[:most]
    if "stage" not in links:
        return {name: _short_sentence(links.take(rows)) for name, rows in groups}
    return {
        name: _sentence(links.take(rows[:MOST_TERMS]).to_dict("records"), len(rows), staged) for name, rows in groups
    }


def standing_sentences(plan: BasePlan) -> dict[str, str]:
    """Says what each of the user's links comes to in a plan: one for each period, in its tightest period."""
    view = view_of(plan.instance)
    found: dict[str, list[tuple[float, str, LinkValue]]] = {}
    for position, link in link_values(view, plan.quantities).items():
        row = view.links.loc[position]
        room = np.nan_to_num(abs(link.limit - link.value), nan=np.inf)
        found.setdefault(row["link"], []).append((room, row.get("period", ""), link))
    said = {}
    for name, periods in found.items():
        _, period, link = min(periods, key=lambda own: own[0])
        when = f" in {period}, its tightest period" if len(periods) > 1 else ""
        value = link.text(link.value if link.is_share else float(f"{link.value:.7g}"))
        said[name] = f"The chosen plan has {value}{when}."
    return said


def _short_sentence(terms: pd.DataFrame) -> str:
    """Puts a link of the short tables into words. Terms that differ in only one name are said as one."""
    terms = terms.assign(**{column: terms[column].replace("", ANY) for column in SCOPE})
    if is_each := (terms["period"] == EACH).any():
        terms = terms.assign(period=terms["period"].replace({ANY: "all periods together", EACH: ANY}))
    for column in ("period", "product", "mode", "to", "from"):
        if len(terms) > 1:
            terms = _joined(terms, column)
    text = _sentence(terms.head(MOST_TERMS).to_dict("records"), len(terms), staged=False)
    return f"In each period, {text[0].lower()}{text[1:]}" if is_each else text


def _joined(terms: pd.DataFrame, column: str) -> pd.DataFrame:
    """Makes one term of those that differ only in a name in this column, which then lists their names."""
    is_alone = (terms[column] == ANY) | terms.duplicated(keep=False)
    alike = [*(terms[name] for name in terms if name != column), is_alone.cumsum() * is_alone]
    group = terms.groupby(alike, sort=False).ngroup()
    join = words.listing if column in SCOPE else words.either
    names = terms[column].groupby(group).agg(lambda own: join(own.tolist()))
    return terms[~group.duplicated()].assign(**{column: names.array})


def _sentence(terms: list[dict[str, Any]], count: int, staged: bool) -> str:
    """Puts one link into words. `terms` are the first of its `count` terms."""
    if count == len(terms) and (share := share_in([{"stage": ANY, **term} for term in terms])):
        parts = ", plus ".join(f"what is shipped{_where(part, staged)}" for part in share.parts)
        fraction = f"{BOUNDS[share.relation]} {words.number(100 * share.fraction)}%"
        return f"W{parts[1:]} must be {fraction} of all that is shipped{_where(share.whole, staged)}."
    relation, rhs = RELATIONS[terms[0]["relation"]], terms[0]["rhs"]
    plus, minus = ([_term(term, staged) for term in terms if _is_negative(term) == side] for side in (False, True))
    rest = f" and {words.count(count - len(terms), 'more term')}" if count > len(terms) else ""
    if plus and minus and rhs == 0 and not rest:
        text = f"{', plus '.join(plus)} {relation} {', plus '.join(minus)}"
    else:
        text = f"{', minus '.join([', plus '.join(plus) or 'zero', *minus])}{rest} {relation} {words.number(rhs)}"
    return f"{text[0].upper()}{text[1:]}."


def _number(term: Mapping[str, Any]) -> float | None:
    """Returns the term's coefficient, or None if that names a column of rates."""
    value = pd.to_numeric(term["coefficient"], errors="coerce")
    return None if pd.isna(value) else float(value)


def _is_negative(term: Mapping[str, Any]) -> bool:
    return (_number(term) or 0) < 0


def _where(term: Mapping[str, Any], staged: bool) -> str:
    """Says which lanes a term covers, as in ` from Leeds by rail`, with a leading space."""
    where = "".join(
        f" {word} {term[key]}" for key, word in (("from", "from"), ("to", "to"), ("mode", "by")) if term[key] != ANY
    )
    if staged:
        where += " in all stages" if term["stage"] == ANY else f" in {words.stage(term['stage'])}"
    return where + words.scope(term)


def _term(term: Mapping[str, Any], staged: bool) -> str:
    """Puts a term into words, without its sign."""
    where, factor = _where(term, staged), _number(term)
    if factor is None:
        return f"the total {term['coefficient']} of what is shipped{where}"
    if abs(factor) == 1:
        return f"what is shipped{where}"
    return f"{words.number(abs(factor))} times what is shipped{where}"
