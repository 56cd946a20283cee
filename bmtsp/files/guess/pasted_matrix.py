"""Guesses for a matrix that comes without the rest of a network, as a pasted one does."""

from __future__ import annotations

from collections.abc import Set

from bmtsp.files.cells.grid import Grid
from bmtsp.files.guess.classifying.census import known_header
from bmtsp.files.guess.classifying.matrices import is_oriented, matrix_guess
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.cutting.scanning import find_pieces
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating import margins
from bmtsp.files.guess.relating.directions import runs_backwards
from bmtsp.files.guess.relating.network_outline import NetworkOutline, folded_names
from bmtsp.files.layout import Block
from bmtsp.files.layout.blocks import COLUMNS, ROWS


def lone_matrix(grid: Grid, supply: Set[str], demand: Set[str]) -> Block | None:
    """Returns the block of the grid's matrix, or None unless the grid holds just one matrix with names.

    `supply` and `demand` are the folded names of the sites that have each. They show which way the matrix runs.
    """
    pieces = find_pieces(grid, {})
    guess = named_matrix(pieces[0]) if len(pieces) == 1 else None
    if guess is None:
        return None
    rows, columns = (set(folded_names(guess.matrix, axis)) for axis in (ROWS, COLUMNS))
    if not is_oriented(guess) and runs_backwards(rows, columns, supply, demand):
        guess.change(origins="columns")
    settle_margins(guess)
    return guess.block


def named_matrix(piece: Piece) -> Guess | None:
    """Returns the piece as a matrix, if it is no list and names both its rows and its columns."""
    header = known_header(piece, Hints())
    if header and header.kind != "sites" and piece.area.left in header.roles:
        return None
    guess = matrix_guess(piece, (), Hints())
    return guess if guess.block.criterion and guess.matrix.is_named(ROWS) and guess.matrix.is_named(COLUMNS) else None


def settle_margins(guess: Guess) -> None:
    """Decides which margins are supply and which demand, from the matrix alone."""
    margins.settle_capacities(guess, NetworkOutline.of([guess]))
    margins.settle_open(guess, NetworkOutline([]), NetworkOutline.of([guess]))
