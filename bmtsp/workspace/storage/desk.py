"""One tab's draft, history and scenarios, saved after every change."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.storage.bookmark import Bookmark
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.storage.store import Overtaken, Store, Unreadable, Work, is_sample, new_key

RENAMING = "change the title"
"""The name of the step that changes only the title."""
MOST_STEPS = 100
MOST_HISTORY_BYTES = 256 << 20


class Desk:
    """The work of one tab: its draft, the history for Undo, the scenarios and the bookmark."""

    def __init__(self, store: Store, key: str | None, first: Callable[[], Draft], step: str = "start") -> None:
        """Open the work saved under `key`, or start from `first()`. Nothing is written until the first change."""
        self._store = store
        self.key: str | None = None
        self.warnings: list[str] = []
        """What the visitor must be told about the storage."""
        self.unsaved = ""
        """Why the last save failed, while it has."""
        work = self._open(key) if key else None
        self.draft = work.history[work.position][1].draft() if work else first()
        self._work = work or Work([(step, Snapshot.of(self.draft))])
        self.bookmark = Bookmark.load(store.folder(key)) if key and work else Bookmark()

    @property
    def revision(self) -> str:
        return self._work.revision

    @property
    def is_sample(self) -> bool:
        return is_sample([step for step, _ in self._work.history], self._work.scenarios)

    @property
    def snapshot(self) -> Snapshot:
        return self._work.history[self._work.position][1]

    @property
    def scenarios(self) -> dict[str, Snapshot]:
        return dict(self._work.scenarios)

    @property
    def previous(self) -> Snapshot | None:
        """The draft as it was before the last step, or None at the start of the history."""
        return self._work.history[self._work.position - 1][1] if self._work.position else None

    @property
    def was_renamed(self) -> bool:
        return RENAMING in (step for step, _ in self._work.history[: self._work.position + 1])

    def is_as_after(self, step: str) -> bool:
        """Whether nothing but the title has changed since a step of this name."""
        steps = [name for name, _ in self._work.history[: self._work.position + 1] if name != RENAMING]
        return steps[-1:] == [step]

    def step(self, direction: int) -> str | None:
        """Returns the name of the step that Undo (-1) or Redo (+1) would take, or None if there is none."""
        position = self._work.position + (direction > 0)
        return self._work.history[position][0] if 0 < position < len(self._work.history) else None

    def change(self, step: str, draft: Draft) -> None:
        """Makes `draft` the current one as a step of this name, and saves it.

        The steps that Redo led to are dropped.
        """
        self._take_step(step, draft, [])

    def _take_step(self, step: str, draft: Draft, later: list[tuple[str, Snapshot]]) -> None:
        snapshot, work = Snapshot.of(draft, (self.draft, self.snapshot)), self._work
        self.draft = draft
        if snapshot.record == self.snapshot.record:
            return
        work.history = [*work.history[: work.position + 1], (step, snapshot)][-MOST_STEPS:]
        while len(work.history) > 2 and _size(work) > MOST_HISTORY_BYTES:
            del work.history[0]
        work.position = len(work.history) - 1
        work.history += later
        self.save()

    def rename(self, title: str) -> None:
        """Change the title as a step that Undo takes back. The steps that Redo leads to stay, under the new title."""
        work, old = self._work, self.draft.title
        if title == old:
            return
        later = [
            (step, replace(own, record={**own.record, "title": title}) if own.record["title"] == old else own)
            for step, own in work.history[work.position + 1 :]
        ]
        self._take_step(RENAMING, replace(self.draft, title=title), later)

    def catch_up(self) -> bool:
        """Go on from what another tab has saved since this one last did. Returns whether there was any."""
        if not self.key or self.unsaved or not self._store.has_moved_on(self.key, self.revision):
            return False
        with contextlib.suppress(Unreadable):
            if not (work := self._store.load(self.key)).losses:
                self._work, self.draft = work, work.history[work.position][1].draft()
                return True
        return False

    def go(self, direction: int) -> None:
        """Undo (-1) or redo (+1)."""
        if self.step(direction):
            self._work.position += direction
            self.draft = self.snapshot.draft()
            self.save()

    def save_scenario(self, name: str) -> None:
        name = name.strip()
        if not name or name in self._work.scenarios:
            raise InputError(
                f'There is already a scenario called "{name}".' if name else "Type a name for the scenario.",
                code=Code.UNUSABLE_NAME,
            )
        self._work.scenarios[name] = self.snapshot
        self.save()

    def delete_scenario(self, name: str) -> None:
        self._work.scenarios.pop(name, None)
        self.save()

    def save(self) -> None:
        """Saves the work. If its folder is gone or another tab has saved since, it goes on under a new key."""
        if self.key and not self._store.folder(self.key).exists():
            self.warnings.append("This network was deleted elsewhere. This tab goes on with it at a new address.")
            self.key = None
        key = self.key or new_key()
        try:
            self._work.revision = self._store.save(key, self._work)
            self.key, self.unsaved = key, ""
            self.bookmark.save(self._store.folder(key))
        except Overtaken:
            self.warnings.append(
                "Another tab has changed this draft. So that neither overwrites the other, this tab goes on with "
                f"a copy at a new address. The other tab's work is at ?draft={key}"
            )
            self.key = None
            self.save()
        except OSError as error:
            self._not_saved(error)

    def keep_bookmark(self) -> None:
        """Saves the bookmark. A sample is not stored for a mere look around."""
        if self.key and self._store.folder(self.key).exists():
            try:
                self.bookmark.save(self._store.folder(self.key))
            except OSError as error:
                self._not_saved(error)
        elif not self.key and not self.unsaved and self.bookmark.is_worth_storing:
            self.save()

    def _not_saved(self, error: OSError) -> None:
        self.unsaved = (
            f"Your changes could not be saved: {error.strerror or error}. They are still here while this tab "
            "stays open. Free some space and save again, or download the network."
        )

    def _open(self, key: str) -> Work | None:
        try:
            work = self._store.load(key)
        except Unreadable as error:
            self.warnings.append(f"{error} This is a fresh start.")
            return None
        if work.losses:  # The damaged folder is left as it is: the next save goes to a new one.
            lost = words.listing(list(dict.fromkeys(work.losses)))
            self.warnings.append(f"Part of the saved draft is damaged: {lost}. The rest has been opened as a copy.")
        else:
            self.key = key
        return work


def _size(work: Work) -> int:
    """Returns the bytes of the history's tables, counting each distinct one once."""
    return sum({name: len(data) for _, snapshot in work.history for name, data in snapshot.tables.items()}.values())
