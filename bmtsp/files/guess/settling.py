"""Fills in what a layout leaves open, by looking at the cells.

This runs on every layout, whether guessed, saved or corrected, so a user who describes a block need not say it all.
"""

from __future__ import annotations

from dataclasses import replace

from bmtsp.files.assemble import Assembled
from bmtsp.files.assemble.block_readers import Readers, readers_of
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess.decimals import with_decimals
from bmtsp.files.guess.relating import diagonals, legs
from bmtsp.files.guess.relating.amounts import types_in
from bmtsp.files.guess.relating.network_outline import NetworkOutline
from bmtsp.files.layout import Block, Layout
from bmtsp.files.layout.blocks import LISTS, MATRIX
from bmtsp.files.report import Report
from bmtsp.notices import Code, Notice


def settled(layout: Layout, sheets: Sheets) -> Layout:
    """Fills in the decimal marks, the words of `type` columns, and whether origins and destinations are apart."""
    readers, report = readers_of(layout.blocks, sheets), Report()
    criteria = (*layout.criteria, *readers.settings(report).criteria)
    layout = with_decimals(layout, readers.number_cells(criteria, report.declared))
    return replace(layout, blocks=tuple(_settled_blocks(layout, sheets, readers, report.declared)))


def with_joined_stages(layout: Layout, assembled: Assembled) -> Layout:
    """Fills in which stages are joined. In files that state their format, none are.

    This is settled later than the rest, because it depends on the lanes that exist once tariffs are expanded and closed
    lanes are left out. Judging by the assembled tables means that no file is read twice.
    """
    if layout.joined_stages is not None:
        return layout
    guessed = () if assembled.report.declared else legs.joined_stages(assembled.expansion, layout.unlimited_supply)
    return replace(layout, joined_stages=guessed)


def _settled_blocks(layout: Layout, sheets: Sheets, readers: Readers, declared: bool) -> list[Block]:
    network = NetworkOutline([*readers.lists, *readers.matrices])
    stages = diagonals.matrices_apart(readers, network)
    blocks = []
    for block in layout.blocks:
        if block.kind == MATRIX and block.apart is None:
            block = replace(block, apart=stages.get(block.stage))
        elif block.kind in LISTS:
            reader = ListReader(block, sheets.grids[block.file, block.sheet])
            if block.has("type") and not block.types:
                block = replace(block, types=types_in(reader))
            if block.kind == "lanes" and block.apart is None and not declared and diagonals.list_apart(reader, network):
                text = "a lane from a name to itself has rates, so its ends are two sites."
                note = Notice.doubt(text, Code.READ_AS, block.place)
                block = replace(block, apart=True, notes=(*block.notes, note))
        blocks.append(block)
    return blocks
