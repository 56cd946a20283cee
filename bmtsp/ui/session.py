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
from bmtsp.workspace.edits import rule_changes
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
    """An editor on screen, which can note what a restarted server needs in order to draw it again."""

    def note(self, grids: dict[str, dict[str, Any]]) -> None: ...


class Memo(Generic[Value]):
    """The key under which `Session.remember` keeps a value of this type between runs."""


class Pasted(NamedTuple):
    """The outcome of pasting a matrix: why it was refused, if it was, and what was assumed."""

    refusal: str
    notices: list[str]


@dataclass
class Session:
    """All that one browser tab keeps between runs: the open network, its jobs, and messages that wait to be shown."""

    store: Store
    shelf: Shelf
    desk: Desk
    jobs: Jobs
    last_front: Front | None = None
    """The latest front, which is shown as stale while a large network waits to be solved again."""
    solve_wanted: bool = True
    """Whether the next run solves the network even if it is large."""
    refusal: str = ""
    """Why the last edit was refused, until a run has shown it."""
    screen: Screen = field(default_factory=Screen)
    inherited: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The grids that an earlier session drew, which the browser may still show."""
    inputs: int = 0
    """Counts the changes that were taken from controls and editors."""
    done: str = ""
    """A message on what the last step did, until a run has shown it."""
    menu: str = ""
    """The label of the heading's menu that is open."""
    acting: tuple[str, str] | None = None
    """The key of the network that is about to be renamed or deleted in that menu, and which of the two."""
    plans_seen: list[Plan] = field(default_factory=list)
    """The last two plans that were shown, with the present one last."""
    pasted: Pasted | None = None
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a form was refused, by the form's name. Like `pasted`, each is shown once, beside its controls."""
    _left: tuple[int, Desk] | None = None
    """The network that was open before this one, and whether Undo (-1) or Redo (+1) leads back to it."""
    _is_taking_edits: bool = False
    _inbox: dict[str, Any] = field(default_factory=dict)
    """The latest state of each widget that any run has seen, until it is taken in."""
    _inbox_lock: threading.Lock = field(default_factory=threading.Lock)
    _memos: dict[tuple[object, int], tuple[object, object]] = field(default_factory=dict)
    lock: threading.RLock = field(default_factory=threading.RLock)
    """Guards the session, as a new run of the script can start before the last has ended."""

    @property
    def draft(self) -> Draft:
        return self.desk.draft

    @property
    def bookmark(self) -> Bookmark:
        return self.desk.bookmark

    @property
    def loads(self) -> int:
        """A number that rises whenever another network is opened, for the keys of widgets that must then reset."""
        return self.bookmark.loads

    @property
    def choice(self) -> Choice:
        """How the plan is chosen from the front. Changing it withdraws a request for whole units."""
        return self.bookmark.choice

    @choice.setter
    def choice(self, choice: Choice) -> None:
        if choice != self.bookmark.choice:
            self.bookmark.choice, self.bookmark.whole_units = choice, ""

    @property
    def method(self) -> str:
        return self.bookmark.method

    def take_edits(self) -> None:
        """Applies what the user has changed on screen. Grids come first, as a control may change their columns."""
        # The state is read before waiting for the lock, as a page switch may clear it meanwhile. Looking up one key
        # would let a newer run stop this one with the edit untaken.
        with self._inbox_lock:
            self._inbox.update(st.session_state.to_dict())
        with self.lock:
            if self._is_taking_edits:
                return
            with self._inbox_lock:
                state, self._inbox, desk = self._inbox, {}, self.desk
            self._is_taking_edits = True
            try:
                for shown in sorted(self.screen.everything(), key=lambda shown: not isinstance(shown, NotesGrid)):
                    if isinstance(shown, TakesEdits) and self.desk is desk:
                        shown.take_edits(self, state)
            finally:
                self._is_taking_edits = False

    def catch_up(self) -> None:
        """Loads what another tab has changed in this network, so that the next edit does not start a copy."""
        with self.lock:
            before = self.draft
            if self.desk.catch_up():
                self._after_a_step(before)
                self.done = "This network was changed in another tab, and is shown as it is now."

    def keep(self) -> None:
        """Saves the visitor's bookmark, and lists the network among this browser's."""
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
        """Makes one undoable change, and returns whether it was made. If it is refused, the next run says why."""
        return self.attempt(lambda: self.change(step, change(self.draft)))

    def submit(self, form: str, action: Callable[[], object]) -> bool:
        """Works like `attempt`, but keeps the refusal for `widgets.refusal(form)` to show beside the form."""
        self.take_edits()
        with self.lock:
            try:
                action()
            except BmtspError as error:
                self.refusals[form] = str(error)
                return False
        return True

    def change(self, step: str, draft: Draft) -> None:
        """Makes `draft` the present one, as a step that Undo knows by the name `step`."""
        before = self.draft
        self.desk.change(step, draft)
        if rule_changes.revived(before, draft):
            self.done = "You changed cells of a rule that was switched off. They are now a new rule, which is on."
        self._after_a_step(before)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Runs `action`, and returns whether it succeeded. An `InputError` is shown at the top of the next run."""
        self.take_edits()
        with self.lock:
            try:
                action()
            except InputError as error:
                self.refusal = str(error)
                return False
        return True

    def replace(self, step: str, draft: Draft) -> None:
        """Replaces the draft by another version. The history, the scenarios and a title that the user gave all stay."""
        self.edit(step, lambda old: replace(draft, title=old.title) if self.desk.was_renamed else draft)
        self._turn_to(self.desk)

    def start(self, step: str, draft: Draft) -> None:
        """Begins a network with a history and scenarios of its own. Undo goes back to the one before."""
        before = self.desk
        self._turn_to(Desk(self.store, None, lambda: draft, step))
        self.desk.save()
        self._left = -1, before

    def reopen(self, key: str | None) -> None:
        """Opens the saved network that has this key, or for None the one that a new visitor sees."""
        self._turn_to(_desk(self.store, key))
        self._left = None

    def step(self, direction: int) -> str | None:
        """Returns the name of the step that Undo (-1) or Redo (+1) would take, or None if there is none."""
        left = self._left_behind(direction)
        return f"back to {left.draft.title or 'the other network'}" if left else self.desk.step(direction)

    def go(self, direction: int) -> None:
        """Undoes (-1) or redoes (+1) one step, which may lead to the network that was open before."""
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
        """Stops Undo and Redo from leading to this network, which is no longer as this tab left it."""
        if self._left and self._left[1].key == key:
            self._left = None

    def rename_left(self, renamed: Desk) -> None:
        """Updates the network that Undo or Redo leads back to, if that is the one that was renamed."""
        if self._left and self._left[1].key == renamed.key:
            self._left = self._left[0], renamed

    def _left_behind(self, direction: int) -> Desk | None:
        """Returns the other network, if the next step in this direction leads to it."""
        if self._left and self._left[0] == direction and (direction > 0 or not self.desk.step(-1)):
            return self._left[1]
        return None

    def _after_a_step(self, before: Draft) -> None:
        """Drops what a step has outdated: Redo into another network, and a choice made for other criteria."""
        if self._left and self._left[0] > 0:
            self._left = None
        if self.draft.aims != before.aims:  # A budget or a price referred to the old criteria.
            self.choice, self.last_front = Knee(), None

    def _turn_to(self, desk: Desk) -> None:
        """Makes this desk the open one. All controls start afresh, and the same tabs stay open."""
        self.take_edits()
        with self.lock:
            self.desk.keep_bookmark()
            desk.bookmark.loads = max(self.loads, desk.bookmark.loads) + 1
            desk.bookmark.moves = max(self.bookmark.moves, desk.bookmark.moves)
            desk.bookmark.tabs = self.bookmark.tabs
            self.desk, self.last_front, self.solve_wanted = desk, None, True
            self.screen.clear()

    def remember(self, memo: Memo[Value], token: object, compute: Callable[[], Value], slot: int = 0) -> Value:
        """Returns `compute()`, which is called again only when `token` changes. A memo has one value per `slot`."""
        key = memo, slot
        if key not in self._memos or self._memos[key][0] != token:
            self._memos[key] = token, compute()
        return cast(Value, self._memos[key][1])


def current() -> Session:
    """Returns this tab's session. The first call makes it, and opens the network that the address names."""
    if "session" not in st.session_state:
        store = Store(data_folder())
        shelf = Shelf(store, data_folder("browsers"), browser.secret())
        desk = _desk(store, st.query_params.get("draft"))
        inherited = desk.bookmark.grids if desk.bookmark.revision == desk.revision else {}
        st.session_state["session"] = Session(store, shelf, desk, Jobs(_tab_watcher()), inherited=inherited)
    session: Session = st.session_state["session"]
    return session


def take_waiting_edits() -> None:
    """Applies the user's edits. A run does this first, before any call at which a newer run could stop it."""
    if session := st.session_state.to_dict().get("session"):
        session.take_edits()


def _desk(store: Store, key: str | None) -> Desk:
    """Opens the network that has this key, or else the one from the command line, or else the first sample."""
    if launch.opened:
        return Desk(store, key, lambda: launch.opened[0])
    return Desk(store, key, lambda: samples.sample_draft(samples.FIRST), SAMPLE)


def _tab_watcher() -> Callable[[], bool]:
    """Returns a function that says whether this browser tab is still connected."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session_id = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session_id))
