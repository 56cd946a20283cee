"""The descriptions of the two tables that only a draft has, and the list of all the tables of a draft."""

from __future__ import annotations

from bmtsp.model.tables.descriptions import NETWORK_TABLES
from bmtsp.model.tables.specs import ColumnSpec, Holds, TableSpec

CLOSURE_TABLE = TableSpec(
    "closures",
    columns=(
        ColumnSpec("stage", Holds.STAGE, wildcard=True),
        ColumnSpec("site", Holds.SITE, wildcard=True, stage_in="stage"),
        ColumnSpec("from", Holds.SITE, wildcard=True),
        ColumnSpec("to", Holds.SITE, wildcard=True),
        ColumnSpec("mode", Holds.MODE, wildcard=True),
    ),
    key=("stage", "site", "from", "to", "mode"),
    optional=True,
)
"""Each row is a filter, and closes the lanes that it matches."""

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

DRAFT_TABLES = (*NETWORK_TABLES, CLOSURE_TABLE, MISPLACED_TABLE)
"""Each of these is a field of `Draft`."""


def spec_of(name: str) -> TableSpec:
    """Returns the description of the draft's table of this name."""
    return {spec.name: spec for spec in DRAFT_TABLES}[name]
