"""Guesses which cells of some files are shipments, and which columns say what lane each row is about.

Unlike the other guesses, this one is made against a network that is already known.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bmtsp import words
from bmtsp.files.assemble.lists import ENDS, split_routes
from bmtsp.files.cells.grid import NUMBER, TEXT, Grid, per_row
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess.classifying.census import LOOKED_AT, known_header
from bmtsp.files.guess.classifying.lists import list_guess, may_be_amounts, skip_rows
from bmtsp.files.guess.cutting.pieces import Piece, at_the_ends, mostly_in
from bmtsp.files.guess.cutting.scanning import find_pieces
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.pasted_matrix import named_matrix, settle_margins
from bmtsp.files.guess.relating import titles
from bmtsp.files.guess.relating.numbered_sites import layer_of_header
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import exact_role, is_depots, loose_role, readings
from bmtsp.files.layout import Block, Line
from bmtsp.files.layout.blocks import COLUMNS, KEEP, RATE, ROUTE, SKIP
from bmtsp.model.instance import Instance
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import LANE_KEY
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code
from bmtsp.spelling import fold

QUANTITY = "quantity"
"""The name that the column or matrix of quantities shipped is given, whatever its header."""
EITHER_END = "site"
"""The meaning of a header such as `warehouse`, which is the origin in one list and the destination in another."""
PREFIX_MARK = ":"
"""In `from:depot`, it parts a header's meaning from the word that goes before each cell of the column."""


class Known(NamedTuple):
    """What the network tells of the files that are to be read against it. All names are folded."""

    names: Mapping[str, set[str]]
    """For each column of the lanes' key, its product and period included, and for `EITHER_END`: the lanes' names."""
    further_columns: set[str]
    headers: Mapping[str, str]
    """The meaning that each header had in the network's own files."""

    @classmethod
    def of(cls, instance: Instance, headers: Mapping[str, str]) -> Known:
        view, names = view_of(instance), {column: set[str]() for column in LANE_KEY}
        names |= {
            column: set(map(fold, cells.unique())) - {""} for column, cells in view.lanes[view.is_own_lane].items()
        }
        names[EITHER_END] = names["from"] | names["to"]
        return cls(
            names, set(map(fold, instance.lanes)), {fold(header): meaning for header, meaning in headers.items()}
        )

    def meaning_of(self, header: str) -> tuple[str, str]:
        """Returns the header's meaning in the network's files and the word before its cells. Either may be empty."""
        meaning, _, prefix = self.headers.get(fold(header), "").partition(PREFIX_MARK)
        return meaning, prefix


def shipment_blocks(sheets: Sheets, known: Known) -> list[Block]:
    """Returns the lists of lanes, or failing those the matrices, with what is shipped under the name `quantity`."""
    pieces = [
        piece
        for grid in sheets.grids.values()
        for piece in find_pieces(grid, _end_headers(grid, known), lists_may_touch=False)
    ]
    lists = {piece: _listed(piece, known) for piece in pieces}
    matrices = [guess for piece in pieces if not lists[piece] and (guess := named_matrix(piece))]
    of_sites = [guess for guess in matrices if known.names[EITHER_END] & set(map(fold, guess.matrix.names(COLUMNS)))]
    if not any(lists.values()):
        return [_shipped(guess) for guess in matrices] if of_sites else []
    for guess in of_sites:
        guess.skip("the shipments were taken from the lists alone")
    return [guess.block for guess in (*lists.values(), *of_sites) if guess]


def _end_headers(grid: Grid, known: Known) -> dict[str, str]:
    """Returns the headers of both ends in the rows without numbers, which start a list whatever stands below them."""
    found: dict[str, str] = {}
    for row in np.flatnonzero(per_row(grid.kinds == NUMBER) == 0)[:LOOKED_AT].tolist():
        texts = [text for text in grid.row(row, 0, LOOKED_AT) if fold(text) not in known.names[EITHER_END]]
        meanings = {text: known.meaning_of(text)[0] or _wider_meaning(text) for text in texts}
        if set(ENDS) <= set(meanings.values()):
            found |= {text: meaning for text, meaning in meanings.items() if meaning and meaning in ENDS}
    return found


def _listed(piece: Piece, known: Known) -> Guess | None:
    """Returns the piece as a list of shipments, if it has columns for both ends of a lane."""
    usual = known_header(piece, Hints())
    if not piece.headed or (usual and usual.kind in ("links", "charges", "settings")):
        return None
    roles = usual.roles if usual and usual.kind == "lanes" else {}
    key = _key_by_headers(piece, roles, known)
    scope = _scope_columns(piece, key, known)
    key = {meaning: line for meaning, line in key.items() if line.at not in {own.at for own in scope.values()}} | scope
    by_content = _key_by_content(piece, key, known)
    key |= by_content
    if ROUTE not in key and not set(ENDS) <= set(key):
        return None
    bounds = {column: role for column, role in roles.items() if role not in (*LANE_KEY, *SCOPE)}
    guess = list_guess(piece, "lanes", bounds | {line.at: line.meaning for line in key.values()}, Hints())
    for line in key.values():
        guess.mean(line.at, line.meaning, name=line.name)
    if "from" in key:
        _skip_charges(guess)
    if by_content:
        taken = [f'"{piece.headers[line.at]}" as "{meaning}"' for meaning, line in by_content.items()]
        guess.doubt(f"by the names in them, these columns were read: {words.listing(taken)}.", Code.READ_AS)
    _find_quantity(guess, known)
    return guess


def _scope_columns(piece: Piece, key: Mapping[str, Line], known: Known) -> dict[str, Line]:
    """Returns the columns of the products and the periods, if the network has such.

    Each is known by its exact header, or else by holding mostly their names. Numbers might also be quantities, so
    they count only under a header such as `week`.
    """
    used, found = {line.at for meaning, line in key.items() if meaning not in ("stage", "to_stage")}, {}
    for meaning in (meaning for meaning in SCOPE if meaning in known.names):
        spare = [column for column in at_the_ends(piece.columns) if column not in used]
        fitting = [column for column in spare if fold(piece.headers[column]) == meaning] or [
            column
            for column in spare
            if (column in piece.word_columns or _may_name(piece.headers[column], meaning, known))
            and mostly_in(piece.names(column), known.names[meaning])
        ]
        if fitting:
            found[meaning] = Line(fitting[0], meaning)
            used.add(fitting[0])
    return found


def _may_name(header: str, meaning: str, known: Known) -> bool:
    """Whether the header may stand above products or periods, by the network's own files or by the wider words."""
    return (known.meaning_of(header)[0] or loose_role(header, "lanes")) in (meaning, "stage")


def _key_by_headers(piece: Piece, usual: Mapping[int, str], known: Known) -> dict[str, Line]:
    """Returns the column for each part of a lane's key that a header names.

    Where several columns claim one part, as an id and a name do, one that holds the network's names comes first. Then
    comes a header of the network's own files, then one of the `usual` words, and last one of the wider words.
    """
    claims = []
    for column in at_the_ends(piece.columns):
        header = piece.headers[column]
        given, prefix = known.meaning_of(header)
        meaning = given or usual.get(column) or _wider_meaning(header)
        if meaning not in (*LANE_KEY, ROUTE, EITHER_END):
            continue
        line = _fitted(piece, Line(column, meaning, prefix), known)
        is_sure = bool(given) or column in usual
        if line or is_sure or (meaning in ENDS and column in piece.word_columns):
            claims.append((not line, not given, not is_sure, line or Line(column, meaning)))
    key: dict[str, Line] = {}
    for *_, line in sorted(claims):
        key.setdefault(line.meaning, line)
    either, missing = key.pop(EITHER_END, None), [end for end in ENDS if end not in key]
    if either and len(missing) == 1:
        key[missing[0]] = either._replace(meaning=missing[0])
    if ROUTE in key:
        unneeded = (ROUTE,) if set(ENDS) <= set(key) else ENDS
        key = {meaning: line for meaning, line in key.items() if meaning not in unneeded}
    return key


def _wider_meaning(header: str) -> str | None:
    """Returns the header's meaning by the wider words: a role in a list of lanes, `ROUTE`, `EITHER_END` or None."""
    if vocabulary.ROUTES.fullmatch(readings(header)[0]):
        return ROUTE
    return loose_role(header, "lanes") or (EITHER_END if is_depots(header) else None)


def _fitted(piece: Piece, line: Line, known: Known) -> Line | None:
    """Returns the line if its column holds the network's names, with any word that must go before its cells."""
    names = piece.names(line.at)
    if line.meaning == ROUTE:
        ends = split_routes(piece.grid.texts(piece.codes(line.at)[:LOOKED_AT]))
        return line if all(set(map(fold, end)) & known.names[EITHER_END] for end in ends) else None
    if line.meaning not in (*ENDS, EITHER_END):
        return line if names & known.names[line.meaning] else None
    for prefix in (line.name, "", layer_of_header(piece.headers[line.at])):
        if mostly_in({fold(f"{prefix} {name}") for name in names}, known.names[EITHER_END]):
            return line._replace(name=prefix)
    return None


def _key_by_content(piece: Piece, key: Mapping[str, Line], known: Known) -> dict[str, Line]:
    """Returns the columns of words that no header explains, and that hold the names of a missing part of the key."""
    used = {line.at for line in key.values()}
    # A site's name in place of a header shows that the first row is a shipment, which must not be lost.
    used |= {column for column, header in piece.headers.items() if fold(header) in known.names[EITHER_END]}
    spare = {column: piece.names(column) for column in piece.word_columns[:LOOKED_AT] if column not in used}
    found = {}
    for meaning in (*(() if ROUTE in key else ENDS), "stage", "mode"):
        own = known.names[meaning]
        # The largest share wins, as depots stand at both ends of the lanes.
        shares = {column: len(names & own) / len(names) for column, names in spare.items() if mostly_in(names, own)}
        if shares and meaning not in key and (meaning in ENDS or len(own) > 1):
            column = max(shares, key=shares.__getitem__)
            found[meaning] = Line(column, meaning)
            del spare[column]
    return found


def _find_quantity(guess: Guess, known: Known) -> None:
    """Marks the one column that says how much was shipped, and leaves out the other further columns."""
    piece = guess.piece
    further = {line.at: piece.headers[line.at] for line in guess.block.columns if line.meaning in (RATE, KEEP)}
    found = [column for column, header in further.items() if header == QUANTITY]
    found = found or [column for column, header in further.items() if _names_a_quantity(header)]
    if not found:
        found = [
            column
            for column, header in further.items()
            if column in piece.value_columns
            and may_be_amounts(piece, column)
            and fold(header) not in known.further_columns
        ]
        if len(found) == 1:
            guess.doubt(f'"{further[found[0]]}" was read as the quantity shipped.', Code.READ_AS)
    for column in further:
        guess.mean(column, RATE if found == [column] else SKIP, name=QUANTITY)


def _skip_charges(guess: Guess) -> None:
    """Skips the rows in which an exported plan lists what is paid at sites. They name a charge, and no origin."""
    grid, rows = guess.piece.grid, guess.list.rows
    for column in (column for column, header in guess.piece.headers.items() if header == "charge"):
        has_no_origin = grid.codes[rows, guess.column("from")] == 0
        paid = (grid.kinds[rows, column] == TEXT) & has_no_origin
        if guess.block.fill_down and (paid == has_no_origin).all():  # So no blank stands for the origin above it.
            guess.change(fill_down=False, notes=tuple(note for note in guess.block.notes if note.code != Code.READ_AS))
        skip_rows(guess, rows[paid], "a charge")


def _names_a_quantity(header: str) -> bool:
    text = readings(header)[0]
    is_amount = exact_role(header, "sites") == "amount"
    return is_amount or text == "load" or bool(vocabulary.FLOWS.fullmatch(text))


def _shipped(guess: Guess) -> Block:
    """Returns the block of a matrix with its body read as quantities shipped, and its margins skipped."""
    settle_margins(guess)
    for axis, line in guess.matrix.margins:
        guess.mean(line.at, SKIP, axis)
    guess.change(criterion=QUANTITY, stage=titles.stage_in(guess.piece.texts()))
    return guess.block
