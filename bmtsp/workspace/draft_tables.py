"""The descriptions of the tables that only a draft has, and the lists of all the tables of a draft."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from bmtsp import words
from bmtsp.model.tables.descriptions import NETWORK_TABLES
from bmtsp.model.tables.rule_descriptions import LIMIT_TABLE, with_rule_columns
from bmtsp.model.tables.short_descriptions import PERIOD_TABLE, PRODUCT_TABLE, RECIPE_TABLE, SCOPE, SHORT_TABLES
from bmtsp.model.tables.specs import ColumnSpec, Holds, TableSpec

CLOSURE_TABLE = TableSpec(
    "closures",
    columns=(
        ColumnSpec("stage", Holds.STAGE, wildcard=True),
        ColumnSpec("site", Holds.SITE, wildcard=True, stage_in="stage"),
        ColumnSpec("from", Holds.SITE, wildcard=True),
        ColumnSpec("to", Holds.SITE, wildcard=True),
        ColumnSpec("mode", Holds.MODE, wildcard=True),
        ColumnSpec("product", Holds.PRODUCT, wildcard=True, only_if_given=True),
        ColumnSpec("period", Holds.PERIOD, wildcard=True, only_if_given=True),
        ColumnSpec("name", Holds.TEXT, only_if_given=True),
    ),
    key=("stage", "site", "from", "to", "mode"),
    optional=True,
)
"""Each row is a filter, and closes the lanes that it matches. The rows of one closure may share a `name`."""

MISPLACED_TABLE = TableSpec(
    "misplaced",
    columns=(
        # The name is text, so that it is not renamed: `renamed_places` writes these rows anew after each renaming.
        ColumnSpec("site", Holds.TEXT),
        ColumnSpec("was", Holds.TEXT),
        ColumnSpec("coordinates", Holds.TEXT),
    ),
    key=("site",),
    optional=True,
)
"""The sites that were renamed to a city somewhere else, with the old name and the coordinates that were left."""

SWITCHED_OFF_TABLE = TableSpec(
    "switched_off",
    columns=tuple(ColumnSpec(name, Holds.TEXT) for name in ("table", "subject", "value")),
    key=("table", "subject", "value"),
    optional=True,
)
"""The design rules that are switched off, with a row for each value of a `rule_cells.Rule`."""

DRAFT_TABLES = (
    *NETWORK_TABLES,
    PRODUCT_TABLE,
    PERIOD_TABLE,
    RECIPE_TABLE,
    LIMIT_TABLE,
    CLOSURE_TABLE,
    MISPLACED_TABLE,
    SWITCHED_OFF_TABLE,
)
"""Each of these is a field of `Draft`."""
RULED_DRAFT_TABLES = tuple(map(with_rule_columns, DRAFT_TABLES))
"""The same tables in a draft in stages whose columns can state design rules."""


_SHORT_ROW_NAMES: dict[str, Callable[[Mapping[str, Any]], str]] = {
    "sites": lambda row: f"site {row['site']}{words.scope(row)}",
    "lanes": lambda row: f"lane {words.lane(dict(row, stage='', to_stage=''), staged=False)}{words.scope(row)}",
    "charges": lambda row: words.charge(dict(row, stage="")) + words.scope(row),
    "tariffs": lambda row: f'tariff "{row["tariff"]}"{words.scope(row)}',
}


def _for_short_drafts(spec: TableSpec) -> TableSpec:
    """Returns the description with the columns of the short table of that name, and still with its stages."""
    short = next((own for own in SHORT_TABLES if own.name == spec.name), spec)
    if short is spec:
        return spec
    kept = [replace(short[own.name], stage_in=own.stage_in) if own.name in short.names else own for own in spec.columns]
    added = [column for column in short.columns if column.name not in spec.names]
    return replace(spec, columns=(*kept, *added), key=(*spec.key, *SCOPE), row_name=_SHORT_ROW_NAMES.get(spec.name))


SHORT_DRAFT_TABLES = tuple(map(_for_short_drafts, DRAFT_TABLES))
"""The same tables in a draft with products, periods or stock. All of its rows are in one stage, which is never
shown, so that whatever works on a stage works on such a draft."""


def spec_of(name: str, is_short: bool = False) -> TableSpec:
    """Returns the description of the draft's table of this name."""
    return {spec.name: spec for spec in (SHORT_DRAFT_TABLES if is_short else DRAFT_TABLES)}[name]
