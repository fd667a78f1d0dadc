"""Numba's cache of compiled code, made safe against edits in another file and against damage."""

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

_PACKAGE = Path(__file__).parents[2]


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code may still load, and then crash or compute nonsense."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        checksum, data = stored
        if hashlib.sha256(data).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, pickle.loads(data))


class _Forgiving(caching.FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved is only used."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(
            Exception
        ):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(signature, compiled)


def enable(dispatcher: Any, function: Callable[..., Any]) -> None:
    """As `cache=True` would, if any folder is writable."""
    shared_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _folder(_unit_of(Path(function.__code__.co_filename)))
    try:
        with suppress(RuntimeError):
            dispatcher._cache = _Forgiving(function)
    finally:
        numba.config.CACHE_DIR = shared_folder


def covered_sources(source: Path) -> list[Path]:
    """Return the files whose edits make the kernels of this file compile again.

    A kernel may use the functions and constants of these files, and of no others.
    """
    return _sources(_unit_of(source))


def _unit_of(source: Path) -> Path:
    """Return the file or folder of the source's problem, such as `solvers/routing`."""
    return _PACKAGE.joinpath(*source.relative_to(_PACKAGE).parts[:2])


def _sources(unit: Path) -> list[Path]:
    core = _PACKAGE / "core"
    shared = [core / "records.py", core / "tolerances.py", *(core / "jit").glob("*.py")]
    own = unit.rglob("*.py") if unit.is_dir() else [unit]
    return sorted([*shared, *own])


@functools.cache
def _folder(unit: Path) -> str:
    """Name a folder after the sources, as Numba misses edits to a callee in another file."""
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for source in _sources(unit):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(
        os.environ.get("NUMBA_CACHE_DIR") or home, "staffopt", digest.hexdigest()[:16]
    )
