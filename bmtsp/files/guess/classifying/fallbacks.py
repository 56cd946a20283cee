"""Looks for rates on weaker evidence. These guesses are tried only while no piece has given any lanes."""

from __future__ import annotations

from collections.abc import Container

from bmtsp.files.guess.classifying import unlabelled
from bmtsp.files.guess.classifying.census import LOOKED_AT, column_labels, titled_amount
from bmtsp.files.guess.classifying.lane_lists import lanes_guess
from bmtsp.files.guess.classifying.lists import amount_roles, list_guess
from bmtsp.files.guess.classifying.matrices import matrix_guess, names_column
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording.headers import is_no_amount
from bmtsp.files.layout.blocks import NAMES, ROWS
from bmtsp.notices import Code


def named_rates(piece: Piece, known: Container[str], hints: Hints) -> list[Guess]:
    """Returns the piece as lanes or as a matrix although its headers do not say so, or else an empty list.

    It tries lanes between known sites without a header, then any table with one row for each pair of names, and then a
    matrix with names down its side.
    """
    if not piece.headed and len(piece.rows) > 1 and (lanes := lanes_guess(piece, known, hints)):
        ends = [column for end in ("from", "to") if (column := lanes.block.find(end)) is not None]
        if not piece.repeats(*ends):
            return [lanes]
    if len(piece.word_columns) > 1 and piece.value_columns and piece.repeats(piece.word_columns[0]):
        ends = piece.word_columns[:2]
        if not piece.repeats(*ends) and not amount_roles(piece, hints):
            lanes = list_guess(piece, "lanes", dict(zip(ends, ("from", "to"), strict=True)), hints, tentative=True)
            lanes.doubt("read as lanes, as it has a row for each pair of names.", Code.READ_AS)
            return [lanes]
    names = names_column(piece, known)
    labels = column_labels(piece, names, hints)
    if piece.headed:
        is_matrix = names is not None and len(labels) > 1 and not any(map(is_no_amount, labels[:LOOKED_AT]))
    else:
        is_matrix = names is not None and len(piece.value_columns) > 1 and len(piece.rows) > 1
    if not is_matrix or titled_amount(piece):
        return []
    guess = matrix_guess(piece, known, hints)
    if guess.block.find(NAMES, ROWS) is None:
        guess.doubt(
            "read as a matrix of rates whose columns have no names, with the sites in their order.", Code.READ_AS
        )
    return [guess] if guess.block.criterion else []


def unnamed_rates(piece: Piece, _: Container[str], __: Hints) -> list[Guess]:
    """Returns the guesses for a rectangle of bare numbers, unless its title says that they are supplies or demands."""
    is_bare = not piece.headed and not piece.word_columns and min(piece.area.shape) > 1
    return unlabelled.matrix_guesses(piece) if is_bare and titled_amount(piece) not in ("supply", "demand") else []
