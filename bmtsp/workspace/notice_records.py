"""Notices as plain data that can be stored as JSON, and back."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from bmtsp.notices import DOUBT_PREFIX, NOWHERE, Code, InputPlace, Level, Notice


def notice_record(notice: Notice) -> dict[str, Any]:
    """Returns the notice as plain data, from which `stored_notice` makes it again."""
    return dict(json.loads(json.dumps(asdict(notice))))


def stored_notice(record: str | dict[str, Any], likely_place: InputPlace = NOWHERE) -> Notice:
    """Returns the notice that was stored. Raises KeyError, TypeError or ValueError if the record is damaged.

    Drafts of formats 1 to 3 hold a notice as it was printed. Its level is then told by its prefix, and it gets
    `likely_place` if it starts with that.
    """
    if isinstance(record, str):
        level = Level.DOUBT if record.startswith(DOUBT_PREFIX) else Level.NOTE
        message, start = record.removeprefix(DOUBT_PREFIX), likely_place.before("")
        place = likely_place if message.startswith(start) else NOWHERE
        return Notice(level, Code.OTHER, message.removeprefix(start), place)
    if not isinstance(record["text"], str):
        raise TypeError("a notice has no text")
    place = InputPlace(**record["place"])
    return Notice(Level(record["level"]), Code(record["code"]), record["text"], place, record["value"])
