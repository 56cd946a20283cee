"""Work on disk: a folder per key, with `state.json` and a Parquet file per version of a table."""

from __future__ import annotations

import contextlib
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Sequence, Sized
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs
from filelock import FileLock

from bmtsp import words
from bmtsp.files.writing.instances import replace_file
from bmtsp.workspace.storage.migration import migrated
from bmtsp.workspace.storage.salvage import Record, losses, salvaged
from bmtsp.workspace.storage.snapshot import Snapshot, digest

FORMAT = 4
"""The version of the stored state. Earlier ones lack columns and tables that a `Draft` can do without, and `migration`
moves their closures."""
KEY = re.compile("[0-9a-f]{32}")
STATE, SPARE = "state.json", "state.spare.json"
DAMAGE = (OSError, ValueError, KeyError, TypeError, IndexError, AttributeError)
"""The errors that reading a damaged file or record can raise."""
LOCK_SECONDS = 20
STALE_SECONDS = 600
"""A `.part` file of this age is left from a write that was cut off."""
SAMPLE = "open a sample"
"""The first step of a sample's history."""


class Unreadable(Exception):
    """There is nothing that this version can open under the key. The text says why, for the user."""


class Overtaken(Exception):
    """Another tab has saved under the key since this one last did."""


@dataclass
class Work:
    """All that is kept for one visitor."""

    history: list[tuple[str, Snapshot]]
    """Each version of the draft, with the name of the step that led to it."""
    position: int = 0
    scenarios: dict[str, Snapshot] = field(default_factory=dict)
    revision: str = ""
    losses: list[str] = field(default_factory=list)
    """What could not be read back."""


class Summary(NamedTuple):
    """What the list of networks shows of one stored draft."""

    key: str
    title: str
    saved: float
    """When it was last saved, in seconds since the epoch."""
    is_sample: bool


def is_sample(steps: Sequence[str], scenarios: Sized) -> bool:
    """Whether the work is a sample that has only been looked at."""
    return list(steps) == [SAMPLE] and not len(scenarios)


def new_key() -> str:
    return secrets.token_hex(16)


def data_folder(part: str = "drafts") -> Path:
    return Path(os.environ.get("BMTSP_DATA_DIR") or platformdirs.user_data_dir("bmtsp")) / part


class Store:
    """The folder that holds all visitors' drafts."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def folder(self, key: str) -> Path:
        return self._root / key

    def summary(self, key: str) -> Summary | None:
        """Returns the summary of the work under this key, or None if it cannot be read."""
        for path in (self._root / key / name for name in (STATE, SPARE)):
            with contextlib.suppress(*DAMAGE):
                state = json.loads(path.read_bytes())
                title = str(state["history"][state["position"]]["draft"]["title"])
                untouched = is_sample([entry["step"] for entry in state["history"]], state["scenarios"])
                return Summary(key, title, path.stat().st_mtime, untouched)
        return None

    def has_moved_on(self, key: str, revision: str) -> bool:
        """Whether the work has been saved again since it had this revision."""
        return self._revision(self._root / key) not in (None, revision)

    def delete(self, key: str) -> None:
        if KEY.fullmatch(key) and (self._root / key).exists():
            shutil.rmtree(self._root / key)

    def save(self, key: str, work: Work) -> str:
        """Saves `work` and returns its new revision, or raises `Overtaken` if another tab has saved since.

        The tables go first and the state last, each whole or not at all, so that a failure at any point leaves the last
        save whole.
        """
        folder = self._root / key
        self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        snapshots = [*(snapshot for _, snapshot in work.history), *work.scenarios.values()]
        tables = {f"{name}.parquet": data for snapshot in snapshots for name, data in snapshot.tables.items()}
        state = {
            "format": FORMAT,
            "revision": secrets.token_hex(8),
            "position": work.position,
            "history": [{"step": step, "draft": snapshot.record} for step, snapshot in work.history],
            "scenarios": [{"name": name, "draft": snapshot.record} for name, snapshot in work.scenarios.items()],
        }
        with FileLock(folder / "lock", timeout=LOCK_SECONDS):
            if self._revision(folder) not in (None, work.revision):
                raise Overtaken
            for name, data in tables.items():
                if not (folder / name).exists():
                    replace_file(folder / name, data)
            text = json.dumps(state, indent=1).encode()
            replace_file(folder / STATE, text)
            with contextlib.suppress(OSError):  # The work is safe by now.
                replace_file(folder / SPARE, text)
                for stale in (path for path in folder.glob("*.parquet") if path.name not in tables):
                    stale.unlink()
            _clear_stale_parts(folder)
        return str(state["revision"])

    def load(self, key: str) -> Work:
        """Returns all that can be read of the work under this key. Raises `Unreadable` if that is nothing."""
        folder = self._root / key
        if not KEY.fullmatch(key) or not any((folder / name).exists() for name in (STATE, SPARE)):
            raise Unreadable("There is no saved draft at this address.")
        with contextlib.ExitStack() as held:
            with contextlib.suppress(OSError):  # A full or read-only disk can still be read.
                held.enter_context(FileLock(folder / "lock", timeout=LOCK_SECONDS))
            for name in (STATE, SPARE):
                with contextlib.suppress(*DAMAGE):
                    work = self._work(folder, json.loads((folder / name).read_bytes()))
                    if name == SPARE:
                        work.losses.append("its index, for which a spare copy was used")
                    if not work.losses:
                        _clear_stale_parts(folder)
                    return work
        raise Unreadable(f"The saved draft is damaged and cannot be opened. Its files are untouched, in {folder}.")

    @staticmethod
    def _revision(folder: Path) -> str | None:
        try:
            return str(json.loads((folder / STATE).read_bytes())["revision"])
        except DAMAGE:
            return None

    @staticmethod
    def _work(folder: Path, state: dict[str, Any]) -> Work:
        if state["format"] > FORMAT:
            raise Unreadable(f"The saved draft is in format {state['format']}, from a newer bmtsp. Upgrade to open it.")

        @cache
        def table(name: str) -> bytes | None:
            with contextlib.suppress(OSError):
                if KEY.fullmatch(name) and digest(data := (folder / f"{name}.parquet").read_bytes()) == name:
                    return data
            return None

        work = Work([], revision=state["revision"])
        earlier: list[Record] = []
        named: set[str] = set()
        in_other_steps: set[str] = set()
        for position, entry in enumerate(state["history"]):
            try:
                snapshot, older, empty = salvaged(entry["draft"], earlier, table)
                work.history.append((str(entry["step"]), migrated(snapshot)))
            except DAMAGE:
                work.losses.append("the latest version" if position == state["position"] else "a step of its history")
                continue
            earlier.append(entry["draft"])
            in_other_steps.update(older, empty)
            if position <= state["position"]:
                work.position = len(work.history) - 1
            if position == state["position"]:
                work.losses += losses(older, empty)
                named.update(older, empty)
        work.losses += [f"the table of {name} in steps of its history" for name in sorted(in_other_steps - named)]
        for entry in state["scenarios"]:
            try:
                snapshot, _, empty = salvaged(entry["draft"], [], table)
                lacking = f" (without its {words.listing(empty)})" if empty else ""
                work.scenarios[f"{entry['name']}{lacking}"] = migrated(snapshot)
                if empty:
                    work.losses.append(f'the {words.listing(empty)} of the scenario "{entry["name"]}"')
            except DAMAGE:
                work.losses.append(f'the scenario "{entry["name"]}"')
        work.history = work.history or [("open a scenario", list(work.scenarios.values())[-1])]
        return work


def _clear_stale_parts(folder: Path) -> None:
    """Deletes the `.part` files of writes that were cut off. A recent one stays: another tab may be writing it."""
    for path in folder.glob("*.part"):
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > STALE_SECONDS:
                path.unlink()
