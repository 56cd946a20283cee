"""Makes rows of lanes from the tariffs of a network with products or periods, and adds the listed rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp.errors import Fault, InputError
from bmtsp.model.expand.tariffs import lanes_with_trips
from bmtsp.model.tables.rule_descriptions import rule_headers
from bmtsp.model.tables.short_descriptions import SCOPE, SHORT_LANES, SHORT_TARIFFS
from bmtsp.model.tables.tariffs import DISTANCE, parts_of
from bmtsp.notices import Code

ENDS = ["from", "to"]
LANE_KEY = list(SHORT_LANES.key)


def scoped_lanes(sites: pd.DataFrame, tariffs: pd.DataFrame, distances: pd.DataFrame, sizes: pd.Series) -> pd.DataFrame:
    """Returns a row of lanes for each tariff and pair of sites, with the tariff's product and period.

    The tariffs are canonical, and `sizes` has the size of each listed product. A row that names a product or a period
    need only give what differs: a rate of which it gives no part is blank in its lanes, so that the wider row holds.
    One with its own `detour` or `max km` has other distances or lanes than the wider row, and so keeps every rate.
    """
    others = (*SHORT_TARIFFS.names, *rule_headers("tariffs", tariffs.columns))
    parts = [name for name in tariffs if name not in others and pd.api.types.is_float_dtype(tariffs[name])]
    complete, made = with_inherited_cells(tariffs, parts, sizes), []
    _refuse_shorter_reach(tariffs)
    for (product, period), rows in complete.groupby(list(SCOPE), sort=False):
        try:
            lanes, row = lanes_with_trips(sites, rows.drop(columns=list(SCOPE)), distances)
        except InputError as error:
            raise _at_rows(error, rows.index) from None
        rates = (
            lanes.columns.difference([*LANE_KEY, "stage", DISTANCE, *rule_headers("lanes", lanes.columns)])
            if product or period
            else ()
        )
        for rate in rates:
            is_given = (
                tariffs.loc[rows.index, [*parts_of(rate, parts), "detour", "max km"]].notna().any(axis=1).to_numpy()
            )
            lanes[rate] = lanes[rate].where(is_given[row])
        made.append(lanes.drop(columns="stage").assign(product=product, period=period))
    lanes = pd.concat(made, ignore_index=True)
    return lanes[[*LANE_KEY, *lanes.columns.drop(LANE_KEY)]]


def with_listed_lanes(made: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """Returns the tariffs' rows and the listed ones as one table, in which a listed cell wins over a tariff's.

    A listed row without a mode replaces the tariffs' lanes between its sites if it has one of their rates for all
    products and periods. Any other row without a mode holds for each of their modes.
    """
    rates = made.columns.drop([*LANE_KEY, DISTANCE, *rule_headers("lanes", made.columns)]).intersection(listed.columns)
    has_no_mode = listed["mode"] == ""
    replaces = has_no_mode & listed[rates].notna().any(axis=1) & (listed[list(SCOPE)] == "").all(axis=1)
    made = made[~_pairs(made).isin(_pairs(listed[replaces]))]
    spreads = has_no_mode & _pairs(listed).isin(_pairs(made))
    spread = listed[spreads].drop(columns="mode").merge(made[[*ENDS, "mode"]].drop_duplicates(), on=ENDS)
    spelling = {mode.lower(): mode for mode in made["mode"].unique()}
    named = listed[~spreads].assign(mode=lambda rows: rows["mode"].str.lower().map(spelling).fillna(rows["mode"]))
    rows = pd.concat([made, spread, named], ignore_index=True)
    texts = [name for name in listed if name not in LANE_KEY and not pd.api.types.is_float_dtype(listed[name])]
    rows = rows.replace({name: {"": np.nan} for name in texts}).groupby(LANE_KEY, sort=False, as_index=False).last()
    return rows.fillna(dict.fromkeys(texts, ""))[list(dict.fromkeys([*listed, *made]))]


def _refuse_shorter_reach(tariffs: pd.DataFrame) -> None:
    """Refuses a `max km` for one product or period that would have no effect, as the only wider row reaches further."""
    key, is_wide = ["tariff", *ENDS], (tariffs[list(SCOPE)] == "").all(axis=1)
    wide = tariffs[is_wide].drop_duplicates(key, keep=False).fillna({"max km": np.inf})
    reach = tariffs[key].merge(wide, on=key, how="left")["max km"].to_numpy()
    is_alone = ~tariffs.duplicated([*key, *SCOPE], keep=False)
    cause = "the row for all products and periods reaches further, and would still hold. Give each its own row."
    rows = np.flatnonzero(~is_wide & is_alone & (tariffs["max km"] < reach))
    if len(rows):
        raise InputError(Fault(cause, "tariffs", int(row) + 1, "max km", code=Code.CONFLICT) for row in rows)


def _pairs(lanes: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(lanes[ENDS])


def with_inherited_cells(tariffs: pd.DataFrame, parts: list[str], sizes: pd.Series) -> pd.DataFrame:
    """Fills the blank numbers of each row that names a product or a period from the wider rows of the same tariff.

    A wider row has the same ends and, if there are several such rows, the same `max km`. A part of a rate that none of
    them gives is 0.
    """
    complete, numbers = tariffs.copy(), [*parts, "detour", "max km"]
    same_lanes = tariffs.groupby(["tariff", *ENDS], sort=False).groups
    for label, row in tariffs[(tariffs[list(SCOPE)] != "").any(axis=1)].iterrows():
        related = tariffs.loc[same_lanes[row["tariff"], row["from"], row["to"]]].drop(index=label)
        cells = row[numbers].astype(float)
        for product, period in ((row["product"], ""), ("", row["period"]), ("", "")):
            wider = related[(related["product"] == product) & (related["period"] == period)]
            if len(wider) > 1:
                wider = wider[wider["max km"].fillna(np.inf) == np.nan_to_num(row["max km"], nan=np.inf, posinf=np.inf)]
            if len(wider) == 1 and (product, period) != (row["product"], row["period"]):
                inherited = wider[numbers].iloc[0].astype(float)
                inherited[parts] *= 1.0 if product == row["product"] else sizes.get(row["product"], 1.0)
                cells = cells.fillna(inherited)
        complete.loc[label, numbers] = cells.fillna(dict.fromkeys(parts, 0.0))
    return complete


def _at_rows(error: InputError, labels: pd.Index) -> InputError:
    """Renumbers the faults in some of the tariffs, which have these labels, as rows of the whole table."""

    def renumbered(row: int | None) -> int | None:
        return row and int(labels[row - 1]) + 1

    faults = (
        replace(fault, row=renumbered(fault.row), earlier_row=renumbered(fault.earlier_row))
        if fault.source == SHORT_TARIFFS.name
        else fault
        for fault in error.faults
    )
    return type(error)(faults, more=error.more)
