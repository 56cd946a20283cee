"""Recognises the tables that only files with products or periods have.

A long list has a column of products or of periods. A wide list has a column for each product, period or site.
"""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import replace

from bmtsp.files.guess.classifying.census import known_header
from bmtsp.files.guess.classifying.lists import amount_roles, list_guess, may_be_amounts, skip_rows
from bmtsp.files.guess.classifying.scope import SIDES, ProductsAndPeriods, titled_side
from bmtsp.files.guess.classifying.scope_tables import plain_list, products_guess, recipe_roles
from bmtsp.files.guess.cutting.pieces import Piece, mostly_in
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import scope_words, vocabulary
from bmtsp.files.guess.wording.headers import (
    AMOUNTS,
    exact_role,
    loose_role,
    names_a_charge,
    names_a_rate,
    plain,
    roles_of,
)
from bmtsp.files.guess.wording.scope_words import amount_role, bare, stock_role
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, FLEET, KEEP, MATRIX, NAMES, ROWS, SITE_STOCK, SKIP
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code
from bmtsp.spelling import fold

Labelled = dict[int, tuple[dict[str, str], str]]
"""For each column that is for one site, product or period, its labels and the rest of its header."""


def scoped_guess(piece: Piece, scope: ProductsAndPeriods, known: Container[str], hints: Hints) -> Guess | None:
    """Returns the piece as products, periods, recipes, a fleet, or sites by product or period, or else None.

    Lanes, links and matrices are left to the usual steps, and get their products and periods afterwards.
    """
    if not piece.headed or not piece.rows:
        return None
    if recipes := _recipes(piece, scope, hints):
        return recipes
    keys, header = scope.columns(piece), known_header(piece, hints)
    words = [column for column in piece.word_columns if column not in keys]
    ends = {loose_role(piece.headers[column], "lanes") for column in words}
    if (header and header.kind != "sites") or {"from", "to"} <= ends:
        return None
    labelled = labelled_columns(piece, scope, known, keys)
    if fleet := _fleet(piece, words, keys, labelled):
        return fleet
    roles = piece.by_column(roles_of(list(piece.headers.values()), "sites", hints.columns))
    roles = {column: role for column, role in roles.items() if role != "stage" and column not in (*keys, *labelled)}
    named = [column for column, role in roles.items() if role == "site"]
    sites = [column for column in dict.fromkeys([*named, *words]) if mostly_in(piece.names(column), known)]
    across = [
        column for column in piece.value_columns if column not in keys and fold(bare(piece.headers[column])) in known
    ]
    if sites and any("site" in labels for labels, _ in labelled.values()):
        return _matrix_with_two_headers(piece, sites[0], labelled)
    if (sites and across) or (not named and sum(column in words for column in sites) > 1):
        return None
    has_amounts = titled_side(piece) or set(amount_roles(piece, hints).values()) - {"amount"}
    if keys and not (sites or words or labelled) and (across or has_amounts) and not amount_roles(piece, hints):
        labelled = _columns_of_sites(piece, keys)
    site = next(iter(sites or ([*named, *words] if has_amounts else [])), None)
    if site is None and not any("site" in labels for labels, _ in labelled.values()):
        return _list_of_scope(piece, keys, labelled, hints)
    has_stock = scope.labels["period"] and any(stock_role(piece.headers[column]) for column in piece.value_columns)
    is_asked = any(hints.columns.get(text) in SITE_STOCK for text in piece.headers.values())
    if not (keys or labelled or has_stock or is_asked):
        return None
    roles = {column: role for column, role in roles.items() if role != "site"} | keys
    return _sites(piece, roles | ({} if site is None else {site: "site"}), labelled, hints)


def _columns_of_sites(piece: Piece, keys: Container[int]) -> Labelled:
    """Returns each column of numbers as that of the site which heads it."""
    columns = [column for column in piece.value_columns if column not in keys and not _is_total(piece, column)]
    return {column: ({"site": bare(piece.headers[column])}, "") for column in columns if piece.headers[column]}


def _is_total(piece: Piece, column: int) -> bool:
    return bool(re.fullmatch(vocabulary.TOTAL, piece.headers[column]))


def labelled_columns(piece: Piece, scope: ProductsAndPeriods, known: Container[str], keys: Container[int]) -> Labelled:
    """Returns the columns whose header names a product or a period, alone or with what the numbers are.

    A second row of headers above may add the other of the two, or a site. Its texts hold until the next one.
    """
    found: Labelled = {}
    above = ""
    for column in piece.columns:
        header = piece.headers[column]
        above = piece.grid.text(piece.area.top - 1, column) or above
        if column in keys or column in piece.word_columns or (column == piece.area.left and not piece.word_columns):
            above = ""
            continue
        labels, rest = (
            ({"site": header}, "") if fold(header) in known and not header.isdecimal() else scope.split(header)
        )
        upper = {"site": above} if fold(above) in known else scope.split(above)[0] if not scope.split(above)[1] else {}
        if upper.keys() & labels.keys():
            upper = {}
        is_meant = (
            amount_role(rest)
            or stock_role(rest)
            or names_a_rate(rest)
            or names_a_charge(rest)
            or exact_role(rest, "lanes") in ("min", "max")
        )
        if (upper | labels).keys() - {"site"} and (is_meant or not rest):
            found[column] = (
                upper | labels,
                rest or ("" if upper or not (amount_role(above) or names_a_rate(above)) else above),
            )
    return found


def subject_of(piece: Piece) -> str:
    """Returns the corner, title, sheet or file that says what a wide table's numbers are, or an empty text."""
    _, _, sheet, file = piece.main_texts()
    texts = (piece.headers[piece.area.left], *piece.titles[:1], sheet, file)
    return next(
        (text for text in texts if amount_role(text) or stock_role(text) or names_a_rate(text) or names_a_charge(text)),
        "",
    )


def _sites(piece: Piece, roles: dict[int, str], labelled: Labelled, hints: Hints) -> Guess:
    """Returns the piece as a list of sites with these roles, to which those of its other columns are added."""
    subject = subject_of(piece)
    titled = stock_role(subject) or amount_role(subject) or (KEEP if subject else "amount")
    for column in (column for column in piece.value_columns if column not in labelled):
        header, role = piece.headers[column], amount_role(piece.headers[column])
        if labelled and _is_total(piece, column):
            roles[column] = SKIP
        elif role in SIDES and not (column in roles or header in hints.columns or role in roles.values()):
            roles[column] = role
    for column, (_, rest) in labelled.items():
        own = (stock_role(rest) or amount_role(rest) or KEEP) if rest else titled
        roles[column] = hints.columns.get(piece.headers[column], own)
    guess = list_guess(piece, "sites", roles, hints)
    for column, (labels, rest) in labelled.items():
        name = "" if roles[column] in (*AMOUNTS, *SITE_STOCK) else rest or subject
        guess.block = guess.block.with_line(Line(column, roles[column], name).labelled(labels))
    _skip_totals(guess)
    spare = [line.at for line in guess.block.columns if line.meaning in (KEEP, "amount") and not line.labels]
    spare = [column for column in spare if column in piece.value_columns and may_be_amounts(piece, column)]
    spare = [
        column for column in spare if not (stock_role(piece.headers[column]) or piece.headers[column] in hints.columns)
    ]
    if any(not rest for _, rest in labelled.values()):
        for column in spare:
            guess.mean(column, SKIP)
            guess.doubt(f'"{piece.headers[column]}" was left out, as it is no product or period.', Code.NO_EFFECT)
    elif len(spare) == 1 and guess.block.has(*SCOPE) and not guess.block.has(*set(AMOUNTS) - {"amount"}):
        is_typed = any(plain(header) in vocabulary.TYPE_HEADERS for header in piece.headers.values())
        guess.mean(spare[0], "amount" if is_typed or (titled == KEEP and guess.block.has("amount")) else titled)
    return guess


def _skip_totals(guess: Guess) -> None:
    """Skips the rows that have a word such as `Total` in place of a product or a period."""
    for line in (line for line in guess.block.columns if line.meaning in SCOPE):
        is_total = guess.piece.grid.texts(guess.list.codes(line.at)).str.fullmatch(vocabulary.TOTAL)
        skip_rows(guess, guess.list.rows[is_total.to_numpy()], "a total")


def _list_of_scope(piece: Piece, keys: dict[int, str], labelled: Labelled, hints: Hints) -> Guess | None:
    """Returns a piece that names no site as the list of products or of periods, if it names each once."""
    if len(keys) != 1 or labelled or piece.repeats(*keys):
        return None
    ((column, key),) = keys.items()
    if key == "product":
        return products_guess(piece, column, hints)
    if set(piece.value_columns) - {column}:
        return None
    return plain_list(piece, "periods", keys)


def _recipes(piece: Piece, scope: ProductsAndPeriods, hints: Hints) -> Guess | None:
    """Returns the piece as recipes if it has two columns of products and one of amounts, or else None."""
    roles = recipe_roles(piece, hints)
    is_titled = any(scope_words.RECIPE_TITLES.search(plain(text)) for text in piece.main_texts())
    products = [column for column in piece.word_columns if piece.names(column) <= scope.labels["product"].keys()]
    if not {"product", "input"} <= set(roles.values()) and len(products) == 2 and is_titled:
        roles = {
            column: role for column, role in roles.items() if column not in products and role in ("site", "amount")
        }
        roles |= dict(zip(products, ("product", "input"), strict=True))
    columns = {role: column for column, role in roles.items()}
    if not {"product", "input"} <= columns.keys():
        labelled = labelled_columns(piece, scope, (), ()) if is_titled else {}
        if labelled:
            guess = plain_list(piece, "recipes", {})
            guess.doubt("recipes need a row for each product and input.", Code.LAYOUT)
            return guess
        return None
    has_amounts = any(amount_role(piece.headers[column]) in ("supply", "demand") for column in piece.value_columns)
    is_of_products = mostly_in(piece.names(columns["input"]), scope.labels["product"])
    is_plain = is_of_products and columns["input"] in products and not ("site" in columns and has_amounts)
    is_said = is_titled or scope_words.INPUTS.fullmatch(plain(piece.headers[columns["input"]]))
    return plain_list(piece, "recipes", roles) if is_titled or (is_plain and is_said) else None


def _fleet(piece: Piece, words: list[int], keys: dict[int, str], labelled: Labelled) -> Guess | None:
    """Returns the piece as the limits of modes, if its title, corner or first header speaks of a fleet."""
    texts = [plain(text) for text in (*piece.main_texts(), *piece.headers.values())]
    if len(words) != 1 or not any("fleet" in text.split() for text in texts):
        return None
    limits = [column for column in piece.value_columns if loose_role(piece.headers[column], "lanes") == "max"]
    if not (labelled or len(limits) == 1) or names_a_rate(bare(subject_of(piece))):
        return None
    guess = plain_list(piece, FLEET, keys | {words[0]: "mode"} | dict.fromkeys(() if labelled else limits, "max"))
    for column, (labels, _) in labelled.items():
        guess.block = guess.block.with_line(Line(column, "max").labelled(labels))
    guess.doubt("it was read as the most that each mode carries in a period, on all lanes together.", Code.READ_AS)
    return guess


def _matrix_with_two_headers(piece: Piece, names: int, labelled: Labelled) -> Guess:
    """Returns a matrix whose columns have a site in one row of headers, and a product or a period in the other."""
    top, (column, (labels, _)) = piece.area.top, next(iter(labelled.items()))
    key = next(key for key in labels if key != "site")
    meanings = (key, NAMES) if labels["site"] == piece.headers[column] else (NAMES, key)
    block = replace(piece.block(MATRIX), area=piece.area._replace(top=top - 1), criterion="rate", fill_down=True)
    block = block.with_lines(ROWS, [Line(top - 1, meanings[0]), Line(top, meanings[1])])
    others = [Line(at, NAMES if at == names else SKIP) for at in piece.columns if at not in labelled]
    return Guess(replace(piece, titles=()), block.with_lines(COLUMNS, others))
