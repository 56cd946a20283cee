"""Says what a header means, and which kind of list a row of headers starts.

A column's role is what it holds, such as `from` or `supply`. Three functions find it, each more lenient than the one
before: `role_of` knows `Origin`, `exact_role` also knows `Fornecedor`, and `loose_role` also knows `from_depot`.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from bmtsp.files import limits
from bmtsp.files.assemble.lists import written_kind
from bmtsp.files.guess.wording import rule_words, vocabulary
from bmtsp.files.guess.wording.vocabulary import USUAL, WIDER
from bmtsp.files.layout.blocks import KEEP, RATE, RULE_MEANINGS, SHORT_MEANINGS
from bmtsp.model.criteria import names_a_criterion

AMOUNTS = ("supply", "demand", "throughput", "capacity", "net_supply", "net_demand", "amount")
"""The roles of the columns that give a site a quantity of goods. A plain `amount` does not yet say of which kind."""
_USUAL_ROLES = [role for kind in ("lanes", "sites", "links") for role in USUAL[kind]]
MAPPABLE = tuple(dict.fromkeys([*_USUAL_ROLES, *SHORT_MEANINGS, *RULE_MEANINGS, RATE, KEEP]))
"""The meanings that a caller may give to a header. A rate per trip may have its name before it, too."""
LONGEST_HEADER = 200
"""Only this many characters of a cell are read as a header, so that a very long text costs no more than a short one."""
CACHED_HEADERS = 4096
"""How many answers each function remembers. The passes ask about the same headers again and again."""
SHORTEST_SINGULAR = 4
"""A shorter word is not taken for the singular of a header: `mins` are minutes, and no plural of `min`."""


def _indexed(roles: dict[str, list[str]]) -> dict[str, tuple[str, int]]:
    """Returns, for each word, the first role that has it and the word's rank among that role's words."""
    index: dict[str, tuple[str, int]] = {}
    for role, words in roles.items():
        for rank, word in enumerate(words):
            index.setdefault(word, (role, rank))
    return index


_USUAL_INDEX = {kind: _indexed(roles) for kind, roles in USUAL.items()}
_WIDER_INDEX = {kind: _indexed(roles) for kind, roles in WIDER.items()}


class Header(NamedTuple):
    """A recognised row of headers: the kind of list that it starts, and the role of each column that has one."""

    kind: str
    roles: dict[int, str]


@lru_cache(maxsize=CACHED_HEADERS)
def plain(text: str) -> str:
    """Returns the text as lower-case words without accents or punctuation: `unitCost_2` gives `unit cost 2`."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_HEADER]))
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", text).casefold()))


@lru_cache(maxsize=CACHED_HEADERS)
def readings(header: str) -> tuple[str, ...]:
    """Returns four ever shorter forms of the header, all without anything in brackets.

    Form 0 is its plain words. Form 1 lacks `id`, `name` and `code`, form 2 lacks all `FILLERS`, and form 3 also lacks
    the `OWNERS`. So `Total plant capacity (t)` ends as `capacity`.
    """
    words = plain(re.sub(r"[(\[{][^)\]}]*[)\]}]", "", header[:LONGEST_HEADER])).split()
    bare = [word for word in words if not vocabulary.FILLERS.fullmatch(word)]
    named = [word for word in words if word not in ("id", "name", "code")]
    unowned = [word for word in bare if not vocabulary.OWNERS.fullmatch(word)]
    return tuple(" ".join(form) for form in (words, named, bare, unowned))


def names_a_rate(text: str) -> bool:
    """Whether the text speaks of something measured per unit shipped, as `Freight cost` and `Hours` do."""
    return names_a_criterion(text) or bool(vocabulary.RATE_WORDS.search(plain(text)))


def is_no_amount(header: str) -> bool:
    """Whether the header names a rate, a charge, a ratio, a coordinate, a date or a site's rule.

    Such a column is no amount, whatever else its header says: `supply cost` and `demand growth` are examples.
    """
    text = re.sub(r"\bper \w+", "", readings(header)[0])
    others = (vocabulary.RATE_WORDS, vocabulary.NO_RATE_WORDS, vocabulary.RATIO_WORDS)
    return any(words.search(text) for words in others) or names_a_charge(header) or names_a_rule(header)


@lru_cache(maxsize=CACHED_HEADERS)
def names_a_rule(header: str) -> bool:
    """Whether the header states a rule for sites, as `single source` and `min output if open` do."""
    return rule_words.site_rule(plain(header)) is not None


def charge_kind(header: str) -> str | None:
    """Returns the kind of charge that the header names: empty if it leaves that open, and None if it is no charge."""
    text = readings(header)[0]
    kinds = (kind for kind, words in vocabulary.CHARGE_WORDS.items() if words.search(text))
    return None if vocabulary.NO_CHARGE.search(text) else next(kinds, None)


def names_a_charge(header: str) -> bool:
    """Whether the header has both a word for a kind of charge and one for money or a rate, as `handling fee` has."""
    return charge_kind(header) is not None and (names_a_rate(header) or bool(vocabulary.MONEY.search(plain(header))))


def role_of(text: str, kind: str) -> str | None:
    """Returns the role that the usual words give to this header in a list of this kind, or None."""
    claim = _claim(text, kind)
    return claim[1] if claim else None


@lru_cache(maxsize=CACHED_HEADERS)
def exact_role(text: str, kind: str) -> str | None:
    """Returns the role that the usual or the wider words give to the header as a whole, or None."""
    return role_of(text, kind) or next(filter(None, (_wider(reading, kind) for reading in readings(text))), None)


@lru_cache(maxsize=CACHED_HEADERS)
def loose_role(text: str, kind: str) -> str | None:
    """Returns the header's role, which one word of a longer header may give: `capacity_crates`, `from_depot`.

    It is None if the header's words contradict each other, or if one of them rules out an amount.
    """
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
    """Returns the role that the wider words give to this text or to its singular."""
    index = _WIDER_INDEX.get(kind, {})
    singulars = [stem for ending in ("s", "es") if len(stem := reading.removesuffix(ending)) >= SHORTEST_SINGULAR]
    found = next(filter(None, map(index.get, (reading, *singulars))), None)
    return found[0] if found else None


@lru_cache(maxsize=CACHED_HEADERS)
def _claim(header: str, kind: str) -> tuple[tuple[int, int, int], str] | None:
    """Returns the role that the usual words give to the header, after a key by which the closest match sorts first.

    A vague header such as `id` sorts last. Otherwise the fewer words had to be dropped the better, and then the earlier
    the word stands in the vocabulary.
    """
    for distance, reading in enumerate(readings(header)[: None if kind == "sites" else -1]):
        if reading in _USUAL_INDEX[kind]:
            role, rank = _USUAL_INDEX[kind][reading]
            return (reading in ("id", "code", "start", "end"), distance, rank), role
    return None


def roles_of(headers: Sequence[str], kind: str, chosen: Mapping[str, str]) -> dict[int, str]:
    """Returns the roles of the headers by position. `chosen` has the meanings that the caller gave to headers.

    Each role goes to one column: the caller's choice, else the header that is the role's own name, else the closest of
    the usual words.
    """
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
    """Returns the kind of list that these headers start and their roles, by the usual words, or None.

    Each kind needs certain roles: `origin, destination` start lanes, and `city, demand` start sites.
    """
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
            "sites": "site" in found and (bool(found.intersection(AMOUNTS)) or _only_rules(headers, roles)),
            "charges": {"charge", "site"} <= found,
            "settings": len(found) == 2,
        }[kind]:
            return Header(kind, roles)
    return None


def is_distance(header: str) -> bool:
    """Whether the header names a distance that can be taken to be in km."""
    return bool(vocabulary.DISTANCES.fullmatch(plain(header)))


def is_depots(header: str) -> bool:
    """Whether the header is a word for depots, such as `Warehouse` or `Hub ID`."""
    return bool(vocabulary.DEPOTS.fullmatch(readings(header)[1]))


def is_caption(text: str) -> bool:
    """Whether the text only says which side of a matrix some names are on, as `Sources` and `(To) Shop` do."""
    return bool(vocabulary.CORNER.match(text)) or exact_role(text, "lanes") in ("from", "to")


def _with_depot_end(headers: Sequence[str], roles: dict[int, str]) -> dict[int, str]:
    """Returns the roles with a column of depots as the missing end of the lanes, as in `plant, warehouse`."""
    missing = {"from", "to"} - set(roles.values())
    depots = [k for k, header in enumerate(headers) if is_depots(header)]
    amounts = any(role_of(header, "sites") in ("supply", "demand") for header in headers if header)
    return roles | {depots[0]: missing.pop()} if len(missing) == 1 and len(depots) == 1 and not amounts else roles


def _only_rules(headers: Sequence[str], roles: dict[int, str]) -> bool:
    """Whether there are headers without a role, and all of them state rules, as in `customer, single source`."""
    others = [header for position, header in enumerate(headers) if header and position not in roles]
    return bool(others) and all(map(names_a_rule, others))


def _only_amounts(headers: Sequence[str], roles: dict[int, str]) -> bool:
    """Whether every header that is not blank has a role, as in `, supply, demand`.

    The blank first header then stands over the sites. A matrix has a blank corner too, but names in its header.
    """
    return len(roles) == sum(map(bool, headers))
