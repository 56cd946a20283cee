"""Recognises tables of tariffs, which price lanes by their length, as `tariff, from, to, cost per km` does."""

from __future__ import annotations

from collections.abc import Iterable

from bmtsp.files.guess.classifying.lists import list_guess
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import MAPPABLE, exact_role, is_distance, names_a_rate, plain, readings
from bmtsp.files.layout.blocks import KEEP, RATE, RULE_MEANINGS, SKIP
from bmtsp.files.limits import MOST_COLUMNS
from bmtsp.model.criteria import LABEL_WORDS
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import ANY
from bmtsp.model.tables.tariffs import PER_KM, PER_OTHER_LENGTH
from bmtsp.spelling import fold

USUAL_MEANINGS = [meaning for meaning in MAPPABLE if meaning not in (*RULE_MEANINGS, RATE)]
"""A table is not taken for tariffs if the caller gave one of these meanings to a header of it."""


def groups_in(pieces: Iterable[Piece]) -> set[str]:
    """Returns the folded words that a tariff may name as its ends.

    They stand under a header such as `group` or `type`, or head a list's names, as `Plant` does.
    """
    pieces = list(pieces)
    lists = [piece for piece in pieces if piece.area.left in piece.word_columns]
    headers = {fold(piece.headers[piece.area.left]) for piece in lists} - {""}
    kinds = {name for header in headers for name in (header, f"{header}s")}
    return kinds.difference(*(piece.names(piece.area.left) for piece in lists)) | {
        name
        for piece in pieces
        if len(piece.columns) <= MOST_COLUMNS
        for column in piece.word_columns
        if readings(piece.headers[column])[2] in (GROUP, *vocabulary.TYPE_HEADERS)
        for name in piece.names(column)
    }


def tariff_roles(piece: Piece) -> dict[int, str]:
    """Returns the role that each column would have in a table of tariffs, for the columns that have one."""
    roles: dict[int, str] = {}
    for column, header in piece.headers.items():
        own = (role for role, words in vocabulary.TARIFF_WORDS.items() if words.fullmatch(plain(header)))
        role = next(own, None) or exact_role(header.lower().replace(GROUP, ""), "lanes")
        is_words = column in piece.word_columns or role not in ("tariff", "mode")
        if (
            role in (*vocabulary.TARIFF_WORDS, "stage", "from", "to", "mode")
            and role not in roles.values()
            and is_words
        ):
            roles[column] = role
    return roles


def tariffs_guess(piece: Piece, groups: set[str], hints: Hints) -> Guess | None:
    """Returns the piece as tariffs, or None.

    There are two signs of tariffs: a column that goes by length, such as `cost per km`, and ends that are groups or `*`
    and so cannot be those of lanes. A table with a `tariff` column needs one of them. A table with only a `mode` column
    needs the first, and the second too if it has ends.
    """
    if not piece.headed or len(piece.columns) > MOST_COLUMNS or not piece.rows:
        return None
    roles, headers = tariff_roles(piece), piece.headers.values()
    if any(map(is_distance, headers)) or any(hints.columns.get(header) in USUAL_MEANINGS for header in headers):
        return None
    ends = [piece.names(column) for column, role in roles.items() if role in ("from", "to")]
    is_general = not ends or any(ANY in names or (names and names <= groups) for names in ends)
    by_km = {"detour", "max km"} & set(roles.values()) or any(map(PER_KM.search, headers))
    by_km = by_km or any(map(PER_OTHER_LENGTH.search, headers))
    if "tariff" in roles.values():
        return as_tariffs(piece, roles, hints) if by_km or (ends and is_general) else None
    return as_tariffs(piece, roles, hints) if "mode" in roles.values() and by_km and is_general else None


def as_tariffs(piece: Piece, roles: dict[int, str], hints: Hints) -> Guess:
    """Returns the piece read as tariffs, with its rates marked. The guess is tentative if it calls its rows modes."""
    is_named = "tariff" in roles.values()
    roles = {
        column: "tariff" if role == "mode" else role for column, role in roles.items() if role != "mode" or not is_named
    }
    guess = list_guess(piece, "tariffs", roles, hints, tentative=not is_named)
    for line in (line for line in guess.block.columns if line.meaning == KEEP):
        header = piece.headers[line.at]
        is_of_vehicles = vocabulary.VEHICLE_WORDS.search(plain(header)) or exact_role(header, "lanes") in ("min", "max")
        is_rate = line.at in piece.value_columns and not LABEL_WORDS.fullmatch(header)
        is_rate = is_rate and (names_a_rate(header) or (is_named and not is_of_vehicles))
        guess.mean(line.at, RATE if is_rate or PER_KM.search(header) or PER_OTHER_LENGTH.search(header) else SKIP)
    return guess
