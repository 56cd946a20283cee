"""Recognises lists of sites that have no amounts, but only coordinates, groups, charges or rules."""

from __future__ import annotations

from collections.abc import Container

from bmtsp.files.guess.classifying.lists import amount_roles, list_guess
from bmtsp.files.guess.cutting.pieces import Piece, mostly_in
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording.headers import loose_role, names_a_charge, names_a_rule, plain, roles_of
from bmtsp.files.layout.blocks import SITE_RULES
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.tables.coordinates import coordinate_columns

MOST_COLUMNS = 40
"""A piece with more columns than this is not tried as such a list."""
ENOUGH_KNOWN_SITES = 3
"""A column with this many known sites names sites, even if the network does not use most of its other names."""


def details_guess(piece: Piece, known: Container[str], hints: Hints) -> Guess | None:
    """Returns a piece such as `city, latitude, longitude` as a list of sites, or None if it is no such list.

    One of its columns must name known sites, each only once per stage.
    """
    if not piece.headed or len(piece.columns) > MOST_COLUMNS or hints.format == 1:
        return None
    headers = list(piece.headers.values())
    is_placed = coordinate_columns(headers) or any(map(names_a_charge, headers)) or GROUP in map(plain, headers)
    is_placed = is_placed or any(
        hints.columns.get(text) in SITE_RULES or (names_a_rule(text) and not hints.declared) for text in headers
    )
    if not is_placed or amount_roles(piece, hints) or {"from", "to"} <= {loose_role(text, "lanes") for text in headers}:
        return None
    roles = piece.by_column(roles_of(headers, "sites", hints.columns))
    stage = [column for column, role in roles.items() if role == "stage"]
    for column in dict.fromkeys([*(column for column, role in roles.items() if role == "site"), *piece.word_columns]):
        names = piece.names(column)
        is_known = mostly_in(names, known) or sum(name in known for name in names) >= ENOUGH_KNOWN_SITES
        if is_known and column not in stage and not piece.repeats(column, *stage):
            return list_guess(piece, "sites", dict.fromkeys(stage, "stage") | {column: "site"}, hints)
    return None
