"""Workbooks to sheets, and sheets to .xlsx."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.tables.sheets import Sheet
from staffopt.formats.workbooks import ods, xls, xlsx
from staffopt.formats.workbooks.worksheets import MOST_ROWS

LARGEST_UNPACKED = 256 * 2**20
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_READERS = {".xlsx": xlsx.read, ".xls": xls.read, ".ods": ods.read}


def recognises(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def kind_of(data: bytes, source: str) -> str:
    """The ending that its name should have."""
    if data.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(
                f"{source}: the workbook has a password; save it without one"
            )
        return ".xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (
            size := sum(entry.file_size for entry in archive.infolist())
        ) > LARGEST_UNPACKED:
            raise InputError(
                f"{source}: it unpacks to {size >> 20:,} MB; the most is {LARGEST_UNPACKED >> 20} MB"
            )
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(
                f"{source}: a binary .xlsb workbook is not supported; save it as .xlsx"
            )
        return ".ods" if "content.xml" in archive.namelist() else ".xlsx"


def read(data: bytes, source: str, decimal: str | None = None) -> dict[str, Sheet]:
    try:
        return {
            title: page.as_sheet(decimal)
            for title, page in _READERS[kind_of(data, source)](data, source)
        }
    except (InputError, MemoryError, ImportError):
        raise
    except (
        Exception
    ) as error:  # a damaged file fails in any of the layers beneath the libraries
        raise InputError(
            f"{source}: not a readable workbook: {str(error)[:200] or type(error).__name__}"
        ) from None


def to_bytes(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold, buffer = Workbook(write_only=True), Font(bold=True), io.BytesIO()
    for title, content in sheets.items():
        page, rows = book.create_sheet(title), list(content)
        if len(rows) > MOST_ROWS:
            raise InputError(
                f"the table {title} has more rows than a sheet can hold; write a folder of CSV files"
            )
        page.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=True), start=1):
            page.column_dimensions[get_column_letter(index)].width = min(
                40, 4 + max(len(str(cell)) for cell in column)
            )
        for row in rows:
            cells = [
                WriteOnlyCell(page, None if value is None else as_stored(value))
                for value in row
            ]
            for cell, value in zip(cells, row, strict=True):
                # Said outright, or '=1+1' would become a formula and a float would lose its 17th digit.
                cell.data_type = "s" if isinstance(value, str) else "n"
                if row is rows[0]:
                    cell.font = bold
            page.append(cells)
    book.save(buffer)
    return buffer.getvalue()


def as_stored(value: Any) -> str:
    """Excel reads _x0041_ as the letter A, unless its underscore is escaped."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", str(value))
