"""Workbooks to sheets, and sheets to .xlsx."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.tables.sheets import Sheet
from staffopt.formats.workbooks import ods, xls, xlsx
from staffopt.formats.workbooks.worksheets import MOST_ROWS, letters

LARGEST_UNPACKED = 256 * 2**20
_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"  # the container of .xls files, and of encrypted ones
_WIDEST_COLUMN = 40  # characters
_READERS = {".xlsx": xlsx.read, ".xls": xls.read, ".ods": ods.read}


def recognises(data: bytes) -> bool:
    """Tell whether a file is in a container that workbooks use."""
    return data.startswith((_ZIP, _COMPOUND))


def suffix_of(data: bytes, source: str) -> str:
    """Return the suffix that a workbook's content calls for, or refuse the workbook."""
    if data.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(
                f"{source}: the workbook has a password; save it without one"
            )
        return ".xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        names = archive.namelist()
    if size > LARGEST_UNPACKED:
        raise InputError(
            f"{source}: it unpacks to {size >> 20:,} MB; "
            f"the most is {LARGEST_UNPACKED >> 20} MB"
        )
    if "xl/workbook.bin" in names:
        raise InputError(
            f"{source}: a binary .xlsb workbook is not supported; save it as .xlsx"
        )
    return ".ods" if "content.xml" in names else ".xlsx"


def read(data: bytes, source: str, decimal: str | None = None) -> dict[str, Sheet]:
    """Return a workbook's sheets by their titles."""
    try:
        reader = _READERS[suffix_of(data, source)]
        return {
            title: worksheet.as_sheet(decimal)
            for title, worksheet in reader(data, source)
        }
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        # A damaged file may fail in any of the layers beneath the libraries.
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"{source}: not a readable workbook: {cause}") from None


def to_bytes(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    """Return an .xlsx workbook with the given rows, by the titles of its sheets."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for title, content in sheets.items():
        rows = list(content)
        if len(rows) > MOST_ROWS:
            raise InputError(
                f"the table {title} has more rows than a sheet can hold; "
                "write a folder of CSV files"
            )
        _write_rows(book.create_sheet(title), rows)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _write_rows(worksheet: Any, rows: list[Sequence[Any]]) -> None:
    """Write rows under a bold, frozen header, in columns that fit the first rows."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    worksheet.freeze_panes = "A2"
    for index, column in enumerate(zip(*rows[:200], strict=True), start=1):
        width = 4 + max(len(str(cell)) for cell in column)
        worksheet.column_dimensions[letters(index)].width = min(_WIDEST_COLUMN, width)
    for index, row in enumerate(rows):
        cells = []
        for value in row:
            cell = WriteOnlyCell(worksheet, None if value is None else as_stored(value))
            # Left to openpyxl, '=1+1' would become a formula and a float would lose
            # its 17th digit.
            cell.data_type = "s" if isinstance(value, str) else "n"
            if isinstance(value, bool):
                cell.value = value
            if index == 0:
                cell.font = Font(bold=True)
            cells.append(cell)
        worksheet.append(cells)


def as_stored(value: Any) -> str:
    """Return a value as text. Excel would read an unescaped _x0041_ as the letter A."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", str(value))
