"""Writes an instance as a file, in the lowest format that says everything."""

from __future__ import annotations

import os
import secrets
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble.settings import MAXIMISE, NAMES
from bmtsp.files.assemble.short_tables import FIRST_FORMAT, header_key
from bmtsp.files.writing.csv_text import csv_bytes
from bmtsp.files.writing.sheets import Book
from bmtsp.model.instance import Instance
from bmtsp.model.tables.descriptions import INSTANCE_TABLES
from bmtsp.model.tables.handovers import with_to_stage_of_handovers_only
from bmtsp.model.tables.rule_descriptions import STAGED_TABLES
from bmtsp.model.tables.short_descriptions import SHORT_TABLES
from bmtsp.model.tables.specs import Holds, TableSpec
from bmtsp.notices import Code


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Save `instance` as one `.csv` or an `.xlsx` workbook. Reading it back gives an equal instance."""
    save_as(path, {".csv": lambda: instance_csv(instance), ".xlsx": lambda: instance_xlsx(instance)})


def instance_csv(instance: Instance) -> bytes:
    return csv_bytes(instance_tables(instance).values())


def instance_xlsx(instance: Instance) -> bytes:
    return tables_xlsx(instance_tables(instance))


def tables_xlsx(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Returns a workbook with a sheet for each table."""
    book = Book()
    for name, table in tables.items():
        book.table(name, table, own=True)
    return book.close()


def add_inputs(book: Book, instance: Instance) -> None:
    """Adds the instance's tables to a workbook, so that it can be read as that instance."""
    for name, table in instance_tables(instance).items():
        book.table(name, table, own=True)


def with_blank_defaults(table: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    """Returns one of an instance's tables with NaN for each number that a blank cell stands for, such as no limit."""
    table = table.copy(deep=False)
    for column in spec.holding(Holds.NUMBER, table.columns):
        if not column.default_is_written:
            table[column.name] = table[column.name].mask(table[column.name] == column.blank_number)
    return table


def instance_tables(instance: Instance) -> dict[str, pd.DataFrame]:
    """Returns the tables of the instance's file by name, with the settings last."""
    if instance.breakdown:
        needed, tables = FIRST_FORMAT, _short_tables(instance)
    else:
        needed = FIRST_FORMAT if instance.needs_format_3 else 2 if len(instance.charges) or instance.maximise else 1
        tables = _staged_tables(instance)
    return tables | {"settings": settings_table(needed, instance.title, instance.criteria, instance.maximise)}


def _short_tables(instance: Instance) -> dict[str, pd.DataFrame]:
    """Returns the short tables that have rows, without the optional columns that are all blank.

    Such a column stays if the reader recognises the table by it, or would mistake a further column for it.
    """
    given, tables = instance.tables, {}
    for spec in SHORT_TABLES:
        table = given[spec.name]
        if len(table) or not spec.optional:
            further = (header_key(name) for name in table if name not in spec.names)
            kept = {*spec.required, "supply", "demand", *further}
            blank = [
                name
                for name in table
                if name in spec.names and name not in kept and (table[name].isna() | (table[name] == "")).all()
            ]
            tables[spec.name] = table.drop(columns=blank)
    return tables


def _staged_tables(instance: Instance) -> dict[str, pd.DataFrame]:
    """Returns the tables of a network in stages.

    Every column is written, used or not, so that a further column can never be mistaken for one of them.
    """
    given = instance.tables
    specs = STAGED_TABLES if instance.needs_format_3 else INSTANCE_TABLES
    written = (spec for spec in specs if not spec.optional or len(given.get(spec.name, ())))
    tables = {spec.name: with_blank_defaults(given[spec.name], spec) for spec in written}
    tables["lanes"] = with_to_stage_of_handovers_only(tables["lanes"])
    return tables


def settings_table(version: int, title: str, criteria: Sequence[str], maximise: Sequence[str]) -> pd.DataFrame:
    """Returns the table of settings that ends a file, where `version` is the number of its format."""
    settings = [*zip(NAMES, (str(version), title, *criteria), strict=True), *((MAXIMISE, name) for name in maximise)]
    return pd.DataFrame(settings, columns=["setting", "value"])


def save_as(path: str | os.PathLike[str], formats: Mapping[str, Callable[[], bytes]]) -> None:
    """Writes a file in the format that its ending names.

    `formats` gives for each ending the function that makes the bytes.
    """
    target = Path(path)
    if target.suffix.lower() not in formats:
        raise InputError(
            [Fault(f"the name must end in one of {words.listing(list(formats))}.", str(path), code=Code.FILE)]
        )
    try:
        replace_file(target, formats[target.suffix.lower()]())
    except OSError as error:
        raise InputError(
            [Fault(f"it cannot be written: {error.strerror or error}.", str(path), code=Code.FILE)]
        ) from None


def replace_file(target: Path, data: bytes) -> None:
    """Writes a file whole or not at all: a full disk or a crash leaves the old file as it was."""
    target = target.resolve()
    unfinished = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with unfinished.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            unfinished.chmod(target.stat().st_mode)
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)
