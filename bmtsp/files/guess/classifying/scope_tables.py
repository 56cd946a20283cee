"""Reads a piece as a list of products, of periods or of recipes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bmtsp import words
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import scope_words, vocabulary
from bmtsp.files.guess.wording.headers import loose_role, plain, readings
from bmtsp.files.guess.wording.scope_words import scope_role
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, SKIP
from bmtsp.notices import Code


def plain_list(piece: Piece, kind: str, roles: dict[int, str]) -> Guess:
    """Returns the piece as a list of this kind, in which every column without a role is left out."""
    lines = [Line(column, roles.get(column, SKIP)) for column in piece.columns]
    return Guess(piece, piece.block(kind).with_lines(COLUMNS, lines))


def products_guess(piece: Piece, names: int, hints: Hints) -> Guess:
    """Returns the piece as a list of products. Where several columns could be the size, none is, and a doubt asks."""
    figures = {column: piece.headers[column] for column in piece.value_columns if column != names}
    figures = {column: header for column, header in figures.items() if hints.columns.get(header, "size") == "size"}
    said = [column for column, header in figures.items() if header in hints.columns]
    said = said or [column for column, header in figures.items() if readings(header)[0] == "size"]
    likely = [column for column, header in figures.items() if len(figures) == 1 and _names_a_size(header)]
    guess = plain_list(piece, "products", {names: "product"} | dict.fromkeys((said or likely)[:1], "size"))
    if likely and not said:
        effect = "Rates and limits that name no product count it."
        guess.doubt(f'"{figures[likely[0]]}" was read as the size of each product. {effect}', Code.READ_AS)
    elif figures and not said:
        question = f"which of {words.quoted(figures.values())} is the size of a product, if any?"
        advice = 'Until you say, each size is 1. On the command line, that is --column "HEADER=size".'
        guess.doubt(f"{question} {advice}", Code.AMBIGUOUS)
    return guess


def _names_a_size(header: str) -> bool:
    """Whether the header says what one unit takes up. `Cases per pallet` says the reverse."""
    text = plain(header).partition(" per ")[0]
    return bool(scope_words.SIZES.search(text)) and not vocabulary.MONEY.search(text)


def recipe_roles(piece: Piece, hints: Hints) -> dict[int, str]:
    """Returns the columns of a recipe as far as the headers name them, with the amount if only one column can be it."""
    roles: dict[int, str] = {}
    for column in piece.word_columns:
        header, text = piece.headers[column], readings(piece.headers[column])[0]
        options = [
            hints.columns.get(header),
            "product" if scope_words.OUTPUTS.fullmatch(text) else None,
            "input" if scope_words.INPUTS.fullmatch(text) else None,
            *(("product", "input") if scope_role(header) == "product" else ()),
            "site" if loose_role(header, "sites") == "site" else None,
        ]
        if role := next(
            (role for role in options if role in ("product", "input", "site") and role not in roles.values()), None
        ):
            roles[column] = role
    amounts = [column for column in piece.value_columns if hints.columns.get(piece.headers[column]) == "amount"]
    amounts = amounts or piece.value_columns
    return roles | ({amounts[0]: "amount"} if len(amounts) == 1 else {})


def pointed_list(piece: Piece, kind: str) -> Guess:
    """Returns the piece as the products, periods, recipes or fleet that the user says it is.

    Where no header names a column, the columns' order decides.
    """
    first = piece.grid.text(piece.area.top, piece.area.left)
    piece = replace(piece, headed=piece.headed or bool(scope_role(first)))
    names, figures = piece.word_columns or [piece.area.left], piece.value_columns
    if kind == "products":
        return products_guess(piece, names[0], Hints())
    if kind == "periods":
        return plain_list(piece, kind, {piece.area.left: "period"})
    if kind == "recipes":
        roles = recipe_roles(piece, Hints())
        if not {"product", "input"} <= set(roles.values()):
            roles = dict(zip(names, ("product", "input"), strict=False)) | dict.fromkeys(figures[:1], "amount")
        return plain_list(piece, kind, roles)
    keys = {column: role for column, header in piece.headers.items() if (role := scope_role(header))}
    limits = [column for column in figures if column not in keys]
    guess = plain_list(piece, kind, {names[0]: "mode"} | keys | dict.fromkeys(limits[:1], "max"))
    for column in limits if len(limits) > 1 else ():
        guess.block = guess.block.with_line(Line(column, "max", period=piece.headers[column]))
    return guess


def list_of_names(grid: Grid) -> Guess | None:
    """Returns a sheet without numbers as the list of periods, if it starts with such a header, or else None."""
    rows, columns = np.nonzero(grid.codes)
    if len(rows) < 2 or scope_role(grid.text(rows[0], columns[0])) != "period":
        return None
    area = Area(int(rows[0]), int(columns[0]), int(rows[-1]) + 1, int(columns[0]) + 1)
    return plain_list(Piece(grid, area, headed=True), "periods", {area.left: "period"})
