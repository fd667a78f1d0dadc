"""Keep the cache of a user's own Numba functions fit for their own scripts.

Numba stores compiled code beside the source file, with the name that the module had.
Whoever loads that code must be able to import that name.
"""

import glob
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

VARIABLE = "NUMBA_CACHE_DIR"
# Releases up to fa4db75 ran every file under this name, which nobody can import.
_UNIMPORTABLE_NAME = "own_method"


@contextmanager
def kept_apart(key: str) -> Iterator[None]:
    """Have Numba use a cache folder of ours, here and in any child process."""
    before = os.environ.get(VARIABLE)
    home = before or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    _set_folder(os.path.join(home, "staffopt", "own", key[:16]))
    try:
        yield
    finally:
        _set_folder(before)


def remove_unloadable_entries(path: Path) -> None:
    """Delete the file's cache entries that name a module which does not exist."""
    if path.stem == _UNIMPORTABLE_NAME:
        return
    name = _UNIMPORTABLE_NAME.encode()
    pickled_name = pickle.SHORT_BINUNICODE + bytes([len(name)]) + name
    for entry in (path.parent / "__pycache__").glob(f"{glob.escape(path.stem)}.*.nbc"):
        with suppress(OSError):
            if pickled_name in entry.read_bytes():
                entry.unlink()


def _set_folder(folder: str | None) -> None:
    """Set or clear the cache folder, also for a Numba that is imported already."""
    if folder is None:
        os.environ.pop(VARIABLE, None)
    else:
        os.environ[VARIABLE] = folder
    if config := sys.modules.get("numba.core.config"):
        config.reload_config()
