"""A piece as a matrix: where its names and its margins are.

Until the whole network is known, a margin may have a meaning that the builder does not take: `capacity`, or one of
`VAGUE`. `margins` settles those.
"""

from __future__ import annotations

import re
from collections.abc import Container

import numpy as np

from bmtsp.files.cells.grid import MARK, NUMBER, QUANTITY, SIGN, TEXT
from bmtsp.files.guess.cutting.pieces import Piece, at_the_ends
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import AMOUNTS, exact_role, is_no_amount, loose_role, names_a_charge, readings
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, NAMES, ROWS, SKIP
from bmtsp.notices import Code
from bmtsp.spelling import fold

MARGIN_ROLES = ("supply", "demand", "throughput", "capacity")
TOTAL, LIMIT, UNNAMED = VAGUE = ("total", "limit", "unnamed")
"""A line called Total, the right-hand side of a solver's constraints, and a line of numbers with no label."""
BESIDE = "the text beside the table was skipped."
UNNAMED_RATES = "rate"
"""The criterion of a matrix until `labels` names it."""


def margin_role(label: str, hints: Hints) -> str | None:
    role = hints.columns.get(label) or exact_role(label, "sites")
    return role if role in MARGIN_ROLES and readings(label)[0] not in ("cap", "stock") else None


def names_column(piece: Piece, known: Container[str]) -> int | None:
    """The column that names the rows: the one of words that has most known names, or a first column of numbers."""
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
    """A margin's label may stand further left than the names, among the captions."""
    codes = piece.grid.codes[rows, names]
    for column in reversed([column for column in piece.word_columns if column < names]):
        codes = np.where(codes == 0, piece.grid.codes[rows, column], codes)
    return piece.grid.words(codes)


def _stem(label: str) -> str:
    """`D` of `D12`."""
    return re.sub(r"[0-9]+$", "", label) if label[-1:].isdigit() else ""


def matrix_guess(piece: Piece, known: Container[str], hints: Hints) -> Guess:
    """`known` are the names of sites that other pieces have."""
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
    """The words in the header above the names of the rows."""
    names = guess.block.find(NAMES)
    cells = [] if names is None else [guess.piece.headers[column] for column in range(guess.block.area.left, names + 1)]
    return next(filter(None, cells), "")


def is_oriented(guess: Guess) -> bool:
    return _origins(guess) is not None


def _lines(piece: Piece, axis: int, labels: dict[int, str], known: Container[str], hints: Hints) -> list[Line]:
    """Those rows or columns that are not the sites'."""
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
    """`Total Foods` is a site if other cells know it as one."""
    is_name = " " in label and fold(label) in known and not is_no_amount(label) and bool(readings(label)[2])
    return bool(re.fullmatch(vocabulary.TOTAL, label)) and not is_name


def _is_about_sites(label: str, after_margin: bool, own_label: str) -> bool:
    """`Fixed cost` or `Latitude` beside the rates. Beyond a margin, any word for a rate is one."""
    text = readings(label)[0]
    if after_margin or not own_label or names_a_charge(label):
        return is_no_amount(label)
    return len(text) > 1 and bool(re.search(r"\b(cost|latitude|longitude)s?$", text))


def _loosely_named_margins(labels: dict[int, str], known: Container[str]) -> dict[int, str]:
    """`Actual demand` at either end is a margin. `Demand 1` and `Demand 2` are sites."""
    named = [at for at, label in labels.items() if label]
    found = {}
    for at in {*named[:1], *named[-2:]}:
        role = loose_role(labels[at], "sites")
        if role in MARGIN_ROLES and fold(labels[at]) not in known and not re.search(r"\b\w?[0-9]|\b[A-Z]$", labels[at]):
            found[at] = role
    alike = [loose_role(labels[at], "sites") for at in {*named[:3], *named[-4:]}]
    return {at: role for at, role in found.items() if alike.count(role) == 1}


def _word_column(guess: Guess, column: int, names: int | None) -> None:
    """Before the numbers: a second name, a caption, or the product or mode of each row. After them: remarks."""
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
    """Words, and not numbers that are mistyped."""
    if piece.headers[column] and (piece.kinds(column) >= MARK).any():
        return False
    return not piece.grid.texts(piece.codes(column)[piece.kinds(column) == TEXT]).str.match(r"\W*[0-9]").any()


def _is_index(piece: Piece, column: int) -> bool:
    values = piece.grid.cells.rough_values[piece.codes(column)]
    values = values[~np.isnan(values)]
    return bool(len(values) and values[0] in (0, 1) and (np.diff(values) == 1).all())


def _origins(guess: Guess) -> str | None:
    """The axis of the origins, if the margins or the corner tell."""
    for sending in (("supply",), ("supply", "capacity")):
        votes = {
            (axis == COLUMNS) == (line.meaning != "demand")
            for axis, line in guess.block.lines_meaning(*sending, "demand")
        }
        if len(votes) == 1:
            return "rows" if votes.pop() else "columns"
    ends = [exact_role(part, "lanes") for part in re.split(r"[\\/]", corner(guess))]
    return {("from", "to"): "rows", ("to", "from"): "columns"}.get(tuple(ends))  # type: ignore[arg-type]
