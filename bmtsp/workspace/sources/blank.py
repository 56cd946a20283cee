"""A network from nothing: its origins and destinations, with every number still to be typed."""

from __future__ import annotations

import re
from dataclasses import replace

from bmtsp.errors import InputError
from bmtsp.model.schema import ONLY_STAGE
from bmtsp.model.senses import reads_as_gain
from bmtsp.workspace.draft import Draft, as_table
from bmtsp.workspace.edits import products, structure
from bmtsp.workspace.views.sides import declared

MOST_COUNTED = 1_000
"""The most origins or destinations that can be given as a count."""


def blank(
    origins: str,
    destinations: str,
    criteria: tuple[str, str],
    transshipment: bool = False,
    product_names: str = "",
    period_names: str = "",
) -> Draft:
    """Returns a draft with these origins and destinations, and any products and periods, each as a count or as names.

    A name on both sides is one site, which goods can pass through.
    """
    senders, receivers = _names(origins, "origins", "S"), _names(destinations, "destinations", "D")
    unnamed = ("\0first", "\0second")
    sites, lanes, links = (as_table(name, criteria=unnamed) for name in ("sites", "lanes", "links"))
    draft = Draft("New network", unnamed, (ONLY_STAGE,), sites, lanes, links)
    if criteria[0].strip().casefold() == criteria[1].strip().casefold():
        raise InputError("Give the two criteria different names.")
    for old, name in zip(unnamed, criteria, strict=True):
        draft = structure.rename_rates(draft, old, name)
    draft = replace(draft, maximise=tuple(filter(reads_as_gain, draft.criteria)))
    names = [*senders, *(name for name in receivers if name not in senders)]
    draft = structure.add_sites(draft, ONLY_STAGE, names)
    draft = declared(draft, ONLY_STAGE, *((names, names) if transshipment else (senders, receivers)))
    for kind, text in (("product", product_names), ("period", period_names)):
        if text.strip():
            draft = with_typed_names(draft, kind, text)
    return draft


def with_typed_names(draft: Draft, kind: str, text: str) -> Draft:
    """Adds the products or periods that are named in `text`. The first ones may be given as a count."""
    if products.names_of(draft, kind):
        return products.add(draft, kind, _split(text))
    return products.add(draft, kind, _names(text, f"{kind}s", "P" if kind == "product" else ""))


def _names(text: str, side: str, letter: str) -> list[str]:
    text = text.strip()
    if re.fullmatch(r"[-+]?[0-9]*\.?[0-9]*", text):
        if not (text.isdigit() and len(text) < 9 and 1 <= int(text) <= MOST_COUNTED):
            raise InputError(f"Give the {side} as a count from 1 to {MOST_COUNTED:,}, or by their names.")
        return [f"{letter}{number}" for number in range(1, int(text) + 1)]
    names = _split(text)
    if not names or len(set(names)) < len(names):
        raise InputError(f"Name each of the {side} once.")
    return names


def _split(text: str) -> list[str]:
    between = r"[\n\t;]" if re.search(r"[\n\t;]", text) else ","
    return [name.strip() for name in re.split(between, text) if name.strip()]
