"""A data editor that neither loses nor replays edits.

Streamlit's editor keeps its edits against the table that it was first given, and forgets them if any of its
arguments changes. So all of them stay frozen, each new edit is taken into the draft, and the editor starts afresh
under a new key only when it would otherwise show something that the draft does not hold. Every cell is text: a
number column would turn a pasted `1,5` into 15.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from bmtsp.errors import InputError
from bmtsp.ui import tables, widgets
from bmtsp.ui.session import Session, current
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.storage.store import DAMAGE
from bmtsp.workspace.views.grid import NO_EDITS, EditorGrid

MOST_CHOICES = 2_000
"""A column with more options than this takes typed text, not a choice from a list."""
MOST_CELLS_NOTED = 25_000
"""An edited grid is saved in the bookmark, to be resumed after a restart, only up to this size."""
OVERTAKEN = "The table changed while you typed in it, so your last entry was not taken. Type it again."
"""The message for an entry that was typed into a grid which no longer fits the draft."""


@dataclass(frozen=True)
class EditorColumn:
    """How one column of an editor looks. With `options`, its cells are chosen from a list."""

    label: str
    is_number: bool = False
    options: tuple[str, ...] = ()
    default: str | None = None
    pinned: bool = False
    locked: bool = False

    def setting(self, cells: pd.Series) -> Any:
        """Returns Streamlit's configuration of this column, wide enough for these cells."""
        options = [option for option in dict.fromkeys(self.options) if option]
        look = tables.look(self.label, [*cells.head(tables.MEASURED), *options], self.is_number, editable=True)
        if self.locked:
            return st.column_config.TextColumn(**look, pinned=self.pinned, disabled=True)
        if 0 < len(options) <= MOST_CHOICES:
            return st.column_config.SelectboxColumn(**look, options=options, default=self.default)
        alignment = "right" if self.is_number else None
        return st.column_config.TextColumn(**look, default=self.default, pinned=self.pinned, alignment=alignment)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Editor:
    """An editable table of some part of the draft."""

    name: str
    step: str
    """The name under which an edit made here appears in Undo."""
    view: Callable[[Draft], pd.DataFrame]
    """Returns the table to edit, from a draft."""
    apply: Callable[[Draft, pd.DataFrame, pd.DataFrame], Draft]
    """Returns the new draft, given the draft and the view before and after an edit. An `InputError` refuses it."""
    columns: Mapping[str, EditorColumn]
    """The columns of the view that are shown, by their names in the view."""
    new_row: Mapping[str, str] | None = None
    """The values that an added row gets in the hidden columns, or None if rows cannot be added."""
    scope: object = None
    """What the view is limited to, such as a stage, a mode or a filter. The editor starts afresh when it changes."""
    inherits: bool = False
    """Whether an edit can change what the view shows in other ways, as when a cleared cell inherits a value."""

    def show(self, session: Session) -> None:
        """Draws the editor, under its present key if the browser's grid still shows the draft, or else a new one."""
        box = st.container(key=f"editor-{self.name}")
        drawn = session.screen.get(_DrawnEditor, self.name)
        with session.lock:
            can_stay = drawn is not None and drawn.can_stay(self, session.draft)
        if drawn and can_stay:
            # Not through a placeholder: the browser may show that for a moment, which closes the cell being typed in.
            drawn.draw(box)
        elif not (drawn := self._resumed(slot := box.empty(), session)):
            key = f"{self._identity()}-{session.loads}-{session.bookmark.moves}-{session.desk.snapshot.fingerprint}"
            drawn = _DrawnEditor(self, key, session.draft)
            drawn.draw(slot)
        session.screen.put(drawn, self.name)

    def _identity(self) -> str:
        return widgets.stable_key(f"grid-{self.name}", self.scope, list(self.columns))

    def _resumed(self, slot: Any, session: Session) -> _DrawnEditor | None:
        """Draws the editor as an earlier session left it, and returns it if it can stay.

        After a restart of the server, the browser still shows that editor and sends its edits, which can be read only
        by drawing the very same editor again. After a reload of the page no edits come, and a new one replaces it.
        """
        record = session.inherited.pop(self.name, None)
        try:
            if not record or not record["key"].startswith(self._identity()):
                return None
            drawn = _DrawnEditor(self, record["key"], session.draft, record if "base" in record else None)
        except DAMAGE:
            return None
        drawn.draw(slot)
        if not drawn.grid.is_edited or drawn.grid.after(st.session_state[drawn.key]).is_edited:
            return drawn
        session.bookmark.moves += 1
        return None


class _DrawnEditor:
    """The record of an editor on screen: its key, its frozen table, and the edits that have been taken from it."""

    def __init__(self, editor: Editor, key: str, draft: Draft, record: Mapping[str, Any] | None = None) -> None:
        view = editor.view(draft)
        grid = EditorGrid(view, list(editor.columns), editor.new_row or {})
        self.editor, self.key, self.grid = editor, key, grid.resumed(record) if record else grid
        self._draft = draft
        self._seen: pd.DataFrame | None = view
        """The view of `_draft`, or None once the grid no longer shows it."""
        self._settings = {
            f"c{position}": column.setting(self.grid.base[name])
            for position, (name, column) in enumerate(editor.columns.items())
        }

    def can_stay(self, editor: Editor, draft: Draft) -> bool:
        """Whether the grid in the browser can go on standing for this editor and this draft."""
        same = editor.scope == self.editor.scope and list(editor.columns) == list(self.editor.columns)
        return same and self.key in st.session_state and self._follows(editor, draft)

    def _follows(self, editor: Editor, draft: Draft) -> bool:
        """Brings the grid up to this draft if it can do so without starting afresh, and returns whether it could.

        Only a grid with fixed rows can take changes that were made elsewhere.
        """
        if self._seen is None:
            return False
        if draft is not self._draft and not self._seen.equals(view := editor.view(draft)):
            patched = self.grid.patched(self._seen, view) if editor.new_row is None else None
            if patched is None:
                return False
            self.grid, self._seen = patched, view
        self.editor, self._draft = editor, draft
        return True

    def draw(self, slot: Any) -> None:
        base = self.grid.base
        slot.data_editor(
            base[list(self.grid.shown)].set_axis(list(self._settings), axis=1).reset_index(drop=True),
            key=self.key,
            on_change=current().take_edits,  # At once, before a page switch can clear the state.
            column_config=self._settings,
            num_rows="fixed" if self.editor.new_row is None else "dynamic",
            hide_index=True,
            placeholder="",
            width="content",
            row_height=tables.ROW_PIXELS,
            height="content" if len(base) <= tables.MOST_ROWS_SHOWN else tables.height(len(base)),
        )

    def take_edits(self, session: Session, state: Mapping[str, Any]) -> None:
        """Applies the grid's new edits to the draft. If they are refused, the grid starts afresh in the next run."""
        edits = {kind: state[self.key][kind] for kind in NO_EDITS} if self.key in state else self.grid.edits
        if edits == self.grid.edits or self._seen is None:
            return
        session.inputs += 1
        if not self._can_edit(session.draft):
            session.refusal, self._seen = OVERTAKEN, None
            return
        self._follows(self.editor, session.draft)  # The matrix beside it may have been edited in this very run.
        before, self.grid = self.grid, self.grid.after(copy.deepcopy(edits))
        if self.grid.frame.equals(before.frame):
            return
        session.bookmark.moves += 1
        try:
            session.change(self.editor.step, self.editor.apply(session.draft, before.frame, self.grid.frame))
        except InputError as error:
            session.refusal, self._seen = str(error), None
            return
        self._draft, view = session.draft, self.editor.view(session.draft)
        has_fixed_rows = self.editor.new_row is None
        if self.editor.inherits and has_fixed_rows:
            self.grid = self.grid.following(view)
        self._seen = view if not (has_fixed_rows or self.editor.inherits) or self.grid.shows(view) else None

    def _can_edit(self, draft: Draft) -> bool:
        """Whether this grid's columns and rows still mean in `draft` what they meant when it was drawn."""
        was, now = ((own.criteria, own.stages, own.is_short) for own in (self._draft, draft))
        if was != now or self._seen is None:
            return False
        if draft is self._draft:
            return True
        view = self.editor.view(draft)
        return view.index.equals(self._seen.index) and view.columns.equals(self._seen.columns)

    def note(self, grids: dict[str, dict[str, Any]]) -> None:
        """Adds to `grids` what a restarted server needs in order to draw this grid again."""
        if not self.grid.is_edited:
            grids[self.editor.name] = {"key": self.key}
        elif self.grid.base.size <= MOST_CELLS_NOTED and self._seen is not None:
            grids[self.editor.name] = {"key": self.key, **self.grid.record()}
