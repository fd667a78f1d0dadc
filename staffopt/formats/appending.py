"""Add rows to one table of a user's file, in its own style, and leave the rest as it is."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats import csv_files, files, json_files, sheets, tabular, text, workbook_edits, workbooks
from staffopt.formats.sheets import Sheet
from staffopt.instances.schema import Layout

Rows = Sequence[Mapping[str, Any]]


def add_rows(path: Path, layout: Layout, rows: Rows, encoding: str | None = None) -> None:
    if path.is_dir():
        by_stem = {file.stem: file for file in tabular.table_files(path)}
        name = tabular.named(by_stem, layout.name)
        _add_to_csv(by_stem[name] if name else path / f"{layout.name}.csv", layout, rows, encoding)
    elif workbooks.recognises(data := files.read_bytes(path)):
        _add_to_workbook(path, data, layout, rows)
    else:
        old = text.decode(data, str(path), encoding)
        _write_like(path, data, old, json_files.with_rows_added(old.text, layout.name, rows))


def _add_to_csv(path: Path, layout: Layout, rows: Rows, encoding: str | None) -> None:
    data = files.read_bytes(path) if path.exists() else b""
    old = text.decode(data, str(path), encoding)
    sheet = csv_files.read(old.text, str(path))
    if not sheet.rows:
        columns = [field.name for field in layout.columns]
        files.write_bytes(path, csv_files.to_bytes([columns, *([row[key] for key in columns] for row in rows)]))
        return
    header_line, new_headings, cells = _arranged(sheet, layout, rows)
    delimiter, newline = sheet.delimiter or ",", "\r\n" if "\r\n" in old.text else "\n"
    lines = re.split(r"(\r\n|\r|\n)", old.text)  # with their endings between them
    lines[2 * (header_line - 1)] += "".join(delimiter + name for name in new_headings.values())
    before = "".join(lines) + newline * (not old.text.endswith(("\n", "\r")))
    _write_like(path, data, old, before + csv_files.dumps(cells, delimiter, newline))


def _add_to_workbook(path: Path, data: bytes, layout: Layout, rows: Rows) -> None:
    found = workbooks.read(data, str(path))
    title = tabular.named(found, layout.name)
    sheet = found[title] if title else Sheet("", [], [])
    header_row, new_headings, cells = _arranged(sheet, layout, rows)
    if not sheet.rows:
        cells, new_headings = [list(new_headings.values()), *cells], {}
    try:
        edited = workbook_edits.with_rows(data, title or layout.name, header_row, new_headings, cells)
        is_sound = len(workbooks.read(edited, str(path))[title or layout.name].rows) == len(sheet.rows) + len(cells)
    except (KeyError, ValueError):
        is_sound = False
    if not is_sound:
        raise InputError(
            f"{path}: rows cannot be added safely to this workbook; save it again from a spreadsheet program"
        )
    files.write_bytes(path, edited)


def _arranged(sheet: Sheet, layout: Layout, rows: Rows) -> tuple[int, dict[int, str], list[list[Any]]]:
    """The header's row number, the headings that it lacks by their place, and the rows in its order."""
    header, matches = sheets.find_header(sheet, layout)
    width = max(map(len, sheet.rows[header : header + 1]), default=0)
    new = dict(enumerate((field.name for field in layout.columns if field.name not in matches.values()), start=width))
    cells = [[row.get((matches | new).get(index, "")) for index in range(width + len(new))] for row in rows]
    return sheet.numbers[header] if sheet.rows else 1, new, cells


def _write_like(path: Path, data: bytes, old: text.Decoded, new: str) -> None:
    """Keep the encoding, and the byte-order mark if there was one."""
    encoding = old.encoding.removesuffix("-sig")
    mark = "\ufeff" if data.decode(encoding).startswith("\ufeff") else ""
    try:
        files.write_bytes(path, (mark + new).encode(encoding))
    except UnicodeEncodeError as error:
        raise InputError(
            f"{path}: {encoding} has no letter {error.object[error.start]!r}; save the file as UTF-8"
        ) from None
