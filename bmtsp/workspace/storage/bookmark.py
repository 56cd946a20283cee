"""Where a visitor was in their work. It is kept beside the draft, but is no part of its history."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any, get_args

from filelock import FileLock

from bmtsp.files.writing.instances import replace_file
from bmtsp.solver import METHODS
from bmtsp.workspace.solves.choice import Choice, Knee
from bmtsp.workspace.sources.upload import Upload
from bmtsp.workspace.storage import kept_files
from bmtsp.workspace.storage.kept_files import KeptFile
from bmtsp.workspace.storage.store import DAMAGE, LOCK_SECONDS

FILE = "place.json"
"""The bookmark's file in a draft's folder. Stored drafts have it under this name, so the name stays."""
CHOICES = {kind.__name__: kind for kind in get_args(Choice)}
SHARED = ("today", "today_decimal", "source", "upload")
"""What the user has given, as against what they are looking at. All tabs on one network share these."""


@dataclass
class Bookmark:
    """A visitor's chosen plan, uploaded files, and open tabs and forms."""

    choice: Choice = field(default_factory=Knee)
    whole_units: str = ""
    """The fingerprint of the draft on which the choice was wanted in whole units."""
    method: str = METHODS[0]
    whole_front: bool = False
    """Whether the whole front is wanted in whole units."""
    today: list[KeptFile] = field(default_factory=list)
    """The uploaded files of today's shipments."""
    today_decimal: str = ""
    source: Upload | None = None
    """The files that the network was read from, with the user's corrections."""
    upload: Upload | None = None
    """Files that have been uploaded but not used yet."""
    stage: str = ""
    """The stage that the Network page shows."""
    tabs: dict[str, str] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    """What the user has put into forms and filters, by the control's name."""
    loads: int = 0
    """Counts the networks opened. It is part of widgets' keys, so that they start afresh with each."""
    moves: int = 0
    """Counts the edits made in grids. It is part of their keys, so that none is given another's edits."""
    grids: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What each grid on screen was drawn from."""
    revision: str = ""
    """The revision of the draft when `grids` was noted."""
    _shared: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """The shared parts as this tab last read or wrote them."""

    def __post_init__(self) -> None:
        self._note_shared()

    @property
    def is_worth_storing(self) -> bool:
        """Whether it holds enough to store an unchanged sample for. A mere look around does not."""
        is_set = self.choice != Knee() or self.method != METHODS[0] or self.whole_front
        return is_set or bool(self.whole_units or self.today or self.upload)

    def clear_fields(self, prefix: str) -> None:
        """Empty the form whose controls' names start with `prefix`."""
        for name in [name for name in self.fields if name.startswith(prefix)]:
            del self.fields[name]

    def save(self, folder: Path) -> None:
        """Stores the bookmark. It first takes in the shared parts that another tab has changed and this one has not."""
        with FileLock(folder / "lock", timeout=LOCK_SECONDS):
            stored, own = _stored(folder), self._record()
            for name in SHARED:
                if name in stored and own[name] == self._shared[name] != stored[name]:
                    self._take(name, stored[name], folder)
            if (text := json.dumps(self._record())) != json.dumps(stored):
                files = [*self.today, *(file for own in (self.source, self.upload) if own for file in own.kept_files)]
                kept_files.save(folder, files)
                replace_file(folder / FILE, text.encode())
                kept_files.remove_others(folder, files)
            self._note_shared()

    @classmethod
    def load(cls, folder: Path) -> Bookmark:
        """Reads the stored bookmark. A part that cannot be read starts afresh, as the network does not depend on it."""
        bookmark = cls()
        for name, value in _stored(folder).items():
            bookmark._take(name, value, folder)
        bookmark._note_shared()
        return bookmark

    def _record(self) -> dict[str, Any]:
        record = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return record | {
            "choice": [type(self.choice).__name__, *astuple(self.choice)],
            "today": kept_files.listed(self.today),
            "source": self.source and self.source.record(),
            "upload": self.upload and self.upload.record(),
        }

    def _take(self, name: str, value: Any, folder: Path) -> None:
        """Sets one field from its stored value, unless that is damaged."""
        with contextlib.suppress(*DAMAGE):
            if name == "choice":
                kind, *values = value
                self.choice = CHOICES[kind](*(tuple(own) if isinstance(own, list) else own for own in values))
            elif name == "today":
                self.today = kept_files.load(folder, value)
            elif name in ("source", "upload"):
                setattr(self, name, Upload.restored(value, folder) if value else None)
            elif isinstance(value, type(self._record()[name])) and (name != "method" or value in METHODS):
                setattr(self, name, value)

    def _note_shared(self) -> None:
        record = self._record()
        self._shared = {name: record[name] for name in SHARED}


def _stored(folder: Path) -> Mapping[str, Any]:
    try:
        return dict(json.loads((folder / FILE).read_bytes()))
    except DAMAGE:
        return {}
