"""Gives the blocks of files with products or periods those meanings, and the ones about stock."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bmtsp.files.assemble.block_readers import offered_rates
from bmtsp.files.guess.classifying.scope import ProductsAndPeriods
from bmtsp.files.guess.classifying.scoped_lists import labelled_columns, subject_of
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating import titles
from bmtsp.files.guess.relating.network_outline import reader_of
from bmtsp.files.guess.wording import scope_words
from bmtsp.files.guess.wording.headers import exact_role, plain, readings
from bmtsp.files.guess.wording.scope_words import scope_role, stock_role
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import (
    HOLDING_CHARGE,
    KEEP,
    MATRIX,
    MEANINGS,
    NAMES,
    NAMING,
    RATE,
    SHORT_MEANINGS,
    SITE_STOCK,
    SKIP,
)
from bmtsp.model.tables.short_descriptions import INITIAL_STOCK, LEAD_PERIODS, LOSS_SHARE, SCOPE, STORAGE
from bmtsp.notices import Code
from bmtsp.spelling import fold

SCOPED_KINDS = ("sites", "lanes", "links", "charges", "tariffs", MATRIX)


def mark_scope(guesses: list[Guess], scope: ProductsAndPeriods, hints: Hints) -> None:
    """Marks what each block's own cells and titles show. This runs before the other passes of `relating`."""
    scoped = [guess for guess in guesses if guess.block.kind in SCOPED_KINDS]
    for guess in scoped:
        if guess.block.kind == MATRIX:
            _mark_matrix(guess, scope)
            continue
        _mark_keys(guess, scope)
        if guess.block.kind == "lanes":
            _mark_wide_lanes(guess, scope)
        elif guess.block.kind == "sites" and scope.labels["period"]:
            _mark_stock(guess, hints)
        for line in guess.block.columns:
            asked = hints.columns.get(guess.piece.headers[line.at], "")
            if asked in SHORT_MEANINGS and asked in MEANINGS[guess.block.kind]:
                guess.mean(line.at, asked)
    _mark_titles(scoped, scope)
    if any(guess.block.kind == "recipes" for guess in guesses):
        for guess in (guess for guess in scoped if guess.block.kind == "sites" and not guess.block.has("supply")):
            # A plant receives its inputs, so its capacity for a product would otherwise pass for a throughput.
            for line in guess.block.columns:
                if line.meaning == "capacity" and (line.product or guess.block.has("product")):
                    guess.mean(line.at, "supply")


def _mark_keys(guess: Guess, scope: ProductsAndPeriods) -> None:
    """Marks a list's columns of products and periods, and fills down the sites that are named once for several."""
    piece, keys = guess.piece, scope.columns(guess.piece)
    for line in guess.block.columns:
        key = keys.get(line.at) or (scope_role(piece.headers[line.at]) if line.meaning == "stage" else None)
        if key and line.meaning not in ("site", "from", "to", "tariff"):
            is_free = not guess.block.has(key) and (line.at in keys or key not in keys.values())
            guess.mean(line.at, key if is_free or line.meaning == key else KEEP)
    if guess.block.kind == "sites" and guess.block.has("site") and keys:
        columns = [guess.list.codes(column) for column in (guess.column("site"), *keys)]
        if len(columns[0]) and columns[0][0] and not columns[0].all():
            guess.change(fill_down=True)
            guess.doubt("a blank site was read as the one above it.", Code.READ_AS)


def _mark_matrix(guess: Guess, scope: ProductsAndPeriods) -> None:
    """Marks the columns that give each row of a matrix its product or period."""
    piece, keys = guess.piece, scope.columns(guess.piece)
    names = [column for column in piece.word_columns if column not in keys]
    if not (keys and names):
        return
    if guess.block.find(NAMES) in keys:
        guess.mean(names[0], NAMES)
    for column, key in keys.items():
        guess.mean(column, key)
    # Either the sites or the products may be written once, at the head of their rows.
    has_sites = piece.codes(guess.column(NAMES)) != 0
    has_keys = np.all([piece.codes(column) != 0 for column in keys], axis=0)
    is_grouped = has_keys[0] and not piece.repeats(*keys) and piece.repeats(guess.column(NAMES))
    if (has_keys & ~has_sites).any() or (is_grouped and (has_sites & ~has_keys).any()):
        guess.change(fill_down=True)


def _mark_wide_lanes(guess: Guess, scope: ProductsAndPeriods) -> None:
    """Marks the columns of lanes that each give a rate or a limit for one product or period."""
    keys = [line.at for line in guess.block.columns if line.meaning in NAMING]
    subject = subject_of(guess.piece) or titles.single_name(guess.piece.texts(), has_mode=False)
    for column, (labels, rest) in labelled_columns(guess.piece, scope, (), keys).items():
        name = rest or subject
        bound = exact_role(name, "lanes") if exact_role(name, "lanes") in ("min", "max") else titles.bound_in(name)
        guess.block = guess.block.with_line(Line(column, bound or RATE, "" if bound else name).labelled(labels))


def _mark_stock(guess: Guess, hints: Hints) -> None:
    """Marks the columns of a list of sites that are about stock. In a list of stores, a capacity is the storage."""
    piece = guess.piece
    open_lines = [
        line
        for line in guess.block.columns
        if line.at in piece.value_columns
        and not line.labels
        and line.meaning not in (*NAMING, SKIP)
        and piece.headers[line.at] not in hints.columns
    ]
    for line in open_lines:
        header = piece.headers[line.at]
        role = stock_role(header)
        if not role and scope_words.PLAIN_STOCK.fullmatch(readings(header)[2]) and not guess.block.has("period"):
            role = INITIAL_STOCK
            guess.doubt(f'"{header}" was read as the stock at the start of the first period.', Code.READ_AS)
        if role and (role == HOLDING_CHARGE or not guess.block.has(role)):
            guess.mean(line.at, role)
    if guess.block.has(HOLDING_CHARGE, *SITE_STOCK) and not guess.block.has(STORAGE, "supply", "demand"):
        for line in guess.block.columns:
            if line.meaning == "capacity" and piece.headers[line.at] not in hints.columns:
                guess.mean(line.at, STORAGE)
                guess.doubt(
                    f'"{piece.headers[line.at]}" was read as room for stock, not as a throughput.', Code.READ_AS
                )


def _mark_titles(guesses: list[Guess], scope: ProductsAndPeriods) -> None:
    """Gives a block the product or period that its title, sheet or file names, if other blocks name other ones."""
    found = {}
    for guess in guesses:
        corner = guess.piece.headers[guess.piece.area.left] if guess.block.kind == MATRIX else ""
        texts = guess.piece.texts(corner)
        found[guess] = {key: name for text in reversed(texts[:5]) for key, name in scope.split(text)[0].items()}
    for key in SCOPE:
        lacking = [
            guess
            for guess in guesses
            if not guess.block.has(key) and not any(key in line.labels for line in guess.block.columns)
        ]
        if len({found[guess][key] for guess in lacking if key in found[guess]}) > 1:
            for guess in (guess for guess in lacking if key in found[guess]):
                guess.piece = replace(guess.piece, unsaid=scope.pattern)
                guess.change(**{key: found[guess][key]})
                guess.note(f'the cells {guess.block.area} were given the {key} "{found[guess][key]}".', Code.READ_AS)


def settle_scope(guesses: list[Guess], scope: ProductsAndPeriods, hints: Hints) -> None:
    """Settles what needs the other passes' results, and says how the blocks by product or period were read."""
    if not any(guess.block.needs_format_3 for guess in guesses):
        return
    rates = offered_rates(reader_of(guess) for guess in guesses if guess.block.kind in SCOPED_KINDS)
    for guess in guesses:
        guess.change(stage="")  # Legs are simply lanes here.
        if guess.block.kind == "lanes":
            _settle_losses(guess, rates, scope, hints)
        elif guess.block.kind == "sites" and scope.labels["period"]:
            _settle_over_time(guess, hints)
        for line in guess.block.columns:
            if line.meaning == KEEP and line.labels:
                guess.mean(line.at, SKIP)
                guess.doubt(f'the columns of "{line.name}" by product or period have no effect.', Code.NO_EFFECT)
        across = [line for line in guess.block.columns if line.labels and line.meaning != SKIP]
        for meaning, key in dict.fromkeys((line.meaning, " and ".join(line.labels)) for line in across):
            guess.note(f"it has a column of {meaning.replace('_', ' ')} for each {key}.", Code.READ_AS)


def _settle_losses(guess: Guess, rates: list[str], scope: ProductsAndPeriods, hints: Hints) -> None:
    """Reads a loss or a lead time as such only under its exact name and beside two other rates. Otherwise it asks."""
    for name, line in guess.list.columns.items():
        if line.meaning != RATE or name in hints.columns or line.labels:
            continue
        is_criterion = len(rates) <= 2 or any(fold(own) in fold(name) for own in hints.criteria)
        if plain(name) in (LOSS_SHARE, LEAD_PERIODS) and not is_criterion:
            guess.mean(line.at, plain(name))
        elif stock_role(name) == LOSS_SHARE or (scope.labels["period"] and scope_words.LEAD_TIME.search(plain(name))):
            meaning, effect = (LOSS_SHARE, "lost") if stock_role(name) else (LEAD_PERIODS, "delayed")
            advice = f'If they are, say that it is the {meaning} (--column "{name}={meaning}").'
            guess.doubt(f'"{name}" was read as a rate, so no goods are {effect} on the way. {advice}', Code.READ_AS)


def _settle_over_time(guess: Guess, hints: Hints) -> None:
    """Reads the capacity of stores as their storage, and asks about amounts that name no period."""
    block, piece = guess.block, guess.piece
    site, limit = block.find("site"), block.find("throughput")
    if site is not None and limit is not None and not block.has(STORAGE):
        header, texts = piece.headers[limit], (piece.headers[site], *piece.main_texts())
        is_vague = exact_role(header, "sites") == "capacity" and header not in hints.columns
        if is_vague and any(scope_words.STORES.search(plain(text)) for text in texts):
            guess.mean(limit, STORAGE)
            guess.change(notes=(), blanks=())
            guess.doubt(f'"{header}" was read as room for stock, not as a throughput.', Code.READ_AS)
    timeless = [line.meaning for line in block.columns if line.meaning in ("supply", "demand") and not line.period]
    if timeless and not (block.has("period") or block.period):
        guess.doubt(
            f"it names no period, so its {' and '.join(dict.fromkeys(timeless))} was given to each period in full.",
            Code.READ_AS,
        )
