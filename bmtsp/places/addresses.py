"""Splits a site's name, such as `Acme DC 2, Portland ME 04101`, into a city, its areas and what is left over."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from bmtsp.places.areas import areas_called, plain

ROLE_WORDS = re.compile(
    r"[a-z]|[rcn]?dc|cd|depot|plant|factory|mill|warehouse|wh|hub|terminal|store|shop|works|site|customer|supplier"
    r"|distribution|cent(er|re)|destination|port|werk|lager|filiale|usine|entrepot|magasin|planta|fabrica|almacen|cedex"
)
"""Matches the role words, such as `depot`, which say what a site is and not where it is."""
POSTCODES = re.compile(r"^\d{4} ?[A-Z]{2}(?= [A-Z][a-z])|\b[A-Z]{1,2}-\d{4,5}\b|[^\W_]*\d[^\W_]*")
"""Matches postcodes: `1012 AB` before a Dutch town, `D-80331`, and any other word with a digit in it."""
STREET = re.compile(r"^\d+\w? \w+ \w|\b(street|road|avenue|rue|calle|rua)\b|(strasse|str|weg|straat) \d")
"""Matches a street address, such as `12 Mill Road`, in the form that `plain` gives."""
SEPARATORS = re.compile(r"[,;/|()\[\]\n]|\s[-–]\s")
MOST_WORDS = 12
"""Only this many words of each part of a name are read. A longer part is a remark rather than an address."""
SHORTEST_LONE_NAME = 4
"""Among unknown words, a city's name counts only if it has this many letters. Shorter ones match by chance."""


class Address(NamedTuple):
    """What a site's name says about where it is."""

    city: str
    """The city's name in the form that `plain` gives. It is empty if no part of the text is a city."""
    areas: tuple[str, ...] = ()
    """The states and countries that follow the city, the narrowest first. They need not be known ones."""
    unexplained: str = ""
    """The other words around the city. They may be part of the real place's name, as in `Little Paris`."""


def parts_of(text: str) -> list[str]:
    """Returns what stands between the commas and brackets, without postcodes and numbers."""
    parts = (POSTCODES.sub(" ", part.strip()) for part in SEPARATORS.split(text))
    return [" ".join(part.split()).strip(" -") for part in parts if plain(part)]


def address_of(text: str, cities: Container[str]) -> Address:
    """Reads the text with the longest name of a city that explains most of it. `cities` are names in `plain` form."""
    if plain(text) in cities and not _is_role(text):
        return Address(plain(text))
    parts = parts_of(text)
    for position, part in enumerate(parts):
        if found := next(_readings(part, cities), None):
            before = [earlier for earlier in parts[:position] if not _is_role(earlier)]
            # In `12 Mill Road, Washington` the last part may be the state.
            is_street = len(before) == 1 and STREET.search(plain(SEPARATORS.split(text)[0]))
            if is_street and not _is_exact_area(found.city):
                before = []
            return Address(found.city, (*found.areas, *_areas_among(parts[position + 1 :])), ", ".join(before))
    return _among_unknown_words(parts, cities)


def _readings(part: str, cities: Container[str]) -> Iterator[Address]:
    """Yields each way to read the part as role words, a city, and then role words or areas."""
    words = _words(part)
    for start, stop in _spans(words, cities):
        # `Port of Leith` is in Leith, but `Port Jefferson` is not in Jefferson.
        before = plain(" ".join(words[:start])).replace("port of", "")
        if _is_role(before) and not before.endswith("port") and (areas := _split_areas(words[stop:])) is not None:
            yield Address(plain(" ".join(words[start:stop])), areas)


def _among_unknown_words(parts: list[str], cities: Container[str]) -> Address:
    """Looks for a city's name anywhere in the first part, and returns the other words as unexplained."""
    words = _words(parts[0]) if parts else []
    for start, stop in _spans(words, cities):
        if len(city := plain(" ".join(words[start:stop]))) >= SHORTEST_LONE_NAME:
            return Address(city, _areas_among(parts[1:]), " ".join((*words[:start], *words[stop:])))
    return Address("")


def _spans(words: list[str], cities: Container[str]) -> Iterator[tuple[int, int]]:
    """Yields where each run of words that is a city's name starts and stops, the longest first."""
    for length in range(len(words), 0, -1):
        for start in range(len(words) - length + 1):
            name = plain(" ".join(words[start : start + length]))
            if name in cities and not _is_role(name):
                yield start, start + length


def _split_areas(words: list[str]) -> tuple[str, ...] | None:
    """Returns the areas in words such as `DC Ontario Canada`, or None if some word is neither an area nor a role."""
    if not words:
        return ()
    for stop in range(len(words), 0, -1):
        text = " ".join(words[:stop])
        if (_is_role(text) or _is_exact_area(text)) and (rest := _split_areas(words[stop:])) is not None:
            is_area = _is_exact_area(text) and (stop > 1 or not _is_role(text))
            return (text, *rest) if is_area else rest
    return None


def _areas_among(parts: list[str]) -> tuple[str, ...]:
    """Returns the areas that the parts after a city name, with the parts that are not understood."""
    areas: list[str] = []
    for part in parts:
        split = None if areas_called(part) else _split_areas(_words(part))
        areas += [part] if split is None else split
    return tuple(areas)


def _words(part: str) -> list[str]:
    return [word for word in re.split(r"[\s_-]+", part) if plain(word)][:MOST_WORDS]


def _is_role(text: str) -> bool:
    """Whether the text has only role words, as an empty one does too."""
    return all(map(ROLE_WORDS.fullmatch, plain(text).split()))


def _is_exact_area(text: str) -> bool:
    return any(area.is_exact for area in areas_called(text))
