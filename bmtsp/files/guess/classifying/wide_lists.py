"""Recognises a list of sites that has a column of rates for each destination, such as `Cost to York`."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import replace

from bmtsp.files import limits
from bmtsp.files.guess.classifying.matrices import names_column
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.guess.wording.headers import names_a_rate, plain
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import MATRIX, NAMES, SKIP
from bmtsp.spelling import fold


def wide_guesses(piece: Piece, known: Container[str]) -> list[Guess]:
    """Returns a matrix for each rate that stands before two or more known sites: `Cost to York, Cost to Bath` gives
    one.
    """
    names = names_column(piece, known)
    if names is None:
        return []
    groups: dict[str, dict[int, str]] = {}
    for column in piece.value_columns[: limits.MOST_COLUMNS]:
        header = piece.headers[column]
        cuts = (gap.end() for gap in re.finditer(r"[\W_]+", header))
        if (cut := next((cut for cut in cuts if fold(header[cut:]) in known), 0)) and names_a_rate(header[:cut]):
            groups.setdefault(plain(header[:cut]), {})[column] = header[cut:]
    return [_matrix(piece, names, prefix, sites) for prefix, sites in groups.items() if len(sites) > 1]


def _matrix(piece: Piece, names: int, prefix: str, sites: dict[int, str]) -> Guess:
    """Returns the matrix of one rate. `prefix` is the start of its headers, and `sites` has the site of each column."""
    block = replace(
        piece.block(MATRIX),
        rows=(Line(piece.area.top, NAMES),),
        columns=tuple(
            Line(column, NAMES if column == names else SKIP) for column in piece.columns if column not in sites
        ),
        column_names=tuple(sites.values()),
        criterion=re.sub(r" (to|from)$", "", prefix),
        origins="columns" if prefix.endswith(" from") else "rows",
    )
    return Guess(piece, block)
