"""What the command line prints: results to standard output, notices and progress to standard error."""

from __future__ import annotations

import io
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pandas as pd
from rich import progress
from rich.console import Console

from bmtsp import words
from bmtsp.solver.history import Progress

QUIET_SECONDS = 1.0
"""A solve shorter than this shows no progress."""
LOG_SECONDS = 5.0
"""The time between lines of progress where standard error is not a terminal."""
CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
"""Matches every control character but the tab and the line feed."""


def redirect_as_unicode() -> None:
    """Makes redirected output UTF-8. Windows would use its legacy code page, which cannot hold many names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(text: str, aside: bool = False) -> None:
    """Prints a text to standard output, or to standard error if it is an `aside`.

    The text may hold users' names, so no markup is read in it, and control characters are replaced.
    """
    stream = sys.stderr if aside else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def emit(data: bytes) -> None:
    """Writes a file's bytes to standard output, without any byte order mark."""
    sys.stdout.flush()
    sys.stdout.buffer.write(data.removeprefix(b"\xef\xbb\xbf"))
    sys.stdout.buffer.flush()


def table_text(table: pd.DataFrame) -> str:
    """Lays a table out as plain text, with texts aligned to the left and numbers to the right."""
    columns = []
    for name, values in table.items():
        numeric = pd.api.types.is_numeric_dtype(values)
        digits = 4 if str(name).startswith("best ") else 12
        cells = [str(name), *(words.number(value, digits) if numeric else value for value in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


@contextmanager
def cancel_on_interrupt() -> Iterator[threading.Event]:
    """Yields an event that Ctrl+C sets, so that the work done so far is kept. A second Ctrl+C ends the program."""
    cancel = threading.Event()

    def interrupted(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, interrupted)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Yields a callback that shows progress as a bar on a terminal, and elsewhere as a line every few seconds."""
    columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TextColumn("{task.description}"))
    bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
    task, due = bar.add_task("", total=1.0), time.monotonic() + QUIET_SECONDS

    def show(now: Progress) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        if bar.console.is_terminal:
            bar.update(task, completed=now.fraction, description=now.message)
            bar.start()
        else:
            say(f"{now.fraction:4.0%}  {now.message}", aside=True)
            due = time.monotonic() + LOG_SECONDS

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
