"""Fits a saved layout to files whose lists and matrices may have grown, shrunk or moved down."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.cells.area import column_letters
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout.blocks import SKIP, Block, Layout
from bmtsp.files.layout.finding import Finder, Outdated
from bmtsp.files.layout.landmarks import Landmarks, unread_numbers
from bmtsp.files.layout.saved_layout import Saved, paired
from bmtsp.notices import Code, InputPlace, Notice

SAVE_AGAIN = "Read the files without the layout, and save it again."


def fitted(saved: Saved, sheets: Sheets) -> Layout:
    """Returns the layout with each block where it is now, or raises an `InputError` that says what does not fit."""
    by_sheet: dict[tuple[str, str], list[int]] = {}
    for position, block in enumerate(saved.layout.blocks):
        by_sheet.setdefault((block.file, block.sheet), []).append(position)
    grids = _grids(list(by_sheet), sheets)
    found: dict[int, Block] = {}
    faults = list(_missing(saved, grids, sheets))
    for key, grid in grids.items():
        entries = {k: (replace(saved.layout.blocks[k], sheet=grid.sheet), saved.landmarks[k]) for k in by_sheet[key]}
        try:
            found |= _in_sheet(entries, grid)
        except Outdated as error:
            faults.append(Fault(f"{saved.name} does not fit: {error} {SAVE_AGAIN}", grid.source, code=Code.LAYOUT))
    if faults:
        raise InputError(faults)
    blocks = tuple(found[position] for position in sorted(found))
    return replace(saved.layout, blocks=blocks, notes=tuple(_unread(saved, blocks, sheets)))


def _grids(keys: list[tuple[str, str]], sheets: Sheets) -> dict[tuple[str, str], Grid]:
    """Returns the grid for each of the layout's sheets that the files have, under the same name or a similar one."""
    grids: dict[tuple[str, str], Grid] = {}
    for file in dict.fromkeys(file for file, _ in keys):
        present = [sheet for (own, sheet), grid in sheets.grids.items() if own == file and grid.codes.any()]
        pairs = paired([sheet for own, sheet in keys if own == file], present)
        grids |= {(file, old): sheets.grids[file, new] for old, new in pairs.items()}
    return grids


def _missing(saved: Saved, grids: dict[tuple[str, str], Grid], sheets: Sheets) -> Iterator[Fault]:
    """Yields a fault for each file or sheet that the layout reads and that was not given."""
    needed = (block for block in saved.layout.blocks if block.kind != SKIP and (block.file, block.sheet) not in grids)
    for source in dict.fromkeys(block.source if block.file in sheets.files else block.file for block in needed):
        given = words.quoted(sheets.files)
        yield Fault(
            f"it reads {source}, which is not among {given}. Add that, or give it that name.",
            saved.name,
            code=Code.LAYOUT,
        )


def _in_sheet(entries: dict[int, tuple[Block, Landmarks | None]], grid: Grid) -> dict[int, Block]:
    """Finds the blocks of one sheet, from the top down. A skipped block that is gone is simply dropped."""
    finder, found = Finder(grid, list(entries.values())), {}
    for position, (block, landmarks) in sorted(entries.items(), key=lambda entry: entry[1][0].area):
        if block.kind == SKIP:
            with suppress(Outdated):
                found[position] = finder.find(block, landmarks)
        else:
            found[position] = finder.find(block, landmarks)
    return found


def _unread(saved: Saved, blocks: tuple[Block, ...], sheets: Sheets) -> Iterator[Notice]:
    """Yields a doubt for each file that has more numbers outside the blocks than it had when the layout was saved."""
    for file in sheets.files:
        count, first = 0, None
        for grid in (grid for grid in sheets.grids.values() if grid.file == file):
            own = [block for block in blocks if (block.file, block.sheet) == (file, grid.sheet)]
            if (not own or any(block.kind != SKIP for block in own)) and len(cells := unread_numbers(grid, own)):
                count += len(cells)
                first = first or InputPlace(grid.source, f"{column_letters(cells[0, 1])}{cells[0, 0] + 1}")
        if first and count > saved.unread.get(file, 0):
            text = f"the layout does not know of {words.count(count, 'number')} from here on."
            yield Notice.doubt(text, Code.LAYOUT, first)
