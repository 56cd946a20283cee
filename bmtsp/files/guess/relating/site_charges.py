"""Decides which kind of charge a column such as `production cost` is, and to which of the lanes' rates it is added."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bmtsp.files.assemble.block_readers import offered_rates
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating.network_outline import NetworkOutline, folded_names, reader_of
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import charge_kind, plain, readings
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, HOLDING_CHARGE, KEEP, MATRIX, SKIP, TURNED
from bmtsp.model.criteria import COST_WORDS
from bmtsp.model.schema import HANDLING, SUPPLY
from bmtsp.model.senses import reads_as_gain
from bmtsp.notices import Code
from bmtsp.spelling import fold

PAID_ON = {SUPPLY: "supplies", HANDLING: "receives"}
"""The verb that a notice uses for the units on which each kind of charge is paid."""


def settle_charges(guesses: list[Guess], hints: Hints) -> None:
    """Marks the sites' columns and the matrices' margins that hold charges, and raises a doubt about unclear ones.

    In files that state their format, such a column gets only a notice that it has no effect.
    """
    found = [
        (guess, *line)
        for guess in guesses
        for line in _lines(guess)
        if hints.columns.get(line[2], HOLDING_CHARGE) == HOLDING_CHARGE
    ]
    rates, network = _rates(guesses, hints) if found else [], NetworkOutline.of(guesses)
    for guess, axis, line, header in found:
        kind, rate = charge_kind(header), rate_for(header, rates)
        if line.meaning == HOLDING_CHARGE:
            guess.mean(line.at, HOLDING_CHARGE, axis, rate or rate_for("cost", rates) or "".join(rates[:1]))
            continue
        if kind is None or not (rate or vocabulary.MONEY.search(plain(header))):
            continue
        if hints.declared:
            guess.note(
                f'"{header}" has no effect, as the file states its format. Give it in a table of charges.',
                Code.NO_EFFECT,
            )
            continue
        names, values = _entries(guess, axis, line)
        charged = set(names[values != 0])
        told = kind or _kind_at(charged, network)
        if kind == SUPPLY and _only_pass_on(charged, network):
            told = HANDLING
        if not (told and rate):
            lack = "what it is paid on" if rate else "to which of the lanes' rates it belongs"
            guess.doubt(f'"{header}" has no effect, as it is not plain {lack}.', Code.NO_EFFECT)
            continue
        if rate.startswith(TURNED) and (values <= 0).all():
            rate = rate.removeprefix(TURNED)
        guess.mean(line.at, f"{told}_charge", axis, rate)
        if told != kind:
            guess.doubt(f'"{header}" was read as paid on each unit that its site {PAID_ON[told]}.', Code.READ_AS)


def _lines(guess: Guess) -> list[tuple[int, Line, str]]:
    """Returns the axis, the line and the header of each line that has no meaning yet and so may hold a charge."""
    if guess.block.kind == MATRIX:
        return [(axis, line, guess.matrix.label(axis, line)) for axis, line in guess.block.lines_meaning(SKIP)]
    lines = guess.block.columns if guess.block.kind == "sites" else ()
    numbers = guess.piece.value_columns if lines else []
    return [
        (
            COLUMNS,
            line,
            line.name if line.labels or (line.name and guess.block.has_levels) else guess.piece.heading(line.at),
        )
        for line in lines
        if line.meaning in (KEEP, HOLDING_CHARGE) and line.at in numbers
    ]


def _rates(guesses: list[Guess], hints: Hints) -> list[str]:
    """Returns the names of the lanes' rates, with the criteria first."""
    names = offered_rates(map(reader_of, guesses))
    return sorted(names, key=lambda name: plain(name) not in map(plain, hints.criteria))


def rate_for(header: str, rates: Sequence[str]) -> str:
    """Returns the rate that a charge under this header is added to, or an empty text if that is not plain.

    It is the rate that the header names, or else the first that also measures emissions or money. Failing a cost, it is
    a profit, with the prefix `TURNED` because the charge is subtracted from it.
    """
    text = readings(header)[0]
    named = [rate for rate in rates if (own := readings(rate)[0]) and f" {own} " in f" {text} "]
    if named:
        return max(named, key=len)
    if vocabulary.EMISSIONS.search(text) and not vocabulary.MONEY.search(text):
        return next((rate for rate in rates if vocabulary.EMISSIONS.search(plain(rate))), "")
    if not vocabulary.MONEY.search(text):
        return ""
    costs = [rate for rate in rates if vocabulary.MONEY.search(plain(rate)) or COST_WORDS.search(rate)]
    options = [rate for rate in costs if not reads_as_gain(rate) and " per km" not in plain(rate)]
    options += [f"{TURNED}{rate}" for rate in rates if vocabulary.NET_GAINS.search(plain(rate)) and reads_as_gain(rate)]
    return next(iter(options), "")


def _entries(guess: Guess, axis: int, line: Line) -> tuple[np.ndarray, np.ndarray]:
    """Returns the folded names of the sites, and the line's value for each."""
    grid = guess.piece.grid
    if guess.block.kind == MATRIX:
        names, codes = folded_names(guess.matrix, 1 - axis), guess.matrix.margin_codes(axis, line)
    else:
        names, codes = list(map(fold, guess.list.words("site", line.site))), guess.list.codes(line.at)
    return np.array(names, object), np.nan_to_num(grid.cells.rough_values[codes])


def _kind_at(names: set[str], network: NetworkOutline) -> str:
    """Returns the kind of charge that a `unit cost` is at these sites, or an empty text if that is not plain.

    It is paid on supply if they all have a supply, and on handling if none has a supply or a demand.
    """
    supplying = set(network.having("supply"))
    if names <= supplying:
        return SUPPLY
    return "" if names & {*supplying, *network.having("demand")} else HANDLING


def _only_pass_on(names: set[str], network: NetworkOutline) -> bool:
    """Whether these sites pass goods on and supply none, as plants do that get their goods from suppliers.

    A cost of production is then paid on what they receive.
    """
    passing = network.ends.origins & network.ends.destinations
    return bool(names & passing) and not names & {*network.sources, *network.having("supply")}
