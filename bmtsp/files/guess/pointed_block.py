"""Guesses the inside of one block, when the user has pointed at its range and said what kind it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import TEXT, Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess.classifying import unlabelled
from bmtsp.files.guess.classifying.census import titled_amount
from bmtsp.files.guess.classifying.lane_lists import lanes_guess
from bmtsp.files.guess.classifying.limit_lists import limit_roles
from bmtsp.files.guess.classifying.lists import amount_roles, list_guess
from bmtsp.files.guess.classifying.matrices import corner, matrix_guess, names_column
from bmtsp.files.guess.classifying.scope import ProductsAndPeriods
from bmtsp.files.guess.classifying.scope_tables import pointed_list
from bmtsp.files.guess.classifying.scoped_lists import scoped_guess
from bmtsp.files.guess.classifying.tariffs import as_tariffs, tariff_roles
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.cutting.scanning import piece_at
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating import amounts, margins, scoping, titles
from bmtsp.files.guess.relating.directions import settle_directions
from bmtsp.files.guess.relating.network_outline import NetworkOutline, ends_of
from bmtsp.files.guess.wording.headers import names_a_rate, roles_of
from bmtsp.files.layout import Block
from bmtsp.files.layout.blocks import BOUNDS, LIMITS, LISTS, MARGINS, MATRIX, SHORT_LISTS, SKIP, UNKNOWN
from bmtsp.model.tables.short_descriptions import SCOPE


def guess_block(sheets: Sheets, others: Sequence[Block], block: Block) -> Block:
    """Returns `block`, which comes with only a place and a kind, with meanings for its rows and columns.

    The `others` are the layout's other blocks. They show which names are sites.
    """
    grid = sheets.grids[block.file, block.sheet]
    if block.kind in (SKIP, UNKNOWN):
        return block
    readers = [
        (MatrixReader if other.kind == MATRIX else ListReader)(other, sheets.grids[other.file, other.sheet])
        for other in others
        if other.kind in (*LISTS, MATRIX)
    ]
    network = NetworkOutline(readers)
    if block.kind == MATRIX:
        guess = _matrix(piece_at(grid, _with_its_names(grid, block.area)), network)
        if guess.block.criterion:
            guess.change(
                criterion=_criterion(guess, [reader for reader in readers if isinstance(reader, MatrixReader)])
            )
    else:
        guess = _list(piece_at(grid, block.area), block.kind, network)
    if scope := _scope_of(readers):
        by_scope = block.kind == "sites" and scoped_guess(guess.piece, scope, _known(network), Hints())
        guess = by_scope if by_scope and by_scope.block.kind == "sites" else guess
        scoping.mark_scope([guess], scope, Hints())
    return replace(guess.block, notes=())


def _scope_of(readers: Sequence[ListReader | MatrixReader]) -> ProductsAndPeriods | None:
    """Returns the products and periods that these blocks name, or None if they are read without any."""
    if not any(reader.block.needs_format_3 for reader in readers):
        return None
    scope = ProductsAndPeriods(Hints())
    for reader, key in ((reader, key) for reader in readers for key in SCOPE):
        scope.add(key, [getattr(own, key) for own in (reader.block, *reader.block.columns)])
        scope.add(key, reader.distinct(key) if isinstance(reader, ListReader) else ())
    return scope


def _with_its_names(grid: Grid, area: Area) -> Area:
    """Returns the area with the names that touch it above and on the left, as people often mark only the numbers."""
    top, left, bottom, right = area
    if TEXT in grid.kinds[area.slices]:
        return area
    above = top > 0 and (grid.kinds[top - 1, left:right] == TEXT).all()
    beside = left > 0 and (grid.kinds[top:bottom, left - 1] == TEXT).all()
    return Area(top - int(above), left - int(beside), bottom, right)


def _known(network: NetworkOutline) -> set[str]:
    """Returns the folded names of all sites that have a lane or an amount."""
    return {*network.sites, *(amount.site for amount in network.amounts)}


def _matrix(piece: Piece, network: NetworkOutline) -> Guess:
    """Returns the piece read as a matrix, with its direction and its margins settled."""
    if not piece.headed and not piece.word_columns:
        return unlabelled.bare_matrix(piece, piece.row_lengths())
    guess = matrix_guess(piece, _known(network), Hints())
    settle_directions([guess], network)
    own = NetworkOutline.of([guess])
    margins.settle_capacities(guess, own)
    margins.settle_open(guess, network, own)
    return guess if guess.block.kind == MATRIX else Guess(piece, piece.block(MATRIX))


def _criterion(guess: Guess, others: list[MatrixReader]) -> str:
    """Returns the first name that no matrix over the same lanes has taken.

    The choices are a bound that the title names, another matrix's criterion, a rate that the title names, and
    `criterion 1`, `criterion 2` and so on.
    """
    name = titles.single_name(guess.piece.texts(corner(guess)), has_mode=False)
    ends = ends_of(guess.matrix)
    taken = {other.block.criterion for other in others if ends.overlaps(ends_of(other))}
    options = [
        titles.bound_in(name),
        *(
            other.block.criterion
            for other in others
            if other.block.criterion not in BOUNDS and not other.block.of_trips
        ),
        name if names_a_rate(name) else "",
        *(f"criterion {number}" for number in range(1, len(taken) + 2)),
    ]
    return next(option for option in options if option and option not in taken)


def _list(piece: Piece, kind: str, network: NetworkOutline) -> Guess:
    """Returns the piece as a list of this kind. Where no header names a needed column, the columns' order decides."""
    hints, known = Hints(), _known(network)
    if kind == "tariffs":
        return as_tariffs(piece, tariff_roles(piece), hints)
    if kind == LIMITS:
        roles = limit_roles(piece, hints)
        by_order = dict.fromkeys(piece.word_columns[:1], "measure") if "measure" not in roles.values() else {}
        return list_guess(piece, kind, by_order | roles, hints)
    if kind in SHORT_LISTS:
        return pointed_list(piece, kind)
    roles = piece.by_column(roles_of(list(piece.headers.values()), kind, {}))
    if kind == "lanes" and not {"from", "to"} <= set(roles.values()):
        if found := lanes_guess(piece, known, hints):
            return found
        ends = piece.word_columns if len(piece.word_columns) > 1 else piece.columns
        roles = {column: role for column, role in roles.items() if role not in ("from", "to")}
        roles |= dict(zip(ends, ("from", "to"), strict=False))
    if kind != "sites":
        return list_guess(piece, kind, roles, hints)
    if "site" not in roles.values() and (names := names_column(piece, known)) is not None:
        roles[names] = "site"
    values = [column for column in piece.value_columns if column not in roles]
    if values and not amount_roles(piece, hints):
        titled = titled_amount(piece)
        roles[values[0]] = titled if titled in MARGINS else "amount"
    guess = list_guess(piece, kind, roles, hints)
    amounts.settle_list(guess, network, hints)
    return guess
