"""Gathers the bytes of the files to read, from paths, folders, zips and open files."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from bmtsp.errors import Fault, InputError
from bmtsp.files import limits
from bmtsp.files.report import Report
from bmtsp.notices import Code

Source = str | os.PathLike[str] | IO[Any]
TABLE_ENDINGS = ("", ".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip")
"""The endings of the files that are read from a folder or a zip. A file that is given by itself may have any."""
WORKBOOK_MEMBERS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
"""A zip that has one of these members is an xlsx, xlsb or ods workbook."""
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
"""The first bytes of an xls workbook."""
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
"""The exceptions that a damaged or locked zip can raise."""
DEEPEST_ZIP = 2
"""How deep zips may be nested. A zip inside a zip is read, and a third level is refused."""
ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
"""The first bytes of a zip, and of an empty zip."""
BYTES_AT_ONCE = 1 << 26
"""A file is read in chunks of this size, so that one that is too large is refused before all of it is in memory."""


@dataclass(frozen=True)
class File:
    """The name and the bytes of one file, and whether those bytes are a workbook."""

    name: str
    data: bytes
    workbook: bool = False


def gather(sources: Source | Iterable[Source], report: Report) -> list[File]:
    """Returns the files of one source or of several, with folders and zips unpacked and each name made unique."""
    single = (
        isinstance(sources, str | bytes | os.PathLike) or hasattr(sources, "read") or not isinstance(sources, Iterable)
    )
    gatherer = _Gatherer(report)
    listed: Any = [sources] if single else sources
    files = [file for source in listed for file in gatherer.open(source)]
    if not files:
        sentences = ["There is no file to read.", *map(str, report.notices), "Give CSV files or a workbook."]
        raise InputError(" ".join(sentences), code=Code.MISSING)
    return _named_apart(files)


def _named_apart(files: list[File]) -> list[File]:
    """Returns the files with unique names, as a layout knows a file by its name. A second `a.csv` is `a.csv (2)`."""
    named: dict[str, File] = {}
    for file in files:
        name, copy = file.name, 1
        while name in named:
            copy += 1
            name = f"{file.name} ({copy})"
        named[name] = replace(file, name=name)
    return list(named.values())


class _Gatherer:
    """Opens sources, and holds all of them together to the limits on files and bytes."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._bytes = self._unpacked = self._files = 0

    def open(self, source: Any) -> Iterator[File]:
        if hasattr(source, "read"):
            name = getattr(source, "name", None)
            yield from self._read(Path(name).name if isinstance(name, str) else "the file", source)
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"Expected a path or an open file, got {type(source).__name__}.", code=Code.FILE)
        else:
            try:
                yield from self._open_path(Path(source))
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(
                    [
                        Fault(
                            f"it cannot be opened: {cause}. Check its name and your rights to it.",
                            str(source),
                            code=Code.FILE,
                        )
                    ]
                ) from None

    def _open_path(self, path: Path) -> Iterator[File]:
        members = {path.name: path}
        if path.is_dir():
            inside = {item.relative_to(path).as_posix(): item for item in sorted(path.rglob("*")) if item.is_file()}
            members = {name: item for name, item in inside.items() if self._may_hold_tables(name)}
        for name, member in members.items():
            limits.within(self._bytes + member.stat().st_size, limits.MOST_BYTES, "bytes", name)
            with member.open("rb") as stream:
                yield from self._read(name, stream)

    def _read(self, name: str, stream: IO[Any]) -> Iterator[File]:
        chunks = []
        try:
            if getattr(stream, "seekable", bool)():
                stream.seek(0)
            while chunk := stream.read(BYTES_AT_ONCE):
                chunks.append(chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk)
                self._bytes += len(chunks[-1])
                limits.within(self._bytes, limits.MOST_BYTES, "bytes", name)
        except UnicodeError:
            raise InputError(
                [Fault('it is not in the encoding that it was opened with. Open it with "rb".', name, code=Code.FILE)]
            ) from None
        except (OSError, ValueError) as error:
            raise InputError(
                [Fault(f"it cannot be read: {error}. Open it for reading.", name, code=Code.FILE)]
            ) from None
        yield from self._unpack(name, b"".join(chunks), depth=0)

    def _unpack(self, name: str, data: bytes, depth: int) -> Iterator[File]:
        """Yields the file itself or, if it is a zip and no workbook, the files inside it."""
        self._files += 1
        limits.within(self._files, limits.MOST_FILES, "files", name)
        if not data.startswith(ZIP_STARTS):
            yield File(name, data, workbook=data.startswith(OLD_WORKBOOK))
            return
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                # A member is never inflated past the size that it states, so the stated sizes can be trusted.
                self._unpacked += sum(member.file_size for member in archive.infolist())
                limits.within(self._unpacked, limits.MOST_UNPACKED_BYTES, "unpacked bytes", name)
                if any(member in archive.NameToInfo for member in WORKBOOK_MEMBERS):
                    yield File(name, data, workbook=True)
                    return
                limits.within(depth + 1, DEEPEST_ZIP, "zips inside each other", name)
                for member in sorted(archive.infolist(), key=lambda member: member.filename):
                    if not member.is_dir() and self._may_hold_tables(f"{name}/{member.filename}"):
                        with archive.open(member) as stream:
                            content = stream.read(member.file_size)
                        yield from self._unpack(f"{name}/{member.filename}", content, depth + 1)
        except ZIP_FAULTS as error:
            cause = f"the zip or workbook is damaged or locked ({error}). Save it again, without a password."
            raise InputError([Fault(cause, name, code=Code.FILE)]) from None

    def _may_hold_tables(self, name: str) -> bool:
        """Whether a member of a folder or zip is to be read. Hidden and temporary files are left out silently."""
        path = PurePosixPath(name)
        if any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts):
            return False
        if path.suffix.lower() not in TABLE_ENDINGS:
            self._report.note(name, "skipped, as it is not a CSV file or a workbook.", Code.SKIPPED)
        return path.suffix.lower() in TABLE_ENDINGS
