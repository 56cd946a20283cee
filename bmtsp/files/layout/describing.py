"""Describes a block in a few words, for messages and for the dashboard."""

from __future__ import annotations

from bmtsp import words
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout.blocks import EVERY, LISTS, MARGINS, MATRIX, SKIP, UNKNOWN, Block


def name_of(block: Block) -> str:
    """Returns what to call the block, such as `lanes by rail` or `matrix of "cost" in stage 2`."""
    name = {SKIP: "skipped", UNKNOWN: "not recognised"}.get(block.kind, block.kind)
    if block.kind == MATRIX:
        amounts = [margin for margin in MARGINS if block.has(margin)]
        name = f'matrix of "{block.criterion}"' if block.criterion else words.listing(amounts) or name
    if block.mode:
        name += " by every mode" if block.mode == EVERY else f" by {block.mode}"
    if block.product:
        name += f" for {block.product}"
    if block.period:
        name += f" in {block.period}"
    if block.stage:
        name += " in every stage" if block.stage == EVERY else f" in {words.stage(block.stage)}"
    return name


def summary_of(block: Block, sheets: Sheets) -> str:
    """Returns the block's name and the number of its entries, such as `lanes by rail, 12 rows`."""
    filled = sheets.grids[block.file, block.sheet].codes[block.area.slices].any(axis=1)
    others = len(block.rows) + (block.header and block.kind in LISTS)
    return f"{name_of(block)}, {words.count(max(0, int(filled.sum()) - others), 'row')}"
