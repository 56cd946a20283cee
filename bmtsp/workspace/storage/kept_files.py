"""Uploaded files that are kept in a draft's folder, each under the digest of its bytes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from bmtsp.files.writing.instances import replace_file
from bmtsp.workspace.storage.snapshot import digest
from bmtsp.workspace.storage.store import KEY

ENDING = ".today"
"""The ending of every kept file, whether it holds today's shipments or the network. Stored drafts rely on it."""


@dataclass(frozen=True)
class KeptFile:
    name: str
    digest: str
    data: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, name: str, data: bytes) -> KeptFile:
        return cls(name, digest(data), data)


def kept(files: Mapping[str, bytes]) -> list[KeptFile]:
    return [KeptFile.of(name, data) for name, data in files.items()]


def listed(files: Iterable[KeptFile]) -> list[list[str]]:
    """Returns each file's name and digest, as plain data from which `load` finds the file again."""
    return [[file.name, file.digest] for file in files]


def load(folder: Path, listing: Iterable[list[str]]) -> list[KeptFile]:
    """Reads the listed files. Raises an `OSError` or a `ValueError` if one of them is missing or damaged."""
    files = []
    for name, key in listing:
        if not KEY.fullmatch(key) or digest(data := (folder / f"{key}{ENDING}").read_bytes()) != key:
            raise ValueError(f"{name} is damaged")
        files.append(KeptFile(str(name), key, data))
    return files


def save(folder: Path, files: Iterable[KeptFile]) -> None:
    for file in files:
        if not (path := folder / f"{file.digest}{ENDING}").exists():
            replace_file(path, file.data)


def remove_others(folder: Path, files: Iterable[KeptFile]) -> None:
    """Deletes all kept files in the folder but these."""
    for stale in set(folder.glob(f"*{ENDING}")) - {folder / f"{file.digest}{ENDING}" for file in files}:
        stale.unlink(missing_ok=True)
