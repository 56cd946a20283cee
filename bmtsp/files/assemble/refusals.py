"""Gathers all faults of a reading into one error, with advice on what to do about each."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble.base_reader import BlockFault
from bmtsp.files.cells import numbers
from bmtsp.notices import Code, InputPlace

MOST_FOR_A_BLOCK = 3
"""A block with more faults than this was probably misread, so they are summed up as one."""
ADVICE = {
    Code.CRITERIA: "On the command line, that is --criteria.",
    Code.MISSING_COLUMN: "Add it, or say which column that is.",
    Code.DUPLICATE: "Remove one.",
}
"""For each code, what to do about a fault whose cause does not say so."""
RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
USUAL_ADVICE = "Correct it in the file."


def refusal(faults: Iterable[Fault], more: int = 0, candidates: Iterable[str] = ()) -> InputError:
    """Returns one error with each fault once. `more` counts the faults that were found but not kept."""
    groups: dict[InputPlace | str, list[Fault]] = {}
    for text, fault in {str(fault): fault for fault in faults}.items():
        groups.setdefault(fault.block if isinstance(fault, BlockFault) else text, []).append(fault)
    kept = []
    for block, group in groups.items():
        if isinstance(block, InputPlace) and len(group) > MOST_FOR_A_BLOCK:
            kept.append(_summed_up(group, block, more > 0))
        else:
            kept += map(_advised, group)
    all_shown = sum(map(len, groups.values())) == len(kept)
    return InputError(kept, more=more if all_shown else 0, candidates=candidates)


def _advised(fault: Fault) -> Fault:
    if not fault.needs_advice:
        return fault
    advice = RECALCULATE if fault.value == numbers.UNCALCULATED else ADVICE.get(fault.code, USUAL_ADVICE)
    return replace(fault, cause=f"{fault.cause} {advice}", needs_advice=False)


def _summed_up(group: list[Fault], block: InputPlace, open_ended: bool) -> Fault:
    """Returns the block's first fault, with the number and the rows of the others.

    If `open_ended`, there may be more.
    """
    first = _advised(group[0])
    rows = [str(row) for row in sorted({fault.row for fault in group[1:] if fault.row})]
    count = f"at least {len(group) - 1}" if open_ended else str(len(group) - 1)
    where = f", in {'rows' if len(rows) > 1 else 'row'} {words.listing(rows, most=6)}" if rows else ""
    others = f"The cells {block.cells} have {count} more faults{where}."
    return replace(first, cause=f"{first.cause} {others} If they were misread, say what they are in the dashboard.")
