"""Refuses input that is too large, before the memory for it is spent."""

from __future__ import annotations

from bmtsp.errors import Fault, InputError
from bmtsp.notices import Code


def within(amount: int, most: int, what: str, source: str) -> None:
    """Raises an `InputError` if `source` has more than `most` of `what`, which is a plural such as `lanes`."""
    if amount > most:
        cause = f"{amount:,} {what} are more than the limit of {most:,}. Leave some out."
        raise InputError([Fault(cause, source, code=Code.OVER_A_LIMIT)])
