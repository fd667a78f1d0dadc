"""Excel workbooks to sheets and back."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.sheets import Sheet

LARGEST_UNPACKED = 256 * 2**20
MOST_ROWS, MOST_CELLS = 2**20, 20_000_000  # Excel's own limit on rows
# A formula whose result no spreadsheet program has stored. It would read as a blank.
_UNCOMPUTED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*(?:<(?:\w+:)?v\s*/>|<v></v>)?\s*</(?:\w+:)?c>")


def recognises(data: bytes, source: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: an old .xls workbook, or one with a password; save it as a plain .xlsx")
    return data.startswith(b"PK\x03\x04")


def read(data: bytes, source: str, decimal: str | None = None) -> dict[str, Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if (size := sum(entry.file_size for entry in archive.infolist())) > LARGEST_UNPACKED:
                raise InputError(f"{source}: it unpacks to {size >> 20:,} MB; the most is {LARGEST_UNPACKED >> 20} MB")
            doubtful = any(_may_hold_uncomputed(archive, name) for name in archive.namelist() if "worksheets/" in name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if doubtful else None
            sheets = {}
            for page in values.worksheets:
                place = f"{source}, sheet {page.title}"
                sheets[page.title] = Sheet.of(place, _rows(page, place), decimal=decimal)
                sheets[page.title].flaw = formulas and _uncomputed(page, formulas[page.title], place)
            return sheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in any of the layers beneath openpyxl
        raise InputError(
            f"{source}: not a readable .xlsx workbook: {str(error)[:200] or type(error).__name__}"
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
            raise InputError(f"the table {title} has more rows than a sheet can hold; write a folder of CSV files")
        page.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=True), start=1):
            page.column_dimensions[get_column_letter(index)].width = min(40, 4 + max(len(str(cell)) for cell in column))
        for row in rows:
            cells = [WriteOnlyCell(page, None if value is None else as_stored(value)) for value in row]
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


def _rows(page: Any, place: str) -> Iterator[tuple[int, list[Any]]]:
    page.reset_dimensions()  # some programs state them wrongly
    count = 0
    for number, row in enumerate(page.iter_rows(), start=1):
        count += len(row)
        if number > MOST_ROWS or count > MOST_CELLS or (len(row) > 10_000 and count > MOST_CELLS // 20):
            raise InputError(f"{place}, row {number}: the sheet has too many cells; clear those far from the table")
        if row:
            yield number, [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str) and "_x00" in value:
        return value.replace("_x000D_\n", "\n").replace("_x005F_", "_")
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # the 007 that the user sees
    return value


def _may_hold_uncomputed(archive: zipfile.ZipFile, name: str) -> bool:
    """A quick look at the XML, in overlapping pieces, which spares most workbooks a second reading."""
    with archive.open(name) as part:
        piece = b""
        while more := part.read(2**18):
            piece = piece[-4096:] + more
            if _UNCOMPUTED.search(piece):
                return True
    return False


def _uncomputed(values: Any, formulas: Any, place: str) -> str | None:
    formulas.reset_dimensions()
    for computed, written in zip(values.iter_rows(), formulas.iter_rows(), strict=False):
        for result, formula in zip(computed, written, strict=False):
            if formula.data_type == "f" and result.value is None and result.data_type == "n":
                return f"{place}, cell {formula.coordinate}: its formula has no result yet; open and save the workbook"
    return None
