"""Finds the coordinates among the further columns of the sites, and checks them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.model.schema import Floats, Mask
from bmtsp.model.tables.cells import Faults, as_numbers, as_text
from bmtsp.notices import Code

LATITUDE, LONGITUDE = "latitude", "longitude"
HEADERS = {
    LONGITUDE: re.compile(r"(\w+ )?(lon|lng|long|longitude?|l(ä|ae)ngengrad)( deg(rees)?| dd)?"),
    LATITUDE: re.compile(r"(\w+ )?(lat|latitude?|breitengrad)( deg(rees)?| dd)?"),
    "x": re.compile(r"((coord\w*|pos\w*|loc\w*) )?x ?(coord\w*|pos\w*|km)?"),
    "y": re.compile(r"((coord\w*|pos\w*|loc\w*) )?y ?(coord\w*|pos\w*|km)?"),
}
"""For each axis, the headers that name it, once they are in lower case and without punctuation or a unit."""


class Coordinates(NamedTuple):
    """The position of each site. Both numbers are NaN for a site that has none."""

    x: Floats
    y: Floats
    on_earth: bool
    """Whether `x` is the longitude and `y` the latitude. Otherwise they are positions on a plane."""

    @property
    def known(self) -> Mask:
        """Marks the sites that have coordinates."""
        return ~np.isnan(self.x)


def axis_of(header: str) -> str | None:
    """Returns the axis that a header names (`latitude`, `longitude`, `x` or `y`), or None."""
    text = " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", header[:100]).casefold()))
    return next((axis for axis, pattern in HEADERS.items() if pattern.fullmatch(text)), None)


def coordinate_columns(headers: Iterable[str]) -> tuple[list[str], list[str], bool] | None:
    """Returns the headers for x, the headers for y, and whether they are longitudes and latitudes.

    Sites that were merged from several tables may have several columns for each. The result is None unless there is a
    column for both.
    """
    axes = {header: axis_of(str(header)) for header in headers}
    for pair in ((LONGITUDE, LATITUDE), ("x", "y")):
        across, up = ([header for header, own in axes.items() if own == axis] for axis in pair)
        if across and up:
            return across, up, pair[0] == LONGITUDE
    return None


def coordinates_of(sites: pd.DataFrame) -> Coordinates | None:
    """Returns the sites' coordinates, or None if no site has any. Wrong ones raise an `InputError`.

    A site without coordinates takes those of the same name in another stage.
    """
    if not (columns := coordinate_columns(sites.columns)):
        return None
    (across, up, on_earth), faults = columns, Faults()
    names = as_text(sites["site"])
    x, y = (_numbers(sites, headers, faults) for headers in (across, up))
    faults.raise_any()
    half = np.isnan(x) != np.isnan(y)
    faults.cells(
        half,
        "sites",
        None,
        lambda row: f"{names[row]} has only one of its two coordinates. Give both.",
        code=Code.MISSING,
    )
    if on_earth:
        _refuse_out_of_range(names, x, y, (across[0], up[0]), faults)
    faults.raise_any()
    if np.isnan(x).all():
        return None
    given = pd.DataFrame({"x": (x + 180) % 360 - 180 if on_earth and (x > 180).any() else x, "y": y})
    given = given.fillna(given.groupby(names, sort=False).transform("first"))
    return Coordinates(given["x"].to_numpy(), given["y"].to_numpy(), on_earth)


def _numbers(sites: pd.DataFrame, headers: list[str], faults: Faults) -> Floats:
    """Returns each site's first number in these columns, or NaN."""
    found = np.full(len(sites), np.nan)
    for header in headers:
        values, other = as_numbers(sites[header])

        def cause(row: int, header: str = header) -> str:
            return f'"{sites[header].iloc[row]}" is no coordinate. Give a plain number, such as -1.55 for 1°33\' W.'

        faults.cells(other | np.isinf(values), "sites", header, cause, code=Code.NOT_A_NUMBER)
        found = np.where(np.isnan(found), values, found)
    return found


def _refuse_out_of_range(names: pd.Series, x: Floats, y: Floats, headers: tuple[str, str], faults: Faults) -> None:
    too_high = np.abs(y) > 90
    if too_high.sum() > 1 and not (np.abs(x) > 90).any() and not (np.abs(y) > 180).any():
        row = int(too_high.argmax())
        cause = f"{names[row]} has a latitude of {words.number(y[row])}, which is beyond 90."
        faults.add(
            Fault(
                f"{cause} The latitudes and longitudes seem to be swapped.",
                "sites",
                row + 1,
                headers[1],
                code=Code.COORDINATES,
            )
        )
        return

    def latitude(row: int) -> str:
        hint = "Are its two coordinates swapped?" if abs(x[row]) <= 90 and abs(y[row]) <= 180 else "Give it in degrees."
        return f"{names[row]} has a latitude of {words.number(y[row])}, outside -90 to 90. {hint}"

    def longitude(row: int) -> str:
        return f"{names[row]} has a longitude of {words.number(x[row])}, outside -180 to 180. Give it in degrees."

    faults.cells(too_high, "sites", headers[1], latitude, code=Code.OUT_OF_RANGE)
    faults.cells((x < -180) | (x > 360), "sites", headers[0], longitude, code=Code.OUT_OF_RANGE)
