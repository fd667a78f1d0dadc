"""The pages of an old .xls workbook."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

from staffopt.formats.workbooks import worksheets
from staffopt.formats.workbooks.worksheets import ErrorCell, Page, Span


def read(data: bytes, source: str) -> Iterator[tuple[str, Page]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    epoch = (
        datetime.datetime(1904, 1, 1)
        if book.datemode
        else datetime.datetime(1899, 12, 30)
    )
    for sheet in book.sheets():
        page = Page(
            f"{source}, sheet {sheet.name}",
            merged=[
                Span(top + 1, left + 1, bottom, right)
                for top, bottom, left, right in sheet.merged_cells
            ],
            hidden_rows={
                row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden
            },
            hidden_columns={
                column + 1
                for column, facts in sheet.colinfo_map.items()
                if facts.hidden
            },
            is_hidden=bool(sheet.visibility),
        )
        for number in range(1, sheet.nrows + 1):
            row = page.rows[number] = []
            for column, cell in enumerate(sheet.row(number - 1), start=1):
                style = book.xf_list[cell.xf_index]
                row.append(
                    _value(
                        page,
                        cell,
                        book.format_map[style.format_key].format_str,
                        epoch,
                        worksheets.address(number, column),
                    )
                )
                if (
                    cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
                ):  # what libraries store for a formula
                    page.uncomputed = (
                        page.uncomputed or f"cell {worksheets.address(number, column)}"
                    )
                if row[-1] is not None and book.font_list[style.font_index].struck_out:
                    page.struck_rows.add(number)
        yield sheet.name, page


def _value(
    page: Page, cell: Any, code: str | None, epoch: datetime.datetime, address: str
) -> Any:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return cell.value
        case xlrd.XL_CELL_NUMBER:
            return page.formatted(cell.value, code or "General", epoch)
        case xlrd.XL_CELL_DATE:  # The built-in dates of some locales have no code.
            return page.formatted(cell.value, code or "yyyy-mm-dd", epoch)
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_ERROR:
            return ErrorCell(xlrd.error_text_from_code[cell.value], address)
    return None
