"""Decides what kind of block each piece is, by its headers and by the names that it shares with the other pieces."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

import numpy as np

from bmtsp import words
from bmtsp.files.assemble.lists import written_kind
from bmtsp.files.cells.grid import NUMBER, QUANTITY
from bmtsp.files.guess.classifying import unlabelled
from bmtsp.files.guess.classifying.census import (
    LOOKED_AT,
    Census,
    Elsewhere,
    column_labels,
    has_margin_row,
    known_header,
    titled_amount,
)
from bmtsp.files.guess.classifying.fallbacks import named_rates, unnamed_rates
from bmtsp.files.guess.classifying.lane_lists import lanes_guess, routes_guess
from bmtsp.files.guess.classifying.lists import amount_roles, list_guess, may_be_amounts
from bmtsp.files.guess.classifying.matrices import MARGIN_ROLES, UNNAMED, matrix_guess, names_column
from bmtsp.files.guess.classifying.scope import ProductsAndPeriods
from bmtsp.files.guess.classifying.scoped_lists import scoped_guess
from bmtsp.files.guess.classifying.site_details import details_guess
from bmtsp.files.guess.classifying.tariffs import groups_in, tariffs_guess
from bmtsp.files.guess.classifying.wide_lists import wide_guesses
from bmtsp.files.guess.cutting.pieces import Piece, mostly_in
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording.headers import AMOUNTS, Header, is_no_amount, loose_role
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, ROWS, SKIP, UNKNOWN
from bmtsp.model.schema import ANY
from bmtsp.notices import Code
from bmtsp.spelling import fold

MOST_STRAY_NUMBERS = 2
"""A piece with no more numbers than this is probably a remark, so skipping it raises a note and not a doubt."""


def classify(
    pieces: list[Piece], hints: Hints, scope: ProductsAndPeriods | None, settled: dict[Piece, Guess]
) -> list[Guess]:
    """Returns the guesses for the pieces, in the pieces' order. Each piece gets at least one.

    `scope` has the files' products and periods, if they have any. `settled` has the pieces that are known already.
    The comment on each pass says what it needs from the earlier ones.
    """
    # Tariffs need only the groups of sites. They go first because their `from` and `to` would pass for lanes, and
    # because their groups must not enter the census as sites.
    groups = groups_in(pieces)
    tariffs = {piece: [guess] for piece in pieces if piece not in settled and (guess := _tariffs(piece, groups, hints))}
    others = [piece for piece in pieces if piece not in tariffs]
    census = Census(others, hints, scope.names if scope else frozenset())
    # Tables by product or period go next, as their products would pass for sites, and their months for a matrix.
    scoped = {
        piece: [guess]
        for piece in others
        if (
            guess := settled.get(piece)
            or (scoped_guess(piece, scope, Elsewhere(census, piece), hints) if scope else None)
        )
    }
    for (guess,) in scoped.values():
        census.add(guess.piece, {fold(line.site) for line in guess.block.columns if line.site})
    others = [piece for piece in others if piece not in scoped]
    # Each other piece is judged by its own cells and by the census. No guess depends on another piece's guess.
    found = {piece: _recognised(piece, Elsewhere(census, piece), hints) for piece in others}
    # Only now is it known which headers are the names of a matrix's columns. Those names may explain a piece that was
    # not recognised, or change the margins of another matrix, so both are judged once more.
    for guess in found.values():
        if guess and guess.block.kind == MATRIX:
            census.add(guess.piece, set(map(fold, guess.matrix.names(COLUMNS))))
    for piece, guess in found.items():
        if census.has_grown and (not guess or guess.block.kind == MATRIX):
            found[piece] = _recognised(piece, Elsewhere(census, piece), hints)
    guesses = {piece: [guess] for piece, guess in found.items() if guess} | tariffs | scoped
    # The fallbacks need to know that nothing above gave lanes. They run from the strongest evidence to the weakest
    # (known sites, any names, bare numbers), and the first that finds lanes ends the search.
    is_priced = any(not guess.tentative for (guess,) in tariffs.values())
    for fallback in () if is_priced else (_rates_beside_sites, named_rates, unnamed_rates):
        if not any(guess.gives_lanes for group in guesses.values() for guess in group):
            open_pieces = [piece for piece, guess in found.items() if not guess or guess.block.kind == "sites"]
            tried = {piece: fallback(piece, Elsewhere(census, piece), hints) for piece in open_pieces}
            guesses |= {piece: group for piece, group in tried.items() if group}
    # A piece is passed over only when every reading has failed. The last pass needs that outcome and the matrices:
    # it takes skipped rows or columns of numbers for the amounts that a matrix lacks.
    ordered = (guesses.get(piece) or [_passed_over(piece, Elsewhere(census, piece))] for piece in pieces)
    return unlabelled.with_missing_amounts([guess for group in ordered for guess in group])


def _tariffs(piece: Piece, groups: set[str], hints: Hints) -> Guess | None:
    """Returns the piece as tariffs, or None. A table under the headers that bmtsp writes is left to `_recognised`."""
    return None if written_kind(list(piece.headers.values())) else tariffs_guess(piece, groups, hints)


def _recognised(piece: Piece, known: Container[str], hints: Hints) -> Guess | None:
    """Returns the first reading that fits the piece, or None.

    The order matters where two readings fit. Headers that bmtsp writes, and those of links, charges and settings, are
    trusted at once. Routes come before matrices, as both are one column of words beside numbers. Matrices come before
    lists, as `Plant, York, Bath, Supply` is also a known header of sites. A known header comes before lanes found by
    their content, unless its sites repeat. Amounts under an unknown header need the least evidence, and come last.
    """
    header = known_header(piece, hints)
    if header and (header.kind in ("links", "charges", "settings") or written_kind(list(piece.headers.values()))):
        if not _is_constraint_table(piece, header):
            return list_guess(piece, header.kind, header.roles, hints)
        header = None
    if routes := routes_guess(piece, known, hints):
        return routes
    if not piece.headed and _starts_with_names(piece, known):
        piece = replace(piece, headed=True)
    if _is_matrix(piece, header, known, hints):
        return _matrix(piece, known, hints)
    if not header and (details := details_guess(piece, known, hints)):
        return details
    if header and not _may_be_lanes(piece, header):
        return list_guess(piece, header.kind, header.roles, hints)
    if piece.headed and (lanes := lanes_guess(piece, known, hints)):
        return lanes
    return list_guess(piece, header.kind, header.roles, hints) if header else _sites(piece, known, hints)


def _is_constraint_table(piece: Piece, header: Header) -> bool:
    """Whether a header that looks like links only limits sites, as `Plant, Shipped, Sign, RHS` does in a solver's
    sheet.
    """
    return (
        header.kind == "links"
        and not {"link", "coefficient"} & set(header.roles.values())
        and len({"from", "to"} & set(header.roles.values())) < 2
    )


def _starts_with_names(piece: Piece, known: Container[str]) -> bool:
    """Whether a first row such as `Rates, 101, 205` is a header after all, because its numbers are known sites."""
    first, *labels = map(fold, piece.grid.row(piece.area.top, piece.area.left, piece.area.right))
    is_corner = piece.area.left in piece.word_columns and first not in known and len(piece.rows) > 1
    return is_corner and len(set(labels)) == len(labels) > 1 and all(label in known for label in labels)


def _is_matrix(piece: Piece, header: Header | None, known: Container[str], hints: Hints) -> bool:
    """Whether the piece's headers are the names of sites, and not the headers of a list.

    A row such as `Demand` shows that they are, and so does a header that is a known site or the name of a row. If the
    piece could also be a list, more than half of its labels must be such names.
    """
    if not piece.headed:
        return False
    if header and header.kind == "lanes":
        ends = [column for column, role in header.roles.items() if role in ("from", "to")]
        if max(ends) in piece.word_columns or not piece.word_columns or min(piece.word_columns) > min(ends):
            return False
        if piece.repeats(piece.word_columns[0]):
            return False
    elif header and len(header.roles) == sum(map(bool, piece.headers.values())) and piece.area.left in header.roles:
        return False
    names = names_column(piece, known)
    labels = column_labels(piece, names, hints)
    if not labels or (len(labels) == 1 and labels[0] == "0" and titled_amount(piece)):
        return False
    if has_margin_row(piece, names, hints) or (
        len(piece.rows) == 1 and len(labels) > 1 and titled_amount(piece) and header is None
    ):
        return True
    if header and names not in header.roles and names == piece.area.left and not piece.headers[names]:
        return not any(piece.headers[column] in ("site", "from", "to") for column in header.roles)
    own = piece.names(names) - {"total"} if names is not None else set()
    matches = sum(fold(label) in known or fold(label) in own for label in labels)
    return 2 * matches > len(labels) if header or amount_roles(piece, hints) else matches > 0


def _matrix(piece: Piece, known: Container[str], hints: Hints) -> Guess:
    """Returns the piece as a matrix. A single row without a known site's name is read as amounts, not as rates."""
    guess = matrix_guess(piece, known, hints)
    rows = guess.matrix.lines[ROWS]
    lacks_name = len(piece.rows) == 1 and not any(fold(name) in known for name in guess.matrix.names(ROWS))
    if lacks_name and (len(rows) or guess.block.has(UNNAMED)) and not any(map(is_no_amount, piece.main_texts())):
        role = titled_amount(piece)
        if role in MARGIN_ROLES or not guess.block.has(*MARGIN_ROLES):
            guess.mean(piece.rows[0], role if role in MARGIN_ROLES else UNNAMED, ROWS)
            guess.change(criterion="", origins="rows" if role == "demand" else "columns")
    guess.tentative = not guess.block.criterion
    return guess


def _may_be_lanes(piece: Piece, header: Header) -> bool:
    """Whether a list of sites may be lanes: it repeats its sites, has no stages, and has a second column of words."""
    roles = {role: column for column, role in header.roles.items()}
    return (
        header.kind == "sites" and "stage" not in roles and len(piece.word_columns) > 1 and piece.repeats(roles["site"])
    )


def _sites(piece: Piece, known: Container[str], hints: Hints) -> Guess | None:
    """Returns the piece as amounts although its header is not a usual one, or None.

    The evidence is a wider word such as `Bedarfsmenge`, a title such as `Demand`, or one column of numbers beside known
    sites.
    """
    titled, names = titled_amount(piece), names_column(piece, known)
    if names is None and not piece.headed and len(piece.columns) == 2 and len(piece.rows) > 1:
        names = piece.area.left if titled else None
    values = [column for column in piece.value_columns if column != names]
    roles = {column: role for column, role in amount_roles(piece, hints).items() if column != names}
    if names is None and not piece.headed:
        is_vector = len(piece.rows) == 1 or len(piece.columns) == 1
        return unlabelled.amounts_guess(piece, titled) if is_vector and titled in MARGIN_ROLES else None
    if not roles and names is not None and not piece.headed and has_margin_row(piece, names, hints) and len(values) > 1:
        return matrix_guess(piece, known, hints)
    if not roles:
        values = [
            column
            for column in values[:LOOKED_AT]
            if may_be_amounts(piece, column) and not (names is not None and column < names)
        ]
        is_known = names is not None and mostly_in(piece.names(names), known)
        if len(values) != 1 or not (titled or is_known) or (not titled and any(map(is_no_amount, piece.main_texts()))):
            return None
        heading = loose_role(piece.headers[names], "sites") if names is not None else None
        roles = {values[0]: heading if heading in AMOUNTS else titled or "amount"}
    if names is None:
        guess = list_guess(piece, "sites", roles, hints)
        guess.doubt("it names no sites, so they were taken in their order.", Code.READ_AS)
        return guess
    return list_guess(piece, "sites", roles | {names: "site"}, hints, tentative=True)


def _rates_beside_sites(piece: Piece, known: Container[str], hints: Hints) -> list[Guess]:
    """Returns the matrices in columns such as `Cost to York`, after any list of sites that the other columns form."""
    matrices = wide_guesses(piece, known)
    sites = _recognised(piece, known, hints) if matrices else None
    if not sites:
        return matrices
    for matrix in matrices:
        for column in matrix.matrix.lines[COLUMNS].tolist():
            sites.mean(column, SKIP)
    return [sites, *matrices]


def _passed_over(piece: Piece, known: Container[str]) -> Guess:
    """Returns the guess for a piece that nothing recognised.

    It is skipped, unless a row has numbers beside known sites and so may be a lane. Leaving a lane out would change the
    plan, so such a piece is marked `UNKNOWN` for the user to explain.
    """
    guess = Guess(piece, piece.block(SKIP))
    grid, (top, left, bottom, right) = piece.grid, piece.area
    first = [cell for cell in grid.row(top, left, min(right, left + LOOKED_AT)) if cell]
    is_data = any(fold(cell) in known for cell in first if not cell[0].isdigit())
    kinds = grid.kinds[top : min(bottom, top + LOOKED_AT), left : min(right, left + LOOKED_AT)]
    for row in np.flatnonzero((kinds == NUMBER).any(axis=1)).tolist():
        cells = zip(grid.row(top + row, left, left + kinds.shape[1]), kinds[row], strict=True)
        named = sum(cell == ANY or fold(cell) in known for cell, kind in cells if cell and kind != NUMBER)
        if named >= (1 if is_data else 2) and (grid.separator or named > 1):
            guess.change(kind=UNKNOWN)
            return guess
    guess.skip(
        f"{words.quoted(first, 4)} is no known header",
        doubtful=int((kinds >= QUANTITY).sum()) > MOST_STRAY_NUMBERS or is_data,
    )
    return guess
