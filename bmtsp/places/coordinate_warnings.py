"""Warnings about the sites' coordinates, above all that latitudes and longitudes seem to be swapped."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import Floats
from bmtsp.model.tables.cells import as_text
from bmtsp.model.tables.coordinates import Coordinates, coordinates_of
from bmtsp.places.outlines import on_land

SAMPLED = 60
"""At most so many sites are tested for lying on land."""
FEWEST_TO_JUDGE = 3
"""With fewer sites than this, nothing shows that coordinates are swapped."""
MOSTLY_ON_LAND, MORE_ON_LAND = 0.8, 0.3
"""All sites seem swapped if at least this share then lies on land, and that is `MORE_ON_LAND` more than as given."""
NEAR = 3
"""A site is among the rest if it is at most so many times as far from the centre as the median site is."""
FAR, FAR_DEGREES = 9, 10
"""A site is an outlier if it is so many times as far from the centre as the median site, and `FAR_DEGREES` away."""


def place_warnings(sites: pd.DataFrame) -> list[str]:
    """Returns what is wrong with the coordinates, or seems so. Only tariffs depend on them, so nothing is refused."""
    try:
        places = coordinates_of(sites)
    except InputError as error:
        return [f"No map can be drawn: {error.faults[0].cause}"]
    return swap_warnings(as_text(sites["site"]), places) if places else []


def swap_warnings(names: pd.Series, places: Coordinates) -> list[str]:
    """Returns a warning if the coordinates of all sites, or of a few, make far more sense the other way round."""
    rows = np.flatnonzero(places.known & ~names.duplicated().to_numpy())
    x, y = places.x[rows], places.y[rows]
    if not places.on_earth or len(rows) < FEWEST_TO_JUDGE:
        return []
    some = slice(None, None, 1 + len(rows) // SAMPLED)
    if (np.abs(x) <= 90).all() and _more_on_land_if_swapped(x[some], y[some]):
        return ["The latitudes and longitudes seem to be swapped: as given, many of the sites lie in the sea."]
    away, away_if_swapped = (np.hypot(a - np.median(x), b - np.median(y)) for a, b in ((x, y), (y, x)))
    typical = np.median(away)
    odd = (away > max(FAR * typical, FAR_DEGREES)) & (away_if_swapped <= NEAR * typical)
    if not odd.any():
        return []
    listed = words.listing(names.iloc[rows[odd]].tolist(), most=3)
    return [f"The latitude and longitude of {listed} seem to be swapped: the other way round they lie among the rest."]


def _more_on_land_if_swapped(x: Floats, y: Floats) -> bool:
    as_given, swapped = on_land(x, y).mean(), on_land(y, x).mean()
    return bool(swapped >= MOSTLY_ON_LAND and swapped > as_given + MORE_ON_LAND)
