"""The flags that several commands share, and the reading of the files as those flags say."""

from __future__ import annotations

import csv
import glob
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from bmtsp import InputError, Instance, solver
from bmtsp.cli.terminal import say
from bmtsp.files.reading import Options, Reading, start_reading
from bmtsp.model.schema import NO_CRITERION


class Format(StrEnum):
    """The values of `--format`."""

    table = "table"
    csv = "csv"
    json = "json"


def matching(paths: list[Path] | None) -> list[Path]:
    """Returns the paths with patterns such as `*.csv` expanded, since the shells of Windows do not expand them."""
    found: list[Path] = []
    for path in paths or ():
        matches = [] if os.path.lexists(path) else glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207
        found += map(Path, sorted(matches) or [str(path)])
    return found


Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", callback=matching, help="CSV files, workbooks, folders or zips.")
]
Criteria = Annotated[str | None, typer.Option(metavar="A,B", help="The two rates or other measures to weigh.")]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help='"." or ",", where the files leave it open.')]
Columns = Annotated[list[str] | None, typer.Option("--column", metavar="HEADER=MEANING", help="Such as Werk=from.")]
LayoutFile = Annotated[Path | None, typer.Option("--layout", metavar="FILE", help="Read as this saved layout says.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Of text that is not Unicode, such as cp1250.")]
Maximise = Annotated[list[str] | None, typer.Option(metavar="NAME", help='More of this is better; or "none".')]
Method = Annotated[str, typer.Option(metavar="|".join(solver.METHODS), help="How to find the front.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop then, with what has been found.")]
Output = Annotated[Format, typer.Option("--format", help="What to print.")]


def start(
    files: list[Path],
    criteria: str | None,
    decimal: str | None,
    columns: list[str] | None,
    layout: Path | None,
    encoding: str | None,
    maximise: list[str] | None,
) -> Reading:
    """Opens the files and finds their layout, with the values of the reading flags as options."""
    meanings = dict(assignment(column, "--column", "HEADER=MEANING") for column in columns or ())
    named = () if criteria is None else tuple(next(csv.reader([criteria]), [""]))
    gains = tuple(name.strip() for name in maximise if name.strip() not in ("", NO_CRITERION)) if maximise else None
    return start_reading(files, Options(named, decimal, meanings, encoding, layout, gains))


def read(reading: Reading) -> Instance:
    """Returns the instance that was read, and prints its notices to standard error."""
    instance = reading.instance
    for notice in instance.notice_data:
        say(str(notice) if notice.is_doubt else f"Note: {notice}", aside=True)
    return instance


def assignment(text: str, flag: str, form: str) -> tuple[str, str]:
    """Splits a flag's value at its last `=`. `flag` and `form` are named in the error if no name comes before it."""
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise InputError(f'{flag} takes {form}, not "{text}".')
    return name.strip(), value.strip()
