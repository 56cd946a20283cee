"""Warnings about the sites' coordinates, above all that latitudes and longitudes seem to be swapped."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.tables.cells import as_text
from bmtsp.model.tables.coordinates import Coordinates, coordinates_of
from bmtsp.places.outlines import on_land

SAMPLED = 60
FEWEST_TO_JUDGE = 3


def place_warnings(sites: pd.DataFrame) -> list[str]:
    """What is wrong with the coordinates, or seems so. Only tariffs need them, so it refuses nothing."""
    try:
        places = coordinates_of(sites)
    except InputError as error:
        return [f"No map can be drawn: {error.faults[0].cause}"]
    return swap_warnings(as_text(sites["site"]), places) if places else []


def swap_warnings(names: pd.Series, places: Coordinates) -> list[str]:
    """Coordinates that are in range, but make far more sense the other way round."""
    rows = np.flatnonzero(places.known & ~names.duplicated().to_numpy())
    x, y = places.x[rows], places.y[rows]
    if not places.on_earth or len(rows) < FEWEST_TO_JUDGE:
        return []
    some = slice(None, None, 1 + len(rows) // SAMPLED)
    if (np.abs(x) <= 90).all() and on_land(x[some], y[some]).mean() + 0.3 < on_land(y[some], x[some]).mean() >= 0.8:
        return ["The latitudes and longitudes seem to be swapped: as given, many of the sites lie in the sea."]
    away, away_if_swapped = (np.hypot(a - np.median(x), b - np.median(y)) for a, b in ((x, y), (y, x)))
    reach = 3 * np.median(away)
    odd = (away > max(3 * reach, 10)) & (away_if_swapped <= reach)
    if not odd.any():
        return []
    listed = words.listing(names.iloc[rows[odd]].tolist(), most=3)
    return [f"The latitude and longitude of {listed} seem to be swapped: the other way round they lie among the rest."]
