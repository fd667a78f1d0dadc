"""Read the worksheets of an old .xls workbook. xlrd counts rows and columns from 0."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

from staffopt.formats.workbooks import worksheets
from staffopt.formats.workbooks.worksheets import ErrorCell, Span, Worksheet

# The day that dates count from, by a workbook's date mode
_EPOCHS = (datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1))


def read(data: bytes, source: str) -> Iterator[tuple[str, Worksheet]]:
    """Yield each worksheet with its title."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    for sheet in book.sheets():
        worksheet = Worksheet(f"{source}, sheet {sheet.name}")
        worksheet.is_hidden = bool(sheet.visibility)
        worksheet.hidden_rows = _hidden(sheet.rowinfo_map)
        worksheet.hidden_columns = _hidden(sheet.colinfo_map)
        for top, bottom, left, right in sheet.merged_cells:
            worksheet.merged.append(Span(top + 1, left + 1, bottom, right))
        for index in range(sheet.nrows):
            _add_row(worksheet, book, index + 1, sheet.row(index))
        yield sheet.name, worksheet


def _hidden(formats: dict[int, Any]) -> set[int]:
    return {index + 1 for index, format in formats.items() if format.hidden}


def _add_row(worksheet: Worksheet, book: Any, number: int, cells: list[Any]) -> None:
    row = []
    for column, cell in enumerate(cells, start=1):
        value = _value(worksheet, book, cell, worksheets.address(number, column))
        font = book.font_list[book.xf_list[cell.xf_index].font_index]
        if value is not None and font.struck_out:
            worksheet.struck_rows.add(number)
        row.append(value)
    worksheet.rows[number] = row


def _value(worksheet: Worksheet, book: Any, cell: Any, address: str) -> Any:
    import xlrd

    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    epoch = _EPOCHS[book.datemode]
    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            if not cell.value:  # Libraries store empty text as a formula's result.
                worksheet.mark_uncomputed(address)
            return cell.value
        case xlrd.XL_CELL_NUMBER:
            return worksheet.formatted(cell.value, code or "General", epoch)
        case xlrd.XL_CELL_DATE:  # The built-in dates of some locales have no code.
            return worksheet.formatted(cell.value, code or "yyyy-mm-dd", epoch)
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_ERROR:
            return ErrorCell(xlrd.error_text_from_code[cell.value], address)
    return None
