"""A shortcut through Numba's private parts, which halves the time to compile.

Numba optimises every function and makes machine code of it, together with all that it calls, and then does so
again for each of its callers. A step is never run by itself, so it need only be linked into the entry.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unoptimised(JITCodeLibrary):
    """A library of LLVM code that is neither optimised nor turned into machine code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Does nothing, as the entry's library optimises all the code together."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> _Unoptimised:
        """Returns this library as its own code generator. Numba asks for that only to call `set_env`."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """Does nothing, as there is no machine code to hold the environment."""


class LinkOnly(Compiler):
    """A Numba pipeline that compiles a step only far enough to be linked into the entry."""

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Unoptimised(target.codegen(), "step"), *rest)
