"""What a header calls a column, and which kind of table a row of headers starts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from bmtsp.files import limits
from bmtsp.files.assemble.lists import written_kind
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.vocabulary import USUAL, WIDER
from bmtsp.files.layout.blocks import KEEP
from bmtsp.model.criteria import names_a_criterion

AMOUNTS = ("supply", "demand", "throughput", "capacity", "net_supply", "net_demand", "amount")
MAPPABLE = tuple(dict.fromkeys([*(role for kind in ("lanes", "sites", "links") for role in USUAL[kind]), KEEP]))
"""What a caller may say that a header means."""


def _indexed(roles: dict[str, list[str]]) -> dict[str, tuple[str, int]]:
    """For each word, the first role that has it, and its rank among that role's words."""
    index: dict[str, tuple[str, int]] = {}
    for role, words in roles.items():
        for rank, word in enumerate(words):
            index.setdefault(word, (role, rank))
    return index


_USUAL_INDEX = {kind: _indexed(roles) for kind, roles in USUAL.items()}
_WIDER_INDEX = {kind: _indexed(roles) for kind, roles in WIDER.items()}


class Header(NamedTuple):
    kind: str
    roles: dict[int, str]


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents, with a space between each two."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", text).casefold()))


@lru_cache(maxsize=4096)
def readings(header: str) -> tuple[str, ...]:
    """The header in plain words, then with less and less of what does not change its meaning."""
    words = plain(re.sub(r"[(\[{][^)\]}]*[)\]}]", "", header[:200])).split()
    bare = [word for word in words if not vocabulary.FILLERS.fullmatch(word)]
    named = [word for word in words if word not in ("id", "name", "code")]
    unowned = [word for word in bare if not vocabulary.OWNERS.fullmatch(word)]
    return tuple(" ".join(form) for form in (words, named, bare, unowned))


def names_a_rate(text: str) -> bool:
    return names_a_criterion(text) or bool(vocabulary.RATE_WORDS.search(plain(text)))


def is_no_amount(header: str) -> bool:
    """A rate, a ratio, a coordinate or a date, whatever else its header says: `supply cost`, `demand growth`."""
    text = re.sub(r"\bper \w+", "", readings(header)[0])
    others = (vocabulary.RATE_WORDS, vocabulary.NO_RATE_WORDS, vocabulary.RATIO_WORDS)
    return any(words.search(text) for words in others) or names_a_charge(header)


def charge_kind(header: str) -> str | None:
    """The kind of charge that the header speaks of: empty if it leaves that open, and None if it is no charge."""
    text = readings(header)[0]
    kinds = (kind for kind, words in vocabulary.CHARGE_WORDS.items() if words.search(text))
    return None if vocabulary.NO_CHARGE.search(text) else next(kinds, None)


def names_a_charge(header: str) -> bool:
    return charge_kind(header) is not None and (names_a_rate(header) or bool(vocabulary.MONEY.search(plain(header))))


def role_of(text: str, kind: str) -> str | None:
    """By the usual words alone."""
    claim = _claim(text, kind)
    return claim[1] if claim else None


@lru_cache(maxsize=4096)
def exact_role(text: str, kind: str) -> str | None:
    """By the usual and the wider words, if the text is no more than one of them."""
    return role_of(text, kind) or next(filter(None, (_wider(reading, kind) for reading in readings(text))), None)


@lru_cache(maxsize=4096)
def loose_role(text: str, kind: str) -> str | None:
    """Also by one word of a longer text, as in `capacity_crates` and `from_depot`, unless another contradicts it."""
    if role := exact_role(text, kind):
        return role
    words = plain(text).split()
    if not words or is_no_amount(text):
        return None
    if kind == "lanes" and words[0] in ("from", "to", "start", "end") and not {"from", "to"} <= set(words):
        return "from" if words[0] in ("from", "start") else "to"
    roles = {_wider(word, kind) for word in words if word not in vocabulary.WHOLE_HEADERS_ONLY} - {None}
    if len(roles) > 1:
        roles -= {"site", "stage", "amount"} if kind == "sites" else {"from", "to"} if "max" in roles else set()
    if roles == {"supply", "capacity"}:
        return "supply"
    if roles == {"max"} and vocabulary.VEHICLE_WORDS.search(plain(text)):
        return None
    return roles.pop() if len(roles) == 1 else None


def _wider(reading: str, kind: str) -> str | None:
    index = _WIDER_INDEX.get(kind, {})
    singulars = [stem for ending in ("s", "es") if len(stem := reading.removesuffix(ending)) > 3]  # `mins` are minutes.
    found = next(filter(None, map(index.get, (reading, *singulars))), None)
    return found[0] if found else None


@lru_cache(maxsize=4096)
def _claim(header: str, kind: str) -> tuple[tuple[int, int, int], str] | None:
    for distance, reading in enumerate(readings(header)[: None if kind == "sites" else -1]):
        if reading in _USUAL_INDEX[kind]:
            role, rank = _USUAL_INDEX[kind][reading]
            return (reading in ("id", "code", "start", "end"), distance, rank), role
    return None


def roles_of(headers: Sequence[str], kind: str, chosen: Mapping[str, str]) -> dict[int, str]:
    """Each role goes to one column: the user's choice, else its own name, else the closest of the usual words."""
    claims = []
    for position, header in enumerate(headers):
        if header in chosen:
            if chosen[header] in USUAL[kind]:
                claims.append(((-2, 0, 0), position, chosen[header]))
        elif header in USUAL[kind]:
            claims.append(((-1, 0, 0), position, header))
        elif header and (claim := _claim(header, kind)):
            claims.append((claim[0], position, claim[1]))
    roles: dict[int, str] = {}
    for _, position, role in sorted(claims):
        if role not in roles.values():
            roles[position] = role
    return roles


def recognise(headers: Sequence[str], chosen: Mapping[str, str]) -> Header | None:
    """The list that these headers start, by the usual words."""
    headers = [header.strip() for header in headers[: limits.MOST_COLUMNS]]
    if kind := written_kind(headers):
        return Header(kind, roles_of(headers, kind, chosen))
    for kind in USUAL:
        roles = roles_of(headers, kind, chosen)
        if kind == "lanes":
            roles = _with_depot_end(headers, roles)
        if kind == "sites" and "site" not in roles.values() and not headers[0] and _only_amounts(headers, roles):
            roles[0] = "site"
        found = set(roles.values())
        if {
            "links": ("link" in found and bool(found & {"relation", "coefficient"})) or {"relation", "rhs"} <= found,
            "lanes": {"from", "to"} <= found,
            "sites": "site" in found and bool(found.intersection(AMOUNTS)),
            "charges": {"charge", "site"} <= found,
            "settings": len(found) == 2,
        }[kind]:
            return Header(kind, roles)
    return None


def is_distance(header: str) -> bool:
    return bool(vocabulary.DISTANCES.fullmatch(plain(header)))


def is_depots(header: str) -> bool:
    return bool(vocabulary.DEPOTS.fullmatch(readings(header)[1]))


def is_caption(text: str) -> bool:
    """A word over or beside the names of a matrix that says only which side they are: `Sources`, `(To) Shop`."""
    return bool(vocabulary.CORNER.match(text)) or exact_role(text, "lanes") in ("from", "to")


def _with_depot_end(headers: Sequence[str], roles: dict[int, str]) -> dict[int, str]:
    """In `plant, warehouse` and in `warehouse, customer` the warehouse is the other end."""
    missing = {"from", "to"} - set(roles.values())
    depots = [k for k, header in enumerate(headers) if is_depots(header)]
    amounts = any(role_of(header, "sites") in ("supply", "demand") for header in headers if header)
    return roles | {depots[0]: missing.pop()} if len(missing) == 1 and len(depots) == 1 and not amounts else roles


def _only_amounts(headers: Sequence[str], roles: dict[int, str]) -> bool:
    """A table whose names are an unnamed index. A tableau has a blank corner too, but names in its header."""
    return len(roles) == sum(map(bool, headers))
