"""Gathers the names of sites that each piece holds, and answers quick questions about a piece's headers and titles."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property

from bmtsp.files.guess.classifying.lists import NAME_ROLES, amount_roles
from bmtsp.files.guess.classifying.matrices import margin_role, names_column, row_labels
from bmtsp.files.guess.cutting.pieces import LEADING_COLUMNS, Piece, at_the_ends
from bmtsp.files.guess.guesses import Hints
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import AMOUNTS, Header, loose_role, names_a_charge, names_a_rule, recognise
from bmtsp.spelling import fold

LOOKED_AT = 200
"""How many rows or columns a test of content reads at most, so that its cost does not grow with the table."""
FIRST_MARGIN_ROWS = 2
"""A margin above the rates is looked for in this many rows."""
LAST_MARGIN_ROWS = 4
"""A margin below the rates is looked for in this many rows, as sums or signs may stand there too."""


def known_header(piece: Piece, hints: Hints) -> Header | None:
    """Returns the kind of list that the piece's header starts, with its roles by the sheet's columns, or None.

    A `charge` column of numbers holds fees and not kinds of charge, so it does not make a table of charges.
    """
    header = recognise(list(piece.headers.values()), hints.columns) if piece.headed else None
    header = header and Header(header.kind, piece.by_column(header.roles))
    is_a_fee = header and any(header.roles.get(column) == "charge" for column in piece.value_columns)
    return None if is_a_fee else header


def titled_amount(piece: Piece) -> str | None:
    """Returns the amount that the piece's nearest title, sheet or file names, such as `demand` for `demand.csv`."""
    _, _, sheet, file = piece.main_texts()
    roles = (loose_role(text, "sites") for text in (*piece.titles[:1], sheet, file))
    return next((role for role in roles if role in AMOUNTS and role != "amount"), None)


class Elsewhere:
    """The folded names that the pieces other than one give to sites."""

    def __init__(self, census: Census, piece: Piece) -> None:
        self._census, self._piece = census, piece

    def __contains__(self, name: object) -> bool:
        return self._census.counts[name] > (name in self._census.names[self._piece])


class Census:
    """The names of sites in each piece. They are gathered on first use, as known lists do not need them.

    `has_grown` says whether `add` has given some piece a name to know that it did not know before. `no_sites`
    are the folded names of products and periods.
    """

    def __init__(self, pieces: list[Piece], hints: Hints, no_sites: frozenset[str] = frozenset()) -> None:
        self._pieces, self._hints, self._no_sites = pieces, hints, no_sites
        self.has_grown = False

    @cached_property
    def names(self) -> dict[Piece, set[str]]:
        """The folded names in each piece."""
        return {piece: self._names(piece) - self._no_sites for piece in self._pieces}

    @cached_property
    def counts(self) -> Counter[object]:
        """The number of pieces that hold each name."""
        return Counter(name for names in self.names.values() for name in names)

    def add(self, piece: Piece, names: set[str]) -> None:
        """Records more names for a piece: those of its columns, once it is known to be a matrix."""
        own = self.names.setdefault(piece, set())
        self.has_grown |= any(self.counts[name] < 2 for name in names - own)
        self.counts.update(names - own)
        own |= names

    def _names(self, piece: Piece) -> set[str]:
        """Returns the texts in the piece's columns of names, and its headers too if it plainly is a matrix."""
        header = known_header(piece, self._hints)
        first = names_column(piece, ())
        columns = {*piece.word_columns[:LEADING_COLUMNS], *([] if first is None else [first])}
        if header:
            columns |= {column for column, role in header.roles.items() if role in NAME_ROLES}
        names = set().union(*map(piece.names, columns))
        if piece.headed and (
            has_margin_row(piece, first, self._hints) or (len(piece.rows) == 1 and titled_amount(piece))
        ):
            names |= {fold(piece.headers[column]) for column in piece.value_columns if column != first}
        ends = [*(piece.headers[column] for column in at_the_ends(piece.columns)), *_outer_labels(piece, first)]
        return names - {"", *(fold(label) for label in ends if _is_no_name(fold(label), self._hints))}


def _is_no_name(text: str, hints: Hints) -> bool:
    """Whether the text labels a margin, a sum, a charge or a rule, and so is no site."""
    is_a_sum = vocabulary.SUM_LINES.fullmatch(text) or text in ("total", "rhs")
    return bool(margin_role(text, hints) or is_a_sum or names_a_charge(text) or names_a_rule(text))


def _outer_labels(piece: Piece, names: int | None) -> list[str]:
    """Returns the labels of the piece's first and last rows, where `names` is the column that names its rows."""
    return [] if names is None else row_labels(piece, names, at_the_ends(piece.rows))


def has_margin_row(piece: Piece, names: int | None, hints: Hints) -> bool:
    """Whether a row near the top or bottom has a label such as `Demand`, which marks the piece as a matrix.

    A row of totals counts too, if there is also a column of totals and no column of amounts.
    """
    labels = _outer_labels(piece, names)
    labels = [*labels[:FIRST_MARGIN_ROWS], *labels[-LAST_MARGIN_ROWS:]]
    headers = [piece.headers[column] for column in at_the_ends(piece.columns)]
    totals = (any(re.fullmatch(vocabulary.TOTAL, text) for text in texts) for texts in (labels, headers))
    return any(margin_role(label, hints) for label in labels) or (all(totals) and not amount_roles(piece, hints))


def column_labels(piece: Piece, names: int | None, hints: Hints) -> list[str]:
    """Returns the headers that would be sites if the piece were a matrix with its rows named in column `names`."""
    others = {names, *piece.word_columns}
    others |= {column for column in at_the_ends(piece.columns) if margin_role(piece.headers[column], hints)}
    return [header for column, header in piece.headers.items() if header and column not in others]
