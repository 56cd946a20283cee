"""Relates tariffs to the other blocks: whether they apply, what their groups are, and which rate is the distance."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable

from bmtsp.files.assemble.block_readers import rates_of
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating.network_outline import NetworkOutline, reader_of
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import is_distance, plain, readings
from bmtsp.files.layout.blocks import KEEP, LIMITS, MATRIX, RATE, SKIP
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.measures import OPEN_SITES, MeasureKind
from bmtsp.model.schema import ANY
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code
from bmtsp.spelling import fold


def drop_idle_tariffs(guesses: list[Guess], hints: Hints) -> None:
    """Skips a table of modes beside lanes that have their own rates, as it is background and must not make more lanes.

    Tariffs that stay and name no ends get a doubt, as they join every two sites that have a distance.
    """
    lanes = [name for guess in guesses if guess.gives_lanes for name in rates_of(reader_of(guess))]
    for guess in (guess for guess in guesses if guess.block.kind == "tariffs"):
        is_priced = set(map(fold, rates_of(guess.list))) & set(map(fold, lanes)) or not any(map(is_distance, lanes))
        if guess.tentative and (hints.declared or (lanes and is_priced)):
            guess.skip("the lanes have rates of their own")
        elif not guess.block.has("from", "to"):
            guess.doubt(
                'it has no "from" and "to", so each tariff holds for every two sites that have a distance.',
                Code.READ_AS,
            )


def doubt_idle_columns(guesses: list[Guess]) -> None:
    """Raises a doubt about each column of numbers in the tariffs that has got no meaning."""
    for guess in (guess for guess in guesses if guess.block.kind == "tariffs"):
        for line in guess.block.columns:
            if line.meaning == SKIP and line.at in guess.piece.value_columns:
                header = guess.piece.headers[line.at]
                guess.doubt(f'"{header}" was left out, as it is no rate, and no load of priced trips.', Code.NO_EFFECT)


def name_groups(guesses: list[Guess], hints: Hints) -> None:
    """Finds the group that tariffs, or measures such as `open plants`, use for each list's sites.

    It is in a column of the list, or else it is the header of the names, the title, the sheet or the file.
    """
    tariffs = [guess.list for guess in guesses if guess.block.kind == "tariffs"]
    wanted = {fold(name): name for reader in tariffs for end in ("from", "to") for name in reader.distinct(end)}
    limited = [name for guess in guesses if guess.block.kind == LIMITS for name in guess.list.distinct("measure")]
    headers = {fold(header) for guess in guesses for header in guess.piece.headers.values()} | {OPEN_SITES}
    for name in (name for name in (*limited, *hints.criteria) if fold(name) not in headers):
        if counted := re.fullmatch(MeasureKind.OPEN.value, name, re.I):
            wanted.setdefault(fold(counted["of"]), counted["of"])
    sites = [guess for guess in guesses if guess.block.kind == "sites"] if wanted else []
    for name in (ANY, *(fold(name) for guess in sites for name in guess.list.distinct("site"))):
        wanted.pop(name, None)
    if any(guess.block.needs_format_3 for guess in guesses):
        ends = NetworkOutline.of(guess for guess in guesses if guess.gives_lanes).sites
        for guess in sites:
            _name_sites_by_their_group(guess, wanted, ends)
    for guess in (guess for guess in sites if GROUP not in guess.list.columns):
        further = [line for line in guess.block.columns if line.meaning in (KEEP, "type")]
        shared = {line: len(guess.piece.names(line.at) & wanted.keys()) for line in further}
        if any(shared.values()):
            line = max(shared, key=shared.__getitem__)
            guess.mean(line.at, line.meaning, name=GROUP)
        elif (group := _titled_group(guess, wanted.values())) is not None:
            guess.change(group=group)
            guess.note(f'these sites were taken as the group "{group}".', Code.READ_AS)


def _name_sites_by_their_group(guess: Guess, groups: Container[str], ends: frozenset[str]) -> None:
    """Takes `Plant` and not `City` for the names if tariffs speak of plants, unless the lanes' `ends` are cities."""
    piece, site = guess.piece, guess.block.find("site")
    if site is None or fold(piece.headers[site]) in groups or piece.names(site) & ends:
        return
    for line in guess.block.columns:
        if line.meaning == KEEP and fold(piece.headers[line.at]) in groups and not piece.repeats(line.at):
            guess.mean(site, KEEP)
            guess.mean(line.at, "site")
            return


def _titled_group(guess: Guess, groups: Iterable[str]) -> str | None:
    """Returns the group that the header of the list's names or one of its titles names, in the singular or plural."""

    def stem(text: str) -> str:
        return readings(text)[1].removesuffix("s").removesuffix("ie").removesuffix("y")

    stems, site = {stem(group): group for group in groups}, guess.block.find("site")
    texts = ["" if site is None else guess.piece.headers[site], *guess.piece.main_texts()]
    return next((stems[stem(text)] for text in texts if stem(text) and stem(text) in stems), None)


def name_distances(guesses: list[Guess]) -> None:
    """Renames a rate such as `km` to the name by which tariffs find the distance. One in other units gets a doubt."""
    if not any(guess.block.kind == "tariffs" for guess in guesses):
        return
    for guess in (guess for guess in guesses if guess.gives_lanes):
        names = rates_of(reader_of(guess))
        for name in filter(vocabulary.OTHER_LENGTHS.search, map(plain, names)):
            guess.doubt(f'"{name}" was not used as the distance, which must be in km.', Code.NO_EFFECT)
        name = next(filter(is_distance, names), DISTANCE)
        if DISTANCE not in names and name in names:
            if guess.block.kind == MATRIX:
                guess.change(criterion=DISTANCE)
            else:
                guess.mean(guess.list.columns[name].at, RATE, name=DISTANCE)
