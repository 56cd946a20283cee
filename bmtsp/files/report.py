"""The notices and faults of one reading of files."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from bmtsp.model.expand.remarks import Remarks
from bmtsp.notices import Code, Notice

MOST_NOTICES = 60
"""Nobody reads a longer list, so the rest are cut off."""


@dataclass
class Report(Remarks):
    """What the reader has assumed and what it has found wrong so far."""

    has_rules: bool = False
    """Whether the tables are read with the meanings of format 3, in which a header such as `min load` is a rule."""
    declared: bool = False
    """Whether the files state their format, as those from `write` do. Such files are read literally."""


def shortened(notices: Iterable[Notice]) -> list[Notice]:
    """Returns the notices without repeats, with the doubts first, and cut off after `MOST_NOTICES`."""
    ordered = sorted(dict.fromkeys(notices), key=lambda notice: not notice.is_doubt)
    if len(ordered) > MOST_NOTICES:
        return [*ordered[:MOST_NOTICES], Notice.note("There were more notices than these.", Code.OTHER)]
    return ordered
