"""A draft packed small, for the history and for the disk."""

from __future__ import annotations

import hashlib
import io
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.draft_tables import DRAFT_TABLES
from bmtsp.workspace.notice_records import notice_record, stored_notice


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


@dataclass(frozen=True)
class Snapshot:
    """One version of a draft, with each table packed as Parquet.

    `record` names each table by the digest of its bytes in `tables`, so an unchanged table is stored once.
    """

    record: Mapping[str, Any]
    tables: Mapping[str, bytes]

    @classmethod
    def of(cls, draft: Draft, before: tuple[Draft, Snapshot] | None = None) -> Snapshot:
        """Packs a draft. The tables that it shares with the draft `before` are taken from that one's snapshot."""
        record: dict[str, Any] = {
            "title": draft.title,
            "criteria": list(draft.criteria),
            "stages": list(draft.stages),
            "notices": list(map(notice_record, draft.notice_data)),
        }
        if draft.maximise:
            record["maximise"] = list(draft.maximise)
        if draft.has_rules:
            record["rules"] = True
        if draft.is_short:
            record["short"] = True
        tables = {}
        for spec in DRAFT_TABLES:
            name, table = spec.name, draft.table(spec)
            if spec.optional and not len(table):
                continue
            same = before is not None and before[0].table(spec) is table
            data = before[1].tables[before[1].record[name]] if before and same else packed(table)
            record[name] = digest(data)
            tables[record[name]] = data
        return cls(record, tables)

    @classmethod
    def stored(cls, record: Mapping[str, Any], load: Callable[[str], bytes]) -> Snapshot:
        """Makes a snapshot of a stored record. Raises KeyError, TypeError or ValueError if that is damaged."""
        texts = [
            record["title"],
            *record["criteria"],
            *record["stages"],
            *record.get("maximise", ()),
        ]
        if not all(isinstance(text, str) for text in texts) or len(record["criteria"]) != 2 or not record["stages"]:
            raise ValueError("the record is damaged")
        record = {**record, "notices": [notice_record(stored_notice(notice)) for notice in record["notices"]]}
        return cls(record, {record[name]: load(record[name]) for name in tables_of(record)})

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the draft that leaves out what has no effect on its instance."""
        record = {**self.record, "notices": None, "tariffs": None, "distances": None}
        record.pop("misplaced", None)
        return digest(json.dumps(record, sort_keys=True).encode())

    def columns(self, table: str) -> list[str]:
        """Returns the names of a table's columns, without unpacking its rows."""
        return list(pq.read_schema(io.BytesIO(self.tables[self.record[table]])).names)

    def draft(self) -> Draft:
        record = self.record
        tables = {
            name: pq.read_table(io.BytesIO(self.tables[record[name]])).to_pandas().astype("str")
            for name in tables_of(record)
        }
        first, second = record["criteria"]
        stages, maximise = tuple(record["stages"]), tuple(record.get("maximise", ()))
        notices = tuple(map(stored_notice, record["notices"]))
        return Draft(
            record["title"],
            (first, second),
            stages,
            notice_data=notices,
            maximise=maximise,
            is_short=bool(record.get("short")),
            has_rules=bool(record.get("rules")),
            **tables,
        )


def tables_of(record: Mapping[str, Any]) -> list[str]:
    """Returns the names of the tables that a stored version has."""
    return [spec.name for spec in DRAFT_TABLES if not spec.optional or spec.name in record]


def packed(frame: pd.DataFrame) -> bytes:
    """Returns a table of text as a Parquet file."""
    table = pa.table({name: pa.array(column, pa.large_string()) for name, column in frame.items()}).combine_chunks()
    buffer = io.BytesIO()
    pq.write_table(table, buffer, compression="zstd", write_statistics=False)
    return buffer.getvalue()
