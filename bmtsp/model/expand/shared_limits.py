"""Turns the limits that several stages or modes share into links.

A lane's `shared_max` limits the total between its two sites, over all stages and modes that its row does not name.
A site's `shared_supply` limits all that the site sends, in all stages together.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp.model.expand.sourced_table import Table, Tables
from bmtsp.model.schema import ANY, LANE_KEY
from bmtsp.model.tables.cells import as_numbers
from bmtsp.spelling import fold

SHARED_MAX, SHARED_SUPPLY = "shared_max", "shared_supply"


def shared_links(tables: Tables, lanes: pd.DataFrame) -> list[Table]:
    """Returns a table of links for each table that has shared limits. A limit that covers no lane gets no link."""
    return [
        *(_max_links(table, lanes) for table in tables["lanes"] if SHARED_MAX in table.frame),
        *(_supply_links(table, lanes) for table in tables["sites"] if SHARED_SUPPLY in table.frame),
    ]


def has_only_shared_max(lanes: Table) -> bool:
    """Whether the table gives nothing but shared limits, and so makes no lane exist."""
    return set(lanes.frame) - set(LANE_KEY) == {SHARED_MAX}


def without_shared_max(lanes: Sequence[Table]) -> list[Table]:
    """Returns the tables of lanes without their shared limits, and leaves out those that have nothing else."""
    rated = [table for table in lanes if not has_only_shared_max(table)]
    return [table.holding(table.frame.drop(columns=SHARED_MAX, errors="ignore")) for table in rated]


def without_shared_supply(sites: Table) -> Table:
    """Replaces each shared supply with an unlimited supply in every stage, since its link now sets the limit."""
    if SHARED_SUPPLY not in sites.frame:
        return sites
    limit = sites.frame[SHARED_SUPPLY]
    frame = sites.frame.drop(columns=SHARED_SUPPLY).assign(supply=limit.where(limit == "", "inf"))
    return replace(sites, frame=frame, every=("stage",))


def _max_links(table: Table, lanes: pd.DataFrame) -> Table:
    frame = table.frame
    pairs = [pd.MultiIndex.from_frame(side[["from", "to"]]) for side in (frame, lanes)]
    frame = frame[pairs[0].isin(pairs[1])]
    names = "capacity " + frame["from"] + " to " + frame["to"]
    for key in frame.columns.intersection(["mode", "stage"]):
        names += " (" + frame[key] + ")"
    return _upper_limits(table, frame.assign(link=names), SHARED_MAX)


def _supply_links(table: Table, lanes: pd.DataFrame) -> Table:
    senders = set(map(fold, lanes["from"].unique()))
    frame = table.frame[table.frame["site"].map(fold).isin(senders)]
    frame = frame.assign(link="supply of " + frame["site"], to=ANY, **{"from": frame["site"]})
    return _upper_limits(table, frame, SHARED_SUPPLY)


def _upper_limits(table: Table, frame: pd.DataFrame, column: str) -> Table:
    """Returns a link of one term, `total <= limit`, for each row that has a finite limit in `column`."""
    limit = frame[column]
    frame = frame[(limit != "").to_numpy() & ~np.isinf(as_numbers(limit)[0])]
    terms = {key: frame.get(key, ANY) for key in ("link", "stage", "from", "to", "mode")}
    links = pd.DataFrame(terms, frame.index).assign(coefficient="1", relation="<=", rhs=frame[column])
    return table.derived(links.astype("str"), {"rhs": column})
