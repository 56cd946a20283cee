"""Blocks that hold for every stage or mode, and limits that all of those share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp.files import limits
from bmtsp.files.assemble.sourced_table import Table
from bmtsp.files.cells import numbers
from bmtsp.model.schema import ANY, MOST_LANES
from bmtsp.model.tables.cells import as_numbers
from bmtsp.spelling import fold


def spread_lanes(table: Table, keys: Sequence[str], others: Sequence[Table]) -> Table:
    """`table` with a row for each of the `others`' lanes between the same sites, whatever its `keys` are."""
    ends = [name for name in ("from", "to", "stage", "mode") if name in table.frame]
    frames = [other.frame for other in others if set(keys) <= set(other.frame)]
    shared = [name for name in ends if all(name in frame for frame in frames)]
    if not frames:
        return table
    lanes = pd.concat([frame[[*shared, *keys]] for frame in frames]).drop_duplicates()
    return table.holding(table.frame.rename_axis("_row").reset_index().merge(lanes, on=shared).set_index("_row"))


def repeated(table: Table, stages: Sequence[str]) -> Table:
    """`table` once in each stage."""
    limits.within(len(table.frame) * len(stages), MOST_LANES, "rows in all stages", table.place(0, None).source)
    return table.holding(pd.concat([table.frame.assign(stage=stage) for stage in stages])) if stages else table


def shared_max_links(table: Table, lanes: pd.DataFrame) -> Table:
    """A link for each row's `shared_max`. A pair of sites without a lane needs none."""
    frame = table.frame
    pairs = [pd.MultiIndex.from_frame(side[["from", "to"]]) for side in (frame, lanes)]
    frame = frame[pairs[0].isin(pairs[1])]
    names = "capacity " + frame["from"] + " to " + frame["to"]
    for key in frame.columns.intersection(["mode", "stage"]):
        names += " (" + frame[key] + ")"
    return _caps(table, frame.assign(link=names), "shared_max")


def shared_supply_links(table: Table, lanes: pd.DataFrame) -> Table:
    """A link for each site's `shared_supply`, over all that it sends."""
    senders = set(map(fold, lanes["from"].unique()))
    frame = table.frame[table.frame["site"].map(fold).isin(senders)]
    return _caps(
        table, frame.assign(link="supply of " + frame["site"], to=ANY, **{"from": frame["site"]}), "shared_supply"
    )


def without_limit(table: Table) -> Table:
    """A list of sites whose `shared_supply` is left to its links."""
    limit = table.frame["shared_supply"]
    return table.holding(table.frame.drop(columns="shared_supply").assign(supply=limit.where(limit == "", "inf")))


def _caps(table: Table, frame: pd.DataFrame, column: str) -> Table:
    limit = frame[column]
    frame = frame[(limit != "").to_numpy() & ~np.isinf(as_numbers(limit)[0]) & ~numbers.is_mark(limit, numbers.EMPTY)]
    terms = {key: frame.get(key, ANY) for key in ("link", "stage", "from", "to", "mode")}
    links = pd.DataFrame(terms, frame.index).assign(coefficient="1", relation="<=", rhs=frame[column])
    return table.derived(links.astype("str"), {"rhs": column})
