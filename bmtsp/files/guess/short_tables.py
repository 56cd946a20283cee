"""Finds the layout of files that use format 3.

Nothing is inferred from their cells: empty rows and columns part the tables, and each is known by its exact headers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files import limits
from bmtsp.files.assemble.short_tables import FIRST_FORMAT, SPECS, header_key, stated_format
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.guesses import Hints
from bmtsp.files.layout import Block, Layout, Line
from bmtsp.files.layout.blocks import KEEP, LIMITS, MEANINGS, RATE, UNKNOWN
from bmtsp.model.schema import Mask
from bmtsp.model.tables.rule_descriptions import PER_TRIP
from bmtsp.model.tables.short_checks import GROUP, STAGE_COLUMNS
from bmtsp.notices import Code

SETTINGS = ("setting", "value")
TELLING_HEADERS = (
    ("settings", SETTINGS),
    ("links", ("link", "relation")),
    ("links", ("link", "coefficient")),
    ("sites", ("site", "supply", "demand")),
    ("charges", ("charge", "site")),
    ("recipes", ("product", "input")),
    ("lanes", ("from", "to")),
    ("sites", ("site",)),
    (LIMITS, ("measure",)),
)
"""The headers by which each kind of table is known. The first entry whose headers a table has all of decides."""
COLUMN_NAMES = frozenset(name for spec in SPECS.values() for name in spec.names)


def states_format_3(sheets: Sheets) -> bool:
    """Whether a table of settings that stands apart from the other tables states format 3."""
    blocks = []
    for grid in sheets.grids.values():
        is_header = (grid.cells.text.str.lower() == SETTINGS[0]).to_numpy()
        if is_header.any() and np.count_nonzero(np.diff(grid.codes.any(axis=1))) <= 2 * limits.MOST_TABLES:
            pieces = (piece for piece in _pieces(grid) if set(map(header_key, piece.headers.values())) == {*SETTINGS})
            blocks += [_block(piece, Hints()) for piece in pieces]
    return stated_format(sheets, Layout(tuple(blocks))) == FIRST_FORMAT


def short_layout(sheets: Sheets, hints: Hints) -> Layout:
    """Returns a block for each table, or raises an `InputError` that names those which format 3 does not have."""
    blocks, faults = list[Block](), []
    for piece in (piece for grid in sheets.grids.values() for piece in _pieces(grid)):
        blocks.append(block := _block(piece, hints))
        limits.within(len(blocks), limits.MOST_TABLES, "tables", block.source)
        if block.kind == UNKNOWN:
            cause = (
                f"this version of bmtsp cannot read a table headed {words.quoted(filter(None, piece.headers.values()))}"
                f" in format 3, where it reads lists of {words.listing([*SPECS, 'settings'], most=len(SPECS) + 1)}."
                " Give it the headers of one of those, or remove it. An empty row ends a table."
            )
            faults.append(Fault(cause, str(block.place), code=Code.LAYOUT))
    if faults:
        raise InputError(faults)
    return Layout(tuple(blocks))


def _pieces(grid: Grid) -> Iterator[Piece]:
    """Yields the rectangles of cells that no empty row or column runs through, in reading order."""
    pending = [Area(0, 0, *grid.codes.shape)]
    while pending:
        area = pending.pop()
        filled = grid.codes[area.slices] != 0
        rows, columns = _runs(filled.any(axis=1), area.top), _runs(filled.any(axis=0), area.left)
        if len(rows) != 1:
            pending += [area._replace(top=top, bottom=bottom) for top, bottom in reversed(rows)]
        elif len(columns) != 1:
            pending += [area._replace(left=left, right=right) for left, right in reversed(columns)]
        else:
            yield Piece(grid, Area(rows[0][0], columns[0][0], rows[0][1], columns[0][1]), headed=True)


def _runs(filled: Mask, offset: int) -> list[list[int]]:
    """Returns the start and the stop of each run of filled lines, where the first line is at `offset`."""
    return (offset + np.flatnonzero(np.diff(filled, prepend=False, append=False))).reshape(-1, 2).tolist()


def _block(piece: Piece, hints: Hints) -> Block:
    """Returns the piece's block. Of two spellings of a column's name, the exact one has the meaning."""
    chosen = {header_key(header): meaning for header, meaning in hints.columns.items()}
    exact = set(piece.headers.values())
    keys = {}
    for at, header in piece.headers.items():
        key = header_key(header)
        keys[at] = chosen.get(key, header if key in exact else key)
    kind = _kind(list(keys.values()))
    lines = (_line(piece, at, key, kind, key in chosen.values()) for at, key in keys.items())
    return replace(piece.block(kind), columns=tuple(lines))


def _kind(keys: list[str]) -> str:
    """Returns the kind of table that has these headers. Distances are read as lanes are."""
    if keys[0] == "tariff" or ("tariff" in keys and any(key.endswith(" per km") for key in keys)):
        return "tariffs"
    for kind, telling in TELLING_HEADERS:
        if set(telling) <= set(keys):
            return kind
    known = COLUMN_NAMES.intersection(keys)
    return "products" if known - {"size"} == {"product"} else "periods" if known == {"period"} else UNKNOWN


def _line(piece: Piece, at: int, key: str, kind: str, is_chosen: bool) -> Line:
    """Returns what the column means, where `key` is its header or, if `is_chosen`, the caller's meaning for it."""
    known = SPECS[kind].names if kind in SPECS else SETTINGS
    stage = key.replace(" ", "_")
    if not key:
        return Line(at, UNKNOWN)
    if kind in ("lanes", "tariffs") and (paid := PER_TRIP.fullmatch(key)):
        own = None if is_chosen else PER_TRIP.fullmatch(piece.headers[at])  # The rate keeps its capitals.
        return Line(at, key.removeprefix(f"{paid[1]} "), (own or paid)[1])
    if key in known or is_chosen:
        return Line(at, key)
    if stage in STAGE_COLUMNS and stage in MEANINGS.get(kind, ()):
        return Line(at, stage)
    if (kind, key) == ("sites", GROUP):
        return Line(at, KEEP, key)
    return Line(at, RATE if kind in ("lanes", "charges", "tariffs") and at in piece.value_columns else KEEP)
