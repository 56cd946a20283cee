"""Writes a layout as a JSON file, and describes such a file once it is loaded."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from bmtsp.files.cells.area import column_letters
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout.blocks import (
    Block,
    Layout,
    Line,
)
from bmtsp.files.layout.landmarks import Landmarks, landmarks_of, unread_numbers

VERSIONS = (1, 2)
"""Version 2 adds `joined_stages`. A layout without it is saved as version 1, which earlier releases can read."""
PLAIN_FIELDS = {
    "header": bool,
    "stage": str,
    "mode": str,
    "group": str,
    "criterion": str,
    "origins": str,
    "apart": bool,
    "fill_down": bool,
}
"""The fields of a block that are saved as a single value, each with its type."""
TEXT_LISTS = ("row_names", "column_names", "blanks")
"""The fields of a block that are saved as a list of texts."""


@dataclass(frozen=True)
class Saved:
    """A layout as it was loaded from the file called `name`, before it is fitted to other files."""

    name: str
    layout: Layout
    landmarks: tuple[Landmarks | None, ...]
    """Each block's landmarks. A block that was written by hand has none, and is read at its range."""
    unread: Mapping[str, int]
    """For each file, how many of its numbers lay outside all blocks."""

    def for_files(self, names: Sequence[str]) -> Saved:
        """Returns the layout with its files renamed to these: next month's may have another date in their names."""
        new = paired(list(self.layout.files), names)
        layout = replace(
            self.layout,
            files={new.get(file, file): style for file, style in self.layout.files.items()},
            blocks=tuple(replace(block, file=new.get(block.file, block.file)) for block in self.layout.blocks),
        )
        return replace(self, layout=layout, unread={new.get(file, file): count for file, count in self.unread.items()})


def paired(old: Sequence[str], new: Sequence[str]) -> dict[str, str]:
    """Maps old names of files or sheets to new ones.

    Equal names are paired first, then those that are alike but for folders and case, then those that are alike but for
    digits, and last the only two that are left. A pair is made only if each name has no other candidate.
    """
    pairs: dict[str, str] = {}
    for key in (str, _bare_name, lambda name: re.sub(r"[0-9]+", "", _bare_name(name)), lambda _: ""):
        groups: dict[str, tuple[list[str], list[str]]] = {}
        taken = set(pairs.values())
        for side, names in enumerate(
            ([name for name in old if name not in pairs], [name for name in new if name not in taken])
        ):
            for name in names:
                groups.setdefault(key(name), ([], []))[side].append(name)
        pairs |= {before[0]: after[0] for before, after in groups.values() if len(before) == len(after) == 1}
    return pairs


def _bare_name(name: str) -> str:
    return PurePosixPath(name).name.casefold()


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
        "layout": 1 if layout.joined_stages is None else 2,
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
    return {"is": line.meaning, "name": line.name} if line.name else line.meaning
