"""Makes lanes from tariffs, for users who know where their sites are and what a kilometre costs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model import schema
from bmtsp.model.criteria import NO_RATES
from bmtsp.model.expand.distances import NearPairs, Pairs, concatenated, distance_list
from bmtsp.model.schema import ANY, Floats, Ints, Mask
from bmtsp.model.tables.cells import Faults, as_numbers, as_text
from bmtsp.model.tables.column_reader import with_checked_header
from bmtsp.model.tables.coordinates import coordinates_of
from bmtsp.model.tables.descriptions import GROUP, SITE_TABLE
from bmtsp.model.tables.rule_descriptions import PER_TRIP, rule_headers
from bmtsp.model.tables.tariffs import DISTANCE, Tariff, parts_of, read_tariffs
from bmtsp.notices import Code

ANY_SITE, A_GROUP, ONE_SITE = range(3)
"""How narrowly a tariff names one end of its lanes. Where two rows make the same lane, the narrower one wins."""
MOST_COMPARED = 5_000
"""An unknown name is compared with so many known ones to suggest a spelling. More would be slow."""


class Unplaced(InputError):
    """The tariffs make no lane, because there are neither coordinates nor distances."""


class Pricing(NamedTuple):
    """The tariffs and the distances that lanes were made from, with every cell as text."""

    tariffs: pd.DataFrame
    distances: pd.DataFrame
    made: pd.DataFrame
    """The lanes that the tariffs gave."""


def lanes_from(sites: pd.DataFrame, tariffs: pd.DataFrame, distances: pd.DataFrame | None = None) -> pd.DataFrame:
    """Returns a lane for each tariff and each pair of sites that it matches.

    The columns are `stage`, `from`, `to`, `mode`, one for each rate, and `distance`.

    `sites` may have `group`, `latitude` and `longitude`. `distances`, in km, is a list with `from`, `to` and
    `distance`, or a matrix with the origins as its index; a pair that it lacks is measured by the great circle.
    """
    return lanes_and_rows(sites, tariffs, distances)[0]


def lanes_and_rows(
    sites: pd.DataFrame, tariffs: pd.DataFrame, distances: pd.DataFrame | None
) -> tuple[pd.DataFrame, Ints]:
    """Returns what `lanes_from` does, and for each lane the position of the row of the tariffs that made it."""
    faults = Faults()
    rates, rows = read_tariffs(tariffs, faults)
    listed = None if distances is None or not len(distances) else distance_list(distances, faults)
    faults.raise_any()
    places = _Places(with_checked_header(SITE_TABLE, sites), rows, listed)
    offers = [offer for row in rows for offer in places.offers(row, faults)]
    faults.raise_any()
    if (count := sum(offer.size for offer in offers)) > schema.MOST_LANES:
        cause = f"they would make {count:,} lanes, more than the limit of {schema.MOST_LANES:,}."
        raise InputError(
            [Fault(f'{cause} Narrow "from" and "to", or give a "max km".', "tariffs", code=Code.OVER_A_LIMIT)]
        )
    made = [places.pairs(offer) for offer in offers]
    if not sum(len(pairs.km) for pairs in made):
        raise places.why_no_lanes()
    pairs = concatenated(made)
    offer = np.repeat(np.arange(len(offers)), [len(own.km) for own in made])
    kept = _winners(places, offers, offer, pairs)
    lanes = places.lanes(offers, offer[kept], pairs.where(kept), rates)
    lanes.attrs[NO_RATES] = (DISTANCE,)
    return lanes, np.array([own.tariff.row for own in offers])[offer[kept]]


def lanes_with_trips(
    sites: pd.DataFrame, tariffs: pd.DataFrame, distances: pd.DataFrame | None
) -> tuple[pd.DataFrame, Ints]:
    """Returns what `lanes_and_rows` does for tariffs of format 3, whose columns of trips become those of the lanes.

    A rate that a tariff gives only per trip is 0 per unit.
    """
    headers = rule_headers("tariffs", tariffs.columns)
    cells = {name: as_numbers(tariffs[name])[0] for name in headers}
    parts = {name: found for name in headers if (found := PER_TRIP.fullmatch(name))}
    lanes, row = lanes_and_rows(sites, without_trips(tariffs), distances)
    for name in headers:
        header, values = name, cells[name][row]
        if name in parts and parts[name][2]:
            header, values = f"{parts[name][1]} per trip", values * lanes[DISTANCE].to_numpy()
        lanes[header] = pd.Series(values).add(lanes[header], fill_value=0) if header in lanes else values
    return lanes, row


def without_trips(tariffs: pd.DataFrame) -> pd.DataFrame:
    """Returns tariffs of format 3 without their columns of trips. A rate that a row gives only per trip becomes 0."""
    per_unit = tariffs.drop(columns=rule_headers("tariffs", tariffs.columns))
    for found in filter(None, map(PER_TRIP.fullmatch, tariffs.columns)):
        own, is_paid = parts_of(found[1], per_unit.columns) or [found[1]], ~np.isnan(as_numbers(tariffs[found[0]])[0])
        given = per_unit.reindex(columns=own).apply(as_text)
        per_unit[own[0]] = given[own[0]].mask((given == "").all(axis=1) & is_paid, "0").array
    return per_unit


def with_lanes_of_tariffs(
    lanes: pd.DataFrame, sites: pd.DataFrame, tariffs: pd.DataFrame, distances: pd.DataFrame
) -> pd.DataFrame:
    """Returns the listed lanes, followed by those of the tariffs that they do not replace."""
    if tariffs.empty:
        return lanes
    made, _ = lanes_with_trips(sites, tariffs, distances)
    if "stage" not in lanes and made["stage"].nunique() == 1:
        lanes = lanes.assign(stage=made["stage"][0])
    lanes = pd.concat([lanes, made[not_given_outright(made, [lanes.astype("str").fillna("")])]], ignore_index=True)
    lanes.attrs[NO_RATES] = (DISTANCE,)
    return lanes


def as_cells(lanes: pd.DataFrame) -> pd.DataFrame:
    """Returns the lanes with each number as the shortest text that reads back as the same number."""
    floats = lanes.select_dtypes(float).items()
    return lanes.assign(
        **{name: pd.array(pa.array(cells + 0.0).cast(pa.large_string()), "str") for name, cells in floats}
    )


def not_given_outright(made: pd.DataFrame, outright: Iterable[pd.DataFrame]) -> Mask:
    """Marks the tariffs' lanes that no lane in the `outright` tables replaces.

    A lane that is given without a mode replaces all the tariffs' lanes between its sites.
    """
    kept = np.ones(len(made), bool)
    made = made.assign(mode=made["mode"].str.lower())
    for lanes in outright:
        if "to_stage" in lanes and "stage" in lanes:
            lanes = lanes[(lanes["to_stage"] == "") | (lanes["to_stage"] == lanes["stage"])]
        lanes = lanes.assign(mode=lanes["mode"].str.lower() if "mode" in lanes else "")
        ends = [name for name in ("stage", "from", "to") if name in lanes and name in made]
        for keys, rows in ((ends, lanes["mode"] == ""), ([*ends, "mode"], lanes["mode"] != "")):
            if rows.any():
                kept &= ~pd.MultiIndex.from_frame(made[keys]).isin(pd.MultiIndex.from_frame(lanes[keys][rows]))
    return kept


class _Offer(NamedTuple):
    """A row of the tariffs in one stage, with the sites that it matches there."""

    tariff: Tariff
    stage: str
    origins: Mask
    destinations: Mask
    narrowness: int
    """It is greater the more narrowly the row names its ends and, after those, its stage."""
    near: NearPairs | None
    """The pairs that are near enough by their coordinates, or None if there are no coordinates."""
    listed: Pairs
    """The pairs that have a listed distance."""
    size: int
    """About how many lanes it makes."""


class _Places:
    """The sites as tariffs see them: each name once, with its group, its coordinates and its stages."""

    def __init__(self, sites: pd.DataFrame, tariffs: list[Tariff], listed: pd.DataFrame | None) -> None:
        position, self.names = pd.factorize(as_text(sites["site"]))
        first = np.unique(position, return_index=True)[1]
        found = coordinates_of(sites)
        self._coordinates = found._replace(x=found.x[first], y=found.y[first]) if found and found.on_earth else None
        groups = as_text(sites[GROUP]).str.casefold() if GROUP in sites else pd.Series("", sites.index, "str")
        self._groups = {name: position[rows] for name, rows in groups.groupby(groups).indices.items() if name}
        stage = as_text(sites["stage"]) if "stage" in sites else pd.Series("", sites.index, "str")
        members = {name: position[rows] for name, rows in stage.groupby(stage, sort=False).indices.items() if name}
        everywhere = ~self._mask(position[stage != ""])
        named = [tariff.stage for tariff in tariffs if tariff.stage != ANY]
        self._stages = {
            name: self._mask(members.get(name, [])) | everywhere for name in members or named or [schema.ONLY_STAGE]
        }
        self._listed = (
            None if listed is None else listed.assign(**{end: self._find(listed[end]) for end in ("from", "to")})
        )

    def offers(self, tariff: Tariff, faults: Faults) -> list[_Offer]:
        """Returns the tariff's offer in each stage that it holds for, or adds a fault if it names nothing known."""

        def refuse(column: str, name: str, what: str, known: list[str]) -> list[_Offer]:
            near = words.near_name(name, known[:MOST_COMPARED])
            hint = f'Did you mean "{near}"?' if near else f"There are {words.quoted(known, most=5)}."
            faults.add(
                Fault(f'"{name}" is no {what}. {hint}', "tariffs", tariff.row + 1, column, code=Code.UNKNOWN_NAME)
            )
            return []

        if tariff.stage not in (ANY, *self._stages):
            return refuse("stage", tariff.stage, "stage", list(self._stages))
        ends = [self._matching(name) for name in tariff.ends]
        for column, name, (sites, _) in zip(("from", "to"), tariff.ends, ends, strict=True):
            if not sites.any():
                return refuse(
                    column, name, f'site, and no value of the sites\' "{GROUP}"', [*self._groups, *self.names]
                )
        narrowness = 2 * (ends[0][1] + ends[1][1]) + (tariff.stage != ANY)
        return [
            self._offer(tariff, stage, ends[0][0] & members, ends[1][0] & members, narrowness)
            for stage, members in self._stages.items()
            if tariff.stage in (ANY, stage)
        ]

    def pairs(self, offer: _Offer) -> Pairs:
        """Returns the pairs that the offer makes lanes for, in order. A listed distance replaces a measured one."""
        pairs = offer.listed
        if offer.near:
            measured = offer.near.pairs(offer.tariff.detour)
            measured = measured.where(~np.isin(self.key(measured), self.key(pairs)))
            pairs = concatenated([pairs, measured])
        pairs = pairs.where((pairs.origin != pairs.destination) & (pairs.km <= offer.tariff.most) & (pairs.km < np.inf))
        return pairs.where(np.argsort(self.key(pairs), kind="stable"))

    def key(self, pairs: Pairs) -> Ints:
        """Returns a number for each pair that is the same only for the same two sites."""
        return pairs.origin.astype(np.int64) * len(self.names) + pairs.destination

    def lanes(self, offers: list[_Offer], offer: Ints, pairs: Pairs, rates: list[str]) -> pd.DataFrame:
        """Returns the table of lanes, where `offer` has the position in `offers` of the one that made each pair."""

        def texts(values: list[str], positions: Ints) -> pd.Series:
            return pd.Series(pd.array(values, dtype="str").take(positions))

        def rate(position: int) -> Floats:
            flat, per_km = np.array([(own.tariff.flat[position], own.tariff.per_km[position]) for own in offers]).T
            return flat[offer] + per_km[offer] * pairs.km

        return pd.DataFrame(
            {
                "stage": texts([own.stage for own in offers], offer),
                "from": texts(self.names, pairs.origin),
                "to": texts(self.names, pairs.destination),
                "mode": texts([own.tariff.mode for own in offers], offer),
                **{name: rate(position) for position, name in enumerate(rates)},
                DISTANCE: pairs.km,
            }
        )

    def why_no_lanes(self) -> InputError:
        if self._coordinates or self._listed is not None:
            cause = 'they make no lane: no two sites that a row matches have a distance within its "max km".'
            return InputError([Fault(cause, "tariffs", code=Code.MISSING)])
        cause = 'they make no lane, as no distance is known. Give the sites a "latitude" and a "longitude"'
        return Unplaced([Fault(f"{cause}, or add a table of distances.", "tariffs", code=Code.MISSING)])

    def _offer(self, tariff: Tariff, stage: str, origins: Mask, destinations: Mask, narrowness: int) -> _Offer:
        listed, near = self._listed_for(tariff.mode), None
        listed = listed.where(origins[listed.origin] & destinations[listed.destination])
        counted = (listed.km <= tariff.most) & (listed.origin != listed.destination)
        count = int(counted.sum())
        if self._coordinates:
            known = self._coordinates.known
            near = NearPairs(self._coordinates, origins, destinations, tariff.most / tariff.detour)
            count -= int((counted & known[listed.origin] & known[listed.destination]).sum())
            count += near.count() - int((origins & destinations & known).sum())
        return _Offer(tariff, stage, origins, destinations, narrowness, near, listed, count)

    def _listed_for(self, mode: str) -> Pairs:
        """Returns the listed distances for a mode. One that names the mode replaces one that names none."""
        if self._listed is None:
            return Pairs(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        rows = self._listed[self._listed["mode"].isin([mode, ""]) & (self._listed[["from", "to"]] >= 0).all(axis=1)]
        rows = rows.sort_values("mode", kind="stable").drop_duplicates(["from", "to"], keep="last")
        return Pairs(*(rows[name].to_numpy() for name in ("from", "to", DISTANCE)))

    def _matching(self, name: str) -> tuple[Mask, int]:
        """Marks the sites that a tariff's `from` or `to` means, and says how narrowly it names them."""
        if name == ANY:
            return np.ones(len(self.names), bool), ANY_SITE
        site, group = self._find(pd.Series([name], dtype="str")), self._groups.get(name.casefold(), np.zeros(0, int))
        return self._mask(np.r_[site[site >= 0], group]), A_GROUP if len(group) else ONE_SITE

    def _find(self, names: pd.Series) -> Ints:
        """Returns the position of each name's site, ignoring case if there is no exact match, or -1 if it has none."""
        codes, distinct = pd.factorize(names)
        found = self.names.get_indexer(distinct)
        if (found < 0).any():
            folded = {name.casefold(): position for position, name in enumerate(self.names)}
            found[found < 0] = [folded.get(name.casefold(), -1) for name in distinct[found < 0]]
        return found[codes]

    def _mask(self, positions: Ints | list[int]) -> Mask:
        return np.bincount(np.asarray(positions, int), minlength=len(self.names)) > 0


def _winners(places: _Places, offers: list[_Offer], offer: Ints, pairs: Pairs) -> Ints:
    """Returns the positions of the pairs to keep, where several rows of one tariff make the same lane.

    The row with the narrowest ends wins, and then that with the least `max km`. A tie raises an `InputError`.
    """
    kinds, _ = pd.factorize(pd.Series([(own.stage, own.tariff.mode) for own in offers]))
    if kinds.max() + 1 == len(offers):
        return np.arange(len(offer))
    ranks = [(-own.narrowness, own.tariff.most) for own in offers]
    rank = np.unique(ranks, axis=0, return_inverse=True)[1][offer]
    lane = places.key(pairs) * (kinds.max() + 1) + kinds[offer]
    order = np.lexsort((rank, lane))
    first = np.r_[True, np.diff(lane[order]) != 0]
    if len(tied := np.flatnonzero(first[:-1] & ~first[1:] & (np.diff(rank[order]) == 0))):
        one, other = order[tied[0] : tied[0] + 2]
        name = f"{places.names[pairs.origin[one]]} to {places.names[pairs.destination[one]]}"
        cause = f"two rows give the lane {name} by {offers[offer[one]].tariff.mode}. Narrow one, or rename it."
        rows = (offers[offer[k]].tariff.row + 1 for k in (other, one))
        raise InputError([Fault(cause, "tariffs", next(rows), None, next(rows), code=Code.DUPLICATE)])
    return np.sort(order[first])
