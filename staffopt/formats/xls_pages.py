"""The pages of an old .xls workbook."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

from staffopt.formats import pages
from staffopt.formats.pages import ErrorCell, Page, Span


def read(data: bytes, source: str) -> Iterator[tuple[str, Page]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in book.sheets():
        page = Page(
            f"{source}, sheet {sheet.name}",
            merged=[Span(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells],
            hidden_rows={row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden},
            hidden_columns={column + 1 for column, facts in sheet.colinfo_map.items() if facts.hidden},
            is_hidden=bool(sheet.visibility),
        )
        for number in range(1, sheet.nrows + 1):
            row = page.rows[number] = []
            for column, cell in enumerate(sheet.row(number - 1), start=1):
                style = book.xf_list[cell.xf_index]
                row.append(_value(cell, book.format_map[style.format_key].format_str, book.datemode, number, column))
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # what libraries store for a formula
                    page.uncomputed = page.uncomputed or f"cell {pages.address(number, column)}"
                if row[-1] is not None and book.font_list[style.font_index].struck_out:
                    page.struck_rows.add(number)
        yield sheet.name, page


def _value(cell: Any, number_format: str, date_mode: int, row: int, column: int) -> Any:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return cell.value
        case xlrd.XL_CELL_NUMBER:
            return pages.as_shown(cell.value, number_format)
        case xlrd.XL_CELL_DATE if cell.value < 1 or "[h" in number_format.lower():
            return datetime.timedelta(milliseconds=round(cell.value * 86_400_000))
        case xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, date_mode)
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_ERROR:
            return ErrorCell(xlrd.error_text_from_code[cell.value], pages.address(row, column))
    return None
