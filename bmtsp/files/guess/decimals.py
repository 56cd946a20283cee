"""Guesses each file's decimal mark from all of its numbers together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from bmtsp.files.assemble.decimals import Examples, NumberCells, examples_by_file
from bmtsp.files.cells import numbers
from bmtsp.files.layout import Layout
from bmtsp.notices import Code, InputPlace, Notice


def with_decimals(layout: Layout, columns: Iterable[NumberCells]) -> Layout:
    """Returns the layout with a decimal mark for each file whose numbers show one, as `1,5` shows a comma.

    A file keeps a mark that it has been given. It gets none if its numbers disagree or leave the mark open.
    """
    columns = list(columns)
    separators = {cells.grid.file: cells.grid.separator for cells in columns}
    found = examples_by_file(columns)
    files, notes = dict(layout.files), list(layout.notes)
    for file, examples in found.items():
        if not layout.style(file).decimal:
            siblings = (
                [found[other] for other in found if separators[other] == separators[file]]
                if "either" in examples
                else []
            )
            mark, note = _mark(examples, separators[file], siblings)
            files[file] = layout.style(file)._replace(decimal=mark)
            if note:
                notes.append(Notice.note(note, Code.READ_AS, InputPlace(file)))
    return replace(layout, files=files, notes=tuple(notes))


def _mark(examples: Examples, separator: str, siblings: list[Examples]) -> tuple[str, str]:
    """Returns a file's decimal mark and a notice about it. Either may be empty.

    `siblings` are the examples from the files with the same separator, which can settle a number such as `1,234`.
    """
    point, comma, either = (examples.get(kind) for kind in numbers.Evidence._fields)
    if point:
        return "" if comma else ".", ""
    if comma:
        return ",", f'the comma was read as the decimal mark, as in "{comma.text}".'
    if not either:
        return "", ""
    # The file has numbers like `1,234` or `1.234`, and none that settles what they mean.
    if "," not in either.text and separator == ",":
        return ".", ""
    marks = [mark for mark, kind in ((".", "point"), (",", "comma")) if any(kind in sibling for sibling in siblings)]
    if len(marks) != 1 and ("," in either.text or separator == ";" or marks):
        return "", ""
    mark = marks[0] if marks else "."
    value = numbers.plain(pd.Series([either.text]), mark)[0]
    return mark, f'"{either.text}" was read as {value}, with "{mark}" as the decimal mark.'
