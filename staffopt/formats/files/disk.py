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
            f"{path}: it unpacks to more than {LARGEST_FILE >> 20} MB, the most that a file may hold"
        )
    return data


def unpacked(path: Path) -> Path:
    """Return the path without any ending .gz, so that tasks.csv.gz counts as tasks.csv."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_raw(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = (
                b""
                if size > LARGEST_FILE
                else file.read(size + 1 if size else LARGEST_FILE + 1)
            )
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {cause_of(error)}") from None
    if max(size, len(data)) > LARGEST_FILE:
        raise InputError(
            f"{path}: larger than {LARGEST_FILE >> 20} MB, the most that a file may hold"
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
    write_bytes(path, text.encode())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft beside `path`, which takes its place only if the block ends well."""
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
    """Fail before long work, not after it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name must end in {listed(suffixes, 'or')}{otherwise}"
        )
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        cause = (
            "it is a folder"
            if path.is_dir()
            else f"{path.parent} is not a writable folder"
        )
        raise InputError(f"{path}: cannot be written: {cause}")


def still_there(path: Path | None) -> None:
    """For a command with nothing to write, whose earlier output could pass for this one's."""
    if path is not None and path.exists():
        notices.warning(
            f"{path}: there is nothing to write, so the old file is still there, unchanged"
        )


def cause_of(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def require_distinct(output: Path, source: str) -> None:
    parts = (
        [Path(source), *Path(source).glob("*.[cCtT][sS][vV]")]
        if os.path.exists(source)
        else []
    )
    is_a_part = output.exists() and any(
        part.exists() and output.samefile(part) for part in parts
    )
    if is_a_part:
        raise InputError(
            f"{output}: writing here would destroy the instance; choose another name"
        )


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """One process at a time reads, changes and writes back, so that neither loses the other's change.

    The lock is on the folder, as the file itself gets replaced. Where the system has no such lock there is none.
    """
    with ExitStack() as held:
        with suppress(ImportError, OSError):
            import fcntl

            folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
            held.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
