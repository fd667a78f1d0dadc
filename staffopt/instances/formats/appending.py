"""Add rows to one table of a user's file, in its own style, and leave the rest as it is."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from staffopt.errors import InputError
from staffopt.instances.formats import files, json_files, text
from staffopt.instances.schema import Layout

Rows = Sequence[Mapping[str, Any]]


def add_rows(path: Path, layout: Layout, rows: Rows, encoding: str | None = None) -> None:
    data = files.read_bytes(path)
    old = text.decode(data, str(path), encoding)
    _write_like(path, data, old, json_files.with_rows_added(old.text, layout.name, rows))


def _write_like(path: Path, data: bytes, old: text.Decoded, new: str) -> None:
    """Keep the encoding, and the byte-order mark if there was one."""
    mark = "\ufeff" if data.decode(old.encoding).startswith("\ufeff") else ""
    try:
        files.write_bytes(path, (mark + new).encode(old.encoding))
    except UnicodeEncodeError as error:
        letter = error.object[error.start]
        raise InputError(f"{path}: {old.encoding} has no letter {letter!r}; save the file as UTF-8") from None
