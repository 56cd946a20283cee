"""Keeps a record of the controls, editors and chart that the browser is showing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

Shown = TypeVar("Shown")


class Screen:
    """The records of the elements on screen, each stored under its class and, where there are several, a name.

    The browser forgets an element's edits or selection once it is off the screen, though the session
    state may still hold them. So what was drawn must be forgotten here at the same moment.
    """

    def __init__(self) -> None:
        self._page = ""
        self._shown: dict[tuple[type, str], object] = {}
        self._drawn_again: set[tuple[type, str]] = set()
        self._counts = Counter[str]()

    def everything(self) -> list[object]:
        return list(self._shown.values())

    def get(self, kind: type[Shown], name: str = "") -> Shown | None:
        shown = self._shown.get((kind, name))
        return shown if isinstance(shown, kind) else None

    def put(self, shown: object, name: str = "") -> None:
        """Stores the record of an element that this run has drawn."""
        self._shown[type(shown), name] = shown
        self._drawn_again.add((type(shown), name))

    def count(self, name: str) -> int:
        """Returns a number that is new for this name, for the key of a widget that starts afresh."""
        self._counts[name] += 1
        return self._counts[name]

    def clear(self) -> None:
        self._shown = {}

    @contextmanager
    def drawing(self, page: str) -> Iterator[None]:
        """Wraps one run of a page, and afterwards forgets the elements that it did not draw.

        A run that is cut short removes nothing, here or in the browser.
        """
        if page != self._page:
            self._page, self._shown = page, {}
        self._drawn_again = drawn = set[tuple[type, str]]()
        yield
        if drawn is self._drawn_again:
            self._shown = {key: shown for key, shown in self._shown.items() if key in drawn}
