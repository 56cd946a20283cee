"""Reads the table of settings: the format, the title, the criteria and which of them are maximised."""

from __future__ import annotations

from dataclasses import dataclass

from bmtsp.errors import InputError
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.notices import Code

FORMAT = 3
"""The newest file format that can be read."""
NAMES = ("format", "title", "first criterion", "second criterion")
"""The settings that have one value. `MAXIMISE` may have a row for each criterion."""
MAXIMISE = "maximise"
NOT_IN_FORMAT_1 = 'skipped, as the file states format 1. To have it count, make the setting "format" 2.'


@dataclass(frozen=True)
class Settings:
    """What the files' settings say. A setting that is not given is empty, or None for the format."""

    title: str = ""
    criteria: tuple[str, ...] = ()
    maximise: tuple[str, ...] = ()
    format: int | None = None


def read_settings(tables: list[Table], report: Report) -> Settings:
    """Returns the settings of all these tables, and sets `report.declared` if they state a format."""
    values: dict[str, str] = {}
    maximised: dict[str, str] = {}
    for table in tables:
        for label, name, value in table.frame[["setting", "value"]].itertuples():
            key = " ".join(name.casefold().replace("_", " ").split())
            if key in (MAXIMISE, "maximize"):
                maximised[value] = table.place(label, None).source
            elif key not in NAMES:
                source = table.place(label, None).source
                report.note(source, f'there is no setting "{name}", so it was skipped.', Code.SKIPPED, name)
            elif value and values.setdefault(key, value) != value:
                report.faults.add(
                    table.fault(
                        label,
                        "value",
                        f'the {key} is both "{values[key]}" and "{value}". Keep one.',
                        code=Code.CONFLICT,
                    )
                )
            elif key == "format" and value and not _number(value):
                cause = f'the file is in format "{value}", but this version of bmtsp reads formats 1 to {FORMAT}.'
                raise InputError([table.fault(label, "value", f"{cause} Upgrade bmtsp.", code=Code.FILE)])
    report.declared, stated = "format" in values, _number(values.get("format", ""))
    maximised.pop("", None)
    if stated == 1:
        for source in maximised.values():
            report.doubt(source, f'"{MAXIMISE}" was {NOT_IN_FORMAT_1}', Code.SKIPPED)
        maximised = {}
    criteria = tuple(values.get(name, "") for name in NAMES[2:])
    return Settings(values.get("title", ""), criteria, tuple(maximised), stated)


def _number(stated: str) -> int | None:
    """Returns the number of a known format, or None. A spreadsheet program may have turned `1` into `1.0` or `1,00`."""
    whole = stated.replace(",", ".").partition(".0")[0]
    return next((number for number in range(1, FORMAT + 1) if whole == str(number)), None)
