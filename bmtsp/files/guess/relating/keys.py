"""Decides which columns of a list tell its rows apart: ids or names, and a stage or mode under an unknown header."""

from __future__ import annotations

import re

import numpy as np

from bmtsp.files.guess.classifying.lists import skip_rows
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating.network_outline import NetworkOutline
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import loose_role
from bmtsp.files.layout.blocks import KEEP, RATE, ROUTE
from bmtsp.model.schema import LANE_KEY
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code
from bmtsp.spelling import fold


def settle_keys(guesses: list[Guess], hints: Hints) -> None:
    """Chooses the columns that name each list's lanes or sites, and skips the sites' rows of totals.

    The lanes' ends are chosen first, as the sites' column is chosen to match them. Further keys come last, as they are
    needed only where the chosen names repeat.
    """
    lanes, sites = ([guess for guess in guesses if guess.block.kind == kind] for kind in ("lanes", "sites"))
    if not hints.declared:
        for guess in lanes:
            _choose_ends(guess, sites, hints)
    network = NetworkOutline.of(guesses)
    for guess in sites:
        if not hints.declared:
            _choose_site(guess, network, hints)
        _skip_total(guess, network, hints)
    if not hints.declared:
        for guess in (*sites, *lanes):
            _find_further_key(guess, sites, hints)


def _spare(guess: Guess, hints: Hints) -> list[int]:
    """Returns the columns that could still become a key: further columns and rates that the caller has left open."""
    lines = (line for line in guess.block.columns if line.meaning in (KEEP, RATE) and not line.labels)
    return [line.at for line in lines if guess.piece.headers[line.at] not in hints.columns]


def _reassign(guess: Guess, meaning: str, column: int) -> None:
    """Moves a meaning to this column. The column that had it becomes a further column."""
    if (old := guess.block.find(meaning)) is not None:
        header = guess.piece.headers[old]
        guess.mean(old, KEEP, name=f"{header} (kept)" if header == meaning else "")
    guess.mean(column, meaning)


def _choose_ends(guess: Guess, sites: list[Guess], hints: Hints) -> None:
    """Chooses between two pairs of ends, as in `from id, from name, to id, to name`.

    The better pair is the one that the lists of sites use, then the one that repeats no lane, and then the one without
    a lane from a name to itself.
    """
    piece = guess.piece
    others = {
        end: next(
            (column for column in _spare(guess, hints) if loose_role(piece.headers[column], "lanes") == end), None
        )
        for end in ("from", "to")
    }
    origin, destination = guess.block.find("from"), guess.block.find("to")
    if others["from"] is None or others["to"] is None or origin is None or destination is None:
        return
    listed = set().union(
        *(site.piece.names(line.at) for site in sites for line in site.block.columns if line.meaning in ("site", KEEP))
    )

    def merit(first: int, second: int) -> tuple[bool, bool, bool]:
        is_listed = bool(piece.names(first) & listed and piece.names(second) & listed)
        return (
            is_listed,
            not piece.repeats(first, second),
            not (guess.list.codes(first) == guess.list.codes(second)).any(),
        )

    better = merit(others["from"], others["to"]) > merit(origin, destination)
    for end, column in others.items():
        assert column is not None
        if better:
            _reassign(guess, end, column)
        else:
            guess.mean(column, KEEP)


def _choose_site(guess: Guess, network: NetworkOutline, hints: Hints) -> None:
    """Chooses among a list's columns, such as an id, a name and a city, the one whose names the lanes use most."""
    piece, current = guess.piece, guess.block.find("site")
    spare = [column for column in _spare(guess, hints) if column in piece.word_columns or _is_an_id(guess, column)]
    if current is None or not spare or piece.headers[current] in hints.columns:
        return
    best = max([current, *spare], key=lambda column: len(piece.names(column) & network.sites))
    if best != current:
        _reassign(guess, "site", best)


def _is_an_id(guess: Guess, column: int) -> bool:
    """Whether the header suggests that the column's numbers identify sites, as `Plant no` does."""
    header = guess.piece.headers[column]
    return loose_role(header, "sites") == "site" or bool(
        re.search(r"(?i)(^|[\W_])(id|no|nr|code|number|index)$", header)
    )


def _skip_total(guess: Guess, network: NetworkOutline, hints: Hints) -> None:
    """Skips the rows whose site is called `Total` or the like, unless a lane names that site."""
    site, stage, grid = guess.block.find("site"), guess.block.find("stage"), guess.piece.grid
    if site is None:
        return
    total = grid.texts(guess.list.codes(site)).str.fullmatch(vocabulary.TOTAL).to_numpy()
    if hints.declared and stage is not None:
        total = total & (guess.list.codes(stage) == 0)
    rows = [row for row in guess.list.rows[total] if fold(grid.text(row, site)) not in network.sites]
    skip_rows(guess, np.array(rows, int), "a total")


def _find_further_key(guess: Guess, sites: list[Guess], hints: Hints) -> None:
    """Reads a further column as the stage or the mode, if it tells apart rows that repeat a site or a lane.

    `Leeds, York, slow` and `Leeds, York, fast` are two modes. Under an unknown header, the column must be full and have
    at most half as many different words as rows.
    """
    piece, is_lanes = guess.piece, guess.block.kind == "lanes"
    key = [line.at for line in guess.block.columns if line.meaning in ("site", ROUTE, *LANE_KEY, *SCOPE)]
    spare = [
        c for c in _spare(guess, hints) if c in piece.word_columns or loose_role(piece.headers[c], "lanes") == "stage"
    ]
    if not key or not spare or not piece.repeats(*key):
        return
    staged = {fold(other.piece.headers[column]) for other in sites if (column := other.block.find("stage")) is not None}
    for column in spare:
        header = piece.headers[column]
        role = "stage" if fold(header) in staged else loose_role(header, "lanes")
        few = 2 * len(piece.names(column)) <= len(piece.rows)
        meaning = (
            role if role in ("stage", "mode") else "mode" if few and is_lanes and piece.codes(column).all() else None
        )
        if (
            meaning
            and not guess.block.has(meaning)
            and (is_lanes or meaning == "stage")
            and not piece.repeats(*key, column)
        ):
            guess.mean(column, meaning)
            if meaning != role:
                guess.doubt(
                    f'"{header}" was read as the mode, as it tells lanes between the same sites apart.', Code.READ_AS
                )
            return
