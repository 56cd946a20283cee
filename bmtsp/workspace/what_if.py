"""One change to every cell that a filter matches."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.cells import as_numbers, as_text
from bmtsp.model.schema import Floats, Mask
from bmtsp.workspace.amount import Amount
from bmtsp.workspace.cells import AMOUNTS
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.formulas import Formula
from bmtsp.workspace.scope import Scope

LIMITS = ("throughput", "max")
"""A blank there is no limit. In the other amounts it is 0, and in a rate it closes the lane."""


@dataclass(frozen=True)
class Target:
    table: Literal["sites", "lanes"]
    column: str

    @property
    def is_rate(self) -> bool:
        return self.column not in AMOUNTS[self.table]

    def __str__(self) -> str:
        return f"lane {self.column}" if self.table == "lanes" and not self.is_rate else self.column


def targets(draft: Draft) -> list[Target]:
    """The columns worth offering: those that the draft uses."""
    found = [Target("sites", "demand"), Target("sites", "supply"), *(Target("lanes", name) for name in draft.rates)]
    for target in (Target("sites", "throughput"), Target("lanes", "min"), Target("lanes", "max")):
        if (getattr(draft, target.table)[target.column] != "").any():
            found.append(target)
    return found


@dataclass(frozen=True)
class Change:
    target: Target
    scope: Scope
    amount: Amount | Formula

    @classmethod
    def typed(cls, draft: Draft, target: Target, scope: Scope, text: str) -> Change:
        """An amount; or, for the lanes, a formula over their rates."""
        try:
            return cls(target, scope, Amount.typed(text))
        except InputError:
            if target.table != "lanes" or not re.search(r"[^\W\d]|[*/×]", text):
                raise
        return cls(target, scope, Formula.typed(text, draft.rates))

    def __str__(self) -> str:
        return " ".join(filter(None, map(str, (self.target, self.scope, self.amount))))

    def count(self, draft: Draft) -> int:
        return int(self._values(draft)[0].sum())

    def preview(self, draft: Draft) -> str:
        """How many cells it changes, and the first of them."""
        changed, old, new = self._values(draft)
        if not changed.any():
            raise InputError(f"That would change no cell: {self}.")
        first = int(changed.argmax())
        row, staged = getattr(draft, self.target.table).iloc[first], len(draft.stages) > 1
        name = words.site(row, staged) if self.target.table == "sites" else words.lane(row, staged)
        was = "blank" if np.isnan(old[first]) else words.number(old[first])
        example = f"{name} goes from {was} to {words.number(new[first])}"
        said = f"This changes {words.count(int(changed.sum()), 'cell')}. {example}."
        if isinstance(self.amount, Formula):
            matched = self._matches(draft, old)
            if left := int((matched & np.isnan(new)).sum()):
                said += f" Left alone, as the formula gives no number there: {words.count(left, 'lane')}."
            if blank := [name for name in self.amount.used() if (draft.lanes[name][changed] == "").any()]:
                said += f" A blank {words.listing(blank)} counts as 0."
        return said

    def applied(self, draft: Draft) -> Draft:
        changed, _, new = self._values(draft)
        table, column = getattr(draft, self.target.table), self.target.column
        cells = table[column].copy()
        cells[changed] = as_text(pd.Series(new[changed])).array
        return replace(draft, **{self.target.table: table.assign(**{column: cells})})

    def _values(self, draft: Draft) -> tuple[Mask, Floats, Floats]:
        target = self.target
        old, unreadable = as_numbers(getattr(draft, target.table)[target.column])
        if not target.is_rate:
            old = np.where(np.isnan(old) & ~unreadable, np.inf if target.column in LIMITS else 0.0, old)
        if isinstance(self.amount, Formula):
            new = self.amount.of(draft.lanes)
        else:
            new = np.where(np.isnan(old), old, self.amount.of(old))
        changed = self._matches(draft, old) & ~np.isnan(new) & (new != old)
        if not target.is_rate and (new[changed] < 0).any():
            raise InputError(f"That would make a {target} negative.")
        if np.isinf(new[changed]).any() and target.column not in (*LIMITS, "supply"):
            raise InputError(f"A {target} cannot be without limit.")
        return changed, old, new

    def _matches(self, draft: Draft, old: Floats) -> Mask:
        """Unless it is named, a plant gets no demand by a change to all demands, and a free handover no rate."""
        in_use = np.isfinite(old) & (old != 0)
        if self.target.table == "sites":
            has_one = old < np.inf if self.target.column in LIMITS else old != 0
            return self.scope.sites(draft).to_numpy() & (has_one | (self.scope.site is not None))
        inner = (draft.lanes["stage"] == draft.lanes["to_stage"]).to_numpy()
        return self.scope.lanes(draft).to_numpy() & (inner | in_use | self.scope.names_a_lane)
