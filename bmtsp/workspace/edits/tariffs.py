"""A draft's tariffs, and making its lanes from them again."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.assemble import Built
from bmtsp.model.expand.products.tariff_lanes import scoped_lanes
from bmtsp.model.expand.tariffs import as_cells, lanes_from, lanes_with_trips, not_given_outright, without_trips
from bmtsp.model.schema import ANY, LANE_KEY, NO_CRITERION, ONLY_STAGE, Floats, Ints, Mask
from bmtsp.model.tables import short_checks
from bmtsp.model.tables.cells import Faults, as_numbers
from bmtsp.model.tables.column_reader import ColumnReader
from bmtsp.model.tables.rule_checks import rule_cells
from bmtsp.model.tables.rule_descriptions import MIN_LOAD
from bmtsp.model.tables.short_descriptions import SCOPE, SHORT_TABLES
from bmtsp.model.tables.tariffs import DISTANCE, PER_KM, blank_rates, parts_of, rate_of
from bmtsp.spelling import fold
from bmtsp.workspace.draft import MADE, Draft, as_table, by_names, with_columns
from bmtsp.workspace.edits import trips
from bmtsp.workspace.edits.cells import appended, is_outside_stages, modes_of, with_lane_sites, without_closures_of
from bmtsp.workspace.edits.trips import SAME_RATE
from bmtsp.workspace.inheritance import positions, sizes
from bmtsp.workspace.rule_columns import rule_columns, weighed_rates


class Repricing(NamedTuple):
    """The draft that results from applying the tariffs, and what that does to the lanes."""

    draft: Draft
    sentences: list[str]
    """What it changes and overwrites, for the user."""
    outdated: int
    """How many lanes the tariffs would now add, remove or price differently than when they were last applied."""
    outright: int
    """How many of the tariffs' lanes give way to lanes that the user gave directly."""


def tariff_view(draft: Draft) -> pd.DataFrame:
    """Returns the tariffs as their editor shows them, with a flat part and a part per km for each criterion."""
    spec = draft.spec("tariffs")
    given = {(fold(rate_of(name)), bool(PER_KM.search(name))) for name in draft.tariffs if name not in spec.names}
    lacking = [
        name + ending
        for name in weighed_rates(draft)
        for ending in ("", " per km")
        if (fold(name), bool(ending)) not in given and name != DISTANCE
    ]
    of_trips = sorted(rule_columns(draft, "tariffs"), key=lambda name: (name in spec.names, name != MIN_LOAD, name))
    parts = [name for name in (*draft.tariffs, *lacking) if name not in (*spec.names, *of_trips)]
    rates = [fold(rate_of(name)) for name in parts]
    parts.sort(key=lambda name: (rates.index(fold(rate_of(name))), bool(PER_KM.search(name))))
    return with_columns(draft.tariffs, [*spec.header(given=draft.tariffs.columns.drop(of_trips)), *parts, *of_trips])


def with_first_tariff(draft: Draft) -> Draft:
    """Adds a tariff by road between all sites, whose rates are still to be typed."""
    return replace(draft, tariffs=appended(draft.tariffs, pd.DataFrame([{"tariff": "road", "from": ANY, "to": ANY}])))


def priced_draft(built: Built, name: str = "") -> Draft:
    """Returns the draft of what was read from files. It keeps their tariffs, and knows which lanes those made."""
    draft, pricing = Draft.of(built.instance, name), built.pricing
    if breakdown := built.instance.breakdown:
        return with_made_marked(draft, breakdown.made)
    given, listed = built.instance.tables, 0
    if "tariffs" in given:  # The draft's lanes are the listed ones, and then those that the tariffs make.
        made = as_cells(lanes_with_trips(given["sites"], given["tariffs"], given.get("distances"))[0])
        listed = len(given["lanes"])
    elif pricing:
        made = pricing.made
        draft = replace(draft, **{kind: as_table(kind, getattr(pricing, kind)) for kind in ("tariffs", "distances")})
    else:
        return draft
    made, made_trips = trips.apart(draft, _in_the_drafts_spelling(made, draft))
    position = _positions(draft.lanes, made, [name for name in LANE_KEY if name in made])
    position[:listed] = -1
    return _marked(draft, made, made_trips, position)


def with_made_marked(draft: Draft, made: pd.DataFrame) -> Draft:
    """Marks the lanes of a short draft that have the very rates of these rows, which the tariffs made."""
    if made.empty:
        return draft
    made, made_trips = trips.apart(draft, _as_lanes(made, draft))
    position = _positions(draft.lanes, made)
    rates = [name for name in made if name not in _key(made) and name != DISTANCE]
    theirs = made.take(position)
    is_made = (position >= 0) & np.all([_same(draft.lanes[name], theirs[name]) for name in rates], axis=0)
    return _marked(draft, made, made_trips, np.where(is_made, position, -1))


def _marked(draft: Draft, made: pd.DataFrame, made_trips: pd.DataFrame, position: Ints) -> Draft:
    """Records what the tariffs gave each lane, which is the row of `made` at its position, or nothing for -1."""
    sums = _sum_text(made).array.take(position, allow_fill=True, fill_value="")
    return replace(draft, lanes=draft.lanes.assign(**{MADE: sums}, **trips.records(made_trips, position)))


def repricing(draft: Draft, overwrite: bool = False) -> Repricing:
    """Makes the lanes from the tariffs again.

    Their limits, closures, further columns and typed trips stay. With `overwrite`, the tariffs also replace the lanes
    that the user gave directly.
    """
    lanes = with_columns(draft.lanes, draft.lanes.columns.union([MADE], sort=False))
    made, made_trips = trips.apart(draft, _made(draft))
    outright = (lanes[MADE] == "").to_numpy() & ~is_outside_stages(lanes).to_numpy() & ~draft.unfinished.to_numpy()
    if draft.is_short:  # A row with nothing but limits leaves the rates to the tariff.
        outright = outright & (lanes[draft.rates] != "").any(axis=1).to_numpy()
    wins = _not_kept_out(made, lanes[outright]) if draft.is_short else not_given_outright(made, [lanes[outright]])
    replaced = (lanes[MADE] != "").to_numpy()
    if overwrite:
        rivals = pd.concat([made, made.assign(mode="")])
        replaced = replaced | (outright & (_positions(lanes, rivals.drop_duplicates(_key(made))) >= 0))
    else:
        made, made_trips = made[wins], made_trips[wins]
    position = _positions(lanes, made)
    kept, rates = position >= 0, [name for name in made if name not in _key(made)]
    lanes = with_columns(lanes, lanes.columns.union(rates, sort=False))
    then, now = as_numbers(lanes[MADE])[0], _sums(lanes[rates])
    typed = replaced & ~np.isclose(now, then, rtol=SAME_RATE, atol=0)
    made = made.assign(**{MADE: _sum_text(made)})
    fresh = lanes.assign(
        **{
            name: lanes[name].mask(kept, made[name].array.take(position, allow_fill=True, fill_value=""))
            for name in (*rates, MADE)
        }
    )
    same = [_same(fresh[name], lanes[name]) for name in rates]
    differs = kept & ~np.all(same, axis=0)
    new, removed = made[~np.isin(np.arange(len(made)), position)], replaced & ~kept
    unrated = [name for name in draft.rated_criteria if name not in rates and lanes[name].isin(["", "0"]).all()]
    fresh = appended(fresh[~removed], new)
    for name in unrated:  # In a short draft, a 0 would open a row that has nothing but limits.
        fresh[name] = fresh[name].mask(fresh[MADE] != "", "0") if draft.is_short else "0"
    in_made, is_new = _positions(fresh, made), ~fresh.index.isin(lanes.index)
    carried = trips.carried(fresh, made_trips, in_made, is_new)
    carried = trips.extended_to_new_lanes(carried, rule_columns(draft, "lanes"), in_made >= 0, is_new)
    moved = (
        kept & replaced & ~np.isclose(as_numbers(made[MADE])[0][position] if len(made) else then, then, SAME_RATE, 0)
    )
    counts = f"{len(new):,} new, {differs.sum():,} with other rates, {removed.sum():,} removed"
    sentences = [f"The tariffs make {words.count(len(made), 'lane')}: {counts}.", *carried.sentences]
    if free := [name for name in unrated if name != NO_CRITERION]:
        sentences.append(f"No tariff has a rate for {words.listing(free)}, so that is 0 on every lane.")
    if typed.any():
        first = words.lane(lanes[typed].iloc[0], len(draft.stages) > 1)
        sentences.append(
            f"This overwrites rates that you gave to {words.count(int(typed.sum()), 'lane')}, such as {first}."
        )
    if limited := int((removed & (lanes[["min", "max"]] != "").any(axis=1)).sum()):
        sentences.append(f"The min and max of {words.count(limited, 'removed lane')} go too.")
    has_typed_trips = np.any([trips.is_typed(lanes, name) for name in rule_columns(draft, "lanes")], axis=0)
    if ruled := int((removed & has_typed_trips).sum()):
        sentences.append(f"What you typed for the trips of {words.count(ruled, 'removed lane')} goes too.")
    result = with_lane_sites(replace(draft, lanes=carried.lanes), new)
    result = without_closures_of(result, modes_of(draft) - modes_of(result))
    if alone := _without_lanes(result):
        sentences.append(f"No lane reaches or leaves {words.listing(alone, most=3)}.")
    outdated = removed | moved | lanes.index.isin(carried.outdated)
    return Repricing(result, sentences, len(new) + int(outdated.sum()), int((~wins).sum()))


def tariffs_without(draft: Draft, criterion: str) -> list[str]:
    """Returns the tariffs that leave a criterion blank, and have made lanes in which it is 0."""
    if MADE not in draft.lanes or not (parts := parts_of(criterion, draft.tariffs.columns)):
        return []
    parts += [name for name in rule_columns(draft, "tariffs") if name.startswith(f"{criterion} per trip")]
    blank = (draft.tariffs[parts] == "").all(axis=1)
    if draft.is_short:  # An exception inherits what it leaves blank.
        blank &= (draft.tariffs[list(SCOPE)] == "").all(axis=1)
    if blank.all() or not blank.any():
        return []
    modes = draft.lanes["mode"][(draft.lanes[MADE] != "") & (draft.lanes[criterion] == "0")]
    return [name for name in draft.tariffs["tariff"][blank].unique() if (modes == name).any()]


def rates_per_km(draft: Draft) -> dict[str, Floats]:
    """Returns for each rate with a part per km that part of each lane's tariff, or NaN where no tariff gives one."""
    tariffs = draft.tariffs[(draft.tariffs != "").any(axis=1)]
    parts = [name for name in tariffs if name not in draft.spec("tariffs").names]
    per_trip_km = [name for name in rule_columns(draft, "tariffs") if name.endswith(" km")]
    by_km = [name for name in parts if (PER_KM.search(name) or name in per_trip_km) and (tariffs[name] != "").any()]
    if not by_km:
        return {}
    flat_parts = dict.fromkeys((name for name in parts if not PER_KM.search(name) and name not in per_trip_km), "0")
    made = _made(replace(draft, tariffs=tariffs.assign(**flat_parts, **tariffs[by_km].replace("", "0"))))
    position, km = _positions(draft.lanes, made), as_numbers(made[next(n for n in made if fold(n) == DISTANCE)])[0]
    rates = [name for name in made if name in draft.lanes and (parts_of(name, by_km) or f"{name} km" in by_km)]
    with np.errstate(invalid="ignore"):
        return {name: np.where(position >= 0, (as_numbers(made[name])[0] / km)[position], np.nan) for name in rates}


def _made(draft: Draft) -> pd.DataFrame:
    """Returns the lanes that the draft's tariffs make now, as text."""
    tariffs = draft.tariffs[(draft.tariffs != "").any(axis=1)]
    described = draft.spec("tariffs").names
    tariffs = tariffs[[name for name in tariffs if name in described or (tariffs[name] != "").any()]]
    if set(tariffs) <= set(described):
        raise InputError("Type a rate for the tariffs: a flat one per unit, one per unit and km, or both.")
    distances = draft.distances[(draft.distances != "").any(axis=1)]
    tables = {"sites": draft.listed_sites, "tariffs": tariffs, "distances": distances}
    if draft.is_short:
        return _as_lanes(_made_by_product(draft, tables), draft)
    try:
        faults = Faults()
        if draft.has_rules:
            rule_cells(ColumnReader(draft.spec("tariffs"), tariffs, faults))
        faults.raise_any()
        if blanks := blank_rates(without_trips(tariffs) if draft.has_rules else tariffs, draft.criteria):
            raise InputError(blanks)
        made = as_cells(lanes_with_trips(*tables.values())[0] if draft.has_rules else lanes_from(*tables.values()))
    except InputError as error:
        raise by_names(error, tables) from None
    return _in_the_drafts_spelling(made.assign(to_stage=made["stage"]), draft)


def _made_by_product(draft: Draft, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Returns the rows of lanes that these sites, tariffs and distances of a short draft make."""
    sites = tables["sites"].drop(columns=[name for name in draft.spec("sites").header() if name != "site"])
    sites = sites.mask(sites == "").groupby("site", sort=False, as_index=False).first().fillna("")
    tables = tables | {"sites": sites, "tariffs": tables["tariffs"].drop(columns="stage"), "products": draft.products}
    try:
        faults, frames = Faults(), short_checks.with_checked_headers(tables)
        readers = {spec.name: ColumnReader(spec, frames[spec.name], faults) for spec in SHORT_TABLES}
        canonical = short_checks.canonical_apart_from_rates(readers)
        faults.raise_any()
        return scoped_lanes(canonical["sites"], canonical["tariffs"], canonical["distances"], sizes(draft))
    except InputError as error:
        raise by_names(error, tables, is_short=True) from None


def _as_lanes(made: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Returns the rows that the tariffs of a short draft make as rows of its lanes."""
    return _in_the_drafts_spelling(as_cells(made).fillna("").assign(stage=ONLY_STAGE, to_stage=ONLY_STAGE), draft)


def _not_kept_out(made: pd.DataFrame, outright: pd.DataFrame) -> Mask:
    """Marks the tariffs' rows of a short draft that give way to none of the rows that were given outright.

    They give way to one for the same lane, product and period, and to one without a mode that holds for all of these.
    """
    is_wide = (outright[["mode", *SCOPE]] == "").all(axis=1)
    return not_given_outright(made, [outright[is_wide]]) & (positions(outright, made[_key(made)]) < 0)


def _key(made: pd.DataFrame) -> list[str]:
    """Returns the columns that tell made lanes apart. Only those of a short draft have a product and a period."""
    return [*LANE_KEY, *(SCOPE if set(SCOPE) <= set(made) else ())]


def _same(own: pd.Series, other: pd.Series) -> Mask:
    return np.isclose(as_numbers(own)[0], as_numbers(other)[0], SAME_RATE, 0, equal_nan=True)


def _in_the_drafts_spelling(made: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Renames each rate of the made lanes to the draft's column that differs from it only in spelling."""
    spellings = {fold(name): name for name in draft.lanes if not name.startswith(" ")}
    return made.rename(columns=lambda name: name if name in draft.lanes else spellings.get(fold(name), name))


def _positions(lanes: pd.DataFrame, made: pd.DataFrame, keys: list[str] | None = None) -> Ints:
    """Returns for each lane its row in `made`, or -1. No tariff makes a handover."""
    own, others = (pd.MultiIndex.from_frame(table[keys or _key(made)]) for table in (lanes, made))
    inner: Mask = ~is_outside_stages(lanes).to_numpy()
    return np.where(inner, others.get_indexer(own), -1)


def _sums(lanes: pd.DataFrame) -> Floats:
    """Returns the sum of each lane's rates, which is what the column `MADE` records."""
    return np.nansum([as_numbers(lanes[name])[0] for name in lanes if name not in _key(lanes)], axis=0)


def _sum_text(made: pd.DataFrame) -> pd.Series:
    return as_cells(pd.DataFrame({MADE: _sums(made)}, made.index))[MADE]


def _without_lanes(draft: Draft) -> list[str]:
    """Returns the names of the sites that no lane reaches or leaves."""
    names = draft.listed_sites["site"]
    return names[~names.isin(draft.lanes["from"].unique()) & ~names.isin(draft.lanes["to"].unique())].unique().tolist()
