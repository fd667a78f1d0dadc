"""Read the worksheets of an OpenDocument workbook."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from staffopt.formats.workbooks import worksheets
from staffopt.formats.workbooks.worksheets import ErrorCell, Span, Worksheet

_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SHOWN_NUMBER = re.compile(r"[-−(]?\d[\d.,'’\s]*([eE][-+]?\d+)?\)?")
_WHITESPACE = {"s": " ", "tab": "\t", "line-break": "\n"}
_MOST_SPACES = 1000


class _Run(NamedTuple):
    """An element that stands for one or more equal rows or columns."""

    numbers: range
    attributes: dict[str, str]
    element: Element

    @property
    def is_hidden(self) -> bool:
        return self.attributes.get("visibility", "visible") != "visible"


def read(data: bytes, source: str) -> Iterator[tuple[str, Worksheet]]:
    """Yield each worksheet with its title."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = ElementTree.fromstring(archive.read("content.xml"))
    hidden_styles = {
        _attributes(style).get("name")
        for style in content.iterfind(".//{*}style")
        if any(_attributes(child).get("display") == "false" for child in style)
    }
    number_formats = content.iterfind(".//{*}number")
    is_scaled = any("display-factor" in _attributes(each) for each in number_formats)
    for table in content.iterfind(".//{*}spreadsheet/{*}table"):
        attributes = _attributes(table)
        title = attributes["name"]
        is_hidden = attributes.get("style-name", "") in hidden_styles
        worksheet = Worksheet(f"{source}, sheet {title}", is_hidden=is_hidden)
        _add_cells(worksheet, table)
        if is_scaled:
            worksheet.notes.append(
                "a format scales the numbers that it shows; they are read unscaled, "
                "in the unit shown"
            )
        yield title, worksheet


def _add_cells(worksheet: Worksheet, table: Element) -> None:
    for column in _runs(table.iterfind(".//{*}table-column"), "columns"):
        if column.is_hidden:
            worksheet.hidden_columns.update(column.numbers[: worksheets.MOST_COLUMNS])
    width = 0
    for row in _runs(table.iterfind(".//{*}table-row"), "rows"):
        for cell in _runs(iter(row.element), "columns"):
            shown = "\n".join(map(_text, cell.element.iterfind("{*}p")))
            if not (shown or cell.attributes.keys() & {"value-type", "formula"}):
                continue
            # A small file can repeat a row endlessly.
            width = max(width, cell.numbers[-1])
            bottom = row.numbers[-1]
            worksheets.require_room(worksheet.source, bottom, bottom * width)
            if row.is_hidden:
                worksheet.hidden_rows.update(row.numbers)
            _add_cell(worksheet, row.numbers, cell, shown)


def _add_cell(worksheet: Worksheet, rows: range, cell: _Run, shown: str) -> None:
    attributes = cell.attributes
    top = rows[0]
    left = cell.numbers[0]
    height = int(attributes.get("number-rows-spanned", 1))
    width = int(attributes.get("number-columns-spanned", 1))
    if height * width > 1:
        worksheet.merged.append(Span(top, left, top + height - 1, left + width - 1))
    address = worksheets.address(top, left)
    value = _value(worksheet, attributes, shown, address)
    worksheet.fill(Span(top, left, rows[-1], cell.numbers[-1]), value)
    has_result = "value-type" in attributes or cell.element.find("{*}p") is not None
    if "formula" in attributes and not has_result:
        worksheet.mark_uncomputed(address)


def _value(
    worksheet: Worksheet, attributes: dict[str, str], shown: str, address: str
) -> Any:
    """Return what the cell stores. What it shows adds only a unit or leading zeros."""
    has_failed = "formula" in attributes and _ERROR.fullmatch(shown.strip())
    if attributes.get("value-type") == "error" or has_failed:
        return ErrorCell(shown.strip(), address)
    if "value" in attributes:
        number = float(attributes["value"])
        if re.fullmatch(r"0\d+", shown) and int(shown) == number:
            return shown
        return worksheet.with_unit(number, _SHOWN_NUMBER.sub("", shown, count=1))
    if duration := _DURATION.fullmatch(attributes.get("time-value", "")):
        days, hours, minutes, seconds = map(float, duration.groups("0")[1:])
        length = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
        return worksheets.as_time(-length if duration[1] else length)
    if "date-value" in attributes:
        return datetime.datetime.fromisoformat(attributes["date-value"])
    if "boolean-value" in attributes:
        return attributes["boolean-value"].lower() == "true"
    return attributes.get("string-value", shown) or None


def _text(element: Element) -> str:
    """Return a paragraph's text, in which runs of spaces are elements of their own."""
    repeats = min(int(_attributes(element).get("c", 1)), _MOST_SPACES)
    whitespace = _WHITESPACE.get(_local_name(element.tag), "") * repeats
    pieces = [whitespace, element.text]
    for child in element:
        pieces += [_text(child), child.tail]
    return "".join(filter(None, pieces))


def _runs(elements: Iterator[Element], what: str) -> Iterator[_Run]:
    """Yield each element with the "rows" or "columns" that it stands for."""
    first = 1
    for element in elements:
        attributes = _attributes(element)
        count = max(1, int(attributes.get(f"number-{what}-repeated", 1)))
        yield _Run(range(first, first + count), attributes, element)
        first += count


def _attributes(element: Element) -> dict[str, str]:
    return {_local_name(key): value for key, value in element.items()}


def _local_name(name: str) -> str:
    """Return an XML name without its namespace."""
    return name.rpartition("}")[2]
