"""Repeats the rows that hold for every stage or every mode, once for each."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from bmtsp.model.expand.size_limits import within
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.schema import MOST_LANES


def spread_lanes(lanes: Sequence[Table], sites: Sequence[Table]) -> list[Table]:
    """Returns the tables of lanes, each with a column for whatever its `every` names.

    A row is repeated for each stage or mode in which another table has a lane between the same sites.
    If no table of lanes has stages, the stages are those of the sites.
    """
    only_sites_have_stages = not any("stage" in table.frame for table in lanes)
    tables, open_keys = [], []
    for table in lanes:
        keys = [key for key in table.every if key not in table.frame]
        if "stage" in keys and only_sites_have_stages:
            named = (stage for own in sites if "stage" in own.frame for stage in own.frame["stage"].unique())
            table = repeated(table, list(dict.fromkeys(named)))
            keys.remove("stage")
        tables.append(table)
        open_keys.append(keys)
    pairs = zip(tables, open_keys, strict=True)
    return [_matched_with(table, keys, tables) if keys else table for table, keys in pairs]


def repeated(table: Table, stages: Sequence[str]) -> Table:
    """Returns the table with all its rows once in each stage."""
    within(len(table.frame) * len(stages), MOST_LANES, "rows in all stages", table.source)
    return table.holding(pd.concat([table.frame.assign(stage=stage) for stage in stages])) if stages else table


def _matched_with(table: Table, keys: Sequence[str], others: Sequence[Table]) -> Table:
    """Repeats each row for every value of the `keys` that the other tables have for the same lane."""
    ends = [name for name in ("from", "to", "stage", "mode") if name in table.frame]
    frames = [other.frame for other in others if set(keys) <= set(other.frame)]
    shared = [name for name in ends if all(name in frame for frame in frames)]
    if not frames:
        return table
    return table.joined_with(pd.concat([frame[[*shared, *keys]] for frame in frames]).drop_duplicates(), shared)
