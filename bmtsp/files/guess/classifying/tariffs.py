"""Tables of tariffs, the groups of sites that they name, and the distances that they price."""

from __future__ import annotations

from collections.abc import Iterable

from bmtsp.files.assemble.block_readers import rates_of
from bmtsp.files.guess.classifying.lists import list_guess
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.network_outline import reader_of
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import exact_role, names_a_rate, plain, readings
from bmtsp.files.layout.blocks import KEEP, MATRIX, RATE, SKIP
from bmtsp.files.limits import MOST_COLUMNS
from bmtsp.model.criteria import LABEL_WORDS
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import ANY
from bmtsp.model.tables.tariffs import DISTANCE, PER_KM, PER_OTHER_LENGTH
from bmtsp.notices import Code
from bmtsp.spelling import fold


def groups_in(pieces: Iterable[Piece]) -> set[str]:
    """The folded words under every header that says `group` or `type`."""
    return {
        name
        for piece in pieces
        if len(piece.columns) <= MOST_COLUMNS
        for column in piece.word_columns
        if readings(piece.headers[column])[2] in (GROUP, *vocabulary.TYPE_HEADERS)
        for name in piece.names(column)
    }


def tariff_roles(piece: Piece) -> dict[int, str]:
    roles: dict[int, str] = {}
    for column, header in piece.headers.items():
        own = (role for role, words in vocabulary.TARIFF_WORDS.items() if words.fullmatch(plain(header)))
        role = next(own, None) or exact_role(header.lower().replace(GROUP, ""), "lanes")
        is_words = column in piece.word_columns or role not in ("tariff", "mode")
        if (
            role in (*vocabulary.TARIFF_WORDS, "stage", "from", "to", "mode")
            and role not in roles.values()
            and is_words
        ):
            roles[column] = role
    return roles


def tariffs_guess(piece: Piece, groups: set[str], hints: Hints) -> Guess | None:
    """A table that calls its rows modes, and not tariffs, is taken only if its ends cannot be those of lanes."""
    if not piece.headed or len(piece.columns) > MOST_COLUMNS or not piece.rows:
        return None
    roles, headers = tariff_roles(piece), piece.headers.values()
    if any(map(_is_distance, headers)) or any(header in hints.columns for header in headers):
        return None
    ends = [piece.names(column) for column, role in roles.items() if role in ("from", "to")]
    is_general = not ends or any(ANY in names or (names and names <= groups) for names in ends)
    by_km = {"detour", "max km"} & set(roles.values()) or any(map(PER_KM.search, headers))
    by_km = by_km or any(map(PER_OTHER_LENGTH.search, headers))
    if "tariff" in roles.values():
        return as_tariffs(piece, roles, hints) if by_km or (ends and is_general) else None
    return as_tariffs(piece, roles, hints) if "mode" in roles.values() and by_km and is_general else None


def as_tariffs(piece: Piece, roles: dict[int, str], hints: Hints) -> Guess:
    is_named = "tariff" in roles.values()
    roles = {
        column: "tariff" if role == "mode" else role for column, role in roles.items() if role != "mode" or not is_named
    }
    guess = list_guess(piece, "tariffs", roles, hints, tentative=not is_named)
    for line in (line for line in guess.block.columns if line.meaning == KEEP):
        header = piece.headers[line.at]
        is_of_vehicles = vocabulary.VEHICLE_WORDS.search(plain(header)) or exact_role(header, "lanes") in ("min", "max")
        is_rate = line.at in piece.value_columns and not LABEL_WORDS.fullmatch(header)
        is_rate = is_rate and (names_a_rate(header) or (is_named and not is_of_vehicles))
        guess.mean(line.at, RATE if is_rate or PER_KM.search(header) or PER_OTHER_LENGTH.search(header) else SKIP)
        if guess.block.columns[line.at - piece.area.left].meaning == SKIP and line.at in piece.value_columns:
            guess.doubt(f'"{header}" was left out, as a tariff has only rates per unit shipped.', Code.NO_EFFECT)
    return guess


def drop_idle_tariffs(guesses: list[Guess], hints: Hints) -> None:
    """A table of modes beside lanes that have their own rates is background, and must not make more lanes."""
    lanes = [name for guess in guesses if guess.gives_lanes for name in rates_of(reader_of(guess))]
    for guess in (guess for guess in guesses if guess.block.kind == "tariffs"):
        is_priced = set(map(fold, rates_of(guess.list))) & set(map(fold, lanes)) or not any(map(_is_distance, lanes))
        if guess.tentative and (hints.declared or (lanes and is_priced)):
            guess.skip("the lanes have rates of their own")
        elif not guess.block.has("from", "to"):
            guess.doubt(
                'it has no "from" and "to", so each tariff holds for every two sites that have a distance.',
                Code.READ_AS,
            )


def name_groups(guesses: list[Guess]) -> None:
    """What the tariffs call a list's sites: a column says it, or else the header of their names or the file."""
    tariffs = [guess.list for guess in guesses if guess.block.kind == "tariffs"]
    wanted = {fold(name): name for reader in tariffs for end in ("from", "to") for name in reader.distinct(end)}
    sites = [guess for guess in guesses if guess.block.kind == "sites"] if wanted else []
    for name in (ANY, *(fold(name) for guess in sites for name in guess.list.distinct("site"))):
        wanted.pop(name, None)
    for guess in (guess for guess in sites if GROUP not in guess.list.columns):
        further = [line for line in guess.block.columns if line.meaning in (KEEP, "type")]
        shared = {line: len(guess.piece.names(line.at) & wanted.keys()) for line in further}
        if any(shared.values()):
            line = max(shared, key=shared.__getitem__)
            guess.mean(line.at, line.meaning, name=GROUP)
        elif (group := _titled_group(guess, wanted.values())) is not None:
            guess.change(group=group)
            guess.note(f'these sites were taken as the group "{group}" of the tariffs.', Code.READ_AS)


def _titled_group(guess: Guess, groups: Iterable[str]) -> str | None:
    def stem(text: str) -> str:
        return readings(text)[1].removesuffix("s").removesuffix("ie").removesuffix("y")

    stems, site = {stem(group): group for group in groups}, guess.block.find("site")
    texts = ["" if site is None else guess.piece.headers[site], *guess.piece.texts()[:4]]
    return next((stems[stem(text)] for text in texts if stem(text) and stem(text) in stems), None)


def name_distances(guesses: list[Guess]) -> None:
    if not any(guess.block.kind == "tariffs" for guess in guesses):
        return
    for guess in (guess for guess in guesses if guess.gives_lanes):
        names = rates_of(reader_of(guess))
        for name in filter(vocabulary.OTHER_LENGTHS.search, map(plain, names)):
            guess.doubt(f'"{name}" was not used as the distance, which must be in km.', Code.NO_EFFECT)
        name = next(filter(_is_distance, names), DISTANCE)
        if DISTANCE not in names and name in names:
            if guess.block.kind == MATRIX:
                guess.change(criterion=DISTANCE)
            else:
                guess.mean(guess.list.columns[name].at, RATE, name=DISTANCE)


def _is_distance(header: str) -> bool:
    return bool(vocabulary.DISTANCES.fullmatch(plain(header)))
