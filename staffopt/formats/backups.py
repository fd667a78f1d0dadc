"""Before a file that a person may have edited is replaced, it is kept under a free name."""

import errno
import hashlib
import io
import json
import os
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from staffopt.core.errors import InputError, notices
from staffopt.formats import files, json_files, sol_files, workbooks

MANIFEST = ".staffopt"  # in a folder that we wrote: each file's digest
_ATTRIBUTE = "user.staffopt"  # of a file that we wrote: its digest, for which plain text has no room
_DATED = "docProps/core.xml"  # the only part of a workbook that differs from one writing to the next


def write(path: Path, data: bytes, is_solution: bool) -> None:
    if path.is_file() and not _is_expendable(path, data, is_solution):
        keep(path)
    with files.replacing(path) as draft:
        files.fill(draft, data)
        with suppress(OSError, AttributeError):  # not every system has such attributes
            os.setxattr(draft, _ATTRIBUTE, _entry("", data).encode())


def keep(path: Path, members: Sequence[Path] | None = None) -> None:
    """A file, or a folder's `members`. It is copied and not renamed, so that a crash never leaves its name empty."""
    backup = None
    try:
        backup = _claim_a_name(path, is_folder=members is not None)
        for original in [path] if members is None else members:
            shutil.copy2(original, backup if members is None else backup / original.name)
    except OSError as error:
        if backup:  # half a copy would pass for a whole one
            (os.unlink if members is None else shutil.rmtree)(backup)
        cause = files.cause_of(error)
        raise InputError(f"{path}: it stays as it is, since no copy of it can be kept: {cause}") from None
    notices.warning(f"{path}: what was there is moved aside to {backup}")


def stamped(workbook: bytes) -> bytes:
    """With the digest of its content as the archive's comment, by which we later know that nobody has changed it."""
    buffer = io.BytesIO(workbook)
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = _digest_of_parts(archive)
    return buffer.getvalue()


def manifest(contents: Mapping[str, bytes]) -> bytes:
    return "".join(_entry(name, data) for name, data in contents.items()).encode()


def are_expendable(old: Sequence[Path], contents: Mapping[str, bytes]) -> bool:
    """Whether each of a folder's files is what we would write, or have written."""
    for file in old:
        try:
            data, listing = files.read_bytes(file), file.with_name(MANIFEST)
            if data != contents.get(file.name) and _entry(file.name, data).encode() not in files.read_bytes(listing):
                return False
        except InputError:
            return False
    return True


def _entry(name: str, data: bytes) -> str:
    return f"{hashlib.sha256(data).hexdigest()}  {name}\n"


def _is_expendable(path: Path, new: bytes, is_solution: bool) -> bool:
    with suppress(Exception):  # whatever cannot be read as ours is somebody's
        old = files.read_bytes(path)
        if old == new or not old.strip():
            return True
        if workbooks.recognises(old):
            workbooks.kind_of(old, str(path))  # within the limit of size
            return _is_our_workbook(old, new)
        return _may_be_untouched(path, old) and _is_of_the_same_kind(path.suffix.lower(), old, new, is_solution)
    return False


def _is_our_workbook(old: bytes, new: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(old)) as archive:
        if (digest := _digest_of_parts(archive)) == archive.comment:
            return True
    with zipfile.ZipFile(io.BytesIO(new)) as archive:
        return digest == _digest_of_parts(archive)


def _may_be_untouched(path: Path, data: bytes) -> bool:
    """Since we wrote it. Where the file system keeps no attributes, nothing tells."""
    try:
        return os.getxattr(path, _ATTRIBUTE) == _entry("", data).encode()
    except (OSError, AttributeError) as error:
        return getattr(error, "errno", errno.ENOTSUP) == errno.ENOTSUP


def _is_of_the_same_kind(suffix: str, old: bytes, new: bytes, is_solution: bool) -> bool:
    """And in our layout, and without a history."""
    if suffix == ".json":
        content = json.loads(old)
        is_a_record = content.get("history") or content.get("withdrawn")
        return ("solution" in content) == is_solution and not is_a_record and json_files.dumps(content).encode() == old
    if suffix == ".sol":
        return sol_files.recognises(old.decode())
    return is_solution and old.decode("utf-8-sig").split("\n")[0] == new.decode("utf-8-sig").split("\n")[0]


def _digest_of_parts(archive: zipfile.ZipFile) -> bytes:
    parts = {name: archive.read(name) for name in sorted(archive.namelist()) if name != _DATED}
    return b"staffopt " + hashlib.sha256(manifest(parts)).hexdigest().encode()


def _claim_a_name(path: Path, is_folder: bool) -> Path:
    """Making it is the test that it is free, so two commands at once get two names."""
    path = path if path.name not in ("", "..") else path.resolve()
    stem, suffix = (path.name, "") if is_folder else (path.stem, path.suffix)
    for number in count(1):
        backup = path.with_name(f"{stem}.backup-{number}{suffix}")
        with suppress(FileExistsError):
            (backup.mkdir if is_folder else backup.touch)(exist_ok=False)
            break
    return backup
