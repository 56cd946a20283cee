"""The one description of each table of a network.

Validation, the edits of stages, sites and rates, the editors, the writers and the comparison of scenarios all work from
these. A new plain column is one entry here, plus its meaning in the model.
"""

from __future__ import annotations

from math import inf

from bmtsp import words
from bmtsp.model.tables.specs import ANY, ColumnSpec, Further, Holds, TableSpec

GROUP = "group"
"""The further column of the sites by which tariffs, charges and recipes can name several sites at once."""

SITE_TABLE = TableSpec(
    "sites",
    columns=(
        ColumnSpec("stage", Holds.STAGE),
        ColumnSpec("site", Holds.SITE, required=True, stage_in="stage", introduces=True),
        ColumnSpec("supply", Holds.NUMBER, default=0.0, default_is_written=True, unlimited=True),
        ColumnSpec("demand", Holds.NUMBER, default=0.0, default_is_written=True),
        ColumnSpec("throughput", Holds.NUMBER, default=inf, unlimited=True),
    ),
    key=("stage", "site"),
    most_rows=2_000_000,
    further=Further.DETAILS,
    noun="site",
    row_name=lambda row: f"site {words.site(row)}",
)

LANE_TABLE = TableSpec(
    "lanes",
    columns=(
        ColumnSpec("stage", Holds.STAGE, label="from stage"),
        ColumnSpec("from", Holds.SITE, required=True, stage_in="stage"),
        ColumnSpec("to", Holds.SITE, required=True, stage_in="to_stage"),
        ColumnSpec("mode", Holds.MODE, default="", introduces=True),
        ColumnSpec("to_stage", Holds.STAGE, default="", label="to stage"),
        ColumnSpec("min", Holds.NUMBER, default=0.0),
        ColumnSpec("max", Holds.NUMBER, default=inf, unlimited=True),
    ),
    key=("stage", "from", "to", "mode", "to_stage"),
    most_rows=10_000_000,
    further=Further.RATES,
    noun="lane",
    row_name=lambda row: f"lane {words.lane(row)}",
)

LINK_TABLE = TableSpec(
    "links",
    columns=(
        ColumnSpec("link", Holds.TEXT, required=True, wildcard=True),
        ColumnSpec("stage", Holds.STAGE, wildcard=True, if_left_out=ANY, prefilled=ANY),
        ColumnSpec("from", Holds.SITE, required=True, wildcard=True, stage_in="stage", prefilled=ANY),
        ColumnSpec("to", Holds.SITE, required=True, wildcard=True, stage_in="stage", prefilled=ANY),
        ColumnSpec("mode", Holds.MODE, wildcard=True, default=ANY, prefilled=ANY),
        ColumnSpec("coefficient", Holds.RATE, if_left_out="1", prefilled="1"),
        ColumnSpec(
            "relation",
            Holds.CHOICE,
            required=True,
            default="",
            choices=("=", "<=", ">="),
            spellings={"==": "=", "≤": "<=", "=<": "<=", "≥": ">=", "=>": ">="},
        ),
        ColumnSpec("rhs", Holds.NUMBER, required=True, signed=True, label="limit"),
    ),
    key=("link", "stage", "from", "to", "mode"),
    most_rows=2_000_000,
    rows_add_up=True,
    outlives_removal=True,  # A term that has lost its lanes is reported. Dropping it would change a rule unseen.
    noun="link term",
)

CHARGE_TABLE = TableSpec(
    "charges",
    columns=(
        ColumnSpec("charge", Holds.CHOICE, required=True, choices=("supply", "handling", "shortfall", "opening")),
        ColumnSpec("stage", Holds.STAGE, wildcard=True, default=ANY, prefilled=ANY),
        ColumnSpec("site", Holds.SITE, required=True, wildcard=True, stage_in="stage"),
    ),
    key=("charge", "stage", "site"),
    most_rows=6_000_000,
    further=Further.RATES,
    optional=True,
    rows_add_up=True,
    noun="charge",
    row_name=words.charge,
    article="the",
)

TARIFF_TABLE = TableSpec(
    "tariffs",
    columns=(
        ColumnSpec("tariff", Holds.MODE, required=True, introduces=True),
        ColumnSpec("stage", Holds.STAGE, wildcard=True, default=ANY),
        ColumnSpec("from", Holds.SITE, wildcard=True, default=ANY, or_group=True, prefilled=ANY),
        ColumnSpec("to", Holds.SITE, wildcard=True, default=ANY, or_group=True, prefilled=ANY),
        ColumnSpec("detour", Holds.NUMBER, default=1.0),
        ColumnSpec("max km", Holds.NUMBER, default=inf, unlimited=True),
    ),
    key=("tariff", "stage", "from", "to"),
    most_rows=10_000,
    further=Further.RATE_PARTS,
    optional=True,
    noun="tariff",
    row_name=lambda row: f'tariff "{row["tariff"]}" from {row.get("from") or ANY} to {row.get("to") or ANY}',
)

DISTANCE_TABLE = TableSpec(
    "distances",
    columns=(
        ColumnSpec("from", Holds.SITE, required=True),
        ColumnSpec("to", Holds.SITE, required=True),
        ColumnSpec("mode", Holds.MODE, default=""),
        ColumnSpec("distance", Holds.NUMBER, required=True, unlimited=True),
    ),
    key=("from", "to", "mode"),
    most_rows=30_000_000,
    optional=True,
    outlives_removal=True,  # A distance stays true without its sites, and serves again if they come back.
    noun="distance",
    row_name=lambda row: f"distance from {row['from']} to {row['to']}",
)

INSTANCE_TABLES = (SITE_TABLE, LANE_TABLE, LINK_TABLE, CHARGE_TABLE)
"""The tables that an `Instance` holds."""
NETWORK_TABLES = (*INSTANCE_TABLES, TARIFF_TABLE, DISTANCE_TABLE)
"""All the tables that a user can write. Tariffs and distances are turned into lanes before there is an instance."""
