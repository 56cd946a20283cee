"""Compiles the design rules, and the criteria that are no rates, into an instance's activities."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy.sparse as sp

from bmtsp.errors import Fault, InputError
from bmtsp.model.compiled import decisions as kinds
from bmtsp.model.compiled.activities import Activities
from bmtsp.model.compiled.decisions import SIZE, SOURCE, TRIPS, Decisions, RuleRows
from bmtsp.model.compiled.goods import Goods
from bmtsp.model.expand.stated_rules import StatedRules
from bmtsp.model.measures import Measure, MeasureKind
from bmtsp.model.schema import SUPPLY, Floats, Ints
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.rule_descriptions import LEVEL, MAX_LOAD, MIN_LOAD
from bmtsp.notices import Code

Terms = tuple[Ints, Ints, Floats | float]
"""Some entries of a matrix: their rows, their activities and their factors."""


def with_design(activities: Activities, goods: Goods, stated: StatedRules) -> Activities:
    """Returns the activities with the rules' decisions and rows. Raises an `InputError` for a rule that cannot hold."""
    limited = _limited_measures(goods, stated.limits)
    activities = _with_criteria(activities, goods, limited)
    sizes = _sizes(stated.openings)
    decisions = _joined([_size_decisions(sizes), _trip_decisions(stated), _source_decisions(activities, goods, stated)])
    _refuse_gains_from_trips(activities, decisions)
    # A supply that a rule counts must be an activity, whether it is charged or not.
    site, names = goods.site
    is_counted = names.isin(sizes["site"][sizes[["min", "max"]].notna().any(axis=1)])[site]
    totals = [measure.of for measure in limited.values() if measure.kind is MeasureKind.TOTAL]
    is_counted |= activities.at_sites(SUPPLY, totals).any(axis=0) if totals else False
    counted = np.flatnonzero(is_counted & (activities.arrays.supply > 0))
    activities = replace(
        activities,
        supply_sites=np.union1d(activities.supply_sites, counted),
        decisions=decisions,
        is_sized=names.isin(decisions.table["site"][decisions.of_kind(SIZE)])[site],
    )
    rows = [
        *_limit_rows(activities, goods, stated.limits, limited),
        *_size_rows(activities, goods, sizes),
        *_load_rows(activities),
        _source_rows(activities, stated.max_sources),
    ]
    matrix = sp.vstack([own.matrix for own in rows], format="csr")
    matrix.eliminate_zeros()
    sides = (np.concatenate([getattr(own, side) for own in rows]) for side in ("low", "high"))
    table = pd.concat([own.table for own in rows], ignore_index=True)
    return replace(activities, rules=RuleRows(table, matrix, *sides))


def _limited_measures(goods: Goods, limits: pd.DataFrame) -> dict[str, Measure]:
    """Returns the measure of each limit by its name, and refuses the limits that make no sense."""
    faults, found = Faults(), {}
    for row, (name, low, high) in enumerate(limits[["measure", "min", "max"]].itertuples(index=False), 1):
        try:
            found[name] = measure = goods.measure(name)
        except InputError as error:
            faults.add(Fault(str(error), "limits", row, "measure", code=Code.UNKNOWN_NAME))
            continue
        if measure.kind is MeasureKind.LONGEST and not np.isnan(low):
            faults.add(
                Fault("the longest lane can have only a max. Remove the min.", "limits", row, "min", code=Code.CONFLICT)
            )
        for side in (
            side for side, value in (("min", low), ("max", high)) if measure.kind is MeasureKind.OVER and value > 1
        ):
            cause = "a share of the demand cannot be more than 1. Give 10% or 0.1 for a tenth."
            faults.add(Fault(cause, "limits", row, side, code=Code.OUT_OF_RANGE))
    faults.raise_any()
    return found


def _with_criteria(activities: Activities, goods: Goods, limited: dict[str, Measure]) -> Activities:
    """Gives the lanes and the sites their rates in the criteria and limited measures that are worked out."""
    try:
        weighed = {name: goods.measure(name) for name in activities.criteria if name not in goods.rates}
    except InputError as error:
        raise InputError([Fault(str(error), "criteria", code=Code.UNKNOWN_NAME)]) from None
    rates, derived, longest = activities.arrays.rates.copy(), {}, None
    for name, measure in (limited | weighed).items():
        on_lanes, derived[name] = goods.unit_rates(measure)
        if name not in weighed:
            continue
        axis = activities.criteria.index(name)
        rates[axis] = on_lanes
        if measure.kind is MeasureKind.LONGEST:
            if longest or activities.signs[axis] < 0:
                cause = f'"{name}" can only be minimised, and only against a criterion that is a sum.'
                raise InputError([Fault(cause, "criteria", code=Code.CRITERIA)])
            longest = axis, goods.as_written(measure.of).clip(0)
    return replace(activities, arrays=replace(activities.arrays, rates=rates), derived=derived, longest=longest)


def _sizes(openings: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each level of each candidate, with its rates added up. `is_choice` marks one of several."""
    rates = openings.columns.drop(["site", LEVEL, "min", "max"])
    sizes = openings.groupby(["site", LEVEL], sort=False, as_index=False).agg(
        {"min": "first", "max": "first"} | dict.fromkeys(rates, "sum")
    )
    return sizes.assign(is_choice=sizes["site"].duplicated(keep=False))


def _size_decisions(sizes: pd.DataFrame) -> Decisions:
    own = sizes[sizes["is_choice"]].drop(columns="is_choice")
    table = own[["site", "min", "max"]].assign(kind=SIZE, name=own[LEVEL], lane=-1)
    rates = {name: own[name].to_numpy(float) for name in own.columns.drop(["site", LEVEL, "min", "max"])}
    return Decisions(table, np.ones(len(own)), rates)


def _trip_decisions(stated: StatedRules) -> Decisions:
    trips = stated.trips
    first = trips.lane[np.unique(trips.trip, return_index=True)[1]]
    table = trips.table.assign(kind=TRIPS, site="", name="", lane=first)
    high = np.where(np.isfinite(table[MAX_LOAD]), np.inf, 1.0)
    return Decisions(table, high, trips.rates, trips.lane, trips.trip, trips.size)


def _source_decisions(activities: Activities, goods: Goods, stated: StatedRules) -> Decisions:
    """Returns a decision for each origin of each site that has more origins than it may use."""
    arrays, (site, names) = activities.arrays, goods.site
    most = stated.max_sources.reindex(names).fillna(np.inf).to_numpy(float)
    origin, destination = site[arrays.tail], site[arrays.head]
    lanes = np.flatnonzero(goods.is_shipment & (origin != destination) & (most[destination] < np.inf))
    pair = destination[lanes].astype(np.int64) * len(names) + origin[lanes]
    is_limited = (np.bincount(np.unique(pair) // len(names), minlength=len(names)) > most)[destination[lanes]]
    pairs, gate = np.unique(pair[is_limited], return_inverse=True)
    table = pd.DataFrame(
        {"kind": SOURCE, "site": names[pairs // len(names)], "name": names[pairs % len(names)], "lane": -1}
    )
    return Decisions(table, np.ones(len(pairs)), {}, lanes[is_limited], gate, np.ones(len(gate)))


def _joined(parts: list[Decisions]) -> Decisions:
    starts, names = np.cumsum([0, *map(len, parts)]), list(dict.fromkeys(name for part in parts for name in part.rates))
    return Decisions(
        pd.concat([part.table for part in parts], ignore_index=True),
        np.concatenate([part.high for part in parts]),
        {name: np.concatenate([part.priced([name])[0] for part in parts]) for name in names},
        np.concatenate([part.gated_lane for part in parts]),
        np.concatenate([part.gate + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.gate_size for part in parts]),
    )


def _refuse_gains_from_trips(activities: Activities, decisions: Decisions) -> None:
    for name, sign, rates in zip(
        activities.criteria, activities.signs, decisions.priced(activities.criteria), strict=True
    ):
        if (sign * rates[decisions.of_kind(TRIPS)] < 0).any():
            cause = f"a trip must not improve {name}. Give 0 or {'more' if sign > 0 else 'less'}."
            raise InputError([Fault(cause, "lanes", None, f"{name} per trip", code=Code.OUT_OF_RANGE)])


def _rows(
    activities: Activities, kind: str, labels: dict[str, object], low: object, high: object, *terms: Terms
) -> RuleRows:
    """Returns a row for each of the `labels`, which are columns of `RuleRows.table`."""
    table = pd.DataFrame({"kind": kind, "name": "", "when": "", "owner": -1} | labels)
    entries = (np.broadcast_arrays(*own) for own in terms)
    row, activity, factor = (np.concatenate(own) for own in zip(*entries, strict=True))
    matrix = sp.csr_array((factor.astype(float), (row, activity)), shape=(len(table), len(activities)))
    return RuleRows(table, matrix, *(np.zeros(len(table)) + np.asarray(side, float) for side in (low, high)))


def _limit_rows(
    activities: Activities, goods: Goods, limits: pd.DataFrame, limited: dict[str, Measure]
) -> Iterator[RuleRows]:
    """Yields a row for each limit. That on a `longest` says that the longer lanes together carry nothing."""
    sides = limits.fillna({"min": -np.inf, "max": np.inf})
    for row, (name, low, high) in enumerate(sides[["measure", "min", "max"]].itertuples(index=False)):
        measure = limited[name]
        if measure.kind is MeasureKind.LONGEST:
            factors, high = (goods.as_written(measure.of).clip(0) > high).astype(float), min(high, 0.0)
        else:
            own = measure.of if measure.kind is MeasureKind.TOTAL else name
            factors = activities.priced(goods.unit_rates(measure)[0][None], [own])[0]
        if not np.isfinite(factors).all():
            cause = f'some lane has an infinite "{name}". Give it a number.'
            raise InputError([Fault(cause, "limits", row + 1, code=Code.OUT_OF_RANGE)])
        used = np.flatnonzero(factors)
        yield _rows(activities, kinds.LIMIT, {"name": [name], "owner": row}, low, high, (0 * used, used, factors[used]))


def _size_rows(activities: Activities, goods: Goods, sizes: pd.DataFrame) -> Iterator[RuleRows]:
    """Yields the rows that give an open site one size, and that bound what it draws and receives in each period.

    A size without a max gets the most that the site could ever take, which `Design` works out, so it is infinite here.
    """
    candidates, is_choice = pd.Index(activities.candidates.names), sizes["is_choice"].to_numpy()
    opening = activities.openings.start + candidates.get_indexer(sizes["site"])
    level = np.where(is_choice, activities.openings.stop + np.cumsum(is_choice) - 1, opening)
    row, sized = pd.factorize(sizes["site"][is_choice])
    each = np.arange(len(sized)), activities.openings.start + candidates.get_indexer(sized), -1.0
    yield _rows(activities, kinds.ONE_SIZE, {"name": sized}, 0, 0, (row, level[is_choice], 1.0), each)

    (site, names), (period, periods) = goods.site, goods.period
    at = np.r_[activities.arrays.head, activities.supply_sites]
    taken = np.r_[goods.arriving + goods.drawing, goods.site_size[activities.supply_sites]]
    for kind, side, blank in ((kinds.SIZE_MIN, "min", 0.0), (kinds.SIZE_MAX, "max", np.inf)):
        amount = sizes[side].fillna(blank).to_numpy(float)
        bounded = pd.Index(sizes["site"][amount != blank].unique())
        # A stage bounds only the sites that are in it, whereas a period bounds all.
        is_there = np.full((len(bounded), len(periods)), goods.has_periods)
        owner = bounded.get_indexer(names)[site]
        counted = np.flatnonzero((owner[at] >= 0) & (taken > 0))
        is_there[owner[at[counted]], period[at[counted]]] = True
        is_there[~is_there.any(axis=1), 0] = True
        row_of = (np.cumsum(is_there) - 1).reshape(is_there.shape)
        own = np.flatnonzero(sizes["site"].isin(bounded))
        size, when = np.nonzero(is_there[bounded.get_indexer(sizes["site"].take(own))])
        switches = (
            row_of[bounded.get_indexer(sizes["site"].take(own[size])), when],
            level[own[size]],
            -amount[own[size]],
        )
        flows = row_of[owner[at[counted]], period[at[counted]]], counted, taken[counted]
        labels: dict[str, object] = {"name": bounded[is_there.nonzero()[0]], "when": periods[is_there.nonzero()[1]]}
        yield _rows(activities, kind, labels, *((0, np.inf) if side == "min" else (-np.inf, 0)), flows, switches)


def _load_rows(activities: Activities) -> Iterator[RuleRows]:
    """Yields the rows that keep a lane's load between the min load and the max load times its trips."""
    decisions = activities.decisions
    for kind, column, sides in ((kinds.LEAST_LOAD, MIN_LOAD, (0, np.inf)), (kinds.MOST_LOAD, MAX_LOAD, (-np.inf, 0))):
        amount = decisions.table[column].to_numpy(float)
        is_bounded = (amount > 0) & (amount < np.inf)
        own, terms = np.flatnonzero(is_bounded), is_bounded[decisions.gate]
        load = own.searchsorted(decisions.gate[terms]), decisions.gated_lane[terms], decisions.gate_size[terms]
        trips = np.arange(len(own)), activities.openings.stop + own, -amount[own]
        yield _rows(activities, kind, {"owner": own}, *sides, load, trips)


def _source_rows(activities: Activities, max_sources: pd.Series) -> RuleRows:
    own = np.flatnonzero(activities.decisions.of_kind(SOURCE))
    row, names = pd.factorize(activities.decisions.table["site"].take(own))
    terms = row, activities.openings.stop + own, 1.0
    return _rows(activities, kinds.SOURCES, {"name": names}, -np.inf, max_sources.reindex(names), terms)
