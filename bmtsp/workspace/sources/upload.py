"""Uploaded files, from their guess through the user's corrections to an instance."""

from __future__ import annotations

import copy
import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.assemble.block_readers import offered_rates
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess import guess_block
from bmtsp.files.layout import Block, Layout
from bmtsp.files.layout.blocks import LISTS, MATRIX, SKIP, UNKNOWN
from bmtsp.files.reading import Options, Reading, start_reading
from bmtsp.model.instance import Instance, size_of
from bmtsp.model.measures import looks_derived
from bmtsp.model.tables.short_descriptions import LOSS_SHARE, LOST
from bmtsp.notices import Notice, doubts_among
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.tariffs import priced_draft
from bmtsp.workspace.measures import in_words, offered_criteria
from bmtsp.workspace.sources import layout_records
from bmtsp.workspace.sources.network_files import with_unfinished_rows
from bmtsp.workspace.sources.sketches import draft_of
from bmtsp.workspace.storage import kept_files
from bmtsp.workspace.storage.kept_files import KeptFile

Files = Mapping[str, bytes]


def is_layout(name: str) -> bool:
    return name.lower().endswith(".json")


@dataclass(frozen=True)
class _Opened:
    """What came of reading the files. `unfit` says why a layout among them was not used."""

    reading: Reading | None
    outcome: Instance | InputError
    unfit: str = ""

    @cached_property
    def worked_out(self) -> dict[str, str]:
        """The measures other than rates that the instance has, each with its name in plain words."""
        if not isinstance(self.outcome, Instance):
            return {}
        draft = Draft.of(self.outcome)
        return {name: in_words(draft, name) for name in offered_criteria(draft) if looks_derived(name)}


class Upload:
    """Files with the user's corrections. `before` is the upload that this one followed.

    The files are read when that is first needed, so a stored upload costs a reload nothing.
    """

    def __init__(self, files: Files, before: Upload | None = None) -> None:
        self._hold(kept_files.kept(files), before)
        self._look_at_the_trouble()
        self.pointing = self._needs_a_look()
        if before:
            before.before = None

    def _hold(self, files: list[KeptFile], before: Upload | None) -> None:
        self._files, self.before = files, before
        self.encoding: str | None = None
        self.corrected = False
        self._corrections: Layout | None = None
        """The layout as the user has left it, in place of the guess."""
        self.sheet, self.selected = ("", ""), 0
        """The file and sheet that the user is looking at, and the position of the block."""

    def record(self) -> dict[str, Any]:
        """Returns the upload as plain data, from which `restored` makes it again."""
        return {
            "files": kept_files.listed(self._files),
            "encoding": self.encoding,
            "corrected": self.corrected,
            "layout": self._corrections and layout_records.record_of(self._corrections),
            "looking at": [*self.sheet, self.selected],
            "pointing": self.pointing,
            "before": self._unused_before and self._unused_before.record(),
        }

    @classmethod
    def restored(cls, record: Mapping[str, Any], folder: Path) -> Upload:
        """Makes an upload again from its record. `folder` is where its `kept_files` were saved."""
        upload = cls.__new__(cls)
        upload._hold(
            kept_files.load(folder, record["files"]), record["before"] and cls.restored(record["before"], folder)
        )
        file, sheet, upload.selected = record["looking at"]
        upload.sheet, upload.pointing = (file, sheet), record["pointing"]
        upload.encoding, upload.corrected = record["encoding"], record["corrected"]
        upload._corrections = record["layout"] and layout_records.layout_of(record["layout"])
        return upload

    def reopened(self) -> Upload:
        """Returns a copy for the user to correct further, which leaves this one as it is."""
        again = copy.copy(self)
        again.pointing, again.before = True, None
        return again

    @property
    def kept_files(self) -> list[KeptFile]:
        return [*self._files, *(self._unused_before.kept_files if self._unused_before else ())]

    @property
    def _unused_before(self) -> Upload | None:
        """The upload before, while this one is being corrected. It is not stored with the finished network."""
        return self.before if self.pointing else None

    def has_the_files_of(self, other: Upload) -> bool:
        own, others = ([file for file in upload._files if not is_layout(file.name)] for upload in (self, other))
        return set(own) == set(others)

    def layout_json(self) -> bytes:
        if not self.reading:
            raise InputError(str(self.outcome))
        return self.reading.layout_json()

    @property
    def files(self) -> dict[str, bytes]:
        return {file.name: file.data for file in self._files}

    @property
    def reading(self) -> Reading | None:
        """How the files were read, or None if they could not be opened or the dashboard cannot edit them."""
        return self._opened.reading

    @property
    def outcome(self) -> Instance | InputError:
        return self._opened.outcome

    @property
    def unfit(self) -> str:
        """Why the layout among the files was not used."""
        return self._opened.unfit

    @property
    def names(self) -> list[str]:
        return [name for name in self.files if not is_layout(name)]

    @property
    def layout(self) -> Layout:
        return self.reading.layout if self.reading else Layout()

    @property
    def doubts(self) -> list[Notice]:
        """The notices on guesses that the user should check."""
        own = (*(note for block in self.layout.blocks for note in block.notes), *self.layout.notes)
        return doubts_among(self.outcome.notice_data if isinstance(self.outcome, Instance) else own)

    @property
    def rates(self) -> list[str]:
        """The rates from which the criteria can be chosen."""
        return _rates(self.layout.blocks, self.reading.sheets) if self.reading else []

    @property
    def measures(self) -> list[str]:
        """The measures that the files themselves suggest: the rates, any goods lost, and the chosen criteria."""
        loses = any(block.has(LOSS_SHARE) for block in self.layout.blocks)
        chosen = [name for name in self.criteria if looks_derived(name)]
        return list(dict.fromkeys([*self.rates, *[LOST] * loses, *chosen]))

    @property
    def offered_criteria(self) -> dict[str, str]:
        """Each measure that can be a criterion, with its name in plain words."""
        return {name: name for name in self.measures} | self._opened.worked_out

    @property
    def criteria(self) -> tuple[str, ...]:
        """The two criteria. One that is still to be chosen is empty."""
        return self.outcome.criteria if isinstance(self.outcome, Instance) else (*self.layout.criteria, "", "")[:2]

    @property
    def lacks_only_lanes(self) -> bool:
        """Whether the files give sites but no lanes.

        They can become a draft, whose lanes are then typed or made from tariffs.
        """
        return isinstance(self.outcome, InputError) and bool(self.reading and self.reading.sketch)

    def draft(self) -> Draft | None:
        """Returns the draft that the files make, or None while they have a fault that prevents one."""
        name = words.listing(self.names, 2)
        if not self.reading:
            return None
        if isinstance(self.outcome, InputError):
            draft = self.reading.sketch and draft_of(self.reading.sketch, name, self.layout.criteria)
        else:
            draft = priced_draft(self.reading.built, name)
        return draft and with_unfinished_rows(draft, self.reading)

    @property
    def left_behind(self) -> list[str]:
        """The files of the upload before, which these may have been meant to add to."""
        return [name for name in self.before.names if name not in self.files] if self.before else []

    def together(self) -> Upload:
        """Returns an upload of these files and those left behind, whose corrected blocks stay as they are."""
        before, names = self.before, self.left_behind
        if not before:
            return self
        both = Upload({name: before.files[name] for name in names} | self.files)
        if before.corrected and before.reading and both.reading:
            kept = [file for file in before.reading.sheets.files if file.partition("/")[0] in names]
            blocks = [block for block in before.layout.blocks if block.file in kept]
            blocks += [block for block in both.layout.blocks if block.file not in kept]
            both.change(lambda layout: replace(before.layout, blocks=tuple(blocks), files=layout.files))
            both.pointing = True
        return both

    def as_before(self) -> Upload:
        """Returns an upload of these files that is read by the layout that the user gave the upload before."""
        if not self.before or not self.before.reading:
            return self
        files = {name: self.before.files[name] for name in self.left_behind} | {
            name: self.files[name] for name in self.names
        }
        again = Upload(files | {"the last layout.json": self.before.reading.layout_json()})
        again.corrected = True
        return again

    def positions_in(self, grid: Grid) -> list[int]:
        """Returns the positions in the layout of this sheet's blocks."""
        return [k for k, block in enumerate(self.layout.blocks) if (block.file, block.sheet) == (grid.file, grid.sheet)]

    def look_at(self, grid: Grid) -> None:
        """Shows this sheet, and selects its first block that is not skipped."""
        self.sheet = grid.file, grid.sheet
        self.selected = min(self.positions_in(grid), key=lambda k: self.layout.blocks[k].kind == SKIP, default=-1)

    def change(self, edit: Callable[[Layout], Layout]) -> None:
        """Corrects the layout, and reads the files again by it."""
        if self.reading:
            self.corrected, self._corrections = True, edit(self.layout)
            self._opened = _read(Reading(self.reading.sheets, self._corrections), self.unfit)

    def change_block(self, position: int, edit: Callable[[Block], Block]) -> None:
        """Corrects one block. The guesser's notes on it are dropped, as they no longer hold."""
        blocks = list(self.layout.blocks)
        blocks[position] = replace(edit(blocks[position]), notes=())
        self._set_blocks(blocks)

    def place_block(self, position: int | None, file: str, sheet: str, area: Area, kind: str) -> None:
        """Guess afresh what a range of this kind holds, as a new block or in place of one."""
        if not self.reading:
            return
        height, width = self.reading.sheets.grids[file, sheet].codes.shape
        inside = area._replace(bottom=min(area.bottom, height), right=min(area.right, width))
        if min(inside.shape) < 1 or not self.reading.sheets.grids[file, sheet].codes[inside.slices].any():
            raise InputError(f"The cells {area} are empty. Give a range within {Area(0, 0, height, width)}.")
        old = None if position is None else self.layout.blocks[position]
        others = [block for k, block in enumerate(self.layout.blocks) if k != position]
        new = guess_block(self.reading.sheets, others, Block(file, sheet, inside, kind))
        if old and old.kind == kind:
            new = _with_what_still_holds(old, new)
        # What was skipped or left open under the new block has now been answered.
        blocks = [
            new if k == position else block
            for k, block in enumerate(self.layout.blocks)
            if k == position or not _is_answered(block, new)
        ]
        if position is None:
            blocks.append(new)
        self._set_blocks(blocks)
        self.selected = next(k for k, block in enumerate(blocks) if block is new)

    def copy_block(self, position: int) -> None:
        blocks = list(self.layout.blocks)
        blocks.insert(position + 1, replace(blocks[position], notes=()))
        self._set_blocks(blocks)
        self.selected = position + 1

    def skip_sheets(self, grid: Grid, others: bool) -> None:
        """Skip all blocks of this sheet, or of the `others`."""
        blocks = list(self.layout.blocks)
        for position, block in enumerate(blocks):
            if (block.source != grid.source) == others:
                blocks[position] = Block(block.file, block.sheet, block.area, SKIP)
        self._set_blocks(blocks)

    def set_encoding(self, encoding: str | None) -> None:
        layout, corrected = self.layout, self.corrected
        self.encoding, self._corrections = encoding, None
        del self._opened
        if corrected and self.reading:
            found = self.layout.files
            files = {file: style._replace(decimal=layout.style(file).decimal) for file, style in found.items()}
            self.change(lambda _: replace(layout, files=files))

    def summary(self) -> str:
        """Sums up what was read, as in `1 stage, 5 sites, 6 lanes, 0 links. Supply 90 against demand 61.`"""
        if not isinstance(self.outcome, Instance):
            return ""
        arrays = self.outcome.arrays
        if self.outcome.breakdown:  # Its arrays hold generated supplies too.
            return f"{size_of(self.outcome)}."
        supply = "Unlimited supply" if np.isinf(arrays.supply).any() else f"Supply {words.number(arrays.supply.sum())}"
        return f"{size_of(self.outcome)}. {supply} against demand {words.number(arrays.demand.sum())}."

    def _set_blocks(self, blocks: list[Block]) -> None:
        """Replaces the layout's blocks. The choice of criteria is dropped if the rates are no longer the same."""
        if self.reading:
            still_fits = set(self.rates) == set(_rates(blocks, self.reading.sheets))
            kept = self.layout if still_fits else replace(self.layout, criteria=(), maximise=None)
            self.change(lambda _: replace(kept, blocks=tuple(blocks)))

    @cached_property
    def _opened(self) -> _Opened:
        layouts = [stream(name, data) for name, data in self.files.items() if is_layout(name)]
        unfit = "Upload one layout at a time." if len(layouts) > 1 else ""
        for layout in [*layouts, None] if len(layouts) == 1 else [None]:
            try:
                streams = [stream(name, data) for name, data in self.files.items() if not is_layout(name)]
                reading = start_reading(streams, Options(encoding=self.encoding, layout=layout))
                return _read(Reading(reading.sheets, self._corrections) if self._corrections else reading, unfit)
            except InputError as error:
                refusal, unfit = error, str(error) if layout else unfit
        return _Opened(None, refusal, "" if unfit == str(refusal) else unfit)

    def _look_at_the_trouble(self) -> None:
        """Selects the block that the first fault is in, or else the first block that is not skipped."""
        first = self.outcome.faults[0] if isinstance(self.outcome, InputError) else None
        places = (first.source, str(getattr(first, "block", ""))) if first else ()
        ranked = [(str(block.place) not in places, block.kind == SKIP, k) for k, block in enumerate(self.layout.blocks)]
        if ranked:
            self.selected = min(ranked)[-1]
            self.sheet = self.layout.blocks[self.selected].file, self.layout.blocks[self.selected].sheet

    def _needs_a_look(self) -> bool:
        return isinstance(self.outcome, InputError) or bool(self.doubts or self.unfit)


def _read(reading: Reading, unfit: str) -> _Opened:
    """Reads the instance, and keeps the error in its place if there is one."""
    try:
        return _Opened(reading, reading.instance, unfit)
    except InputError as error:
        return _Opened(reading, error, unfit)


def _rates(blocks: Iterable[Block], sheets: Sheets) -> list[str]:
    return offered_rates(
        (MatrixReader if block.kind == MATRIX else ListReader)(block, sheets.grids[block.file, block.sheet])
        for block in blocks
        if block.kind in ("lanes", "tariffs", MATRIX)
    )


def stream(name: str, data: bytes) -> io.BytesIO:
    """Returns the bytes as a file of this name."""
    file = io.BytesIO(data)
    file.name = name
    return file


def _with_what_still_holds(old: Block, new: Block) -> Block:
    """Returns a block that was guessed for a new range, with what the user had set in the old one.

    That is its constants and, in a list, the meanings of the columns that it still has.
    """
    new = replace(
        new,
        stage=old.stage,
        mode=old.mode,
        product=old.product,
        period=old.period,
        blanks=old.blanks,
        of_trips=old.of_trips and bool(new.criterion),
        fill_down=old.fill_down,
        criterion=new.criterion and (old.criterion or new.criterion),
    )
    for line in old.columns if old.kind in LISTS else ():
        if new.area.left <= line.at < new.area.right:
            new = new.with_column(line)
    return new


def _is_answered(block: Block, new: Block) -> bool:
    """Says whether a block was skipped or unknown, and lies wholly within the new one."""
    is_open = block.kind in (SKIP, UNKNOWN)
    return is_open and (block.file, block.sheet) == (new.file, new.sheet) and new.area.covers(block.area)
