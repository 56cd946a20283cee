"""The folder that keeps the compiled kernel between runs. This does not load Numba."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import platformdirs

from bmtsp.model import tolerances
from bmtsp.solver import simplex

SEAL = "sha256"
"""The name of the file that holds the checksum of the compiled code."""
KERNEL_SOURCE = Path(simplex.__file__).parent


@functools.cache
def folder() -> Path:
    """Returns the folder of the compiled kernel. It is the user's own, so the install may be read-only."""
    return folder_for(KERNEL_SOURCE)


def folder_for(source: Path) -> Path:
    """Returns a cache folder named by a hash of all Python files below `source`, of the compiler and of the processor.

    Numba notices a change only in the file of the function it caches, not in those that it calls.
    """
    sources = [*sorted(source.rglob("*.py")), Path(tolerances.__file__)]
    setting = f"{sys.version} {_compiler()} {_processor()} {source}".encode(errors="replace")
    digest = hashlib.sha256(setting + b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("bmtsp"), f"kernel-{digest}")


def _compiler() -> str:
    try:
        return f"{version('numba')} {version('llvmlite')}"
    except PackageNotFoundError:
        return "unknown"


def _processor() -> str:
    """Describes the processor that Numba compiles for. It loads no code that was compiled for another."""
    name, features, avx = (os.environ.get(f"NUMBA_{key}") for key in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX"))
    try:
        from llvmlite import binding  # Deferred: it loads LLVM.

        if features is None and str(name).lower() != "generic":
            features = binding.get_host_cpu_features().flatten()
        return f"{binding.get_process_triple()} {name or binding.get_host_cpu_name()} {features} {avx}"
    except Exception:  # If LLVM is broken, the attempt to compile reports it.
        return "unknown"


def is_filled() -> bool:
    """Whether the folder holds an undamaged kernel. Damaged machine code could crash the process that loads it."""
    try:
        return bool(_files()) and (folder() / SEAL).read_bytes() == _checksum()
    except OSError:
        return False


def prepare() -> bool:
    """Creates the folder and removes damaged code from it. Returns whether the folder can be written to.

    If it cannot, caching must stay off: Numba would turn to a folder of its own choosing, where stale code goes
    unnoticed.
    """
    try:
        for place in (folder(), *filter(Path.is_dir, folder().glob("*"))):
            place.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
        if not is_filled():
            for path in _files():
                path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def seal() -> None:
    """Stores the checksum of newly compiled code, by which `is_filled` later knows that it is undamaged."""
    with contextlib.suppress(OSError):
        if _files() and not is_filled():
            (folder() / SEAL).write_bytes(_checksum())


def _files() -> list[Path]:
    return sorted(folder().glob("*/*.nb[ic]"))


def _checksum() -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in _files())).hexdigest().encode()
