"""A draft as a file to download, with the rows that are still half typed.

Such a row cannot stand in its table: the reader would refuse half a lane, and take a charge without a rate for a free
one. So it is written among the settings, as `unfinished lane` with its cells in JSON, where it is no part of the model.
"""

from __future__ import annotations

import json
from dataclasses import replace

import pandas as pd

from bmtsp import words
from bmtsp.files.assemble.block_readers import readers_of
from bmtsp.files.assemble.short_tables import FIRST_FORMAT
from bmtsp.files.reading import Reading
from bmtsp.files.writing.csv_text import csv_bytes
from bmtsp.files.writing.instances import instance_tables, settings_table, tables_xlsx
from bmtsp.model.instance import Instance
from bmtsp.model.schema import ANY
from bmtsp.model.tables.descriptions import CHARGE_TABLE, LANE_TABLE, LINK_TABLE, TARIFF_TABLE
from bmtsp.model.tables.rule_descriptions import LIMIT_TABLE
from bmtsp.model.tables.short_descriptions import RECIPE_TABLE
from bmtsp.model.tables.specs import Holds
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.draft_tables import spec_of
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.sources.tariffed import with_tariffs
from bmtsp.workspace.views import rule_sentences

ROW_NAMES = {
    spec.name: f"unfinished {spec.noun}"
    for spec in (LANE_TABLE, LINK_TABLE, CHARGE_TABLE, RECIPE_TABLE, TARIFF_TABLE, LIMIT_TABLE)
}
"""By table, the setting under which a half-typed row is written."""
FORMAT = "format"


def network_csv(draft: Draft) -> bytes:
    """Returns the draft as one CSV file. Cells that keep it from being a network are written as they were typed."""
    return csv_bytes(_tables(draft).values())


def network_xlsx(draft: Draft) -> bytes:
    return tables_xlsx(_tables(draft))


def remarks(draft: Draft) -> list[str]:
    """Returns sentences on where the downloaded file differs from what is on screen."""
    sentences, tariffed = [], with_tariffs(draft)
    half_typed = _half_typed(draft, tariffed)
    if counts := [words.count(len(rows), ROW_NAMES[table]) for table, rows in half_typed.items() if len(rows)]:
        sentences.append(f"The file keeps {words.listing(counts)} apart from the network, under its settings.")
    if not draft.listed_lanes[["min", "max"]].equals(draft.lanes[["min", "max"]]):
        sentences.append("What you have closed is written with a max of 0 and no min, in place of its own limits.")
    for rule in (rule for rule in draft.rules if not rule.is_on):
        sentences.append(f"The file leaves out a rule that is switched off: {rule_sentences.sentence(draft, rule)}")
    if draft.is_short:
        if len(half_typed["tariffs"]):
            lost = " The file then has their distances too." if len(draft.distances) else ""
            sentences.append(f"The lanes do not follow from the tariffs. Apply those first to make them count.{lost}")
    elif isinstance(draft.checked, Instance) and (len(draft.tariffs) or len(draft.distances)):
        sentences.append("The file has the lanes, but not the tariffs and distances that they were made from.")
    return sentences


def with_unfinished_rows(draft: Draft, reading: Reading) -> Draft:
    """Adds to the draft of an upload the half-typed rows that its files keep among their settings."""
    blocks = [block for block in reading.settled.blocks if block.kind == "settings"]
    settings = [reader.text_table().frame for reader in readers_of(blocks, reading.sheets).lists]
    formats = [value for frame in settings for value in frame["value"][frame["setting"] == FORMAT]]
    for table, name in ROW_NAMES.items():
        written = [value for frame in settings for value in frame["value"][frame["setting"] == name]]
        if not (restored := list(filter(None, map(_cells_in, written)))):
            continue
        if str(FIRST_FORMAT) in formats and not draft.is_short:  # These rows may hold the file's only rules.
            draft = replace(draft, has_rules=True)
        own, rows = getattr(draft, table), pd.DataFrame(restored)
        own = with_columns(own, list(own.columns.union(rows.columns, sort=False)))
        draft = replace(draft, **{table: appended(own, rows)})
        if len(restored) == len(written):  # The reader's notice that it skipped them no longer holds.
            kept = (notice for notice in draft.notice_data if (notice.code, notice.value) != (Code.SKIPPED, name))
            draft = replace(draft, notice_data=tuple(kept))
    return draft


def _cells_in(setting: str) -> dict[str, object]:
    """Returns the cells of a half-typed row by column, or none if its text has been garbled."""
    try:
        cells = json.loads(setting)
    except ValueError:
        return {}
    return cells if isinstance(cells, dict) else {}


def _tables(draft: Draft) -> dict[str, pd.DataFrame]:
    tariffed = with_tariffs(draft)
    tables = instance_tables(tariffed or draft.checked) if isinstance(draft.checked, Instance) else _as_typed(draft)
    settings = list(tables["settings"].itertuples(index=False, name=None))
    if draft.has_rules:  # Its only rules may be in half-typed rows.
        settings = [(name, str(FIRST_FORMAT) if name == FORMAT else value) for name, value in settings]
    for table, rows in _half_typed(draft, tariffed).items():
        typed = ({column: cell for column, cell in row.items() if cell} for row in rows.to_dict("records"))
        settings += [(ROW_NAMES[table], json.dumps(cells, ensure_ascii=False)) for cells in typed]
    return tables | {"settings": pd.DataFrame(settings, columns=tables["settings"].columns)}


def _as_typed(draft: Draft) -> dict[str, pd.DataFrame]:
    """Returns the tables of a draft that is no network yet. Empty ones are left out, as the reader refuses them."""
    version = FIRST_FORMAT if draft.is_format_3 else 2
    settings = settings_table(version, draft.title, draft.criteria, [name for name, more in draft.aims if more])
    tables = draft.listed_tables() | {"settings": settings}
    if draft.is_format_3:
        tables["limits"] = tables["limits"][_is_whole(tables["limits"])]
    return {name: table for name, table in tables.items() if len(table)}


def _is_whole(limits: pd.DataFrame) -> pd.Series:
    """Says which limits have a measure, and a min or a max."""
    return (limits["measure"] != "") & (limits[["min", "max"]] != "").any(axis=1)


def _half_typed(draft: Draft, tariffed: Instance | None) -> dict[str, pd.DataFrame]:
    """Returns for each table the rows that the network does without, although something has been typed in them.

    Among them are the tariffs of a short draft that is a network, if it cannot be written with them as `tariffed`.
    """
    lacks_tariffs = draft.is_short and isinstance(draft.checked, Instance) and tariffed is None
    left_out = {
        "lanes": draft.listed_lanes.loc[draft.lanes.index[draft.unfinished]],
        "links": draft.links.drop(index=draft.listed_links.index),
        "charges": draft.charges.drop(index=draft.listed_charges.index),
        "recipes": draft.recipes.drop(index=draft.listed_recipes.index),
        "tariffs": draft.tariffs if lacks_tariffs else draft.tariffs.head(0),
        "limits": draft.limits[~_is_whole(draft.limits)],
    }
    return {
        table: rows[~rows.drop(columns=spec_of(table).key_names(Holds.STAGE)).isin(["", ANY]).all(axis=1)]
        for table, rows in left_out.items()
    }
