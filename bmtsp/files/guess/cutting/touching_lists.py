"""Parts two lists of sites that were found as one piece because they touch, as in `plant, capacity, city, demand`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bmtsp.files.assemble.lists import written_kind
from bmtsp.files.guess.cutting.header_rows import WIDEST_PAIR
from bmtsp.files.guess.cutting.pieces import LEADING_COLUMNS, Piece, at_the_ends, mostly_in
from bmtsp.files.guess.wording.headers import AMOUNTS, loose_role, names_a_charge, names_a_rate
from bmtsp.spelling import fold


def parted(pieces: list[Piece]) -> list[Piece]:
    """Returns the pieces, with each that holds several lists of sites cut into those lists.

    A second column of names could be only a remark on the first. So a piece is cut only if the two columns share no
    name, and the other pieces know the sites of both.
    """
    return [part for piece in pieces for part in _parts(piece, pieces)]


def _parts(piece: Piece, pieces: list[Piece]) -> list[Piece]:
    for cut in _possible_cuts(piece):
        others = [other for other in pieces if other is not piece]
        first, second = piece.names(piece.word_columns[0]), piece.names(cut)
        known = set().union(*map(_names, others))
        if not first & second and mostly_in(first, known) and mostly_in(second, known):
            return [_within(piece, piece.area.left, cut), *_parts(_within(piece, cut, piece.area.right), others)]
    return [piece]


def _possible_cuts(piece: Piece) -> Iterator[int]:
    """Yields the columns of names that stand between two columns of amounts."""
    headers = piece.headers if piece.headed and len(piece.columns) <= WIDEST_PAIR else {}
    if not headers or written_kind(list(headers.values())):
        return
    if any(names_a_rate(header) and not names_a_charge(header) for header in headers.values()):
        return
    amounts = [column for column in piece.value_columns if loose_role(headers[column], "sites") in AMOUNTS]
    for cut in piece.word_columns[1:] if amounts else ():
        first = piece.word_columns[0]
        if first < amounts[0] < cut < amounts[-1] and not (piece.repeats(first) or piece.repeats(cut)):
            yield cut


def _names(piece: Piece) -> set[str]:
    """Returns the texts of a piece that could be sites: its headers, and the words in its first columns."""
    labels = {fold(piece.headers[column]) for column in at_the_ends(piece.columns)}
    return labels.union(*map(piece.names, piece.word_columns[:LEADING_COLUMNS]))


def _within(piece: Piece, left: int, right: int) -> Piece:
    """Returns the part of the piece in these columns, without the blank rows at its end."""
    area = piece.area._replace(left=left, right=right)
    filled = np.flatnonzero(piece.grid.codes[area.slices].any(axis=1))
    return replace(piece, area=area._replace(bottom=area.top + int(filled[-1]) + 1))
