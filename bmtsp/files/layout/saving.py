"""Writes a layout as a JSON file."""

from __future__ import annotations

import json
import re

from bmtsp.files.cells.area import column_letters
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout.blocks import (
    Block,
    Layout,
    Line,
)
from bmtsp.files.layout.landmarks import landmarks_of, unread_numbers

VERSIONS = (1, 2)
"""Version 2 is used only for products, periods, stock or design rules, so that earlier releases read other layouts."""
PLAIN_FIELDS = {
    "header": bool,
    "stage": str,
    "mode": str,
    "product": str,
    "period": str,
    "group": str,
    "criterion": str,
    "of_trips": bool,
    "origins": str,
    "apart": bool,
    "fill_down": bool,
}
"""The fields of a block that are saved as a single value, each with its type."""
TEXT_LISTS = ("row_names", "column_names", "blanks")
"""The fields of a block that are saved as a list of texts."""


def dumps(layout: Layout, sheets: Sheets) -> bytes:
    """Returns the layout's file, with the landmarks that its blocks have in these sheets."""
    files: dict[str, dict[str, object]] = {}
    for file in sheets.files:
        unread = sum(
            len(unread_numbers(grid, [block for block in layout.blocks if (block.file, block.sheet) == key]))
            for key, grid in sheets.grids.items()
            if key[0] == file
        )
        files[file] = {
            key: value for key, value in (layout.style(file)._asdict() | {"unread": unread}).items() if value
        }
    document = {
        "layout": VERSIONS[layout.needs_format_3 or layout.has_rules],
        "criteria": layout.criteria,
        **({} if layout.maximise is None else {"maximise": layout.maximise}),
        "unlimited_supply": layout.unlimited_supply,
        **({} if layout.joined_stages is None else {"joined_stages": layout.joined_stages}),
        "files": files,
        "blocks": [_block_entry(block, sheets) for block in layout.blocks],
    }
    text = json.dumps(document, ensure_ascii=False, indent=2)
    # A list of texts reads better on one line.
    return (re.sub(r'\[\n(?: *".*\n)+ *\]', lambda found: re.sub(r"\n *", " ", found[0]), text) + "\n").encode()


def _block_entry(block: Block, sheets: Sheets) -> dict[str, object]:
    usual = Block(block.file, "", block.area, block.kind)
    entry: dict[str, object] = {"file": block.file, "sheet": block.sheet, "range": str(block.area), "kind": block.kind}
    for field in (*PLAIN_FIELDS, *TEXT_LISTS, "types"):
        if getattr(block, field) != getattr(usual, field):
            entry[field] = getattr(block, field)
    entry["columns"] = {column_letters(line.at): _line_entry(line) for line in block.columns}
    entry["rows"] = {str(line.at + 1): _line_entry(line) for line in block.rows}
    landmarks = landmarks_of(block, sheets.grids[block.file, block.sheet])
    entry = {key: value for key, value in entry.items() if value not in ("", {})}
    return entry | {"seen": {key: value for key, value in landmarks._asdict().items() if value}}


def _line_entry(line: Line) -> object:
    details = ({"name": line.name} if line.name else {}) | line.labels
    return {"is": line.meaning, **details} if details else line.meaning
