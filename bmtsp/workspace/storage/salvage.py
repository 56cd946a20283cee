"""Recovers what can be read of a stored version of a draft when some of its tables are damaged."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bmtsp import words
from bmtsp.model.measures import looks_derived
from bmtsp.notices import Code, Notice
from bmtsp.workspace.draft import as_table
from bmtsp.workspace.draft_tables import spec_of
from bmtsp.workspace.edits.cells import with_lane_sites
from bmtsp.workspace.storage.snapshot import Snapshot, digest, packed, tables_of

Record = Mapping[str, Any]
Load = Callable[[str], bytes | None]
"""A function from a table's digest to its bytes, or to None if they are damaged."""


def salvaged(record: Record, earlier: Sequence[Record], load: Load) -> tuple[Snapshot, list[str], list[str]]:
    """Returns a version with all that can be read of it, and two lists of names of damaged tables.

    The first has the tables that were taken from an `earlier` version, and the second those that were left empty.
    """
    mended, tables, older, empty = dict(record), {}, [], []
    for name in tables_of(record):
        data = load(record[name])
        if data is None and (data := _earlier_table(name, record, earlier, load)) is not None:
            older.append(name)
        if data is None:
            empty.append(name)
            if spec_of(name).optional:
                del mended[name]
                continue
            is_format_3 = record.get("short") or record.get("rules")
            rates = [own for own in record["criteria"] if not (is_format_3 and looks_derived(own))]
            data = packed(as_table(name, criteria=rates))
        if name in (*older, *empty):
            mended[name] = digest(data)
        tables[mended[name]] = data
    snapshot = Snapshot.stored(mended, tables.__getitem__)
    if not (older or empty):
        return snapshot, [], []
    draft = snapshot.draft()
    notice = Notice.doubt(f"Part of the saved draft was damaged: {words.listing(losses(older, empty))}.", Code.FILE)
    draft = replace(with_lane_sites(draft, draft.lanes), notice_data=(*draft.notice_data, notice))
    return Snapshot.of(draft), older, empty


def losses(older: Sequence[str], empty: Sequence[str]) -> list[str]:
    """Returns what the user is told about each damaged table."""
    return [
        *(f"the latest version of the table of {name} (an earlier one is used)" for name in older),
        *(f"the table of {name} (it is lost, and has to be filled in again)" for name in empty),
    ]


def _earlier_table(name: str, record: Record, earlier: Sequence[Record], load: Load) -> bytes | None:
    """Returns the table's last readable version, from as far back as the stages and criteria had the same names."""
    for other in reversed(earlier):
        if name not in other or (other["stages"], set(other["criteria"])) != (
            record["stages"],
            set(record["criteria"]),
        ):
            break
        if (data := load(other[name])) is not None:
            return data
    return None
