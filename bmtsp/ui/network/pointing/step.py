"""The page on which an upload is corrected: its sheets and blocks, its settings, and a bar with the result."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, UNKNOWN, Block, Line
from bmtsp.files.layout.describing import name_of
from bmtsp.model.instance import Instance
from bmtsp.model.schema import NO_CRITERION
from bmtsp.notices import doubts_among
from bmtsp.ui import controls, widgets
from bmtsp.ui.network import uploading
from bmtsp.ui.network.pointing import sheet
from bmtsp.ui.network.pointing.block_form import KINDS, BlockForm
from bmtsp.ui.network.pointing.fields import Fields
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.sources.upload import Upload

ENCODINGS = {
    "": "Tell from the text",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
    "cp850": "DOS",
    "mac-roman": "Macintosh",
}
MOST_PILLS = 12
"""Up to this many sheets or blocks are shown as buttons, and more as a list."""
MOST_LINES = 2
"""The bar at the foot of the window shows this many faults or doubts, and counts the rest."""
NO_SIZE = "none"
FLAG = "⚑"
EDITED = "You have edited this network since its files were read."
NO_LANES = (
    "These files have sites, but no lanes. If some cells hold lanes, point at them. "
    "Or use the files as they are, and make the lanes from places and tariffs."
)


def show(session: Session, upload: Upload) -> None:
    fields = Fields(uploading.POINTING)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            st.subheader(literal(f"How to read {words.listing(upload.names, most=3)}"), anchor=False)
            st.caption("Correct what is wrong below. Your current network stays until you use these files.")
        uploading.uploader(session, "Upload other files", label_visibility="collapsed", width=380)
    with st.container():
        uploading.offers(session)
        if upload.unfit:
            st.warning(
                literal(f"The layout was not used, and this is a fresh guess.\n{upload.unfit}"),
                icon=":material/history:",
            )
        if len(upload.measures) > 2 or upload.layout.has_rules or not set(upload.measures) <= set(upload.rates):
            _criteria(fields, upload)
        _sizes(fields, upload)
    if grid := _choose_sheet(fields, upload):
        left, right = st.columns([3, 2], gap="medium")
        with left:
            _sheet(session, upload, grid)
        with right, st.container(border=True):
            _block(fields, upload, grid)
    _whole_upload(fields, upload)
    with st.bottom, st.container(key="status"):
        _result(session, upload)


def _criteria(fields: Fields, upload: Upload) -> None:
    """Draws the choice of the two criteria among the upload's measures."""
    offered = upload.offered_criteria

    def choose(axis: int, name: str) -> None:
        current = upload.criteria
        pair = [name, current[1]] if axis == 0 else [current[0], name]
        if pair[0] == pair[1]:  # Choosing the other one's name swaps the two.
            pair[1 - axis] = current[axis]
        upload.change(lambda layout: replace(layout, criteria=tuple(pair), maximise=None))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for axis, which in enumerate(("First", "Second")):
            options = offered | {NO_CRITERION: "None"} if axis else offered
            fields.choice(
                f"{which} criterion",
                which,
                upload.criteria[axis],
                options,
                partial(choose, axis),
                placeholder="Choose",
                width=240,
            )


def _sizes(fields: Fields, upload: Upload) -> None:
    """Asks which column is the size, for each list of products that has several columns of numbers."""
    for position, block in enumerate(upload.layout.blocks):
        if block.kind != "products" or not upload.reading:
            continue
        grid = upload.reading.sheets.grids[block.file, block.sheet]
        figures = Piece(grid, block.area, block.header).value_columns
        labels = {str(at): grid.text(block.area.top, at) for at in figures if at != block.find("product")}
        if len(labels) > 1:
            size = block.find("size")
            fields.choice(
                "Which column is the size of a product?",
                f"size-{position}",
                ("" if doubts_among(block.notes) else NO_SIZE) if size is None else str(size),
                labels | {NO_SIZE: "None: each counts as 1"},
                partial(_set_size, upload, position),
                placeholder="Choose",
                help="Rates and limits that name no product count this, such as the pallet places of one unit.",
                width=320,
            )


def _set_size(upload: Upload, position: int, column: str) -> None:
    def edit(block: Block) -> Block:
        others = [line for line in block.columns if line.meaning != "size"]
        block = block.with_lines(COLUMNS, others)
        return block.with_line(Line(int(column), "size")) if column.isdecimal() else block

    upload.change_block(position, edit)


def _choose_sheet(fields: Fields, upload: Upload) -> Grid | None:
    """Draws the choice of a sheet if there are several, and returns the one to show, or None if all are empty."""
    grids = [grid for grid in upload.reading.sheets.grids.values() if grid.codes.any()] if upload.reading else []
    if not grids:
        return None
    shown = next((grid for grid in grids if (grid.file, grid.sheet) == upload.sheet), grids[0])
    if len(grids) > 1:
        one_file = len({grid.file for grid in grids}) == 1
        labels = {
            str(k): _flag(upload, upload.positions_in(grid)) + (grid.sheet if one_file else grid.source)
            for k, grid in enumerate(grids)
        }
        fields.pills(
            "Sheet", "sheet", str(grids.index(shown)), labels, lambda k: upload.look_at(grids[int(k)]), MOST_PILLS
        )
    return shown


def _flag(upload: Upload, positions: list[int]) -> str:
    """Returns a flag to put before a label if one of these blocks is unknown or in doubt, or else an empty text."""
    blocks = (upload.layout.blocks[position] for position in positions)
    return f"{FLAG} " if any(block.kind == UNKNOWN or doubts_among(block.notes) for block in blocks) else ""


def _sheet(session: Session, upload: Upload, grid: Grid) -> None:
    """Shows a sheet, with the controls that add a block to it or skip it."""
    positions, blocks = upload.positions_in(grid), upload.layout.blocks
    cells, kind = controls.kept(f"{uploading.POINTING}-range", ""), controls.kept(f"{uploading.POINTING}-kind", MATRIX)

    def marked(area: Area) -> None:
        under = [k for k in positions if blocks[k].area.covers(area)]
        if area.shape != (1, 1):
            cells.change(str(area))
        elif under and upload.selected not in under:
            upload.selected = under[0]

    def add() -> None:
        upload.place_block(None, grid.file, grid.sheet, Area.named(cells.latest()), kind.latest())
        cells.change("")

    selected = blocks[upload.selected] if upload.selected in positions else None
    sheet.show(
        grid,
        [blocks[k] for k in positions],
        selected,
        widgets.stable_key("cells", upload.kept_files, grid.source),
        marked,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.text("Cells of a new block", cells, placeholder="Drag over them, or type B2:E9")
        controls.select("The new block is", kind, list(KINDS), KINDS.__getitem__, width=170)
        widgets.action("Add block", partial(session.attempt, add), icon=":material/add:")
    if len({block.source for block in blocks}) > 1:
        with st.container(horizontal=True):
            for label, only in (("Skip this sheet", False), ("Skip all other sheets", True)):
                widgets.action(label, partial(upload.skip_sheets, grid, only), type="tertiary")


def _block(fields: Fields, upload: Upload, grid: Grid) -> None:
    """Draws the choice among the sheet's blocks, and the doubts and the form of the selected one."""
    positions, blocks = upload.positions_in(grid), upload.layout.blocks
    if upload.selected not in positions:
        st.caption("No block was found on this sheet. Drag over its cells to add one.")
        return
    if len(positions) > 1:
        labels = {
            str(k): f"{_flag(upload, [k])}{number}. {blocks[k].area} {name_of(blocks[k])}"
            for number, k in enumerate(positions, 1)
        }
        fields.pills(
            "Block", "block", str(upload.selected), labels, lambda k: setattr(upload, "selected", int(k)), MOST_PILLS
        )
    block = blocks[upload.selected]
    if doubts := [note.text if note.place == block.place else str(note) for note in doubts_among(block.notes)]:
        st.caption(literal("\n".join(f"{FLAG} {doubt[0].upper()}{doubt[1:]}" for doubt in doubts)))
    own = Fields(f"{fields.prefix}-{upload.selected}-{len(blocks)}")
    BlockForm(own, upload, upload.selected, grid).show()


def _whole_upload(fields: Fields, upload: Upload) -> None:
    """Draws the settings that hold for all files, such as the decimal mark and the encoding."""
    layout = upload.layout

    def set_decimal(mark: str) -> None:
        upload.change(
            lambda old: replace(old, files={file: style._replace(decimal=mark) for file, style in old.files.items()})
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if upload.reading:
            marks = {style.decimal for style in layout.files.values()}
            options = {"": "Tell from the numbers", **controls.DECIMAL_MARKS}
            fields.choice(
                "Decimal mark", "decimal", marks.pop() if len(marks) == 1 else "", options, set_decimal, width=220
            )
        if not upload.reading or upload.reading.sheets.encodings:
            fields.choice(
                "Encoding",
                "encoding",
                upload.encoding or "",
                ENCODINGS,
                lambda name: upload.set_encoding(name or None),
                width=220,
            )
        if isinstance(upload.outcome, Instance):
            fields.several(
                "More is better of",
                "maximise",
                list(upload.outcome.maximise),
                {name: name for name in upload.criteria if name != NO_CRITERION},
                lambda names: upload.change(lambda old: replace(old, maximise=tuple(names))),
            )
        if upload.reading:
            fields.check(
                "Origins without a supply have as much as is needed",
                "unlimited",
                layout.unlimited_supply,
                lambda on: upload.change(lambda old: replace(old, unlimited_supply=on)),
            )


def _result(session: Session, upload: Upload) -> None:
    """Says what the files give as they are now read, or what is still wrong, beside the buttons that use them."""
    outcome = upload.outcome
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(outcome, Instance):
            criteria = " against ".join(name for name in outcome.criteria if name != NO_CRITERION)
            st.info(literal(f"{upload.summary()} Weighing {criteria}."), icon=":material/fact_check:")
        elif upload.lacks_only_lanes:
            st.info(NO_LANES, icon=":material/help:")
        elif outcome.candidates and len(upload.rates) > 2:
            st.info(
                literal(f"Which two do you want to weigh: {words.listing(upload.rates)}? Choose them above."),
                icon=":material/help:",
            )
        else:
            st.warning(literal(_first_lines(list(map(str, outcome.faults)), outcome.more)), icon=":material/ads_click:")
        _buttons(session, upload)
    own = {note for block in upload.layout.blocks for note in block.notes}
    doubts = [str(doubt) for doubt in upload.doubts if doubt not in own]
    if flagged := sum(bool(doubts_among(block.notes)) for block in upload.layout.blocks):
        doubts.append(f"{FLAG} marks a guess to check: {words.count(flagged, 'block')}.")
    if doubts and isinstance(outcome, Instance):
        st.caption(literal(_first_lines(doubts)))


def _buttons(session: Session, upload: Upload) -> None:
    use = partial(uploading.use, session)
    ready = not isinstance(upload.outcome, InputError) or upload.lacks_only_lanes
    if ready and uploading.would_discard_edits(session, upload):
        st.warning(EDITED, icon=":material/edit:")
        widgets.action("Open as a new network", partial(use, apart=True), type="primary")
        widgets.action("Discard my edits", use, help="Undo brings them back.")
    else:
        hint = "Your current work stays until then, and Undo brings it back."
        widgets.action("Use these files", use, type="primary", disabled=not ready, help=hint)
    widgets.action("Cancel", partial(_cancel, session, upload))
    if upload.reading:
        uploading.download_layout(upload)


def _cancel(session: Session, upload: Upload) -> None:
    """Leaves the page.

    The upload is kept with its corrections, unless it is unreadable or the network's own unchanged.
    """
    source, upload.pointing = session.bookmark.source, False
    if not upload.reading or (source and source.has_the_files_of(upload) and source.layout == upload.layout):
        session.bookmark.upload = None


def _first_lines(lines: list[str], more: int = 0) -> str:
    """Joins the first lines and counts the rest, of which `more` were not even passed in."""
    more += len(lines[MOST_LINES:])
    return "\n".join([*lines[:MOST_LINES], f"... and {more:,} more."] if more else lines)
