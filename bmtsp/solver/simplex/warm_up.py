"""Loads or compiles the network simplex once per process, on a thread of its own."""

from __future__ import annotations

import atexit
import contextlib
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd

from bmtsp.errors import SolverError
from bmtsp.model.instance import Instance
from bmtsp.solver.control import Stop
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.simplex.compiling import cache

WINDOWS_FAULTS, WINDOWS_INTERRUPT = 0xC0000000, 0xC000013A
"""On Windows, a process that crashed has a status of at least the first. The second is that of Ctrl+C."""

IMPORT_ROOT = Path(__file__).parents[3]
"""The folder that holds this package. Another process starts there, so that it imports the same code."""

_failure = ""
_starting = threading.Lock()
_ready = threading.Event()
_thread: threading.Thread | None = None


def begin(aside: bool = False) -> None:
    """Starts to load or compile the kernel in the background, unless that has begun already.

    With `aside`, another process fills the cache first, as compiling here would hold up this one's other threads.
    """
    global _thread
    with _starting:
        if _thread is None:
            _thread = threading.Thread(target=_compile, args=(aside,), name="bmtsp-compile", daemon=True)
            _thread.start()


def ready(timeout: float) -> bool:
    """Waits up to `timeout` seconds, and returns whether the kernel is now compiled or has failed to compile."""
    begin()
    return _ready.wait(timeout)


def failure() -> str:
    """Once `ready`, returns a sentence that says why the kernel could not be compiled, or "" if it was."""
    return _failure


def is_at_hand() -> bool:
    """Whether `ready` will be true without a wait for the compiler."""
    return _ready.is_set() or cache.is_filled()


def _compile(aside: bool = False) -> None:
    global _failure
    try:
        if aside and not cache.is_filled() and cache.prepare():
            _fill_cache()
        if threading.main_thread().is_alive():
            _load()
    except Exception as error:  # A broken install can raise anything.
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        _failure = f"Numba could not be loaded or could not compile the sweep ({type(error).__name__}: {cause})."
    finally:
        _ready.set()


def _load() -> None:
    """Takes a step on a tiny network, which makes Numba compile the kernel or read it from the cache."""
    from bmtsp.solver.simplex.sweep import Sweep  # Deferred: it loads Numba.

    sites = pd.DataFrame({"site": ["a", "b"], "supply": [1, 0], "demand": [0, 1]})
    lanes = pd.DataFrame({"from": "a", "to": "b", "mode": ["x", "y"], "first": [1, 2], "second": [2, 1]})
    network = compile_network(Instance(sites, lanes))
    try:
        Sweep(network, Stop()).step()
    except OSError:  # If the disk was only too full to keep the code, it is compiled and now runs.
        Sweep(network, Stop()).step()
    else:
        cache.seal()


def _fill_cache() -> None:
    """Compiles in another process, which ends with this one. If that crashes, this one must not try the same."""
    command = [sys.executable, "-c", "from bmtsp.solver.simplex.warm_up import _compile; _compile()"]
    quiet = subprocess.DEVNULL
    with contextlib.suppress(OSError):  # Then this process compiles it after all.
        process = subprocess.Popen(command, cwd=IMPORT_ROOT, stdin=quiet, stdout=quiet, stderr=quiet)
        atexit.register(process.kill)
        status = process.wait()
        was_interrupted = status in (-signal.SIGINT, -signal.SIGTERM, WINDOWS_INTERRUPT)
        if (status < 0 or status >= WINDOWS_FAULTS) and not was_interrupted:
            raise SolverError(f"The compiler crashed with status {status}.")
