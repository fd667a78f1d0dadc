"""Change the rows of tables in a user's file, in its own style, and leave the rest as it is."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from staffopt.core.errors import InputError
from staffopt.formats.files import backups, csv_files, disk, json_files, text
from staffopt.formats.tables import choices, sheets, tabular
from staffopt.formats.tables.sheets import Sheet
from staffopt.formats.workbooks import workbook, xlsx_editing
from staffopt.instances import cells
from staffopt.instances.schema import Layout


class Change(NamedTuple):
    layout: Layout
    added: Sequence[Mapping[str, Any]] = ()
    removed: Sequence[int] = ()  # by the numbers that messages give them


class _Arranged(NamedTuple):
    header: int  # its row's number
    headings: dict[int, str]  # those that it lacks, by their place
    rows: list[list[Any]]  # the added ones, in its order
    loses_cells: bool  # the removed rows hold more than the table's own columns


def require_editable(path: Path) -> None:
    for file in tabular.table_files(path) if path.is_dir() else [path]:
        if disk.read_raw(file).startswith(disk.GZIP):
            raise InputError(
                f"{file}: a gzip archive is only read; unpack it, so that a history can be added"
            )
    if path.is_file() and workbook.recognises(data := disk.read_bytes(path)):
        kind = workbook.kind_of(data, str(path))
        if kind != ".xlsx":
            raise InputError(
                f"{path}: an {kind} workbook is only read; save it as .xlsx, to which a history can be added"
            )


def apply(path: Path, changes: Sequence[Change], encoding: str | None = None) -> None:
    """A file changes in one step. A folder's files are all drafted first, and take their places in the given order."""
    if path.is_dir():
        by_stem = {
            choices.renamed(file.stem): file for file in tabular.table_files(path)
        }
        targets = [
            by_stem.get(
                tabular.named(by_stem, c.layout.name), path / f"{c.layout.name}.csv"
            )
            for c in changes
        ]
        edits = [
            _csv(target, change, encoding)
            for target, change in zip(targets, changes, strict=True)
        ]
        if any(loses for _, loses in edits):
            backups.keep(path, list(by_stem.values()))
        disk.write_together(
            {target: data for target, (data, _) in zip(targets, edits, strict=True)}
        )
        return
    data, loses_cells = disk.read_bytes(path), False
    for change in changes:
        if workbook.recognises(data):
            data, loses = _workbook(path, data, change)
            loses_cells |= loses
        else:
            old = text.decode(data, str(path), encoding)
            data = _like(
                path,
                data,
                old,
                json_files.with_rows(
                    old.text, change.layout.name, change.added, change.removed
                ),
            )
    if loses_cells:
        backups.keep(path)
    disk.write_bytes(path, data)


def _csv(path: Path, change: Change, encoding: str | None) -> tuple[bytes, bool]:
    data = disk.read_bytes(path) if path.exists() else b""
    old = text.decode(data, str(path), encoding)
    sheet = csv_files.read(old.text, str(path))
    arranged = _arranged(sheet, change)
    if not sheet.rows:
        return csv_files.to_bytes(
            [list(arranged.headings.values()), *arranged.rows]
        ), False
    delimiter, newline = sheet.delimiter or ",", "\r\n" if "\r\n" in old.text else "\n"
    lines = re.findall(
        r"[^\r\n]*(?:\r\n|\r|\n)",
        old.text + newline * (not old.text.endswith(("\n", "\r"))),
    )
    top = lines[arranged.header - 1].rstrip("\r\n")
    added = "".join(delimiter + name for name in arranged.headings.values())
    lines[arranged.header - 1] = top + added + lines[arranged.header - 1][len(top) :]
    for first, beyond in zip(
        sheet.numbers, [*sheet.numbers[1:], len(lines) + 1], strict=True
    ):
        if first in change.removed:
            lines[first - 1 : beyond - 1] = [""] * (beyond - first)
    edited = "".join(lines) + csv_files.dumps(arranged.rows, delimiter, newline)
    return _like(path, data, old, edited), arranged.loses_cells


def _workbook(path: Path, data: bytes, change: Change) -> tuple[bytes, bool]:
    found = {
        choices.renamed(title): (title, sheet)
        for title, sheet in workbook.read(data, str(path)).items()
    }
    title, sheet = found.get(
        tabular.named(found, change.layout.name),
        (change.layout.name, Sheet("", [], [])),
    )
    arranged = _arranged(sheet, change, is_padded=True)
    old = {
        number: _filled(row)
        for number, row in zip(sheet.numbers, sheet.rows, strict=True)
    }
    wanted = {
        number: row for number, row in old.items() if number not in change.removed
    }
    wanted[arranged.header] = wanted.get(arranged.header, {}) | arranged.headings
    wanted |= {
        number: _filled(row)
        for number, row in enumerate(arranged.rows, start=max(wanted) + 1)
    }
    values = {
        number: dict.fromkeys(old.get(number, ())) | wanted.get(number, {})
        for number in (*change.removed, *(wanted.keys() - old.keys()))
    }
    values[arranged.header] = dict(arranged.headings)
    try:
        edited = xlsx_editing.with_cells(
            data, title, values, arranged.header, last_row=max(wanted)
        )
        again = workbook.read(edited, str(path))[title]
        is_sound = wanted == {
            number: _filled(row)
            for number, row in zip(again.numbers, again.rows, strict=True)
        }
    except (KeyError, ValueError):
        is_sound = False
    if not is_sound:
        raise InputError(
            f"{path}, sheet {title}: its rows cannot be changed safely; clear any formulas and merged cells in and "
            "below its last rows, and save it again from a spreadsheet program"
        )
    return edited, arranged.loses_cells


def _arranged(sheet: Sheet, change: Change, is_padded: bool = False) -> _Arranged:
    """`is_padded` says that a row may go on with blank cells that are only formatted."""
    header, matches = sheets.find_header(sheet, change.layout)
    top = sheet.rows[header] if sheet.rows else []
    width = max(_filled(top), default=-1) + 1 if is_padded else len(top)
    used = {
        key for row in change.added for key, value in row.items() if value is not None
    }
    lacking = (
        f.name
        for f in change.layout.columns
        if f.name in used and f.name not in matches.values()
    )
    new = dict(enumerate(lacking, start=width))
    rows = [
        [row.get((matches | new).get(index, "")) for index in range(width + len(new))]
        for row in change.added
    ]
    removed = (
        row
        for number, row in zip(sheet.numbers, sheet.rows, strict=True)
        if number in change.removed
    )
    loses_cells = any(_filled(row).keys() - matches.keys() for row in removed)
    return _Arranged(sheet.numbers[header] if sheet.rows else 1, new, rows, loses_cells)


def _filled(row: Sequence[Any]) -> dict[int, Any]:
    return {index: cell for index, cell in enumerate(row) if not cells.is_blank(cell)}


def _like(path: Path, data: bytes, old: text.Decoded, new: str) -> bytes:
    """Keep the encoding, and the byte-order mark if there was one."""
    encoding = old.encoding.removesuffix("-sig")
    mark = "\ufeff" if data.decode(encoding).startswith("\ufeff") else ""
    try:
        return (mark + new).encode(encoding)
    except UnicodeEncodeError as error:
        raise InputError(
            f"{path}: {encoding} has no letter {error.object[error.start]!r}; save the file as UTF-8"
        ) from None
