"""Finds the columns and matrices that are about trips: rates per vehicle, fixed charges, and loads."""

from __future__ import annotations

import re
from typing import NamedTuple

from bmtsp.files.assemble.block_readers import offered_rates
from bmtsp.files.assemble.names import matching
from bmtsp.files.guess.classifying.matrices import corner
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating import titles
from bmtsp.files.guess.relating.naming import VAGUE_RATES
from bmtsp.files.guess.relating.network_outline import ends_of, reader_of
from bmtsp.files.guess.relating.site_charges import rate_for
from bmtsp.files.guess.wording import rule_words, vocabulary
from bmtsp.files.guess.wording.headers import names_a_rate, plain, readings
from bmtsp.files.guess.wording.rule_words import TripWord
from bmtsp.files.layout.blocks import KEEP, MATRIX, PER_TRIP, PER_TRIP_KM, RATE, SKIP, TRIP_RATES, TURNED
from bmtsp.model.criteria import COST_WORDS
from bmtsp.model.tables import rule_descriptions
from bmtsp.model.tables.rule_descriptions import LOADS, MAX_LOAD, MIN_LOAD
from bmtsp.model.tables.tariffs import PER_KM, rate_of
from bmtsp.notices import Code
from bmtsp.spelling import fold

SLASH = re.compile(r"\s*/\s*")
UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]")


class _Column(NamedTuple):
    """A column of numbers in a list of lanes or tariffs, or a whole matrix, whose `at` is None."""

    guess: Guess
    at: int | None
    header: str
    """Its header, or the title that stands in for one."""
    meaning: str
    word: TripWord | None

    def mean(self, meaning: str, rate: str = "") -> None:
        if self.at is not None:
            self.guess.mean(self.at, meaning, name=rate)
        else:
            self.guess.change(criterion=f"{rate} {meaning}".strip(), of_trips=True)

    def doubt(self, sentence: str) -> None:
        self.guess.doubt(f'"{self.header}" {sentence}', Code.READ_AS)


def settle_trips(guesses: list[Guess], hints: Hints) -> None:
    """Gives the columns and matrices about trips their meanings, and raises a doubt where another reading is likely."""
    columns = [column for guess in guesses for column in _columns(guess, hints)]
    if any(column.word for column in columns):
        for group in _over_the_same_lanes([column for column in columns if column.header not in hints.columns]):
            _settle(group, _per_unit(columns))
    for column in (column for column in columns if column.header in hints.columns):
        _as_asked(column, hints.columns[column.header], guesses)


def _columns(guess: Guess, hints: Hints) -> list[_Column]:
    """Returns the block's columns of numbers. One that is named as a criterion or a coefficient stays a rate."""
    block, piece = guess.block, guess.piece
    found: list[tuple[int | None, str, str]] = []
    if block.kind == MATRIX and block.criterion:
        is_bound = block.criterion in ("min", "max")
        found = [(None, _bound_title(guess) if is_bound else block.criterion, block.criterion if is_bound else RATE)]
    elif block.kind in ("lanes", "tariffs"):
        for line in block.columns:
            if line.meaning in (RATE, KEEP, SKIP, "min", "max") and line.at in piece.value_columns:
                header = line.name or piece.headers[line.at]
                is_titled = line.meaning in ("min", "max") and fold(header) in VAGUE_RATES
                found.append((line.at, _bound_title(guess) if is_titled else header, line.meaning))
    named = {fold(name) for name in (*hints.criteria, *hints.coefficients)}
    return [
        _Column(guess, at, header, meaning, None if hints.declared or fold(header) in named else _word(header, guess))
        for at, header, meaning in found
    ]


def _bound_title(guess: Guess) -> str:
    texts = guess.piece.main_texts(corner(guess) if guess.block.kind == MATRIX else "")
    return next(filter(titles.bound_in, texts), "")


def _word(header: str, guess: Guess) -> TripWord | None:
    text = SLASH.sub(" per ", header)
    word = rule_words.trip_word(plain(text)) or rule_words.trip_word(readings(text)[0])
    is_flat_part = guess.block.kind == "tariffs" and word is TripWord.FIXED_CHARGE  # It is per unit, as the rest is.
    return None if is_flat_part else word


def _over_the_same_lanes(columns: list[_Column]) -> list[list[_Column]]:
    """Groups the columns of blocks that may have lanes in common. A table of tariffs is a group of its own."""
    guesses = list(dict.fromkeys(column.guess for column in columns))
    lanes = [guess for guess in guesses if guess.block.kind != "tariffs"]
    layers = dict(zip(lanes, titles.layers_of([ends_of(reader_of(guess)) for guess in lanes]), strict=True))
    groups: dict[object, list[_Column]] = {}
    for column in columns:
        groups.setdefault(layers.get(column.guess, column.guess), []).append(column)
    return list(groups.values())


def _per_unit(columns: list[_Column]) -> list[str]:
    """Returns the names of the rates that are plainly per unit shipped."""
    rates = (column for column in columns if column.meaning == RATE and not column.word)
    return list(
        dict.fromkeys(rate_of(own.header) if own.guess.block.kind == "tariffs" else own.header for own in rates)
    )


def _settle(group: list[_Column], all_rates: list[str]) -> None:
    """Settles the columns of one set of lanes. `all_rates` are the rates per unit of the whole network."""

    def having(*words: TripWord) -> list[_Column]:
        return [column for column in group if column.word in words]

    capacities = having(TripWord.CAPACITY) or having(TripWord.MAX_LOAD)
    own_rates, paid = _per_unit(group), []
    modes = {titles.mode_in([column.header]) for column in group} - {""}
    for column in having(TripWord.RATE, TripWord.VEHICLE_COST):
        is_plain = column.word is TripWord.RATE
        if not _is_a_rate(column.header) or not (is_plain or (capacities and len(modes) < 2)):
            continue
        if capacities or _twin(column, own_rates):
            paid.append(column)
        elif _is_money(column.header):
            column.doubt("was read as paid on each unit, which is right only if the amounts count whole vehicles.")
    for column in having(TripWord.FIXED_CHARGE):
        if any(_is_money(other.header) for other in paid if other.word is not TripWord.FIXED_CHARGE):
            column.mean(KEEP) if column.at is not None else column.guess.skip("a lane has only one cost per trip")
            column.doubt("has no effect, as a lane cannot have both a fixed charge and a cost per trip.")
        elif column.at is not None or own_rates:
            paid.append(column)
    least = having(TripWord.MIN_LOAD)
    for column in paid:
        _pay_per_trip(column, own_rates or all_rates, all_rates, bool(capacities))
    for column in least:
        column.mean(MIN_LOAD)
        is_of_the_lane = bool(rule_words.IF_USED.search(plain(column.header)))
        if is_of_the_lane == bool(capacities):
            carrier = "each trip carries" if capacities else "a lane carries if it is used at all"
            column.doubt(f"was read as the least that {carrier}.")
    for column in capacities if paid or least else ():
        column.mean(MAX_LOAD)
        if column.word is TripWord.MAX_LOAD and not any(other.word is TripWord.RATE for other in paid):
            column.doubt("was read as the most that one trip carries, and a lane may make any number of trips.")
    for column in group if paid and capacities else ():
        if column.guess.block.kind == "tariffs" and PER_KM.search(column.header) and not column.word:
            column.doubt(f'was read as paid on each unit. If it is paid on each trip, say "{PER_TRIP_KM}".')


def _pay_per_trip(column: _Column, own_rates: list[str], all_rates: list[str], has_capacity: bool) -> None:
    found = rule_words.PER_VEHICLE.search(plain(SLASH.sub(" per ", column.header)))
    is_by_km = bool(found and found["km"])
    if is_by_km and column.guess.block.kind != "tariffs":
        column.doubt("was not multiplied by a distance. Give each lane its cost per trip, or use tariffs.")
        return
    rate = _twin(column, own_rates) or _twin(column, all_rates)
    unnamed = [name for name in own_rates if not names_a_rate(name)]
    if not rate and unnamed and _is_money(column.header):
        rate = unnamed[0]
        column.doubt(f'was added to "{rate}", as no rate is called a cost.')
    if rate.startswith(TURNED):
        column.doubt(f'was taken from "{rate.removeprefix(TURNED)}".')
    rate = rate or _own_name(column)
    column.mean(PER_TRIP_KM if is_by_km else PER_TRIP, rate)
    if column.word is TripWord.FIXED_CHARGE and not has_capacity:
        column.guess.note(f'"{column.header}" is paid once for each lane in use.', Code.READ_AS)
    elif not has_capacity:
        column.doubt("was read as paid once for each lane in use, as no capacity of a vehicle was found.")
    elif column.word is not TripWord.RATE:
        column.doubt("was read as paid for each trip.")


def _is_money(header: str) -> bool:
    text = plain(header)
    is_money = vocabulary.MONEY.search(text) or COST_WORDS.search(header) or re.search(r"\b(rates?|fixed|toll)\b", text)
    return bool(is_money) and not vocabulary.EMISSIONS.search(text)


def _is_a_rate(header: str) -> bool:
    return _is_money(header) or names_a_rate(header)


def _own_name(column: _Column) -> str:
    """Returns the name of a rate that is paid only per trip, such as `CO2` for `CO2 per truck (kg)`."""
    name = re.split(r"(?i)[\s_]+per[\s_]+|\s*/", UNIT.sub("", column.header))[0]
    return "cost" if _is_money(column.header) or name == column.header else name


def _twin(column: _Column, rates: list[str]) -> str:
    """Returns the rate per unit that measures the same as the column, or an empty text."""
    name = _own_name(column)
    alike = [rate for rate in rates if readings(rate)[0] in (plain(name), f"unit {plain(name)}")]
    money = [rate for rate in rates if _is_money(rate) and not PER_KM.search(rate)] if name == "cost" else []
    return next(iter(alike), "") or rate_for(name, rates) or next(iter(money), "")


def _as_asked(column: _Column, meaning: str, guesses: list[Guess]) -> None:
    """Gives a column the meaning that the caller chose, such as `max load` or `cost per trip`."""
    blocks = (reader_of(guess) for guess in guesses if guess.gives_lanes or guess.block.kind == "tariffs")
    others = [rate for rate in offered_rates(blocks) if rate != column.header]
    if meaning in LOADS or (meaning == RATE and column.at is not None):
        column.mean(meaning)
    elif meaning in TRIP_RATES:
        column.mean(meaning, _twin(column, others) or rate_for("cost", others) or "cost")
    elif paid := rule_descriptions.PER_TRIP.fullmatch(meaning):
        column.mean(meaning.removeprefix(f"{paid[1]} "), matching(paid[1], others))
