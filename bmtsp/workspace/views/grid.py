"""A table on screen: a frozen base, and the edits that the browser reports against it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from bmtsp.files.cells import numbers
from bmtsp.files.typed import typed_numbers
from bmtsp.workspace.draft import fresh_label

Edits = Mapping[str, Any]
"""The edits as Streamlit reports them: `edited_rows` and `deleted_rows` by position in the base, and `added_rows`.
Columns are called `c0`, `c1` and so on."""
NO_EDITS: Edits = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


@dataclass(frozen=True, eq=False)
class EditorGrid:
    """The table that an editor was first given, its `base`, with all the edits made to it since."""

    base: pd.DataFrame
    shown: Sequence[str]
    """The columns of the base that the browser has."""
    new_row: Mapping[str, str]
    """The hidden cells of an added row."""
    edits: Edits = field(default_factory=lambda: NO_EDITS)
    added: Sequence[int] = ()
    """A label for each added row."""

    @property
    def is_edited(self) -> bool:
        return any(self.edits[kind] for kind in NO_EDITS)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The table as the user sees it."""
        frame = self.base.copy()
        for row, changes in self.edits["edited_rows"].items():
            for name, text in self._cells(changes).items():
                frame.iloc[int(row), frame.columns.get_loc(name)] = text
        frame = frame.drop(index=frame.index[list(self.edits["deleted_rows"])])
        if added := [{**self.new_row, **self._cells(row)} for row in self.edits["added_rows"]]:
            frame = pd.concat([frame, pd.DataFrame(added, self.added, frame.columns, "str").fillna("")])
        return frame

    def after(self, edits: Edits) -> EditorGrid:
        """Returns the grid with the browser's latest edits.

        The browser does not say which added row was deleted, so that is worked out.
        """
        old, new = self.edits["added_rows"], edits["added_rows"]
        if len(new) >= len(old):
            first = fresh_label()
            return replace(self, edits=edits, added=[*self.added, *range(first, first + len(new) - len(old))])
        labels: list[int] = []
        for position, row in enumerate(old):
            missing = len(new) - len(labels)
            if missing and (row == new[len(labels)] or missing == len(old) - position):
                labels.append(self.added[position])
        return replace(self, edits=edits, added=labels)

    def patched(self, before: pd.DataFrame, after: pd.DataFrame) -> EditorGrid | None:
        """Returns the grid with the cells that differ between two views changed in its base.

        Returns None if the rows or columns differ too, or if the user has edited one of those cells.
        """
        if not (after.index.equals(before.index) and after.columns.equals(before.columns)):
            return None
        changed = before != after
        if not self.frame.index.equals(before.index) or (changed & (self.frame != self.base)).any(axis=None):
            return None
        return replace(self, base=self.base.mask(changed, after))

    def following(self, view: pd.DataFrame) -> EditorGrid:
        """Returns the grid with the view's cells wherever the user has not typed, if both have the same lines."""
        if not (self.frame.index.equals(view.index) and self.frame.columns.equals(view.columns)):
            return self
        untouched = (self.frame == self.base) & (self.frame != view)
        return replace(self, base=self.base.mask(untouched, view)) if untouched.any(axis=None) else self

    def shows(self, view: pd.DataFrame) -> bool:
        """Whether each cell on screen says what the view holds, if in another spelling."""
        if self.frame.shape != view.shape:
            return False
        differs = self.frame.to_numpy() != view.to_numpy()
        typed, kept = (pd.Series(table.to_numpy()[differs], dtype="str") for table in (self.frame, view))
        return bool(((typed_numbers(typed, rates=True) == kept) | (numbers.is_mark(typed) & (kept == ""))).all())

    def record(self) -> dict[str, Any]:
        """Returns the grid as plain data, from which `resumed` makes it again."""
        return {"base": self.base.to_numpy().tolist(), "edits": self.edits}

    def resumed(self, record: Mapping[str, Any]) -> EditorGrid:
        """Returns the grid that `record` was made from. This one must be unedited, and hold the result of its edits.

        Labels do not outlast the process, so the rows take those of this grid.
        """
        edits, labels = record["edits"], self.base.index.tolist()
        kept = len(labels) - len(edits["added_rows"])
        own, added, unused = labels[:kept], labels[kept:], fresh_label()
        for position in sorted(edits["deleted_rows"]):
            own.insert(position, unused + position)
        base = pd.DataFrame(record["base"], own, self.base.columns, dtype="str")
        return replace(self, base=base, edits=edits, added=added)

    def _cells(self, row: Mapping[str, Any]) -> dict[str, str]:
        names = {f"c{position}": name for position, name in enumerate(self.shown)}
        return {names[column]: str(value or "").strip() for column, value in row.items() if column in names}
