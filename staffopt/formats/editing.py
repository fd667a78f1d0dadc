"""Add and remove rows in a user's file, in its own style, and leave the rest alone."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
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
    """Rows to add to one table, and rows to remove by their numbers in messages."""

    layout: Layout
    added: Sequence[Mapping[str, Any]] = ()
    removed: Sequence[int] = ()


class _Plan(NamedTuple):
    """A change, arranged in the columns of the sheet that it applies to."""

    header: int  # the number of the header's row
    new_headings: dict[int, str]  # by column
    new_rows: list[list[Any]]
    loses_cells: bool  # the removed rows hold more than the table's own columns


class _Edited(NamedTuple):
    """A file's new content, and whether it lacks cells that need a backup."""

    data: bytes
    loses_cells: bool = False


def require_editable(path: Path) -> None:
    """Refuse what can only be read: gzip archives, and workbooks other than .xlsx."""
    files = tabular.table_files(path) if path.is_dir() else [path]
    for file in files:
        if disk.read_raw(file).startswith(disk.GZIP):
            raise InputError(
                f"{file}: a gzip archive is only read; unpack it, "
                "so that a history can be added"
            )
    if not path.is_file():
        return
    data = disk.read_bytes(path)
    if workbook.recognises(data):
        suffix = workbook.suffix_of(data, str(path))
        if suffix != ".xlsx":
            raise InputError(
                f"{path}: an {suffix} workbook is only read; save it as .xlsx, "
                "to which a history can be added"
            )


def apply(path: Path, changes: Sequence[Change], encoding: str | None = None) -> None:
    """Apply changes to a JSON file, an .xlsx workbook or a folder of CSV files.

    A file changes in one step. A folder's files are all drafted first, and then take
    their places in the order of the changes.
    """
    if path.is_dir():
        _apply_to_folder(path, changes, encoding)
        return
    data = disk.read_bytes(path)
    needs_backup = False
    for change in changes:
        if workbook.recognises(data):
            edited = _edit_workbook(path, data, change)
        else:
            edited = _edit_json(path, data, change, encoding)
        data = edited.data
        needs_backup |= edited.loses_cells
    if needs_backup:
        backups.keep(path)
    disk.write_bytes(path, data)


def _apply_to_folder(
    folder: Path, changes: Sequence[Change], encoding: str | None
) -> None:
    files = {choices.renamed(file.stem): file for file in tabular.table_files(folder)}
    edits = {}
    for change in changes:
        stem = tabular.named(files, change.layout.name)
        file = files.get(stem, folder / f"{change.layout.name}.csv")
        edits[file] = _edit_csv(file, change, encoding)
    if any(edited.loses_cells for edited in edits.values()):
        backups.keep(folder, list(files.values()))
    disk.write_together({file: edited.data for file, edited in edits.items()})


def _edit_json(
    path: Path, data: bytes, change: Change, encoding: str | None
) -> _Edited:
    old = text.decode(data, str(path), encoding)
    table = change.layout.name
    new_text = json_files.with_rows(old.text, table, change.added, change.removed)
    return _Edited(_encode_as_before(path, data, old, new_text))


def _edit_csv(path: Path, change: Change, encoding: str | None) -> _Edited:
    """Edit the lines of a CSV file, keeping its delimiter and its line endings."""
    data = disk.read_bytes(path) if path.exists() else b""
    old = text.decode(data, str(path), encoding)
    sheet = csv_files.read(old.text, str(path))
    plan = _plan(sheet, change)
    new_headings = list(plan.new_headings.values())
    if not sheet.rows:
        return _Edited(csv_files.to_bytes([new_headings, *plan.new_rows]))

    delimiter = sheet.delimiter or ","
    newline = text.newline_of(old.text)
    content = old.text
    if not content.endswith(("\n", "\r")):
        content += newline
    lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)", content)

    header_line = lines[plan.header - 1]
    header = header_line.rstrip("\r\n")
    ending = header_line.removeprefix(header)
    lines[plan.header - 1] = delimiter.join([header, *new_headings]) + ending

    # A row may take several lines, so it reaches to where the next row starts.
    for first, beyond in pairwise([*sheet.numbers, len(lines) + 1]):
        if first in change.removed:
            lines[first - 1 : beyond - 1] = [""] * (beyond - first)
    new_text = "".join(lines) + csv_files.dumps(plan.new_rows, delimiter, newline)
    return _Edited(_encode_as_before(path, data, old, new_text), plan.loses_cells)


def _edit_workbook(path: Path, data: bytes, change: Change) -> _Edited:
    """Edit one worksheet, and read it back to see that it holds the expected cells."""
    found = {
        choices.renamed(title): (title, sheet)
        for title, sheet in workbook.read(data, str(path)).items()
    }
    name = tabular.named(found, change.layout.name)
    title, sheet = found.get(name, (change.layout.name, Sheet("", [], [])))
    plan = _plan(sheet, change, is_padded=True)

    old = _filled_rows(sheet)
    expected = {
        number: row for number, row in old.items() if number not in change.removed
    }
    expected[plan.header] = expected.get(plan.header, {}) | plan.new_headings
    for number, row in enumerate(plan.new_rows, start=max(expected) + 1):
        expected[number] = _filled(row)

    updates = {}
    for number in (*change.removed, *(expected.keys() - old.keys())):
        cleared = dict.fromkeys(old.get(number, ()))
        updates[number] = cleared | expected.get(number, {})
    updates[plan.header] = dict(plan.new_headings)

    with suppress(KeyError, ValueError):
        edited = xlsx_editing.with_cells(
            data, title, updates, plan.header, last_row=max(expected)
        )
        if _filled_rows(workbook.read(edited, str(path))[title]) == expected:
            return _Edited(edited, plan.loses_cells)
    raise InputError(
        f"{path}, sheet {title}: its rows cannot be changed safely; clear any formulas "
        "and merged cells in and below its last rows, "
        "and save it again from a spreadsheet program"
    )


def _plan(sheet: Sheet, change: Change, is_padded: bool = False) -> _Plan:
    """Arrange the added rows in the sheet's columns, with new columns where needed.

    `is_padded` says that the header may end in blank cells that are only formatted.
    """
    header, matches = sheets.find_header(sheet, change.layout)
    header_cells = sheet.rows[header] if sheet.rows else []
    width = len(header_cells)
    if is_padded:
        width = max(_filled(header_cells), default=-1) + 1

    lacking = [
        field.name
        for field in change.layout.columns
        if field.name not in matches.values()
        and any(row.get(field.name) is not None for row in change.added)
    ]
    new_headings = dict(enumerate(lacking, start=width))
    names = [matches.get(column, "") for column in range(width)] + lacking
    new_rows = [[row.get(name) for name in names] for row in change.added]

    loses_cells = not _columns_removed(sheet, change) <= matches.keys()
    header_number = sheet.numbers[header] if sheet.rows else 1
    return _Plan(header_number, new_headings, new_rows, loses_cells)


def _columns_removed(sheet: Sheet, change: Change) -> set[int]:
    """Return the columns in which the removed rows have a value."""
    columns: set[int] = set()
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        if number in change.removed:
            columns.update(_filled(row))
    return columns


def _filled_rows(sheet: Sheet) -> dict[int, dict[int, Any]]:
    """Return the cells that are not blank, by row number and column."""
    return dict(zip(sheet.numbers, map(_filled, sheet.rows), strict=True))


def _encode_as_before(path: Path, data: bytes, old: text.Decoded, new: str) -> bytes:
    """Encode new text in a file's old encoding, keeping any byte-order mark."""
    encoding = old.encoding.removesuffix("-sig")
    if data.decode(encoding).startswith("\ufeff"):
        new = "\ufeff" + new
    try:
        return new.encode(encoding)
    except UnicodeEncodeError as error:
        letter = error.object[error.start]
        raise InputError(
            f"{path}: {encoding} has no letter {letter!r}; save the file as UTF-8"
        ) from None


def _filled(row: Sequence[Any]) -> dict[int, Any]:
    return {index: cell for index, cell in enumerate(row) if not cells.is_blank(cell)}
