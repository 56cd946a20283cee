"""Finds coordinates for a draft's sites from their names. Where a name is in doubt, the user is asked."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.expand.distances import great_circle
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import Floats
from bmtsp.model.tables.coordinates import LATITUDE, LONGITUDE, Coordinates, axis_of
from bmtsp.places.areas import plain
from bmtsp.places.gazetteer import City, Lookup, look_up
from bmtsp.workspace.draft import Draft, with_columns

CITY_HEADERS = re.compile(r"\b(city|town|stadt|ort|ville|ciudad|cidade)( name)?$|^(location|address)$")
STATE_HEADERS = re.compile(
    r"\b(state|province|provincia|bundesland|canton|estado)( (code|name|abbr\w*))?$|^(st|prov|uf)$"
)
COUNTRY_HEADERS = re.compile(r"\bcountry( (code|name|iso\w*|region))?$|^(land|pays|pais)$")
REGION_HEADERS = re.compile(r"^region$")
"""A region may be a state or the user's own sales area, so it only ever chooses among namesakes."""
NEAR_KM = 300
"""A city this close to another site's city fits the network, even across a border."""
SAME_REGION_KM = 1_500
"""Namesakes are ranked by distance in steps of this size. Within a step they keep the gazetteer's order."""
FEWEST_FOR_A_REGION = 3
"""With fewer sites found than this, they do not yet show in which region the network lies."""


class Match(NamedTuple):
    """The cities that a site's name may mean."""

    site: str
    cities: list[City]
    """They are sorted with the nearest to the network's other sites first."""
    question: str = ""
    """Why the user must choose. Empty if there is one city, and it lies among the others."""


def with_place_columns(draft: Draft) -> Draft:
    """Gives the sites the columns for a group, a latitude and a longitude, where they lack them."""
    axes = {axis_of(name) for name in draft.sites}
    lacking = [name for name in (GROUP, LATITUDE, LONGITUDE) if name not in {*draft.sites, *axes}]
    return replace(draft, sites=with_columns(draft.sites, [*draft.sites, *lacking])) if lacking else draft


def unplaced(draft: Draft) -> pd.DataFrame:
    """Returns a row of the sites for each name that has no latitude in any stage."""
    sites = draft.listed_sites
    has_one = (sites[[name for name in sites if axis_of(name) == LATITUDE]] != "").any(axis=1)
    return sites[~sites["site"].isin([*sites["site"][has_one].unique(), ""])].drop_duplicates("site")


def matches(draft: Draft, area: str = "") -> list[Match]:
    """Returns what each site without coordinates may be. `area` is the country or state of all that name none."""
    sites = draft.listed_sites
    rows: dict[str, list[dict[str, str]]] = {site: [] for site in unplaced(draft)["site"]}
    described = sites.drop(columns=[name for name in draft.spec("sites").names if name != "site"], errors="ignore")
    for row in described[described["site"].isin(rows)].drop_duplicates().to_dict("records"):
        rows[row["site"]].append(row)
    found = {site: _look_up_site(site, own, area) for site, own in rows.items()}
    agreed = [lookup.cities for lookup in found.values() if not lookup.doubt]
    anchors = [cities[0] for cities in agreed if len(cities) == 1] or [cities[0] for cities in agreed]
    return [_match(site, lookup, anchors) for site, lookup in found.items()]


def _look_up_site(site: str, rows: Sequence[Mapping[str, str]], default_area: str) -> Lookup:
    """Looks a site up by its name and by what its rows, one for each stage, say of its city, state and country."""

    def cells(headers: re.Pattern[str]) -> list[str]:
        columns = [name for name in rows[0] if headers.search(plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))]
        columns.sort(key=lambda name: plain(name) in ("location", "address"))
        return list(dict.fromkeys(row[name] for name in columns for row in rows if row[name]))

    areas = [*cells(STATE_HEADERS), *cells(COUNTRY_HEADERS)]
    text = next(iter(cells(CITY_HEADERS)), site)
    if text != site and plain(text) in plain(site):
        areas = [*look_up(site).areas, *areas]  # The name `Portland, ME` says more than the city `Portland`.
    found = look_up(text, areas, default_area)
    # Two letters, such as NE, are more often a point of the compass than a state.
    if len(found.cities) > 1 and (regions := [cell for cell in cells(REGION_HEADERS) if len(cell) > 2]):
        narrowed = look_up(text, [*regions, *areas], default_area)
        found = found if narrowed.doubt else narrowed
    return found


def _match(site: str, lookup: Lookup, anchors: list[City]) -> Match:
    """Ranks a site's cities by their distance from `anchors`, the cities of the other sites, and says what to ask.

    Even a single city may be the namesake of a town that is too small to be listed, so it is taken without a question
    only if another site lies near it or in its country.
    """
    cities = lookup.cities
    if anchors:
        cities = sorted(cities, key=lambda city: np.median(_distances(city, anchors)) // SAME_REGION_KM)
    if lookup.doubt:
        return Match(site, cities, lookup.doubt)
    if len(cities) > 1:
        unknown = f", and {words.quoted(lookup.unused)} is not known" if lookup.unused else ""
        return Match(site, cities, f"{len(cities)} cities have this name{unknown}")
    if lookup.areas:
        return Match(site, cities)
    others = [city for city in anchors if city != cities[0]]
    is_among = len(anchors) >= FEWEST_FOR_A_REGION and any(
        city.country == cities[0].country or km <= NEAR_KM
        for city, km in zip(others, _distances(cities[0], others), strict=True)
    )
    return Match(site, cities, "" if is_among else f"no other site is known to be in {cities[0].country}")


def _distances(city: City, others: Sequence[City]) -> Floats:
    north, east = np.array([(own.latitude, own.longitude) for own in (city, *others)]).T
    return great_circle(Coordinates(east, north, True), np.zeros(len(others), int), np.arange(1, len(east)))


def placed(draft: Draft, cities: Mapping[str, City]) -> Draft:
    """Returns the draft with the coordinates of these cities at the sites that they are given for."""
    sites = with_place_columns(draft).sites
    for axis in (LATITUDE, LONGITUDE):
        column = next(name for name in sites if axis_of(name) == axis)
        cells = sites["site"].map({site: words.exact(getattr(city, axis)) for site, city in cities.items()})
        if draft.is_short:  # A site has many rows there, and one is enough.
            cells = cells.where(~sites["site"].duplicated() | (sites[column] != ""))
        sites = sites.assign(**{column: cells.fillna(sites[column]).astype("str")})
    return replace(draft, sites=sites)
