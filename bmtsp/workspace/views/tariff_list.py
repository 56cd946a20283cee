"""The tariffs as their editor shows them: an exception for a product or period also shows what it inherits."""

from __future__ import annotations

import pandas as pd

from bmtsp.model.expand.products.tariff_lanes import ENDS, with_inherited_cells
from bmtsp.model.schema import ANY
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import replace_rows
from bmtsp.workspace.edits.tariffs import tariff_view
from bmtsp.workspace.inheritance import INHERITED, sizes, unmarked
from bmtsp.workspace.rule_columns import rule_columns


def view(draft: Draft) -> pd.DataFrame:
    """Returns the tariffs, with a marked value in each blank cell that takes one from a wider row."""
    tariffs = tariff_view(draft)
    if not draft.is_short:
        return tariffs
    spec = draft.spec("tariffs")
    parts, numbers = (
        tariffs.columns.drop([*spec.names, *rule_columns(draft, "tariffs")], errors="ignore").tolist(),
        tariffs.columns.drop(list(spec.key)),
    )
    rows = tariffs.replace({name: {"": ANY} for name in ENDS} | {name: {ANY: ""} for name in SCOPE})
    rows = rows.assign(**{name: as_numbers(tariffs[name])[0] for name in numbers})
    held = with_inherited_cells(rows, parts, sizes(draft))[numbers].fillna(0)
    marked = held.map(lambda value: f"{INHERITED}{value:.12g}" if value else "").astype("str")
    return tariffs.assign(**{name: tariffs[name].where(tariffs[name] != "", marked[name]) for name in numbers})


def edited(draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
    """Takes an edit into the draft. An inherited value that was not typed over stays blank there."""
    if draft.is_short:
        numbers = after.columns.drop(list(draft.spec("tariffs").key))
        is_untouched = after == before.reindex_like(after)
        cells = {name: unmarked(after[name]) for name in numbers}
        after = after.assign(
            **{name: own.mask(is_untouched[name] & (own != after[name]), "") for name, own in cells.items()}
        )
    return replace_rows("tariffs", draft, before, after)
