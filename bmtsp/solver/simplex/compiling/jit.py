"""The decorators that compile the kernel's functions with Numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from bmtsp.solver.simplex.compiling import cache

Function = TypeVar("Function", bound=Callable[..., Any])

IS_COMPILED = not numba.config.DISABLE_JIT
SHORTCUT_TESTED = ((0, 62), (0, 68))
"""The first and last versions of Numba with which the steps use `numba_shortcut`. Others compile slowly."""

# The kernel allocates nothing, so it does without Numba's reference counting, which would otherwise
# cost an atomic operation per array at every call.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
STEP_OPTIONS = {**OPTIONS, "no_cpython_wrapper": True}
if SHORTCUT_TESTED[0] <= numba.version_info.short <= SHORTCUT_TESTED[1]:
    from bmtsp.solver.simplex.compiling.numba_shortcut import LinkOnly

    STEP_OPTIONS["pipeline_class"] = LinkOnly


def step(function: Function) -> Function:
    """Compiles a function that only other compiled code calls."""
    return cast(Function, numba.njit(**STEP_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compiles a short function of an inner loop, which LLVM then inlines into its callers."""
    return cast(Function, numba.njit(forceinline=True, **STEP_OPTIONS)(function))


def view(function: Function) -> Function:
    """Compiles a function that returns a slice of an array.

    Without reference counting no array can be returned, so Numba pastes the body into each caller.
    """
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compiles the function that Python calls, and caches it together with all that it calls."""
    if not IS_COMPILED:  # Compiled code divides by zero without a word.
        return np.errstate(all="ignore")(function)
    compiled = numba.njit(**OPTIONS)(function)
    if cache.prepare():
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache.folder())
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def undispatched(function: Function) -> Function:
    """Returns the entry's machine code itself, which skips Numba's check of the arguments' types at each call.

    The caller must have called `function` once with arguments of the same types.
    """
    overloads = list(getattr(function, "overloads", {}).values())
    return cast(Function, overloads[0].entry_point) if len(overloads) == 1 else function
