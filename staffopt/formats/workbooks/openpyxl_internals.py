"""Every use of a private part of openpyxl.

Its read-only mode has no public way to do these three things. They are why
pyproject.toml bounds its version: run tests/formats/workbooks before raising the bound.
"""

from typing import Any


def keep_dates_as_numbers(book: Any) -> None:
    """Stop openpyxl from turning numbers into dates by their formats.

    `Worksheet.formatted` does that instead, in the same way for every kind of workbook.
    """
    book._date_formats = set()


def has_struck_font(book: Any) -> bool:
    """Tell whether any font is struck through. If none is, no cell need be asked."""
    return any(font.strike for font in book._fonts)


def part_name(sheet: Any) -> str:
    """Return the name of a worksheet's XML file within the workbook's archive."""
    return sheet._worksheet_path
