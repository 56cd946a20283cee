"""What planners call trips, loads, sources, the sizes of sites and limits. The patterns match `plain` text."""

from __future__ import annotations

import re
from enum import Enum, auto

from bmtsp.files.layout.blocks import MIN_IF_OPEN, SINGLE_SOURCE
from bmtsp.model.tables.rule_descriptions import MAX_SOURCES

_VEHICLE = (
    r"(full )?(trucks?|truck ?loads?|ftl|lorry|lorries|vehicles?|trips?|loads?|trains?|wagons?|containers?|shipments?|"
    r"trailers?|vans?|barges?|vessels?|voyages?|journeys?|dispatch|delivery|camion|viaje|viagem|lkw|fahrt|fahrzeug)"
)
_MIN, _MAX = r"(min|minimum|minimal|least|smallest)", r"(max|maximum|maximal|most)"
_MONEY = r"(costs?|charges?|fees?|prices?|rates?|freight)"
_LANE = r"(lane|route|arc|link|edge)"
_USED = r"(used|in use|open|opened|active|built|operating)"
_IF_USED = rf"((if|when|once) (the )?({_LANE} |plant |site |depot |it )?(is )?{_USED})"
_SENDERS = r"(sources?|suppliers?|depots|plants|dcs|warehouses|origins)"

PER_VEHICLE = re.compile(rf"\b(per|each|por|par|pro|je) {_VEHICLE}\b(?P<km>( per)? km\b)?")
"""Finds the words that make a rate one per vehicle, as in `cost per truck`."""
IF_USED = re.compile(rf"\b{_IF_USED}\b")


class TripWord(Enum):
    """What a header of the lanes says about trips."""

    CAPACITY = auto()
    """What one vehicle carries, as in `truck capacity`."""
    MAX_LOAD = auto()
    """The most that either a trip or the whole lane carries."""
    MIN_LOAD = auto()
    RATE = auto()
    """A rate per vehicle, as in `cost per truck`."""
    VEHICLE_COST = auto()
    """A cost of either one vehicle or one unit in it, as in `truck cost`."""
    FIXED_CHARGE = auto()


_TRIP_WORDS = {
    TripWord.MIN_LOAD: rf"\b{_MIN} (\w+ )?((truck|train|pay)?loads?|lot|batch|shipment size)\b|"
    rf"\b{_MIN}\b.* {_IF_USED}\b|\b{_MIN}( \w+)? per {_VEHICLE}\b|\bmoq\b|mindestladung",
    TripWord.CAPACITY: rf"\b(?!deliver){_VEHICLE} ({_MAX} )?(cap|capacity|capacities|size|payload)\b|\bpayload\b|"
    rf"\bcapacity of (an? |the |one )?{_VEHICLE}\b|^{_MAX} (truck|vehicle|train|container) ?load\b|"
    rf"^({_MAX} )?({_MAX}|capacity|load|units|quantity|qty|volume|pallets|cases|tonnes|tons) per {_VEHICLE}\b",
    TripWord.MAX_LOAD: rf"^{_MAX} load\b",
    TripWord.RATE: PER_VEHICLE.pattern,
    TripWord.FIXED_CHARGE: rf"\b(fixed|set ?up|opening|activation) (\w+ )?(costs?|charges?|fees?)\b|\bfixkosten\b|"
    rf"\b(cost[oe]s?|custos?|couts?) fi[jx][oe]s?\b|\b{_MONEY} {_IF_USED}\b|^{_LANE} (fixed|fee)$|^fixed$",
    TripWord.VEHICLE_COST: rf"^(?!deliver|shipment){_VEHICLE} {_MONEY}$",
}
_SITE_RULES = {
    SINGLE_SOURCE: r"\b(single|sole) ?(sourc(e|ed|ing)|supplier|depot|plant|dc|warehouse)\b|"
    r"^(only )?one (source|supplier|depot|plant|dc|warehouse)( only)?$",
    MAX_SOURCES: rf"^{_MAX} ((number|no|nr|num|n) (of )?)?{_SENDERS}( allowed| per \w+)?$|"
    rf"^(number|no|nr|num) (of )?(sources|suppliers)$|^{_SENDERS} ({_MAX}|allowed|limit)$",
    MIN_IF_OPEN: rf"\b{_MIN}\b.* {_IF_USED}\b|"
    rf"^(plant |depot |site )?{_MIN} (\w+ )?"
    r"(production|output|throughput|volume|supply|capacity|handling)\b",
}
LEVELS = re.compile(
    r"((plant|site|depot|facility|warehouse|capacity|size) )?"
    r"(size|level|option|scale|tier|type|variant|tamano|taille)s?"
)
"""Whole headers of a column that names the sizes in which a site can open."""
INVESTMENTS = re.compile(r"\b(investments?|capex|(annual|build|building|construction) costs?)\b")
"""Further words for the opening charge of a size."""
SOURCING = re.compile(r"sourcing( (rule|policy|type))?")
"""Whole headers that state single sourcing only if their cells say `single`."""
SAYS_MOST = re.compile(rf"\b({_MAX}|allowed|limit)\b")
SIZE_NAMES = re.compile(r"((very|extra) )?(low|medium|mid|high|small|large|big|s|m|l|xl)|(size|level|option) \w+")
"""Whole labels that can only be sizes."""
FIGURE_WORDS = re.compile(
    rf"capacity|cap|supply|throughput|production|output|fixed|opening|set|up|setup|{_MONEY}|{_MIN}|{_MAX}|"
    r"investment|capex|build|building|construction|"
    r"if|when|open|of|for|at|per|year|annual|plant|depot|site|eur|usd|gbp|t|units|tonnes"
)
"""The words of a header such as `fixed cost, large` that are no part of the name of a size."""
MEASURES = re.compile(r"(measure|metric|kpi|limit|rule|constraint|indicator)s?( on| name)?")
"""Whole headers of the column that names the measures in a table of limits."""
LIMIT_SIDES = {
    "min": re.compile(rf"({_MIN}|at least|lower)( (bound|limit|value))?"),
    "max": re.compile(rf"({_MAX}|at most|upper)( (bound|limit|value))?"),
}


def trip_word(text: str) -> TripWord | None:
    """Returns what a plain header or title of the lanes says about trips, or None."""
    return next((word for word, pattern in _TRIP_WORDS.items() if re.search(pattern, text)), None)


def site_rule(text: str) -> str | None:
    """Returns the meaning of a site's column under this plain header if it states a rule, or else None."""
    return next((meaning for meaning, pattern in _SITE_RULES.items() if re.search(pattern, text)), None)
