"""Reads numbers that have no names at all, as the data files of exercises and programs hold them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bmtsp.files.cells.area import Area
from bmtsp.files.guess.classifying.matrices import UNNAMED_RATES, VAGUE
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, ROWS, SKIP
from bmtsp.notices import Code


def amounts_guess(piece: Piece, role: str) -> Guess:
    """Returns one column or one row of numbers as the amounts of the sites, in their order."""
    if len(piece.columns) == 1:
        guess = Guess(piece, piece.block("sites"))
        guess.mean(piece.area.left, role)
    else:
        guess = Guess(piece, piece.block(MATRIX))
        guess.mean(piece.area.top, role, ROWS)
        guess.change(origins="rows" if role == "demand" else "columns")
    guess.doubt(f"read as the {role} of the sites, in their order.", Code.READ_AS)
    return guess


def matrix_guesses(piece: Piece) -> list[Guess]:
    """Returns a matrix of rates, with its supplies and demands if the lengths of the rows show where they are."""
    top, left, _, _ = piece.area
    lengths = piece.row_lengths()

    def part(first: int, rows: int, width: int) -> Piece:
        return replace(piece, area=Area(first, left, first + rows, left + width))

    if lengths[0] == 2 and len(lengths) > 3:  # It may start with the numbers of origins and of destinations.
        origins, destinations = piece.grid.cells.rough_values[piece.grid.codes[top, left : left + 2]]
        if len(lengths) - origins in (2, 3, 1 + origins + destinations) and destinations in lengths[1:]:
            sizes = part(top, 1, 2)
            return [
                Guess(sizes, sizes.block(SKIP)),
                *_parts(part(top + 1, len(lengths) - 1, max(lengths[1:])), lengths[1:], int(origins)),
            ]
    return _parts(piece, lengths)


def _parts(piece: Piece, lengths: list[int], origins: int | None = None) -> list[Guess]:
    """Returns the piece cut into supplies, demands and rates, or as one matrix if the lengths of its rows fit no such
    cut.

    The amounts may be two rows before or after the rates, or one column before them. Rows of 2, 3, 3 and 3 numbers are
    two supplies, three demands and a matrix of 2 by 3. `origins` is their number, if the file states it.
    """
    top, left, _, _ = piece.area
    count, width = origins or len(lengths) - 2, lengths[-1]
    rates = (count, width)
    orders = [[(1, count), (1, width), rates], [rates, (1, count), (1, width)], [(count, 1), (width, 1), rates]]
    fitting = (order for order in orders if lengths == [length for rows, length in order for _ in range(rows)])
    order = next(fitting, None) if count > 1 and (count != width or origins) else None
    if order is None:
        return [bare_matrix(piece, lengths)]
    guesses, roles = [], iter(("supply", "demand"))
    for shape in order:
        part = replace(piece, area=Area(top, left, top + shape[0], left + shape[1]))
        guesses.append(bare_matrix(part, [width] * count) if shape is rates else amounts_guess(part, next(roles)))
        top += shape[0]
    return guesses


def with_missing_amounts(guesses: list[Guess]) -> list[Guess]:
    """Returns the guesses, with skipped numbers taken for the supply or the demand that the first matrix lacks.

    Such a row or column must have one number for each origin or each destination. A matrix that stands alone, and whose
    names look like amounts, is read again as one without names.
    """
    rated = [guess for guess in guesses if guess.block.kind == MATRIX and guess.block.criterion]
    if not rated or any(guess.block.kind in ("sites", "lanes") and guess.piece.headed for guess in guesses):
        return guesses
    guesses = list(guesses)
    for role, count in zip(("supply", "demand"), rated[0].matrix.body.shape, strict=True):
        has_unnamed = any(line.meaning in VAGUE for line in rated[0].block.lines(COLUMNS if role == "supply" else ROWS))
        if not has_unnamed and not any(guess.block.has(role, "capacity") for guess in guesses):
            for position, guess in enumerate(guesses):
                if guess.block.kind == SKIP and guess.block.notes and _is_vector(guess.piece, count):
                    guesses[position] = amounts_guess(guess.piece, role)
                    break
    if len(guesses) == 1 and _has_amounts_for_names(rated[0]):
        piece = replace(rated[0].piece, headed=False)
        return [bare_matrix(piece, piece.row_lengths())]
    return guesses


def _is_vector(piece: Piece, length: int) -> bool:
    """Whether the piece is a single row or column of this many bare numbers."""
    return not piece.headed and not piece.word_columns and sorted(piece.area.shape) == [1, length] and length > 1


def _has_amounts_for_names(guess: Guess) -> bool:
    """Whether a matrix without margins has names such as `30, 25, 45`: numbers that do not count up."""
    top, left, _, right = guess.block.area
    values = guess.piece.grid.cells.rough_values[guess.piece.grid.codes[top, left + 1 : right]]
    all_numbers = not guess.piece.word_columns and not np.isnan(values).any()
    return all_numbers and len(guess.block.columns) == len(guess.block.rows) == 1 and (np.diff(values) != 1).any()


def bare_matrix(piece: Piece, lengths: list[int]) -> Guess:
    """Returns the piece as a matrix without names. `lengths` has the number of filled cells in each row.

    If only its bottom right or its top left cell is blank, the row and the column that meet there are the demands and
    the supplies.
    """
    guess = Guess(piece, replace(piece.block(MATRIX), criterion=UNNAMED_RATES))
    top, left, bottom, right = piece.area
    *full, last = lengths
    if (
        len(full) > 1
        and set(full) == {right - left}
        and last == right - left - 1
        and not piece.grid.codes[bottom - 1, right - 1]
    ):
        guess.mean(right - 1, "supply", COLUMNS)
        guess.mean(bottom - 1, "demand", ROWS)
        guess.doubt(
            "read as a tableau without names: rates, with the supplies to their right and the demands below.",
            Code.READ_AS,
        )
    elif len(lengths) > 2 and lengths[0] == right - left - 1 and not piece.grid.codes[top, left]:
        guess.mean(left, "supply", COLUMNS)
        guess.mean(top, "demand", ROWS)
        guess.doubt(
            "read as a tableau without names: rates, with the supplies to their left and the demands above.",
            Code.READ_AS,
        )
    else:
        guess.doubt("read as a matrix of rates without names, with the sites in their order.", Code.READ_AS)
    return guess
