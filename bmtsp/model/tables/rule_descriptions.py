"""The descriptions of the design rules of file format 3: limits on measures, sources, trips and the sizes of sites.

Their columns mean nothing in files of formats 1 and 2, or in `Instance(...)`. A table has them only if it was given
them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from bmtsp.model.tables.descriptions import CHARGE_TABLE, LANE_TABLE, NETWORK_TABLES, SITE_TABLE, TARIFF_TABLE
from bmtsp.model.tables.specs import ColumnSpec, Holds, TableSpec

MAX_SOURCES = "max sources"
MIN_LOAD, MAX_LOAD = LOADS = ("min load", "max load")
LEVEL = "level"
PER_TRIP = re.compile(r"(.+) per trip( km)?")
"""Matches the header of a rate that is paid for each trip. Only a tariff has one per trip and km."""

_LOAD_COLUMNS = (
    ColumnSpec(MIN_LOAD, Holds.NUMBER, only_if_given=True),
    ColumnSpec(MAX_LOAD, Holds.NUMBER, only_if_given=True, unlimited=True),
)
RULE_COLUMNS: dict[str, tuple[ColumnSpec, ...]] = {
    SITE_TABLE.name: (ColumnSpec(MAX_SOURCES, Holds.NUMBER, only_if_given=True, unlimited=True),),
    LANE_TABLE.name: _LOAD_COLUMNS,
    TARIFF_TABLE.name: _LOAD_COLUMNS,
    CHARGE_TABLE.name: (
        replace(CHARGE_TABLE["site"], or_group=True),
        ColumnSpec(LEVEL, Holds.TEXT, default="", only_if_given=True),
        ColumnSpec("min", Holds.NUMBER, only_if_given=True),
        ColumnSpec("max", Holds.NUMBER, only_if_given=True, unlimited=True),
    ),
}
"""By table, the columns that the rules add or change."""

LIMIT_TABLE = TableSpec(
    "limits",
    columns=(
        ColumnSpec("measure", Holds.TEXT, required=True),
        ColumnSpec("min", Holds.NUMBER, signed=True),
        ColumnSpec("max", Holds.NUMBER, signed=True),
    ),
    key=("measure",),
    most_rows=1_000,
    optional=True,
    noun="limit",
    row_name=lambda row: f'limit on "{row["measure"]}"',
    article="the",
)


def with_rule_columns(spec: TableSpec) -> TableSpec:
    """Returns the description with the columns that the rules add to its table."""
    columns = {column.name: column for column in (*spec.columns, *RULE_COLUMNS.get(spec.name, ()))}
    return replace(spec, columns=tuple(columns.values())) if spec.name in RULE_COLUMNS else spec


STAGED_TABLES = (*map(with_rule_columns, NETWORK_TABLES), LIMIT_TABLE)
"""The tables of a network in format 3 that has stages, or neither products, periods nor stock."""


def rule_headers(table: str, headers: Iterable[str]) -> list[str]:
    """Returns those of a table's headers that state a rule."""
    described = [column.name for column in RULE_COLUMNS.get(table, ()) if column.only_if_given]
    has_trips = table in (LANE_TABLE.name, TARIFF_TABLE.name)
    return [name for name in headers if name in described or (has_trips and PER_TRIP.fullmatch(name))]


def trip_rates(headers: Iterable[str]) -> dict[str, str]:
    """Returns the header of each rate that is paid per trip, by the rate's name."""
    return {found[1]: name for name in headers if (found := PER_TRIP.fullmatch(name)) and not found[2]}
