"""Controls that show a value of the layout, and change it at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bmtsp.ui import controls
from bmtsp.ui.controls import Binding


@dataclass(frozen=True)
class Fields:
    """Draws controls that each show a `value` and pass a new one to `change`.

    A control's name is `prefix` followed by its own. For a choice, `labels` maps each value to the words that are
    shown.
    """

    prefix: str

    def text(self, label: str, name: str, value: str, change: Callable[[str], object], **options: Any) -> None:
        controls.text(label, self._bound(name, value, lambda text: change(text.strip())), **options)

    def check(self, label: str, name: str, value: bool, change: Callable[[bool], object], **options: Any) -> None:
        controls.checkbox(label, self._bound(name, value, change), **options)

    def choice(
        self,
        label: str,
        name: str,
        value: str,
        labels: Mapping[str, str],
        change: Callable[[str], object],
        **options: Any,
    ) -> None:
        bound = self._bound(name, value if value in labels else None, lambda new: change(new or ""))
        controls.select(label, bound, list(labels), labels.__getitem__, required=False, **options)

    def pills(
        self, label: str, name: str, value: str, labels: Mapping[str, str], change: Callable[[str], object], most: int
    ) -> None:
        """Draws a choice as buttons, or as a list if it has more than `most` options."""
        if len(labels) > most:
            self.choice(label, f"{name}-list", value, labels, change)
        else:
            bound = self._bound(name, value, change)
            controls.pills(label, bound, list(labels), labels.__getitem__, label_visibility="collapsed")

    def several(
        self, label: str, name: str, chosen: list[str], labels: Mapping[str, str], change: Callable[[list[str]], object]
    ) -> None:
        controls.several(label, self._bound(name, chosen, change), list(labels), labels.__getitem__, placeholder="None")

    def _bound(self, name: str, value: Any, change: Callable[[Any], object]) -> Binding[Any]:
        return Binding(f"{self.prefix}-{name}", value, change)


def names_from(text: str) -> tuple[str, ...]:
    """Splits typed names at semicolons if there are any, as a name may hold a comma, and otherwise at commas."""
    return tuple(filter(None, (name.strip() for name in text.split(";" if ";" in text else ","))))


def names_text(names: tuple[str, ...]) -> str:
    """Joins names so that `names_from` gives them back."""
    return "; ".join(names) + ";" if any("," in name for name in names) else ", ".join(names)
