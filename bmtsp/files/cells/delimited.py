"""Splits CSV and other delimited text into a grid, and guesses its separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bmtsp.errors import Fault, InputError
from bmtsp.files import limits
from bmtsp.files.cells.grid import Grid, from_rows
from bmtsp.notices import Code

SEPARATORS = "\t;|,"
"""The separators, in the order in which they are preferred. The comma is last, as it also stands in numbers and names.
"""
SAMPLE_CHARACTERS = 1 << 16
"""How much of the text is read to guess its separator."""
SAMPLE_LINES = 60
"""How many lines of that sample are judged."""
ROWS_AT_ONCE = 500
"""How many quoted rows are parsed at a time. So few are freed before the garbage collector spends time on them."""
END = "\ufffe"
"""A line that is added after the text. If it does not come back as a row of its own, a quotation mark was left open."""
IsHeader = Callable[[list[str]], object]
"""A function that says whether some cells make a known header."""
SEPARATED_LINES = 0.6
"""A separator must stand in more than this share of the lines that have any. The rest may be titles or notes."""


def text_grid(name: str, text: str, is_header: IsHeader) -> Grid:
    """Returns the grid of a text file. A first line such as `sep=;`, which Excel understands, gives the separator."""
    text = text.rstrip("\x1a\0")
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.I):
        separator, text = hint[1], text[hint.end() :]
    elif _is_spaced(text[:SAMPLE_CHARACTERS]):
        separator, text = "\t", "\n".join(map(_tabbed, text.splitlines()))
    else:
        separator = _separator(text[:SAMPLE_CHARACTERS], is_header)
    if separator not in SEPARATORS:
        raise InputError(
            [
                Fault(
                    f'"{separator}" cannot separate the cells. Use a comma, a semicolon or a tab.',
                    name,
                    1,
                    code=Code.FILE,
                )
            ]
        )
    if len(text) > limits.MOST_CELLS:
        lines = max(text.count("\n"), text.count("\r"))
        limits.within(text.count(separator) + lines, limits.MOST_CELLS, "cells", name)
    if '"' in text:
        return from_rows(name, "", separator, *_split_quoted(name, text, separator))
    return from_rows(name, "", separator, *_split_plain(text, separator))


def _split_plain(text: str, separator: str) -> tuple[pa.Array, np.ndarray]:
    """Returns all cells of a text without quotation marks, one after another, and the number of cells in each row.

    To avoid a copy per cell, each is cut out together with the character that ends it. That character is then removed
    from the distinct cells only.
    """
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    data = np.frombuffer((text if text.endswith("\n") else f"{text}\n").encode(), np.uint8)
    is_end = np.zeros(len(data) + 1, bool)
    is_end[0], is_end[1:] = True, data == ord(separator)
    line_ends = np.flatnonzero(data == ord("\n")) + 1
    is_end[line_ends] = True
    offsets = np.flatnonzero(is_end)
    lengths = np.diff(np.searchsorted(offsets, line_ends), prepend=0)
    cells = pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data))
    encoded = pc.dictionary_encode(cells)
    return pa.DictionaryArray.from_arrays(encoded.indices, pc.utf8_slice_codeunits(encoded.dictionary, 0, -1)), lengths


def _is_spaced(sample: str) -> bool:
    """Whether spaces alone stand between the cells, as in the data files of textbooks and programs."""
    if re.search(f'[{SEPARATORS}"]', sample):
        return False
    lines = [cells for line in sample.splitlines() if len(cells := line.split()) > 1][:SAMPLE_LINES]
    return 2 * sum(bool(re.fullmatch(r"-?[0-9.]+", cells[-1])) for cells in lines) > len(lines)


def _tabbed(line: str) -> str:
    """Returns the line with tabs in place of its spaces. A line that ends in a colon is a title, and stays whole."""
    return line.strip() if line.rstrip().endswith(":") else "\t".join(line.replace(": ", " ").split())


def _separator(sample: str, is_header: IsHeader) -> str:
    """Returns the separator that turns some line into a known header, or else the first that most lines have."""
    lines = [line for line in sample.splitlines() if re.search(f"[{SEPARATORS}]", line)][:SAMPLE_LINES]
    for line in lines:
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            if is_header(next(csv.reader([line], delimiter=separator, skipinitialspace=True))):
                return separator
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return next((mark for mark in SEPARATORS if sum(mark in line for line in bare) > SEPARATED_LINES * len(bare)), ",")


def _split_quoted(name: str, text: str, separator: str) -> tuple[pa.Array, np.ndarray]:
    """Returns all cells of a text with quotation marks, one after another, and the number of cells in each row."""
    reader = csv.reader(chain(io.StringIO(text, newline=""), [END]), delimiter=separator, skipinitialspace=True)
    chunks, lengths = [], list[int]()
    try:
        while rows := list(islice(reader, ROWS_AT_ONCE)):
            lengths += map(len, rows)
            chunks.append(pa.array(list(chain.from_iterable(rows)), pa.large_string()))
            last = rows[-1]
    except csv.Error:
        raise InputError(
            [
                Fault(
                    "a cell that ends here is too long. Is a quotation mark left open?",
                    name,
                    reader.line_num,
                    code=Code.FILE,
                )
            ]
        ) from None
    if last != [END]:
        raise InputError(
            [
                Fault(
                    "a quotation mark is opened and never closed. Close it or remove it.",
                    name,
                    len(lengths),
                    code=Code.FILE,
                )
            ]
        )
    return pa.concat_arrays(chunks)[:-1], np.array(lengths[:-1], int)
