"""A layout as plain data, exactly as it stands in the middle of the user's corrections.

A layout file will not do for that: it is checked as it is read, and it leaves out the guesser's doubts.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from bmtsp.files.cells.area import Area
from bmtsp.files.layout import Block, FileStyle, Layout, Line
from bmtsp.workspace.notice_records import stored_notice


def record_of(layout: Layout) -> dict[str, Any]:
    """Returns the layout as plain data, from which `layout_of` makes it again."""
    return dict(json.loads(json.dumps(asdict(layout))))


def layout_of(record: Mapping[str, Any]) -> Layout:
    blocks = tuple(map(_block_of, record["blocks"]))
    files = {name: FileStyle(*style) for name, style in record["files"].items()}
    notes = tuple(map(stored_notice, record["notes"]))
    return replace(Layout(**_with_tuples(record)), blocks=blocks, files=files, notes=notes)


def _block_of(record: Mapping[str, Any]) -> Block:
    rows, columns = (tuple(Line(*line) for line in record[axis]) for axis in ("rows", "columns"))
    block = replace(Block(**_with_tuples(record)), rows=rows, columns=columns, area=Area(*record["area"]))
    return replace(block, notes=tuple(stored_notice(note, block.place) for note in record["notes"]))


def _with_tuples(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in record.items()}
