"""Reads a layout from its JSON file, and checks every value."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.cells.area import Area, column_number
from bmtsp.files.cells.decoding import check_encoding
from bmtsp.files.cells.sources import Source
from bmtsp.files.layout.blocks import (
    KEEP,
    LABELS,
    LISTS,
    MARGINS,
    MATRIX,
    MEANINGS,
    NAMES,
    RATE,
    SITE_CHARGES,
    SITE_NAMES,
    SKIP,
    TRIP_RATES,
    UNKNOWN,
    Block,
    FileStyle,
    Layout,
    Line,
)
from bmtsp.files.layout.landmarks import Landmarks
from bmtsp.files.layout.saved_layout import Saved
from bmtsp.files.layout.saving import PLAIN_FIELDS, TEXT_LISTS, VERSIONS
from bmtsp.notices import Code

MOST_BYTES = 1 << 26
Value = TypeVar("Value")


def load(source: Source) -> Saved:
    """Reads a layout from a path or an open file. Anything wrong with it raises an `InputError`."""
    name, document = _document(source)
    try:
        return _parsed(name, document)
    except InputError as error:
        raise InputError([Fault(f"{error} Correct the layout, or save it again.", name, code=Code.LAYOUT)]) from None


def _document(source: Any) -> tuple[str, object]:
    """Returns the file's name for messages, and its parsed JSON."""
    if not hasattr(source, "read") and not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected the layout as a path or an open file, got {type(source).__name__}.", code=Code.LAYOUT
        )
    given = getattr(source, "name", None) if hasattr(source, "read") else os.fspath(source)
    name = Path(given).name if isinstance(given, str) else "the layout"
    try:
        if hasattr(source, "read"):
            if getattr(source, "seekable", bool)():
                source.seek(0)
            return name, json.loads(source.read(MOST_BYTES))
        with Path(source).open("rb") as stream:
            return name, json.loads(stream.read(MOST_BYTES))
    except OSError as error:
        fault = Fault(
            f"the layout cannot be opened: {error.strerror or error}. Check its name.", name, code=Code.LAYOUT
        )
    except json.JSONDecodeError as error:
        fault = Fault(
            f"this is no layout, as it is not valid JSON ({error.msg}). Save it again.",
            name,
            error.lineno,
            code=Code.LAYOUT,
        )
    except (ValueError, RecursionError):
        fault = Fault("this is no layout, as it is not JSON text. Save it again.", name, code=Code.LAYOUT)
    raise InputError([fault])


class _JsonObject:
    """One object of the document, whose values are checked as they are taken. `what` names it in messages."""

    def __init__(self, value: object, what: str, keys: Sequence[str] | None = None) -> None:
        if not isinstance(value, dict):
            raise InputError(f"{what} must be an object, in braces.", code=Code.LAYOUT)
        if keys and (unknown := [key for key in value if key not in keys]):
            raise InputError(
                f"{what} has no use for {words.quoted(unknown)}. It takes {words.quoted(keys, 20)}.", code=Code.LAYOUT
            )
        self.values, self.what = value, what

    def get(self, key: str, kind: type[Value], otherwise: Value | None = None) -> Value:
        value = self.values.get(key, otherwise)
        if type(value) is not kind:
            names = {str: "a text", bool: "true or false", int: "a whole number", list: "a list", dict: "an object"}
            raise InputError(f'{self.what} needs {names[kind]} for "{key}".', code=Code.LAYOUT)
        return value

    def one_of(self, key: str, options: Sequence[str], otherwise: str | None = None) -> str:
        value = self.get(key, str, otherwise)
        if value not in options:
            raise InputError(
                f'{self.what} has "{value}" for "{key}", and not one of {words.quoted(filter(None, options), 20)}.',
                code=Code.LAYOUT,
            )
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        return self.as_texts(key, self.get(key, list, []))

    def as_texts(self, key: str, values: object) -> tuple[str, ...]:
        if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
            raise InputError(f'{self.what} needs a list of texts for "{key}".', code=Code.LAYOUT)
        return tuple(values)


def _parsed(name: str, document: object) -> Saved:
    if not isinstance(document, dict) or "layout" not in document:
        raise InputError('this is no layout, as it has no "layout" key with its version.', code=Code.LAYOUT)
    if document["layout"] not in VERSIONS:
        raise InputError(
            f"it is in version {document['layout']}, but this bmtsp reads up to version {VERSIONS[-1]}. Upgrade bmtsp.",
            code=Code.LAYOUT,
        )
    settings = ("layout", "criteria", "maximise", "unlimited_supply", "joined_stages")
    whole = _JsonObject(document, "the layout", (*settings, "files", "blocks"))
    keys = ("file", "sheet", "range", "kind", "columns", "rows", "types", "seen", *PLAIN_FIELDS, *TEXT_LISTS)
    entries = [_JsonObject(value, f"block {number}", keys) for number, value in enumerate(whole.get("blocks", list), 1)]
    blocks = tuple(map(_block, entries))
    files = {
        file: _JsonObject(value, f'the file "{file}"', ("encoding", "decimal", "unread"))
        for file, value in whole.get("files", dict, {}).items()
    }
    styles = {block.file: FileStyle() for block in blocks} | {file: _style(entry) for file, entry in files.items()}
    maximise, joined = (
        None if whole.values.get(key) is None else whole.texts(key) for key in ("maximise", "joined_stages")
    )
    unlimited = whole.get("unlimited_supply", bool, False)
    layout = Layout(blocks, styles, whole.texts("criteria"), unlimited, maximise=maximise, joined_stages=joined)
    unread = {file: entry.get("unread", int, 0) for file, entry in files.items()}
    return Saved(name, layout, tuple(map(_landmarks, entries, blocks)), unread)


def _style(entry: _JsonObject) -> FileStyle:
    if encoding := entry.get("encoding", str, ""):
        check_encoding(encoding)
    return FileStyle(encoding, entry.one_of("decimal", ("", ".", ","), ""))


def _block(entry: _JsonObject) -> Block:
    kind = entry.one_of("kind", (*MEANINGS, SKIP, UNKNOWN))
    entry.one_of("origins", ("rows", "columns"), "rows")
    types = _JsonObject(entry.get("types", dict, {}), f'"types" of {entry.what}')
    meanings = MEANINGS.get(kind, ())
    fields: dict[str, Any] = {key: entry.get(key, kind) for key, kind in PLAIN_FIELDS.items() if key in entry.values}
    fields |= {key: entry.texts(key) for key in TEXT_LISTS}
    block = Block(
        entry.get("file", str),
        entry.get("sheet", str, ""),
        Area.named(entry.get("range", str)),
        kind,
        columns=_lines(entry, "columns", (*meanings, UNKNOWN) if kind in LISTS else meanings),
        rows=_lines(entry, "rows", meanings if kind == MATRIX else (SKIP,)),
        types={word: types.one_of(word, MARGINS) for word in types.values},
        **fields,
    )
    if block.has_lines_outside:
        raise InputError(f"{entry.what} names a row or a column outside its range {block.area}.", code=Code.LAYOUT)
    return block


def _lines(entry: _JsonObject, key: str, meanings: Sequence[str]) -> tuple[Line, ...]:
    lines = []
    for place, value in entry.get(key, dict, {}).items():
        if not re.fullmatch("[A-Z]{1,6}" if key == "columns" else "[1-9][0-9]{0,8}", place):
            raise InputError(
                f'{entry.what} has "{place}" among its {key}, which go by the letters and numbers of the sheet.',
                code=Code.LAYOUT,
            )
        keys = ("is", "name", *(() if NAMES in meanings or key == "rows" else LABELS))
        line = _JsonObject(
            {"is": value} if isinstance(value, str) else value, f"{key[:-1]} {place} of {entry.what}", keys
        )
        meaning = line.one_of("is", meanings)
        name = (
            line.get("name", str, "")
            if meaning in (RATE, KEEP, "type", *SITE_NAMES, *SITE_CHARGES, *TRIP_RATES)
            else ""
        )
        at = column_number(place) if key == "columns" else int(place) - 1
        lines.append(Line(at, meaning, name, *(line.get(label, str, "") for label in LABELS)))
    return tuple(sorted(lines))


def _landmarks(entry: _JsonObject, block: Block) -> Landmarks | None:
    if "seen" not in entry.values:
        return None
    seen = _JsonObject(entry.values["seen"], f'"seen" of {entry.what}', Landmarks._fields)
    landmarks = Landmarks(
        seen.get("title", str, ""),
        seen.texts("top"),
        seen.texts("side"),
        seen.texts("below"),
        seen.get("under", str, ""),
        seen.get("beside", str, ""),
        tuple(seen.as_texts("skipped", row) for row in seen.get("skipped", list, [])),
    )
    height, width = block.area.shape
    rows = (landmarks.top, landmarks.below, *landmarks.skipped)
    if any(len(row) not in (0, width) for row in rows) or len(landmarks.side) not in (0, height):
        raise InputError(
            f'"seen" of {entry.what} does not fit its range. After changing a range, take "seen" out.', code=Code.LAYOUT
        )
    return landmarks
