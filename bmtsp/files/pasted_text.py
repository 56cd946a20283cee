"""Prepares pasted text that the file reader would not take: numbers without names, or cells parted only by spaces."""

from __future__ import annotations

import re
from collections.abc import Collection

from bmtsp.errors import InputError
from bmtsp.files.cells import numbers

Rows = list[list[str]]
HELD_TOGETHER = "\ue000"
"""A private-use character that stands in for the spaces within a name while a line is split."""


def bare_block(text: str, names: Collection[str]) -> Rows | None:
    """Returns the rows of a block that holds only numbers, marks and blanks, or None if it has names.

    Numbers can be names too. A first row with a blank corner is a header if it counts 1, 2, 3 or holds only `names`.
    """
    lines = _lines(text)
    separator = next((mark for mark in "\t;" if mark in text), None if _is_spaced(lines) else ",")
    rows = [[cell.strip() for cell in line.split(separator)] for line in lines]
    if not rows or not all(map(_is_number, {cell for row in rows for cell in row if cell})):
        return None
    header = [cell for cell in rows[0] if cell]
    counting = header == [str(number) for number in range(1, len(header) + 1)]
    has_corner = not rows[0][0] or len(rows[0]) < max(map(len, rows))
    return None if has_corner and len(rows) > 1 and (counting or set(header) <= set(names)) else rows


def with_tabs(text: str, names: Collection[str]) -> str:
    """Returns a matrix that has only spaces between its cells with tabs there instead. Other text is left as it is.

    Those of `names` that have spaces in them are kept whole.
    """
    lines = _lines(text)
    if "\t" in text or ";" in text or len(lines) < 2 or not _is_spaced(lines[1:]):
        return text
    spaced = sorted((name for name in names if " " in name and name in text), key=len, reverse=True)
    if spaced:
        known = re.compile(rf"(?<!\S)({'|'.join(map(re.escape, spaced))})(?!\S)")
        lines = [known.sub(lambda found: found[0].replace(" ", HELD_TOGETHER), line) for line in lines]
    wide_gaps = all(len(re.split(" {2,}", line.strip())) > 1 for line in lines)
    for rows in ([re.split(" {2,}", line.strip()) for line in lines] if wide_gaps else [], _by_words(lines)):
        if rows and (table := _as_table(rows)):
            return "\n".join("\t".join(row) for row in table).replace(HELD_TOGETHER, " ")
    raise InputError(
        "The rows of the pasted text differ in length. With only spaces between the cells, put - for a closed lane "
        "and two spaces between names that have spaces in them."
    )


def _by_words(lines: list[str]) -> Rows:
    """Returns the lines split at spaces. Below the header, all words before the first number form one name."""
    rows = [line.split() for line in lines]
    for row in rows[1:]:
        while len(row) > 1 and not _is_number(row[1]):
            row[:2] = [" ".join(row[:2])]
    return rows


def _as_table(rows: Rows) -> Rows | None:
    """Returns the rows with equal lengths, or None if it is not plain where a missing cell belongs.

    Only the header's corner and the last cell of a row of demands may be missing.
    """
    header, *body = rows
    width = len(body[0])
    if len(header) == width - 1:
        header = ["", *header]
    if len(body[-1]) == width - 1 and "demand" in body[-1][0].casefold():
        body[-1] = [*body[-1], ""]
    whole = all(len(row) == width for row in (header, *body)) and not any(
        " " in cell for row in body for cell in row[1:]
    )
    return [header, *body] if whole else None


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip(" ")]


def _is_spaced(lines: list[str]) -> bool:
    """Whether spaces part the cells of these lines. They do in `1,5 2,5`, but not in `1, 5, 2` or `New York,1,5`."""
    rows = [line.split() for line in lines]
    if any(word.endswith(",") for row in rows for word in row):
        return False
    return all(_is_number(row[-1]) for row in rows) and any(len(row) > 1 for row in rows)


def _is_number(cell: str) -> bool:
    """Whether the cell is a number, or a mark such as `x` or `-` that stands in place of one."""
    return cell.lower() in (*numbers.BARRED, *numbers.EMPTY) or bool(re.fullmatch(numbers.LOOKS_NUMERIC, cell))
