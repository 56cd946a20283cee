"""The networks that one browser has worked on: a folder named by its secret, with an empty file per draft's key."""

from __future__ import annotations

import contextlib
from pathlib import Path

from bmtsp.errors import InputError
from bmtsp.workspace.storage.store import KEY, Store, Summary, new_key


class Shelf:
    """The list of one browser's networks."""

    def __init__(self, store: Store, root: Path, browser: object) -> None:
        """`browser` is whatever the browser sent as its secret. If that is none, it gets a new one."""
        self.browser = browser if isinstance(browser, str) and KEY.fullmatch(browser) else new_key()
        self._store, self._root, self._folder = store, root, root / self.browser

    def add(self, key: str) -> None:
        """List a network, unless it has been deleted since this tab opened it."""
        if not (self._folder / key).exists() and self._store.folder(key).exists():
            with contextlib.suppress(OSError):  # The next run tries again, and the address opens it meanwhile.
                self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._folder.mkdir(exist_ok=True)
                (self._folder / key).touch()

    def networks(self) -> list[Summary]:
        """Returns the networks, the latest first, without the samples that were only looked at."""
        found = (self._store.summary(path.name) for path in self._folder.glob("*"))
        own = [network for network in found if network and not network.is_sample]
        return sorted(own, key=lambda network: network.saved, reverse=True)

    def delete(self, key: str) -> None:
        """Delete the network itself, so that its address no longer opens and no browser lists it.

        A tab that still has it open keeps its work, and saves it again with its next change.
        """
        if not KEY.fullmatch(key):
            return
        try:
            self._store.delete(key)
            for entry in self._root.glob(f"*/{key}"):
                entry.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"The network could not be deleted: {error.strerror or error}.") from None
