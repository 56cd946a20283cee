"""How far a change goes: a percentage, a difference or a new value."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.cells import numbers
from bmtsp.files.typed import typed_number
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats


@dataclass(frozen=True)
class ChangeSize:
    """The size of a change: a percentage, a number to add, or a new value to set."""

    kind: Literal["percent", "add", "set"]
    value: float

    @classmethod
    def typed(cls, text: str) -> ChangeSize:
        """Reads a percentage (`+10%`, `-5%`), a difference (`+20`, `-20`) or a new value (`250`, `=-3`)."""
        text = re.sub("^[−–]", "-", text.strip())
        signed = text.startswith(("+", "-"))
        if text.lower() in numbers.ENDLESS:
            return cls("set", np.inf)
        if not text.endswith("%"):
            return cls("add" if signed else "set", typed_number(text.removeprefix("="), "change"))
        value = typed_number(text.removesuffix("%"), "change")
        if value and not signed:
            raise InputError(f"Say which way: +{text} or -{text}.")
        return cls("percent", value)

    def of(self, values: Floats) -> Floats:
        """Returns the values after the change. An infinite one stays so, unless it is set."""
        if self.kind == "set":
            return np.full(len(values), self.value)
        with np.errstate(invalid="ignore"):
            changed = tidy(values * (100 + self.value) / 100 if self.kind == "percent" else values + self.value)
        return np.where(np.isinf(values), values, changed)

    def __str__(self) -> str:
        if self.kind == "set":
            return f"set to {words.number(self.value)}"
        return f"{'+' if self.value >= 0 else ''}{words.number(self.value)}{'%' if self.kind == 'percent' else ''}"
