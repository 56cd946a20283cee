"""Decides which way the goods go, where neither a matrix's margins nor a list's headers say so."""

from __future__ import annotations

from collections.abc import Set

from bmtsp.files.guess.classifying.matrices import corner, is_oriented
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.guess.relating import titles
from bmtsp.files.guess.relating.network_outline import NetworkOutline, ends_of, folded_names
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, ROWS


def settle_directions(guesses: list[Guess], network: NetworkOutline) -> None:
    """Turns round the matrices and the tentative lists of lanes that would run from the demand to the supply."""
    matrices = [guess for guess in guesses if guess.block.kind == MATRIX and (guess.block.criterion or guess.is_plan)]
    for guess in matrices:
        if not is_oriented(guess):
            _orient(guess, network)
    for guess in matrices:
        if not is_oriented(guess):
            _follow_the_next_leg(guess, matrices, network)
    for guess in guesses:
        if guess.block.kind == "lanes" and guess.tentative:
            _orient_list(guess, network)


def _orient(guess: Guess, network: NetworkOutline) -> None:
    """Makes the columns the origins if the sites' amounts say so. Otherwise the rows remain the origins."""
    stage = titles.stage_in(guess.piece.texts(corner(guess)))
    rows, columns = (set(folded_names(guess.matrix, axis)) for axis in (ROWS, COLUMNS))
    supply, demand = (network.having(role, stage).keys() for role in ("supply", "demand"))
    if runs_backwards(rows, columns, supply, demand) or _fits_only_turned(guess, network):
        guess.change(origins="columns")


def runs_backwards(first: Set[str], second: Set[str], supply: Set[str], demand: Set[str]) -> bool:
    """Whether the amounts show that goods go from `second` to `first`, and none suggests the opposite."""
    return not (first & supply or second & demand) and bool(second & supply or first & demand)


def _fits_only_turned(guess: Guess, network: NetworkOutline) -> bool:
    """Whether a matrix without names has a row for each demand and a column for each supply, and not the reverse."""
    reader = guess.matrix
    if reader.is_named(ROWS) or reader.is_named(COLUMNS):
        return False
    counts = network.counts
    return reader.body.shape != counts and reader.body.shape == counts[::-1]


def _follow_the_next_leg(guess: Guess, matrices: list[Guess], network: NetworkOutline) -> None:
    """Turns round a matrix that runs from depots to plants.

    The amounts cannot show this when both have a capacity. The depots are the side that serves the customers in another
    matrix.
    """
    own, demand = ends_of(guess.matrix), network.having("demand").keys()
    if (
        not own.destinations <= network.having("supply").keys()
        or own.origins & own.destinations
        or own.destinations & demand
    ):
        return
    serving = {
        name for other in matrices if (ends := ends_of(other.matrix)).destinations & demand for name in ends.origins
    }
    if own.origins <= serving and not own.destinations & serving:
        guess.change(origins="columns" if guess.block.origins == "rows" else "rows")


def _orient_list(guess: Guess, network: NetworkOutline) -> None:
    """Swaps `from` and `to` if the list runs from the demand to the supply."""
    supply, demand = (network.having(role).keys() for role in ("supply", "demand"))
    if runs_backwards(*ends_of(guess.list), supply, demand):
        origin, destination = guess.column("from"), guess.column("to")
        guess.mean(origin, "to")
        guess.mean(destination, "from")
