"""How much the reader takes. Each limit is checked before the memory for it is spent."""

from __future__ import annotations

from bmtsp.errors import Fault, InputError
from bmtsp.notices import Code

MOST_BYTES = 1 << 30
MOST_UNPACKED_BYTES = 2 << 30
MOST_FILES = 2_000
MOST_CELLS = 150_000_000
MOST_WORKBOOK_CELLS = 60_000_000
MOST_TABLES = 5_000
MOST_COLUMNS = 1_000
"""Of a list. A matrix may be wider."""


def within(amount: int, most: int, what: str, source: str) -> None:
    if amount > most:
        raise InputError(
            [
                Fault(
                    f"{amount:,} {what} are more than the limit of {most:,}. Leave some out.",
                    source,
                    code=Code.OVER_A_LIMIT,
                )
            ]
        )
