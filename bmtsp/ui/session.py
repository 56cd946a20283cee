"""The state of one browser tab."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bmtsp.errors import BmtspError, InputError
from bmtsp.front import Front
from bmtsp.plan import Plan
from bmtsp.ui import browser, launch
from bmtsp.ui.screen import Screen
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.solves.choice import Choice, Knee
from bmtsp.workspace.solves.jobs import Jobs
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.bookmark import Bookmark
from bmtsp.workspace.storage.desk import Desk
from bmtsp.workspace.storage.shelf import Shelf
from bmtsp.workspace.storage.store import SAMPLE, Store, data_folder

Value = TypeVar("Value")


@runtime_checkable
class TakesEdits(Protocol):
    """A control or an editor on screen. `state` is Streamlit's session state."""

    def take_edits(self, session: Session, state: Mapping[str, Any]) -> None: ...


@runtime_checkable
class NotesGrid(Protocol):
    def note(self, grids: dict[str, dict[str, Any]]) -> None: ...


class Memo(Generic[Value]):
    """Names something of this type that a session remembers between runs."""


class Pasted(NamedTuple):
    refusal: str
    notices: list[str]


@dataclass
class Session:
    store: Store
    shelf: Shelf
    desk: Desk
    jobs: Jobs
    last_front: Front | None = None
    """Shown as stale while a large network waits to be solved again."""
    solve_wanted: bool = True
    refusal: str = ""
    screen: Screen = field(default_factory=Screen)
    inherited: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The grids that an earlier session drew, which the browser may still show."""
    inputs: int = 0
    """Counts the changes that were taken from controls and editors."""
    done: str = ""
    """What the last step did, until it has been said."""
    menu: str = ""
    """The label of the heading's menu that is open."""
    acting: tuple[str, str] | None = None
    """The key of the network that is about to be renamed or deleted in that menu, and which of the two."""
    plans_seen: list[Plan] = field(default_factory=list)
    """The one on show, after the one before it."""
    pasted: Pasted | None = None
    refusals: dict[str, str] = field(default_factory=dict)
    """By form. Like `pasted`, each is said once, beside its controls."""
    _left: tuple[int, Desk] | None = None
    """The network that was open before this one, and whether Undo (-1) or Redo (+1) leads back to it."""
    _is_taking_edits: bool = False
    _memos: dict[tuple[object, int], tuple[object, object]] = field(default_factory=dict)
    lock: threading.RLock = field(default_factory=threading.RLock)
    """A new run of the script can start before the last has ended."""

    @property
    def draft(self) -> Draft:
        return self.desk.draft

    @property
    def bookmark(self) -> Bookmark:
        return self.desk.bookmark

    @property
    def loads(self) -> int:
        return self.bookmark.loads

    @property
    def choice(self) -> Choice:
        return self.bookmark.choice

    @choice.setter
    def choice(self, choice: Choice) -> None:
        if choice != self.bookmark.choice:
            self.bookmark.choice, self.bookmark.whole_units = choice, ""

    @property
    def method(self) -> str:
        return self.bookmark.method

    def take_edits(self) -> None:
        """Take in what the user has changed on screen. The grids come first, as a control may change their columns."""
        with self.lock:
            if self._is_taking_edits:
                return
            # Looking up one key would let a newer run, such as a page switch, stop this one with the edit untaken.
            state, desk = st.session_state.to_dict(), self.desk
            self._is_taking_edits = True
            try:
                for shown in sorted(self.screen.everything(), key=lambda shown: not isinstance(shown, NotesGrid)):
                    if isinstance(shown, TakesEdits) and self.desk is desk:
                        shown.take_edits(self, state)
            finally:
                self._is_taking_edits = False

    def catch_up(self) -> None:
        """Show what another tab has made of this network, so that the next edit does not start a copy."""
        with self.lock:
            before = self.draft
            if self.desk.catch_up():
                self._after_a_step(before)
                self.done = "This network was changed in another tab, and is shown as it is now."

    def keep(self) -> None:
        """Save where the visitor is, and list the network among this browser's."""
        with self.lock:
            grids = dict(self.inherited)
            for shown in self.screen.everything():
                if isinstance(shown, NotesGrid):
                    shown.note(grids)
            self.bookmark.grids, self.bookmark.revision = grids, self.desk.revision
            self.desk.keep_bookmark()
            if self.desk.key:
                self.shelf.add(self.desk.key)

    def edit(self, step: str, change: Callable[[Draft], Draft]) -> bool:
        """Make one undoable change. If it is refused, the draft stays as it was and the next run says why."""
        return self.attempt(lambda: self.change(step, change(self.draft)))

    def submit(self, form: str, action: Callable[[], object]) -> bool:
        """Like `attempt`, for a form that shows its own refusal."""
        self.take_edits()
        with self.lock:
            try:
                action()
            except BmtspError as error:
                self.refusals[form] = str(error)
                return False
        return True

    def change(self, step: str, draft: Draft) -> None:
        before = self.draft
        self.desk.change(step, draft)
        self._after_a_step(before)

    def attempt(self, action: Callable[[], object]) -> bool:
        self.take_edits()
        with self.lock:
            try:
                action()
            except InputError as error:
                self.refusal = str(error)
                return False
        return True

    def replace(self, step: str, draft: Draft) -> None:
        """Put another version in the draft's place. Its history and scenarios stay, and a title that the user gave."""
        self.edit(step, lambda old: replace(draft, title=old.title) if self.desk.was_renamed else draft)
        self._turn_to(self.desk)

    def start(self, step: str, draft: Draft) -> None:
        """Begin a network with a history and scenarios of its own. Undo goes back to the one before."""
        before = self.desk
        self._turn_to(Desk(self.store, None, lambda: draft, step))
        self.desk.save()
        self._left = -1, before

    def reopen(self, key: str | None) -> None:
        self._turn_to(_desk(self.store, key))
        self._left = None

    def step(self, direction: int) -> str | None:
        """What Undo (-1) or Redo (+1) would do, if anything."""
        left = self._left_behind(direction)
        return f"back to {left.draft.title or 'the other network'}" if left else self.desk.step(direction)

    def go(self, direction: int) -> None:
        self.take_edits()
        with self.lock:
            before, draft = self.desk, self.draft
            if left := self._left_behind(direction):
                self._turn_to(left)
                self._left = -direction, before
            else:
                self.desk.go(direction)
                self._after_a_step(draft)

    def forget(self, key: str) -> None:
        """Undo must not lead back to this network, which is no longer as this tab left it."""
        if self._left and self._left[1].key == key:
            self._left = None

    def rename_left(self, renamed: Desk) -> None:
        """If Undo or Redo leads back to this network, it leads to it under its new title."""
        if self._left and self._left[1].key == renamed.key:
            self._left = self._left[0], renamed

    def _left_behind(self, direction: int) -> Desk | None:
        if self._left and self._left[0] == direction and (direction > 0 or not self.desk.step(-1)):
            return self._left[1]
        return None

    def _after_a_step(self, before: Draft) -> None:
        if self._left and self._left[0] > 0:
            self._left = None
        if self.draft.aims != before.aims:  # A budget or a price was in the terms of the old ones.
            self.choice, self.last_front = Knee(), None

    def _turn_to(self, desk: Desk) -> None:
        self.take_edits()
        with self.lock:
            self.desk.keep_bookmark()
            desk.bookmark.loads = max(self.loads, desk.bookmark.loads) + 1
            desk.bookmark.moves = max(self.bookmark.moves, desk.bookmark.moves)
            desk.bookmark.tabs = self.bookmark.tabs
            self.desk, self.last_front, self.solve_wanted = desk, None, True
            self.screen.clear()

    def remember(self, memo: Memo[Value], token: object, compute: Callable[[], Value], slot: int = 0) -> Value:
        """`compute()`, kept for as long as `token` stays equal. A memo can have several, each in a slot."""
        key = memo, slot
        if key not in self._memos or self._memos[key][0] != token:
            self._memos[key] = token, compute()
        return cast(Value, self._memos[key][1])


def current() -> Session:
    if "session" not in st.session_state:
        store = Store(data_folder())
        shelf = Shelf(store, data_folder("browsers"), browser.secret())
        desk = _desk(store, st.query_params.get("draft"))
        inherited = desk.bookmark.grids if desk.bookmark.revision == desk.revision else {}
        st.session_state["session"] = Session(store, shelf, desk, Jobs(_tab_watcher()), inherited=inherited)
    session: Session = st.session_state["session"]
    return session


def take_waiting_edits() -> None:
    """The first thing that a run does, before any call at which Streamlit could stop it for a newer one."""
    if session := st.session_state.to_dict().get("session"):
        session.take_edits()


def _desk(store: Store, key: str | None) -> Desk:
    if launch.opened:
        return Desk(store, key, lambda: launch.opened[0])
    return Desk(store, key, lambda: samples.sample_draft(samples.FIRST), SAMPLE)


def _tab_watcher() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session_id = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session_id))
