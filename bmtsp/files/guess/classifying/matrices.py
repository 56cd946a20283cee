"""Reads a piece as a matrix: finds its names and its margins.

A margin is a row or column of amounts along the edge of the rates, such as `Supply`. Until the whole network is known,
a margin may have a meaning that a finished layout does not allow: `capacity`, or one of `VAGUE`. `relating.margins`
settles those.
"""

from __future__ import annotations

import re
from collections.abc import Container

import numpy as np

from bmtsp.files.cells.grid import MARK, NUMBER, QUANTITY, SIGN, TEXT
from bmtsp.files.guess.cutting.pieces import Piece, at_the_ends
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import (
    AMOUNTS,
    exact_role,
    is_no_amount,
    loose_role,
    names_a_charge,
    names_a_rule,
    readings,
)
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, NAMES, ROWS, SKIP
from bmtsp.notices import Code
from bmtsp.spelling import fold

MARGIN_ROLES = ("supply", "demand", "throughput", "capacity")
TOTAL, LIMIT, UNNAMED = VAGUE = ("total", "limit", "unnamed")
"""The meanings of a margin whose label does not say what it holds: a line called `Total`, the line after a solver's
signs such as `<=`, and a line of numbers with no label.
"""
BESIDE = "the text beside the table was skipped."
UNNAMED_RATES = "rate"
"""The criterion of a matrix until `relating.naming` names it."""
LOOSE_MARGINS = 1, 2
"""How many of the first and of the last labels may be margins under a longer name. Margins stand at the edges."""
NEAR_THE_ENDS = 3, 4
"""How many of the first and of the last labels are compared with such a name: two more at each end, to see its
neighbours.
"""


def margin_role(label: str, hints: Hints) -> str | None:
    """Returns the amount that this label gives to a margin, or None. `Cap` and `Stock` alone do not make a margin."""
    role = hints.columns.get(label) or exact_role(label, "sites")
    return role if role in MARGIN_ROLES and readings(label)[0] not in ("cap", "stock") else None


def names_column(piece: Piece, known: Container[str]) -> int | None:
    """Returns the column that names the rows, or None.

    Among the columns of words before the numbers, it prefers one that tells the rows apart, and then the one with the
    most known sites. Without such words it is the first column, unless that has a header like those of the rates.
    """
    first_words = min(piece.word_columns, default=0)
    numbers = [column for column in piece.value_columns if column > first_words]
    if before := [column for column in piece.word_columns if numbers and column < numbers[0]]:

        def merit(column: int) -> tuple[bool, int, int, int]:
            names = piece.names(column)
            is_key = not piece.repeats(column) and 2 * len(names) >= len(piece.rows)
            return is_key, sum(name in known for name in names), len(names), column

        return max(before, key=merit) if len(before) > 1 else before[0]
    filled = sorted(piece.word_columns + piece.value_columns)
    if len(filled) < 2 or not piece.headed:
        return None
    corner, second = piece.headers[filled[0]], piece.headers[filled[1]]
    is_label = (
        (fold(corner) in known and not exact_role(corner, "sites"))
        or exact_role(corner, "sites") in AMOUNTS
        or _stem(corner) == _stem(second) != ""
    )
    return None if corner and is_label else filled[0]


def row_labels(piece: Piece, names: int, rows: list[int]) -> list[str]:
    """Returns the name of each of these rows or, if it has none, the nearest word to its left, where `Demand` may
    stand.
    """
    codes = piece.grid.codes[rows, names]
    for column in reversed([column for column in piece.word_columns if column < names]):
        codes = np.where(codes == 0, piece.grid.codes[rows, column], codes)
    return piece.grid.words(codes)


def _stem(label: str) -> str:
    """Returns a numbered label without its number, such as `D` for `D12`. For any other label it is empty."""
    return re.sub(r"[0-9]+$", "", label) if label[-1:].isdigit() else ""


def matrix_guess(piece: Piece, known: Container[str], hints: Hints) -> Guess:
    """Returns the piece as a matrix, with its names, margins and direction as far as its own labels show them."""
    names = names_column(piece, known)
    rows = [Line(piece.area.top, NAMES)] if piece.headed else []
    columns = [] if names is None else [Line(names, NAMES)]
    guess = Guess(piece, piece.block(MATRIX))
    if piece.headed:
        labels = {column: piece.heading(column) for column in at_the_ends(piece.columns) if column != names}
        columns += _lines(piece, COLUMNS, labels, known, hints)
    if names is not None:
        outer = at_the_ends(piece.rows)
        labels = dict(zip(outer, row_labels(piece, names, outer), strict=True))
        rows += _lines(piece, ROWS, labels, known, hints)
    guess.block = guess.block.with_lines(ROWS, rows).with_lines(COLUMNS, columns)
    for column in piece.word_columns:
        if column != names:
            _word_column(guess, column, names)
    for column in range(piece.area.left, names or 0):
        if guess.block.find(UNNAMED) == column and _is_index(piece, column):
            guess.mean(column, SKIP)
    guess.change(criterion=UNNAMED_RATES if guess.matrix.body.size else "", origins=_origins(guess) or "rows")
    return guess


def corner(guess: Guess) -> str:
    """Returns the first text in the header above or left of the rows' names, such as `From/To`. It may be empty."""
    names = guess.block.find(NAMES)
    cells = [] if names is None else [guess.piece.headers[column] for column in range(guess.block.area.left, names + 1)]
    return next(filter(None, cells), "")


def is_oriented(guess: Guess) -> bool:
    """Whether the matrix's own margins or corner say which side has the origins."""
    return _origins(guess) is not None


def _lines(piece: Piece, axis: int, labels: dict[int, str], known: Container[str], hints: Hints) -> list[Line]:
    """Returns the rows or columns that are not sites, with their meanings: margins, totals, signs and lines to skip."""
    area = piece.area
    kinds = (
        piece.grid.kinds[:, area.left : area.right]
        if axis == ROWS
        else piece.grid.kinds[piece.rows.start : area.bottom].T
    )
    loose = _loosely_named_margins(labels, known)
    lines, after_signs = [], False
    for at, label in labels.items():
        has_values = bool((kinds[at] >= QUANTITY).any())
        own_label = label if axis == ROWS else piece.headers[at]
        role = margin_role(label, hints) or loose.get(at)
        if (kinds[at] == SIGN).sum() > (kinds[at] == NUMBER).sum() and SIGN in kinds[at]:
            lines.append(Line(at, SKIP))
            after_signs = True
            continue
        if after_signs and has_values:
            lines.append(Line(at, role or LIMIT))
            after_signs = False
        elif role:
            lines.append(Line(at, role))
        elif fold(label) not in known and vocabulary.SUM_LINES.fullmatch(readings(label)[0]):
            lines.append(Line(at, SKIP))
        elif _is_total(label, known):
            lines.append(Line(at, TOTAL))
        elif label and fold(label) not in known and _is_about_sites(label, bool(lines), own_label):
            lines.append(Line(at, SKIP))
        elif not own_label and has_values:
            lines.append(Line(at, UNNAMED))
    return lines


def _is_total(label: str, known: Container[str]) -> bool:
    """Whether the label is that of a total. `Total Foods` is a site if other pieces know it as one."""
    is_name = " " in label and fold(label) in known and not is_no_amount(label) and bool(readings(label)[2])
    return bool(re.fullmatch(vocabulary.TOTAL, label)) and not is_name


def _is_about_sites(label: str, after_margin: bool, own_label: str) -> bool:
    """Whether a line beside the rates describes the sites, as `Fixed cost` and `Latitude` do.

    Beyond a margin, any word for a rate is enough to show that.
    """
    text = readings(label)[0]
    if after_margin or not own_label or names_a_charge(label) or names_a_rule(label):
        return is_no_amount(label)
    return len(text) > 1 and bool(re.search(r"\b(cost|latitude|longitude)s?$", text))


def _loosely_named_margins(labels: dict[int, str], known: Container[str]) -> dict[int, str]:
    """Returns the margins at either end that have a longer label, such as `Actual demand`.

    Only the first label and the last two can be such margins. One that is numbered, or whose role a label near the ends
    shares, is a site: `Demand 1` and `Demand 2` are sites.
    """
    named = [at for at, label in labels.items() if label]
    found = {}
    for at in _outermost(named, *LOOSE_MARGINS):
        role = loose_role(labels[at], "sites")
        if role in MARGIN_ROLES and fold(labels[at]) not in known and not re.search(r"\b\w?[0-9]|\b[A-Z]$", labels[at]):
            found[at] = role
    alike = [loose_role(labels[at], "sites") for at in _outermost(named, *NEAR_THE_ENDS)]
    return {at: role for at, role in found.items() if alike.count(role) == 1}


def _outermost(lines: list[int], first: int, last: int) -> set[int]:
    return {*lines[:first], *lines[-last:]}


def _word_column(guess: Guess, column: int, names: int | None) -> None:
    """Decides on a column of words other than the names.

    Before the numbers, it is each row's stage or mode if it tells rows of the same name apart, and is otherwise
    skipped. After them, it is skipped if it holds remarks.
    """
    piece, header = guess.piece, guess.piece.headers[column]
    if any(line.at == column and line.meaning != UNNAMED for line in guess.block.columns):
        return
    if names is not None and column < min(c for c in (*piece.value_columns, piece.area.right) if c > names):
        is_key = piece.repeats(names) and not piece.repeats(names, column)
        meaning = "mode" if exact_role(header, "lanes") == "mode" else "stage"
        guess.mean(column, meaning if is_key and not guess.block.has(meaning) else SKIP)
    elif _is_remarks(piece, column):
        guess.mean(column, SKIP)
        guess.note(f'the column "{header}" holds only words, and was skipped.' if header else BESIDE, Code.SKIPPED)


def _is_remarks(piece: Piece, column: int) -> bool:
    """Whether the column holds real words, and not mistyped numbers such as `12o`, which must be reported."""
    if piece.headers[column] and (piece.kinds(column) >= MARK).any():
        return False
    return not piece.grid.texts(piece.codes(column)[piece.kinds(column) == TEXT]).str.match(r"\W*[0-9]").any()


def _is_index(piece: Piece, column: int) -> bool:
    """Whether the column counts its rows from 0 or from 1."""
    values = piece.grid.cells.rough_values[piece.codes(column)]
    values = values[~np.isnan(values)]
    return bool(len(values) and values[0] in (0, 1) and (np.diff(values) == 1).all())


def _origins(guess: Guess) -> str | None:
    """Returns `rows` or `columns` for the side that has the origins, or None if neither the margins nor the corner
    tell.

    A column of supplies, a row of demands and the corner `From/To` each make the rows the origins.
    """
    for sending in (("supply",), ("supply", "capacity")):
        votes = {
            (axis == COLUMNS) == (line.meaning != "demand")
            for axis, line in guess.block.lines_meaning(*sending, "demand")
        }
        if len(votes) == 1:
            return "rows" if votes.pop() else "columns"
    ends = [exact_role(part, "lanes") for part in re.split(r"[\\/]", corner(guess))]
    return {("from", "to"): "rows", ("to", "from"): "columns"}.get(tuple(ends))  # type: ignore[arg-type]
