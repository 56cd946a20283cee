"""Says in the short tables what files say of lanes in other ways: distances, fleets, marks and square matrices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.files.assemble import names
from bmtsp.files.cells import numbers
from bmtsp.files.layout.blocks import FLEET
from bmtsp.files.report import Report
from bmtsp.model.expand.diagonals import Frames, Overlap, settle_diagonals
from bmtsp.model.expand.priced_lanes import is_outright, tariff_ends
from bmtsp.model.expand.shared_limits import SHARED_MAX, without_shared_max
from bmtsp.model.expand.sourced_table import ADDED, Table, Tables
from bmtsp.model.expand.spreading import spread_lanes
from bmtsp.model.schema import ANY
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import EACH, SCOPE
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code

ROUTE = ("from", "to", "mode")
KEY = (*ROUTE, *SCOPE)


def sorted_out(tables: Tables, report: Report) -> Tables:
    """Moves the distances to tables of their own, and turns fleets and limits on all modes together into links."""
    lanes, distances = [], []
    for table in tables["lanes"]:
        frame = table.frame
        is_only_distances = set(frame) <= {*ROUTE, DISTANCE}
        is_for_tariffs = is_only_distances or not (report.declared or is_outright(table, tables["tariffs"]))
        if tables["tariffs"] and DISTANCE in frame and is_for_tariffs:
            given = frame.loc[frame[DISTANCE] != "", frame.columns.intersection([*ROUTE, DISTANCE])]
            distances.append(table.holding(given.drop_duplicates()))
            frame = frame.drop(columns=DISTANCE)
        if not is_only_distances or DISTANCE in frame:
            lanes.append(table.holding(frame))
    has_periods = bool(tables["periods"])
    links = [_limits(table, SHARED_MAX, has_periods) for table in lanes if SHARED_MAX in table.frame]
    links += [_limits(table, "max", has_periods) for table in tables[FLEET]]
    lanes = spread_lanes(without_shared_max(lanes), [])
    return tables | {"lanes": lanes, "distances": distances, "links": [*tables["links"], *links]}


def _limits(table: Table, column: str, has_periods: bool) -> Table:
    """Returns a link, `total <= limit`, for each row with a finite limit. Without a period it holds in each."""
    frame = table.frame[(table.frame[column] != "").to_numpy() & ~np.isinf(as_numbers(table.frame[column])[0])]
    terms = frame.reindex(columns=KEY, fill_value="").astype("str")
    named = [" ".join(filter(None, ("capacity", *row))) for row in terms.itertuples(index=False)]
    terms = terms.replace({**{end: {"": ANY} for end in ROUTE}, "period": {"": EACH if has_periods else ""}})
    links = terms.assign(link=named, coefficient="1", relation="<=", rhs=frame[column])
    return table.derived(links.astype("str"), {"rhs": column})


def with_closed_lanes(tables: dict[str, Table], criteria: Sequence[str]) -> dict[str, Table]:
    """Gives a max of 0 to each product or period for which the files close a lane, lest a wider row open it.

    A mark such as `-` or `M` in place of the rates closes it. So does a gap in a criterion that the files give only by
    product, or only by period.
    """
    if "lanes" not in tables:
        return tables
    lanes = tables["lanes"].frame
    lanes = lanes.assign(**{key: "" for key in KEY if key not in lanes})
    rates = [name for name in criteria if name in lanes]
    for bound in lanes.columns.intersection(["min", "max"]):
        lanes[bound] = lanes[bound].mask(numbers.is_mark(lanes[bound], numbers.EMPTY), "")
    if rates:
        marks = np.array([numbers.is_mark(lanes[name]) for name in rates])
        barred = np.any([numbers.is_mark(lanes[name], numbers.BARRED) for name in rates], axis=0)
        marked = barred | (marks.any(axis=0) & (marks | (lanes[rates] == "").to_numpy().T).all(axis=0))
        lanes.loc[marked, rates] = ""
        lanes = _closed(lanes, barred | (marked & (lanes[list(SCOPE)] != "").any(axis=1).to_numpy()))
    for key in SCOPE if "tariffs" not in tables else ():
        everything = [name for name in names.values([table.frame for table in tables.values()], [key]) if name]
        for rate in rates:
            lanes = _without_gaps(lanes, rate, rates, key, [name for name in everything if name not in (ANY, EACH)])
    return tables | {"lanes": tables["lanes"].holding(lanes)}


def _closed(lanes: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    if not rows.any():
        return lanes
    return lanes.assign(max=pd.array(np.where(rows, "0", lanes.get("max", "")), "str"))


def _without_gaps(lanes: pd.DataFrame, rate: str, rates: list[str], key: str, every: list[str]) -> pd.DataFrame:
    """Closes the lanes that a wider row opens for products or periods (`key`) which have no `rate` of their own."""
    rated = lanes[lanes[rate] != ""]
    wider = lanes[(lanes[key] == "") & (lanes[rates] != "").any(axis=1)]
    if rated.empty or wider.empty or (rated[key] == "").any():
        return lanes
    gaps = wider[list(ROUTE)].drop_duplicates().merge(pd.DataFrame({key: every}, dtype="str"), how="cross")
    gaps = gaps[~pd.MultiIndex.from_frame(gaps).isin(pd.MultiIndex.from_frame(rated[[*ROUTE, key]]))]
    closing = pd.MultiIndex.from_frame(gaps.reindex(columns=KEY, fill_value=""))
    listed = pd.MultiIndex.from_frame(lanes[list(KEY)])
    added = closing[~closing.isin(listed)].to_frame(index=False)
    lanes = pd.concat([lanes, added.set_axis([ADDED] * len(added))]).fillna("")
    return _closed(lanes, pd.MultiIndex.from_frame(lanes[list(KEY)]).isin(closing))


def connected(
    tables: dict[str, Table], overlaps: Sequence[Overlap], unlimited_supply: bool, report: Report
) -> dict[str, Table]:
    """Settles the diagonals of square matrices, and gives the origins without a supply an unlimited one if asked."""
    if overlaps and "lanes" in tables:
        frames = Frames(*(tables[kind].frame if kind in tables else pd.DataFrame() for kind in Frames._fields))
        settled = settle_diagonals(frames, overlaps, report)._asdict()
        tables = tables | {kind: tables[kind].holding(frame) for kind, frame in settled.items() if kind in tables}
    return tables | {"sites": _with_unlimited_supply(tables, report)} if unlimited_supply else tables


def _with_unlimited_supply(tables: dict[str, Table], report: Report) -> Table:
    ways = [tables["lanes"]] if "lanes" in tables else []
    ways += tariff_ends([tables["sites"]], [tables["tariffs"]]) if "tariffs" in tables else []
    senders, receivers = (names.values([table.frame for table in ways], [end]) for end in ("from", "to"))
    sites = tables["sites"].frame
    sites = sites.assign(**{name: "" for name in ("supply", *SCOPE) if name not in sites})
    others = {"", *receivers, *sites["site"][sites["supply"] != ""]}
    if not (origins := [name for name in senders if name not in others]):
        return tables["sites"]
    report.note("", f"With no supply given, these have as much as is needed: {words.listing(origins)}.", Code.ADDED)
    is_own = (sites["site"].isin(origins) & (sites[list(SCOPE)] == "").all(axis=1)).to_numpy()
    unlisted = sorted(set(origins) - set(sites["site"][is_own]))
    added = pd.DataFrame({"site": unlisted, "supply": "inf"}, [ADDED] * len(unlisted), dtype="str")
    return tables["sites"].holding(
        pd.concat([sites.assign(supply=sites["supply"].mask(is_own, "inf")), added]).fillna("")
    )
