"""Recognises lists of lanes whose headers are not the usual ones."""

from __future__ import annotations

from collections.abc import Container
from itertools import combinations

from bmtsp.files.assemble.lists import split_routes
from bmtsp.files.guess.classifying.census import LOOKED_AT, known_header
from bmtsp.files.guess.classifying.lists import amount_roles, list_guess
from bmtsp.files.guess.cutting.pieces import LEADING_COLUMNS, Piece, at_the_ends, mostly_in
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import (
    AMOUNTS,
    is_depots,
    is_no_amount,
    loose_role,
    readings,
    recognise,
    roles_of,
)
from bmtsp.files.layout.blocks import ROUTE
from bmtsp.notices import Code
from bmtsp.spelling import fold


def routes_guess(piece: Piece, known: Container[str], hints: Hints) -> Guess | None:
    """Returns the piece as lanes that have both ends in one cell, as in `Leeds - York`, or None."""
    if not piece.word_columns or not piece.value_columns or hints.declared:
        return None
    column = piece.word_columns[0]
    if not vocabulary.ROUTES.fullmatch(readings(piece.headers[column])[0]) or len(piece.word_columns) > 1:
        return None
    header = known_header(piece, hints)
    ends = split_routes(piece.grid.texts(piece.codes(column)[:LOOKED_AT]))
    if (header and header.kind == "lanes") or not all(mostly_in(set(map(fold, end)), known) for end in ends):
        return None
    roles = piece.by_column(roles_of(list(piece.headers.values()), "lanes", hints.columns))
    return list_guess(
        piece, "lanes", {c: r for c, r in roles.items() if r not in ("from", "to")} | {column: ROUTE}, hints
    )


def lanes_guess(piece: Piece, known: Container[str], hints: Hints) -> Guess | None:
    """Returns the piece as a list of lanes, or None.

    Its ends are found by the wider words, as in `from_depot, to_shop`. Failing that, they are two columns that hold
    mostly known sites, and the guess is tentative.
    """
    roles: dict[int, str] = {}
    for column in at_the_ends(piece.columns):
        header = piece.headers[column]
        role = hints.columns.get(header) or loose_role(header, "lanes")
        if role in ("from", "to") and role not in roles.values():
            roles[column] = role
    depots = [column for column in at_the_ends(piece.columns) if is_depots(piece.headers[column])]
    if len(roles) == len(depots) == 1 and depots[0] not in roles and not _has_amounts(piece):
        roles[depots[0]] = "from" if "to" in roles.values() else "to"
    by_header = len(roles) == 2
    ends = tuple(roles) if by_header else _ends_by_content(piece, known)
    if not ends or not set(piece.value_columns) - set(ends):
        return None
    if not by_header:
        backwards = roles.get(ends[0]) == "to" or roles.get(ends[1]) == "from"
        roles = dict(zip(ends, ("to", "from") if backwards else ("from", "to"), strict=True))
    elif not (piece.repeats(ends[0]) or piece.repeats(ends[1])) and amount_roles(piece, hints).keys() >= set(
        piece.value_columns
    ) - set(ends):
        return None
    usual = recognise([roles.get(column, header) for column, header in piece.headers.items()], hints.columns)
    others = piece.by_column(usual.roles) if usual and usual.kind == "lanes" else {}
    guess = list_guess(
        piece, "lanes", {c: r for c, r in others.items() if r not in ("from", "to")} | roles, hints, not by_header
    )
    if not by_header and not all(
        loose_role(piece.headers[end], "lanes") or is_depots(piece.headers[end]) for end in ends
    ):
        guess.doubt("read as lanes, as two of its columns hold the names of sites.", Code.READ_AS)
    return guess


def _has_amounts(piece: Piece) -> bool:
    """Whether a header names a supply or a demand. `client, warehouse, demand` lists clients, and not lanes."""
    return any(loose_role(header, "sites") in ("supply", "demand") for header in piece.headers.values())


def _ends_by_content(piece: Piece, known: Container[str]) -> tuple[int, ...]:
    """Returns the first two columns of known sites that can be the ends of lanes, or an empty tuple.

    Two columns that repeat no name and share none are passed over, as they may be the id and the name of one site.
    """
    leading = piece.columns[:LEADING_COLUMNS]
    columns = [column for column in leading if column in piece.word_columns]
    if len(columns) < 2:
        columns = [column for column in leading if not is_no_amount(piece.headers[column])][:2]
    sites = [column for column in columns if mostly_in(piece.names(column), known)]
    for pair in combinations(sites, 2):
        is_one_site = not (piece.repeats(pair[0]) or piece.repeats(pair[1])) and not piece.names(pair[0]) & piece.names(
            pair[1]
        )
        if not is_one_site and not any(
            loose_role(piece.headers[column], "sites") in ("stage", *AMOUNTS) for column in pair
        ):
            return pair
    return ()
