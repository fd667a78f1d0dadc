"""Reading within a limit, and writing so that a crash loses nothing."""

import gzip
import io
import os
import shutil
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from staffopt.core.errors import InputError, listed, notices

LARGEST_FILE = 256 * 2**20
GZIP = b"\x1f\x8b"


def read_bytes(path: Path) -> bytes:
    """Return the content of an input file, unpacked if it is compressed with gzip."""
    data = read_raw(path)
    if not data.startswith(GZIP):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LARGEST_FILE + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path}: the gzip archive is damaged or cut short: {cause_of(error)}"
        ) from None
    if len(data) > LARGEST_FILE:
        raise InputError(
            f"{path}: it unpacks to more than {LARGEST_FILE >> 20} MB, "
            "the most that a file may hold"
        )
    return data


def unpacked(path: Path) -> Path:
    """Return the path without any ending .gz, so that a.csv.gz counts as a.csv."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_raw(path: Path) -> bytes:
    """Return a file's bytes as they are stored, unless there are too many."""
    data = b""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            if size <= LARGEST_FILE:
                expected = size or LARGEST_FILE
                data = file.read(expected + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {cause_of(error)}") from None
    if max(size, len(data)) > LARGEST_FILE:
        raise InputError(
            f"{path}: larger than {LARGEST_FILE >> 20} MB, "
            "the most that a file may hold"
        )
    return data


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file in one step, keeping its permissions and any link to it."""
    write_together({path: data})


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Draft all the files first, and then put them in place in the given order."""
    with ExitStack() as drafts:
        for path, data in reversed(list(contents.items())):
            with drafts.enter_context(replacing(path)).open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())


def write_text(path: Path, text: str) -> None:
    """Replace a file by text in UTF-8, in one step."""
    write_bytes(path, text.encode())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft beside `path`, which replaces it only if the block succeeds."""
    target = Path(os.path.realpath(path))
    if target.exists() and not (target.is_file() or target.is_dir()):
        raise InputError(f"{path}: cannot be written: it is not an ordinary file")
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {cause_of(error)}") from None
    finally:
        if draft.is_dir():
            shutil.rmtree(draft)
        elif draft.exists():
            draft.unlink()


def require_writable(
    path: Path, suffixes: tuple[str, ...], otherwise: str = ""
) -> None:
    """Refuse an output path before long work is done, rather than after it.

    `otherwise` ends the message about a wrong suffix.
    """
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name must end in {listed(suffixes, 'or')}{otherwise}"
        )
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(
            f"{path}: cannot be written: {path.parent} is not a writable folder"
        )


def still_there(path: Path | None) -> None:
    """Warn that an earlier output is still there, and could pass for a new one."""
    if path is not None and path.exists():
        notices.warning(
            f"{path}: there is nothing to write, so the old file is still there, "
            "unchanged"
        )


def cause_of(error: Exception) -> str:
    """Return the system's reason for an error, as the end of a message."""
    return (getattr(error, "strerror", None) or str(error)).lower()


def require_distinct(output: Path, source: str) -> None:
    """Refuse an output that is the instance's own file, or a table of its folder."""
    if not (os.path.exists(source) and output.exists()):
        return
    parts = [Path(source), *Path(source).glob("*.[cCtT][sS][vV]")]
    if any(part.exists() and output.samefile(part) for part in parts):
        raise InputError(
            f"{output}: writing here would destroy the instance; choose another name"
        )


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Let one process at a time read, change and write back a file.

    Otherwise one could undo another's change. The lock is on the folder, since the file
    itself gets replaced. On a system without `flock`, nothing is locked.
    """
    with ExitStack() as held:
        with suppress(ImportError, OSError):
            import fcntl

            folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
            held.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
