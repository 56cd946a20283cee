"""The descriptions of the short tables, in which a network with products, periods or stock is written.

A row without a product holds for all products together, and one without a period holds in each period. A blank number
says nothing, so that a wider row's value holds: it is NaN here, and never 0.
"""

from __future__ import annotations

from dataclasses import replace

from bmtsp.model.tables.descriptions import (
    CHARGE_TABLE,
    DISTANCE_TABLE,
    LANE_TABLE,
    LINK_TABLE,
    SITE_TABLE,
    TARIFF_TABLE,
)
from bmtsp.model.tables.rule_descriptions import LIMIT_TABLE, RULE_COLUMNS
from bmtsp.model.tables.specs import ANY, ColumnSpec, Holds, TableSpec

HOLDING = "holding"
"""The kind of charge that is paid on each unit of stock at the end of a period."""
EACH = "each"
"""The period of a link's term that makes one link for each period."""
STORAGE, INITIAL_STOCK, FINAL_STOCK = STOCK_COLUMNS = ("storage", "initial stock", "final stock")
LOSS_SHARE, LEAD_PERIODS = "loss share", "lead periods"
LOST = "lost"
"""The measure of the goods that are lost on lanes and in stock, counted by their size."""
SCOPE = ("product", "period")
"""The columns that narrow a row to one product or one period."""
_SCOPE_COLUMNS = (
    ColumnSpec("product", Holds.PRODUCT, default="", wildcard=True),
    ColumnSpec("period", Holds.PERIOD, default="", wildcard=True),
)


def _short(spec: TableSpec, *added: ColumnSpec) -> TableSpec:
    """Returns the description with a product and a period in place of its stages, these columns, and those of rules."""
    kept = [
        replace(column, default=None, default_is_written=False) if column.holds is Holds.NUMBER else column
        for column in spec.columns
        if column.holds is not Holds.STAGE
    ]
    own = {column.name: replace(column, stage_in="") for column in (*kept, *added, *RULE_COLUMNS.get(spec.name, ()))}
    key = [own.pop(name) for name in spec.key if name in own]
    columns = (*key, *_SCOPE_COLUMNS, *own.values())
    return replace(spec, columns=columns, key=(*(column.name for column in key), *SCOPE), row_name=None)


SHORT_SITES = _short(
    SITE_TABLE,
    ColumnSpec(STORAGE, Holds.NUMBER, unlimited=True),
    *(ColumnSpec(name, Holds.NUMBER) for name in (INITIAL_STOCK, FINAL_STOCK, LOSS_SHARE)),
)
SHORT_LANES = _short(LANE_TABLE, ColumnSpec(LEAD_PERIODS, Holds.NUMBER), ColumnSpec(LOSS_SHARE, Holds.NUMBER))
SHORT_LINKS = _short(LINK_TABLE)
SHORT_CHARGES = _short(
    CHARGE_TABLE,
    replace(CHARGE_TABLE["charge"], choices=(*CHARGE_TABLE["charge"].choices, HOLDING)),
)
SHORT_TARIFFS = _short(TARIFF_TABLE)
PRODUCT_TABLE = TableSpec(
    "products",
    columns=(
        ColumnSpec("product", Holds.PRODUCT, required=True, introduces=True),
        ColumnSpec("size", Holds.NUMBER, default=1.0),
    ),
    key=("product",),
    optional=True,
    noun="product",
)
PERIOD_TABLE = TableSpec(
    "periods",
    columns=(ColumnSpec("period", Holds.PERIOD, required=True, introduces=True),),
    key=("period",),
    optional=True,
    noun="period",
)
RECIPE_TABLE = TableSpec(
    "recipes",
    columns=(
        ColumnSpec("product", Holds.PRODUCT, required=True),
        ColumnSpec("input", Holds.PRODUCT, required=True),
        ColumnSpec("site", Holds.SITE, wildcard=True, default=ANY, or_group=True),
        ColumnSpec("amount", Holds.NUMBER, required=True),
    ),
    key=("product", "input", "site"),
    optional=True,
    rows_add_up=True,
    noun="recipe",
)
SHORT_TABLES = (
    SHORT_SITES,
    SHORT_LANES,
    SHORT_LINKS,
    SHORT_CHARGES,
    SHORT_TARIFFS,
    DISTANCE_TABLE,
    PRODUCT_TABLE,
    PERIOD_TABLE,
    RECIPE_TABLE,
    LIMIT_TABLE,
)
