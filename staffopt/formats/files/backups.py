"""The one rule for replacing files.

Whatever is there is first kept under a free name, unless it is byte for byte what
staffopt last wrote to that path. A receipt in the user's cache holds the digest of that
output, and its kind: "instance", "history" or "solution". A lost receipt costs one
needless copy, and never a file.
"""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from staffopt.core.errors import InputError, notices
from staffopt.formats.files import disk

MOST_RECEIPTS = 10_000
_RECEIPT_NAME = re.compile("[0-9a-f]{64}")


def is_replaceable(path: Path, new: bytes, kind: str) -> bool:
    """Tell whether replacing the file by output of this kind would lose nothing."""
    try:
        old = disk.read_raw(path)
        if old in (b"", new):
            return True
        if kind == "history":  # It cannot be made again, so it is kept even untouched.
            return False
        return _receipt(path).read_bytes() == _digest(old, kind)
    except (InputError, OSError):
        return False


def record(contents: Mapping[Path, bytes], kind: str) -> None:
    """Store a receipt for each file that has just been written, if that is possible."""
    with suppress(OSError):
        folder = _receipt_folder()
        folder.mkdir(parents=True, exist_ok=True)
        for path, data in contents.items():
            _receipt(path).write_bytes(_digest(data, kind))
        _prune(folder)


def keep(path: Path, members: Sequence[Path] | None = None) -> None:
    """Copy a file, or the given members of a folder, to a free name.

    It is copied and not renamed, so that a crash never leaves its name empty.
    """
    is_folder = members is not None
    backup = None
    try:
        backup = _claim_a_name(path, is_folder)
        for original in [path] if members is None else members:
            shutil.copy2(original, backup)
    except OSError as error:
        # Half a copy would pass for a whole one.
        if backup and is_folder:
            shutil.rmtree(backup)
        elif backup:
            backup.unlink()
        cause = disk.cause_of(error)
        raise InputError(
            f"{path}: it stays as it is, since no copy of it can be kept: {cause}"
        ) from None
    notices.warning(f"{path}: what was there is moved aside to {backup}")


def _receipt_folder() -> Path:
    if folder := os.environ.get("STAFFOPT_RECEIPTS_DIR"):
        return Path(folder)
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(cache, "staffopt", "written")


def _receipt(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()
    return _receipt_folder() / name


def _prune(folder: Path) -> None:
    """Delete the oldest receipts if there are too many.

    A tenth of the room is freed at once, so that few writes have to sort them.
    """
    names = os.listdir(folder)
    if len(names) <= MOST_RECEIPTS:
        return
    receipts = [folder / name for name in names if _RECEIPT_NAME.fullmatch(name)]
    receipts.sort(key=os.path.getmtime, reverse=True)
    for receipt in receipts[MOST_RECEIPTS * 9 // 10 :]:
        receipt.unlink(missing_ok=True)


def _digest(data: bytes, kind: str) -> bytes:
    return kind.encode() + hashlib.sha256(data).digest()


def _claim_a_name(path: Path, is_folder: bool) -> Path:
    """Create the first free name. Creating it is the test, so two commands get two."""
    if path.name in ("", ".."):
        path = path.resolve()
    stem = path.name if is_folder else path.stem
    suffix = path.name.removeprefix(stem)
    create = Path.mkdir if is_folder else Path.touch
    for number in count(1):
        backup = path.with_name(f"{stem}.backup-{number}{suffix}")
        with suppress(FileExistsError):
            create(backup, exist_ok=False)
            break
    return backup
