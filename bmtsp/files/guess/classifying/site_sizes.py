"""Recognises the tables that give a capacity and an opening charge for each size in which a site can open.

The sizes may have a column of their own, as in `plant, size, capacity, fixed cost`. They may head the columns of one
table or of two, as in `plant, small, large`. Or they may name the rows, under the sites.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence

from bmtsp import words
from bmtsp.files.guess.classifying.census import LOOKED_AT, known_header
from bmtsp.files.guess.classifying.lists import list_guess
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import rule_words, scope_words
from bmtsp.files.guess.wording.headers import charge_kind, loose_role, names_a_charge, plain, readings, roles_of
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import KEEP, MIN_IF_OPEN
from bmtsp.model.schema import OPENING
from bmtsp.model.tables.rule_descriptions import LEVEL
from bmtsp.notices import Code
from bmtsp.spelling import fold

CAPACITIES = ("capacity", "supply", "throughput")
MOST_COLUMNS = 40
"""A wider piece is not searched for sizes in its headers."""
Figures = dict[int, tuple[str, str]]
"""For each column of a piece, the text that says what its numbers are, and the size or the site that they are for."""


def size_guesses(pieces: Sequence[Piece], hints: Hints) -> dict[Piece, Guess]:
    """Returns a guess for each piece that is about sizes. There are none unless both capacities and charges are."""
    lists = [piece for piece in pieces if piece.headed and piece.rows and piece.word_columns and piece.value_columns]
    kinds = {piece: header.kind for piece in lists if (header := known_header(piece, hints))}
    of_lanes = {fold(header) for piece, kind in kinds.items() if kind == "lanes" for header in piece.headers.values()}
    lists = [piece for piece in lists if kinds.get(piece, "sites") == "sites"]
    in_rows = {piece: guess for piece in lists if (guess := _in_a_column(piece, of_lanes, hints))}
    if LEVEL in hints.columns.values():
        return in_rows
    texts = [text for piece in in_rows for text in (_subject(piece), *piece.headers.values())]
    if hints.declared:
        return {}
    if _are_complete(texts):
        return in_rows
    return _under_the_sites(lists, hints) or _across(lists, pieces, hints)


def _figure(text: str) -> str | None:
    """Returns what a header or a title says that its numbers are, if it is something that a size has."""
    if rule_words.site_rule(plain(text)) == MIN_IF_OPEN:
        return MIN_IF_OPEN
    if (charge_kind(text) == OPENING and names_a_charge(text)) or rule_words.INVESTMENTS.search(plain(text)):
        return OPENING
    return role if (role := loose_role(text, "sites")) in CAPACITIES else None


def _are_complete(texts: Iterable[str]) -> bool:
    figures = set(map(_figure, texts))
    return OPENING in figures and not figures.isdisjoint(CAPACITIES)


def _subject(piece: Piece) -> str:
    """Returns the corner, title, sheet or file that says what all the piece's numbers are, or an empty text."""
    _, _, sheet, file = piece.main_texts()
    return next(filter(_figure, (piece.headers[piece.area.left], *piece.titles[:1], sheet, file)), "")


def _line(column: int, text: str, **labels: str) -> Line:
    """Returns the line of a figure. A charge is only kept for now, under a name from which its rate is found later."""
    figure = _figure(text) or OPENING
    name = text if charge_kind(text) == OPENING and names_a_charge(text) else "opening cost"
    return (Line(column, KEEP, name) if figure == OPENING else Line(column, figure)).labelled(labels)


def _in_a_column(piece: Piece, of_lanes: Container[str], hints: Hints) -> Guess | None:
    """Returns the piece as a list with a row for each site and size, or None. A header `of_lanes` names no size."""
    asked = [column for column, header in piece.headers.items() if hints.columns.get(header) == LEVEL]
    usual = (
        column
        for column in piece.columns[:MOST_COLUMNS]
        if rule_words.LEVELS.fullmatch(readings(piece.headers[column])[0])
        and piece.headers[column] not in hints.columns
        and fold(piece.headers[column]) not in of_lanes
    )
    roles = piece.by_column(roles_of(list(piece.headers.values()), "sites", hints.columns))
    for level in asked or usual:
        named = [column for column, role in roles.items() if role == "site"]
        site = next((column for column in (*named, *piece.word_columns) if column != level), None)
        if site is None:
            continue
        is_grouped = bool(piece.codes(site)[0] and not piece.codes(site).all() and piece.codes(level).all())
        if asked or ((is_grouped or piece.repeats(site)) and not piece.repeats(site, level)):
            values = [column for column in piece.value_columns if column not in (site, level)]
            guess = list_guess(piece, "sites", roles | {site: "site", level: LEVEL}, hints)
            if len(values) == 1 and _subject(piece) and not _figure(piece.headers[values[0]]):
                guess.block = guess.block.with_line(_line(values[0], _subject(piece)))
            for column in (column for column in values if _figure(piece.headers[column]) == OPENING):
                if piece.headers[column] not in hints.columns:
                    guess.block = guess.block.with_line(_line(column, piece.headers[column]))
            guess.change(fill_down=is_grouped)
            return guess
    return None


def _under_the_sites(lists: list[Piece], hints: Hints) -> dict[Piece, Guess]:
    """Returns the guesses for tables that have a row for each size and a column for each site."""
    found = [
        piece
        for piece in lists
        if piece.word_columns == [piece.area.left]
        and _subject(piece)
        and not any(_figure(piece.headers[column]) for column in piece.value_columns)
        and (
            rule_words.LEVELS.fullmatch(plain(piece.headers[piece.area.left]))
            or (len(piece.rows) <= LOOKED_AT and _are_sizes(piece.names(piece.area.left)))
        )
    ]
    guesses = {}
    for piece in found if _are_complete(map(_subject, found)) else ():
        lines = [_line(column, _subject(piece), site=piece.headers[column]) for column in piece.value_columns]
        guesses[piece] = _with_lines(piece, {piece.area.left: LEVEL}, lines, hints)
    return guesses


def _are_sizes(labels: Iterable[str]) -> bool:
    return all(rule_words.SIZE_NAMES.fullmatch(plain(label)) for label in labels)


def _across(lists: list[Piece], pieces: Sequence[Piece], hints: Hints) -> dict[Piece, Guess]:
    """Returns the guesses for tables with a column for each size.

    The sizes are the labels that head both a capacity and an opening charge, and that nothing else in the files has.
    """
    figures = {piece: _figures(piece) for piece in lists if len(piece.columns) <= MOST_COLUMNS}
    texts: dict[str, list[str]] = {}
    for text, label in (figure for own in figures.values() for figure in own.values()):
        texts.setdefault(fold(label), []).append(text)
    sizes = {label for label, own in texts.items() if _are_complete(own) and not _is_a_period(label)}
    if len(sizes) < 2:
        return {}
    found = {piece: own for piece, own in figures.items() if any(fold(label) in sizes for _, label in own.values())}
    if _are_named_elsewhere(sizes, pieces, found):
        return {}
    guesses = {}
    for piece, own in found.items():
        roles = piece.by_column(roles_of(list(piece.headers.values()), "sites", hints.columns))
        roles = {column: role for column, role in roles.items() if column not in own}
        roles |= {} if "site" in roles.values() else {piece.word_columns[0]: "site"}
        lines = [_line(column, text, level=label) for column, (text, label) in own.items()]
        guess = guesses[piece] = _with_lines(piece, roles, lines, hints)
        labels = words.quoted(dict.fromkeys(line.level for line in lines))
        sentence = f"{labels} were read as sizes, of which a site opens one."
        (guess.note if _are_sizes(sizes) else guess.doubt)(sentence, Code.READ_AS)
    return guesses


def _figures(piece: Piece) -> Figures:
    """Returns the columns that may be for one size. Their header, the row above or the title says what they hold."""
    found, above, subject = {}, "", _subject(piece)
    for column in piece.value_columns:
        header = piece.headers[column]
        above = (piece.grid.text(piece.area.top - 1, column) if piece.area.top else "") or above
        if _figure(header):
            rest = [word for word in plain(header).split() if not rule_words.FIGURE_WORDS.fullmatch(word)]
            found[column] = header, " ".join(rest) or ("" if _figure(above) else above)
        elif _figure(above) or subject:
            found[column] = above if _figure(above) else subject, header
    return {column: figure for column, figure in found.items() if figure[1]}


def _is_a_period(label: str) -> bool:
    return bool(scope_words.CALENDAR.fullmatch(plain(label)) or re.fullmatch(r"(19|20)[0-9]{2}|[qwty] ?[0-9]+", label))


def _are_named_elsewhere(labels: set[str], pieces: Sequence[Piece], own: Container[Piece]) -> bool:
    """Whether any of the labels is in a column of words or in another table's headers, as sites and products are."""
    for piece in pieces:
        headers = [] if piece in own else [f" {plain(header)} " for header in piece.headers.values()]
        if any(f" {plain(label)} " in header for label in labels for header in headers):
            return True
        if not _are_sizes(labels) and any(labels & piece.names(column) for column in piece.word_columns):
            return True
    return False


def _with_lines(piece: Piece, roles: dict[int, str], lines: list[Line], hints: Hints) -> Guess:
    guess = list_guess(piece, "sites", roles | {line.at: line.meaning for line in lines}, hints)
    for line in lines:
        guess.block = guess.block.with_line(line)
    return guess
