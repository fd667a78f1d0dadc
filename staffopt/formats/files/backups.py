"""The one rule for replacing files.

Whatever is there is first kept under a free name, unless it is byte for byte what
staffopt last wrote to that path. A receipt in the user's cache holds the digest of that
output. A lost receipt costs one needless copy, and never a file.
"""

import hashlib
import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from staffopt.core.errors import InputError, notices
from staffopt.formats.files import disk


def is_replaceable(path: Path, new: bytes, kind: str) -> bool:
    """Tell whether replacing the file by output of this kind would lose nothing."""
    with suppress(InputError, OSError):
        old = disk.read_raw(path)
        # A history cannot be made again, so even an untouched one is kept.
        return old in (b"", new) or (
            kind != "history" and _receipt(path).read_bytes() == _digest(old, kind)
        )
    return False


def record(contents: Mapping[Path, bytes], kind: str) -> None:
    """Store a receipt for each file that has just been written."""
    for path, data in contents.items():
        with suppress(OSError):
            _receipt(path).parent.mkdir(parents=True, exist_ok=True)
            _receipt(path).write_bytes(_digest(data, kind))


def keep(path: Path, members: Sequence[Path] | None = None) -> None:
    """Copy a file, or the given members of a folder, to a free name.

    It is copied and not renamed, so that a crash never leaves its name empty.
    """
    backup = None
    try:
        backup = _claim_a_name(path, is_folder=members is not None)
        for original in [path] if members is None else members:
            shutil.copy2(original, backup)
    except OSError as error:
        if backup:  # half a copy would pass for a whole one
            (os.unlink if members is None else shutil.rmtree)(backup)
        cause = disk.cause_of(error)
        raise InputError(
            f"{path}: it stays as it is, since no copy of it can be kept: {cause}"
        ) from None
    notices.warning(f"{path}: what was there is moved aside to {backup}")


def _receipt(path: Path) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()
    return Path(cache, "staffopt", "written", name)


def _digest(data: bytes, kind: str) -> bytes:
    return kind.encode() + hashlib.sha256(data).digest()


def _claim_a_name(path: Path, is_folder: bool) -> Path:
    """Create the first free name. Creating it is the test, so two commands get two."""
    path = path if path.name not in ("", "..") else path.resolve()
    stem = path.name if is_folder else path.stem
    suffix = path.name.removeprefix(stem)
    for number in count(1):
        backup = path.with_name(f"{stem}.backup-{number}{suffix}")
        with suppress(FileExistsError):
            (backup.mkdir if is_folder else backup.touch)(exist_ok=False)
            break
    return backup
