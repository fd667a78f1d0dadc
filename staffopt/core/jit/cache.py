"""Numba's cache of machine code, made safe against stale and damaged entries.

Numba recompiles a function only when the function's own file changes, and so misses an
edit to a subroutine in another file. Here the cache folder is named after a hash of all
the files that a kernel may use, and each entry carries a checksum.
"""

import functools
import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.base import BaseContext
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher

_PACKAGE = Path(__file__).parents[2]
_FOLDER_NAME_LENGTH = 16  # hexadecimal digits of the hash


class _ChecksummedEntries(caching.CompileResultCacheImpl):
    """Store a checksum with each entry of the cache.

    Damaged machine code may still load, and then crash or compute nonsense.
    """

    def reduce(self, compiled: CompileResult) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(
        self, context: BaseContext, stored: tuple[bytes, bytes]
    ) -> CompileResult:
        checksum, data = stored
        if hashlib.sha256(data).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, pickle.loads(data))


class _FaultTolerantCache(caching.FunctionCache):
    """A cache that treats a failure to load as a miss, and ignores one to save."""

    _impl_class = _ChecksummedEntries

    def load_overload(
        self, signature: object, context: BaseContext
    ) -> CompileResult | None:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: CompileResult) -> None:
        # The disk may be full, or a damaged index may be impossible to replace.
        with suppress(Exception):
            super().save_overload(signature, compiled)


def enable(dispatcher: Dispatcher, function: Callable[..., Any]) -> None:
    """Cache a compiled function as `cache=True` would, if any folder is writable."""
    source = Path(function.__code__.co_filename)
    default_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(_problem_path(source))
    try:
        # Numba raises a RuntimeError if it finds no writable folder.
        with suppress(RuntimeError):
            dispatcher._cache = _FaultTolerantCache(function)
    finally:
        numba.config.CACHE_DIR = default_folder


def covered_sources(source: Path) -> list[Path]:
    """Return the files whose edits make the kernels of this file compile again.

    A kernel may use the functions and constants of these files, and of no others.
    """
    return _hashed_files(_problem_path(source))


def _problem_path(source: Path) -> Path:
    """Return the file or folder of the source's problem, such as `solvers/routing`."""
    parts = source.relative_to(_PACKAGE).parts
    return _PACKAGE.joinpath(*parts[:2])


def _hashed_files(problem_path: Path) -> list[Path]:
    """Return a problem's own files, and the files that all kernels share."""
    core = _PACKAGE / "core"
    files = [core / "records.py", core / "tolerances.py"]
    files.extend((core / "jit").glob("*.py"))
    if problem_path.is_dir():
        files.extend(problem_path.rglob("*.py"))
    else:
        files.append(problem_path)
    return sorted(files)


@functools.cache
def _cache_folder(problem_path: Path) -> str:
    """Return the folder for a problem's kernels, named after their source code."""
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for source in _hashed_files(problem_path):
        digest.update(source.read_bytes())
    name = digest.hexdigest()[:_FOLDER_NAME_LENGTH]

    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache
    return os.path.join(root, "staffopt", name)
