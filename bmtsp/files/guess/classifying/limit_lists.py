"""Recognises a table of limits on measures, such as `measure, min, max`."""

from __future__ import annotations

from collections.abc import Sequence

from bmtsp.files.guess.classifying.lists import list_guess
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import rule_words
from bmtsp.files.guess.wording.headers import readings
from bmtsp.files.layout.blocks import LIMITS
from bmtsp.model.measures import looks_derived
from bmtsp.notices import Code
from bmtsp.spelling import fold

MOST_COLUMNS = 6
"""A wider piece is not tried as such a table."""


def limit_roles(piece: Piece, hints: Hints) -> dict[int, str]:
    """Returns the columns whose headers say that they hold the measures, their minimums or their maximums."""
    patterns, columns = rule_words.LIMIT_SIDES | {"measure": rule_words.MEASURES}, dict[str, int]()
    for column, header in piece.headers.items():
        text = readings(header)[0]
        role = hints.columns.get(header) or next((own for own, words in patterns.items() if words.fullmatch(text)), "")
        if role in patterns and (role != "measure" or column in piece.word_columns):
            columns.setdefault(role, column)
    return {column: role for role, column in columns.items()}


def limit_guesses(pieces: Sequence[Piece], hints: Hints) -> dict[Piece, Guess]:
    """Returns a guess for each piece that limits measures, or that names some and does not say how they are limited.

    Under a header other than `measure`, its rows must name something like `open sites`, or columns of other pieces.
    """
    found = {}
    for piece in (piece for piece in pieces if piece.headed and piece.rows and len(piece.columns) <= MOST_COLUMNS):
        roles = limit_roles(piece, hints)
        column = next((column for column, role in roles.items() if role == "measure"), None)
        if column is None or len(piece.word_columns) > 2:
            continue
        names, header = piece.names(column), piece.headers[column]
        headers = {fold(text) for other in pieces for text in other.headers.values()}
        has_measures = any(map(looks_derived, names))
        if len(roles) > 1 and (
            has_measures or names <= headers or "measure" in (fold(header), hints.columns.get(header))
        ):
            found[piece] = list_guess(piece, LIMITS, roles, hints)
        elif has_measures and len(piece.columns) <= 3:
            found[piece] = Guess(piece, piece.block(LIMITS))
            found[piece].skip("it names measures, but has no column of their limits")
            found[piece].note('To have limits count, give them under the headers "min" and "max".', Code.LAYOUT)
    return found
