"""Finds the distances between sites, from a list that the user gives or along the great circle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.column_reader import ColumnReader, with_checked_header
from bmtsp.model.tables.coordinates import Coordinates
from bmtsp.model.tables.descriptions import DISTANCE_TABLE
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code

EARTH_KM = 6371.0088
"""The earth's mean radius."""
CHORD_MARGIN, LEAST_CHORD = 1e-9, 1e-12
"""The relative and the absolute margin by which a search is widened, so that rounding loses no pair at the limit."""


class Pairs(NamedTuple):
    """Pairs of sites, given by their positions, with the distance of each."""

    origin: Ints
    destination: Ints
    km: Floats

    def where(self, chosen: np.ndarray) -> Pairs:
        """Returns the pairs that a mask or an array of positions selects."""
        return Pairs(*(column[chosen] for column in self))


def concatenated(parts: list[Pairs]) -> Pairs:
    origin, destination, km = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Pairs(origin, destination, km)


def great_circle(places: Coordinates, origin: Ints, destination: Ints) -> Floats:
    """Returns the distance in km from each origin to its destination, by the haversine formula."""
    east, north = np.radians(places.x), np.radians(places.y)
    across, up = (np.sin((angle[destination] - angle[origin]) / 2) ** 2 for angle in (east, north))
    haversine = up + np.cos(north)[origin] * np.cos(north)[destination] * across
    return 2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


class NearPairs:
    """The pairs of an origin and a destination that are at most `km` apart, give or take rounding.

    They can be counted before they are made, so that too many are refused before the memory is spent.
    """

    def __init__(self, places: Coordinates, origins: Mask, destinations: Mask, km: float) -> None:
        self._places = places
        self._ends = [np.flatnonzero(sites & places.known) for sites in (origins, destinations)]
        self._chord = 2 * np.sin(min(km / EARTH_KM, np.pi) / 2) * (1 + CHORD_MARGIN) + LEAST_CHORD
        self._trees = [KDTree(_on_the_sphere(places, sites)) for sites in self._ends] if km < np.inf else []

    def count(self) -> int:
        if self._trees:
            return int(self._trees[0].count_neighbors(self._trees[1], self._chord))
        return len(self._ends[0]) * len(self._ends[1])

    def pairs(self, detour: float) -> Pairs:
        """Returns the pairs, with their great-circle distances multiplied by `detour`."""
        origins, destinations = self._ends
        if self._trees:
            near = self._trees[0].sparse_distance_matrix(self._trees[1], self._chord, output_type="ndarray")
            origin, destination = origins[near["i"]], destinations[near["j"]]
        else:
            origin, destination = np.repeat(origins, len(destinations)), np.tile(destinations, len(origins))
        return Pairs(origin, destination, great_circle(self._places, origin, destination) * detour)


def _on_the_sphere(places: Coordinates, sites: Ints) -> Floats:
    """Returns the sites as points in space on a sphere of radius 1, where a k-d tree can search by the chord."""
    east, north = np.radians(places.x[sites]), np.radians(places.y[sites])
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def distance_list(distances: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    """Returns the columns `from`, `to`, `mode` and `distance`, where a distance of `inf` bars the pair.

    `distances` is such a list, or a matrix with the origins as its index.
    """
    if isinstance(distances, pd.DataFrame) and not {"from", "to"} & set(distances.columns):
        if isinstance(distances.index, pd.RangeIndex) and not pd.api.types.is_numeric_dtype(distances.iloc[:, 0]):
            distances = distances.set_index(distances.columns[0])
        distances = distances.rename_axis(index="from", columns="to").stack().reset_index(name=DISTANCE)
    read = ColumnReader(DISTANCE_TABLE, with_checked_header(DISTANCE_TABLE, distances), faults)
    listed = read.table()
    different = listed.drop_duplicates().dropna(subset=DISTANCE)
    clashing = np.isin(listed.index, different.index[different.duplicated(list(DISTANCE_TABLE.key))])
    read.refuse(
        clashing,
        DISTANCE,
        lambda row: f"{listed['from'][row]} to {listed['to'][row]} has two distances.",
        code=Code.CONFLICT,
        needs_advice=True,
    )
    return different
