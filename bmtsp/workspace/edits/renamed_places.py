"""What becomes of a site's coordinates when it is renamed.

They stay, unless the new name is that of a city somewhere else. Coordinates that were looked up for the old name are
then cleared, so that they can be looked up again, and typed ones are kept. Either way the draft's table `misplaced`
remembers it, and the user is told until the coordinates have been changed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp.model.expand.distances import great_circle
from bmtsp.model.schema import Pair
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.coordinates import Coordinates, coordinate_columns
from bmtsp.places.gazetteer import City, look_up
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended

SAME_PLACE_KM = 30
"""A site may lie this far from the centre of the city that it is named after."""
FEWEST_PEOPLE = 50_000
"""A word such as `Central` or `Market` is often a small town's name too. That is no reason to clear coordinates."""
MOST_SENTENCES = 3


def with_places_followed(before: Draft, after: Draft) -> Draft:
    """Returns `after` with its coordinates and its table `misplaced` brought up to date.

    `after` is `before` with some sites renamed, and their rows are known by their labels.
    """
    columns = coordinate_columns(before.sites.columns)
    if columns is None:
        return after
    headers, rows = [*columns[0], *columns[1]], before.sites.index.intersection(after.sites.index)
    was, now = before.sites.loc[rows], after.sites.loc[rows]
    renamed = (was["site"] != now["site"]) & (was["site"] != "") & (was[headers] == now[headers]).all(axis=1)
    earlier = dict(zip(before.misplaced["site"], before.misplaced["was"], strict=True))
    sites, records = after.sites.copy(), []
    for (old, new), group in was[renamed].groupby([was["site"][renamed], now["site"][renamed]]):
        _share_coordinates(sites, was.index[was["site"] == old], headers)
        cells = sites.loc[group.index[0], headers]
        first_name, place = earlier.get(old, old), _place(sites.loc[group.index[:1]])
        if place and _is_another_city(new, first_name, place):
            if _can_be_looked_up_again(new, first_name, place):
                sites.loc[group.index, headers] = ""
        elif old not in earlier or (cells != "").any():
            continue
        records.append({"site": new, "was": first_name, "coordinates": _coordinate_texts(sites)[group.index[0]]})
    kept = still_misplaced(replace(after, sites=sites))
    kept = kept[~kept["site"].isin(now["site"][renamed])]
    return replace(after, sites=sites, misplaced=appended(kept, pd.DataFrame(records)))


def still_misplaced(draft: Draft) -> pd.DataFrame:
    """Returns the rows of `misplaced` whose site still has the coordinates, or blanks, that renaming left it with."""
    records = draft.misplaced
    if records.empty:
        return records
    texts, names = _coordinate_texts(draft.sites), draft.sites["site"]
    holds = [
        text in (own := set(texts[names == site])) and (text != "" or own == {""})
        for site, text in zip(records["site"], records["coordinates"], strict=True)
    ]
    return records[holds]


def sentences(draft: Draft) -> list[str]:
    """Returns what the user is told about the misplaced sites."""
    records = still_misplaced(draft)
    said = [
        f"{site} still has the coordinates that it had as {was}. Clear them, then use Find places or type them again."
        if coordinates
        else f"{site} no longer has the coordinates of {was}. Use Find places under Sites, or type its own."
        for site, was, coordinates in records.head(MOST_SENTENCES).itertuples(index=False)
    ]
    more = len(records) - len(said)
    return [*said, f"Check the coordinates of {more:,} more that were renamed."] if more else said


def _share_coordinates(sites: pd.DataFrame, rows: pd.Index, headers: list[str]) -> None:
    """Copies a site's coordinates to all of its rows when a renaming has given those different names.

    Until then, a name needs its coordinates in one stage only.
    """
    given = (sites.loc[rows, headers] != "").any(axis=1)
    if given.any() and sites.loc[rows, "site"].nunique() > 1:
        sites.loc[rows[~given], headers] = sites.loc[given.idxmax(), headers].to_numpy()


def _coordinate_texts(sites: pd.DataFrame) -> pd.Series:
    across, up, _ = coordinate_columns(sites.columns) or ([], [], False)
    texts = pd.Series("", sites.index, "str")
    for header in (*up, *across):
        texts = texts + " " + sites[header]
    return texts.str.strip()


def _place(row: pd.DataFrame) -> Pair | None:
    """Returns the latitude and longitude of a table's only row, or None unless it has both."""
    across, up, on_earth = coordinate_columns(row.columns) or ([], [], False)
    north, east = (as_numbers(row[headers].iloc[0])[0] for headers in (up, across))
    north, east = north[np.isfinite(north)], east[np.isfinite(east)]
    return (float(north[0]), float(east[0])) if on_earth and len(north) and len(east) else None


def _is_another_city(new: str, old: str, place: Pair) -> bool:
    """Whether the new name means a city, and that city lies far from the place or farther than the old name's does."""
    to_new, to_old = (_km_to_nearest(look_up(name).cities, place) for name in (new, old))
    return to_new not in (np.inf, to_old) and to_new > min(to_old, SAME_PLACE_KM)


def _can_be_looked_up_again(new: str, old: str, place: Pair) -> bool:
    """Whether the place is the gazetteer's own for the old name, and the new name is plainly a city's."""
    found = look_up(new)
    was_looked_up = any((city.latitude, city.longitude) == place for city in look_up(old).cities)
    return was_looked_up and not found.doubt and found.cities[0].people >= FEWEST_PEOPLE


def _km_to_nearest(cities: Sequence[City], place: Pair) -> float:
    north, east = np.array([place, *((city.latitude, city.longitude) for city in cities)]).T
    km = great_circle(Coordinates(east, north, True), np.zeros(len(cities), int), np.arange(1, len(east)))
    return float(km.min(initial=np.inf))
