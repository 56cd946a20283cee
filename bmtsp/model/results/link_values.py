"""What links come to under a plan, in the user's terms: a share as a percentage, a comparison as its two sides."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.compiled.link_matrix import matches
from bmtsp.model.results.views import ProductView, View
from bmtsp.model.schema import ANY, ONLY_STAGE, TERM_KEY, Floats, Ints
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import EACH, SCOPE

Term = Mapping[str, Any]
TURNED = {"<=": ">=", ">=": "<=", "=": "="}
"""Each relation as it reads when its two sides are swapped."""
MOST_SHARE_TERMS = 8
"""A link with more terms than this is not recognised as a share."""


class Share(NamedTuple):
    """A link that compares the lanes of some terms, the `parts`, with a fraction of the lanes of the term `whole`."""

    parts: list[Term]
    whole: Term
    fraction: float
    relation: str
    """How the parts must relate to that fraction of the whole."""
    sign: int
    """The sign of the parts' coefficients."""


@dataclass(frozen=True)
class LinkValue:
    """What a link comes to under a plan, with its relation and limit. Those of a share are fractions of 1."""

    value: float
    relation: str
    limit: float
    is_share: bool = False

    def text(self, amount: float) -> str:
        """Writes the value or the limit for the user, as a percentage if the link is a share."""
        if not self.is_share:
            return words.number(amount)
        return "nothing shipped" if np.isnan(amount) else f"{words.number(round(100 * amount, 9), 4)}%"


def share_in(terms: Sequence[Term]) -> Share | None:
    """Returns the link as a share, or None unless it compares some lanes with a fraction of lanes that include them."""
    if not 1 < len(terms) <= MOST_SHARE_TERMS or terms[0]["rhs"] != 0:
        return None
    factors = as_numbers(pd.Series([term["coefficient"] for term in terms], dtype="str"))[0]
    position = int(np.argmin(np.abs(factors)))
    whole, factor, parts = terms[position], factors[position], [*terms[:position], *terms[position + 1 :]]
    if not 0 < abs(factor) < 1 or (np.delete(factors, position) != -np.sign(factor)).any():
        return None
    wider = {key: [ANY] for key in TERM_KEY if key in whole}
    if all(key in whole for key in SCOPE):
        wider |= {key: [ANY, ""] for key in SCOPE}
    if any(whole[key] not in (*wider[key], part[key]) for part in parts for key in wider):
        return None
    sign = 1 if factor < 0 else -1
    return Share(parts, whole, abs(factor), whole["relation"] if sign > 0 else TURNED[whole["relation"]], sign)


def link_values(view: View, quantities: Floats) -> dict[int, LinkValue]:
    """Returns what each of the user's links comes to under these quantities, by its position in the instance."""
    matrix = view.instance.arrays.link_matrix[view.links.index.to_numpy()]
    plus, minus = matrix.maximum(0), (-matrix).maximum(0)
    added, taken = plus @ quantities, minus @ quantities
    total = np.where(np.abs(added - taken) <= tolerances.PLAN_FLOOR * (added + taken), 0.0, added - taken)
    two_sided = (np.diff(plus.indptr) > 0) & (np.diff(minus.indptr) > 0)
    terms, shares = _first_terms(view), shares_of(view)
    shipped = share_wholes(view, shares, np.flatnonzero(quantities)) @ quantities
    wholes = dict(zip(shares, shipped, strict=True))
    values = []
    for link, (first, *_) in enumerate(terms[name] for name in view.links["link"]):
        if share := shares.get(link):
            value = share.fraction + share.sign * total[link] / wholes[link] if wholes[link] else np.nan
            values.append(LinkValue(value, share.relation, share.fraction, is_share=True))
        elif two_sided[link] and first["rhs"] == 0:
            values.append(LinkValue(taken[link] + total[link], first["relation"], taken[link]))
        else:
            values.append(LinkValue(total[link], first["relation"], first["rhs"]))
    return dict(zip(view.links.index, values, strict=True))


def shares_of(view: View) -> dict[int, Share]:
    """Returns the links that are shares, by their row of `view.links`."""
    terms = _first_terms(view)
    named = {name: share_in(own) for name, own in terms.items()}
    return {link: share for link, name in enumerate(view.links["link"]) if (share := named[name])}


def _first_terms(view: View) -> dict[str, list[Term]]:
    """Returns enough terms of each link to tell whether it is a share."""
    terms: dict[str, list[Term]] = {}
    for term in view.instance.tables["links"].groupby("link", sort=False).head(MOST_SHARE_TERMS + 1).to_dict("records"):
        terms.setdefault(term["link"], []).append(term)
    return terms


def share_wholes(view: View, shares: Mapping[int, Share], wanted: Ints) -> sp.csr_array:
    """Returns a row for each share, with what a unit on each lane adds to its whole.

    A share's key is its row of `view.links`. Lanes that are not `wanted` may be left out.
    """
    shape = len(shares), len(view.lanes)
    if not shares:
        return sp.csr_array(shape)
    terms, used = pd.DataFrame([share.whole for share in shares.values()]), wanted[view.is_own_lane[wanted]]
    if not isinstance(view, ProductView):
        term, lane = matches(view.instance.lanes, terms)
        return sp.csr_array((np.ones(len(term)), (term, lane)), shape=shape)
    lanes = view.lanes.take(used).reset_index(drop=True)
    term, lane = matches(lanes.assign(stage=ONLY_STAGE, to_stage=ONLY_STAGE), terms.assign(stage=ONLY_STAGE))
    if "period" in view.links:
        terms["period"] = terms["period"].where(terms["period"] != EACH, view.links["period"].take(list(shares)).array)
    amounts = np.where((terms["product"] == "").to_numpy()[term], view.weights(lanes)[lane], 1.0)
    for column in view.scope:
        named = terms[column].to_numpy()[term]
        amounts *= (named == "") | (named == lanes[column].to_numpy()[lane])
    return sp.csr_array((amounts, (term, used[lane])), shape=shape)
