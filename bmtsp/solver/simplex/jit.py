"""How the kernel is compiled and where the result is cached."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from bmtsp.model import tolerances

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it does without Numba's reference counting, which would otherwise
# cost an atomic operation per array at every call.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def _cache_folder() -> str:
    """A folder of the user's own, so the install may be read-only, named after all of the kernel's source.

    Numba notices a change only in the file of the function it caches, not in those that it calls.
    """
    sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(tolerances.__file__)]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    return str(Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("bmtsp"), f"kernel-{digest}"))


CACHE_FOLDER = _cache_folder()


def step(function: Function) -> Function:
    """A step of the kernel, called only from compiled code."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A few lines of an inner loop."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **OPTIONS)(function))


def entry(function: Function) -> Function:
    """A function that Python calls. It is cached with all that it calls."""
    compiled = numba.njit(no_cfunc_wrapper=True, **OPTIONS)(function)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, CACHE_FOLDER
    try:
        with contextlib.suppress(RuntimeError):  # No folder is writable: compile in every process.
            compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    return cast(Function, compiled)
