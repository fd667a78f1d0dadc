"""The pages of an OpenDocument workbook. Calamine gives the values; what it passes over is looked up in the XML."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from staffopt.formats import pages
from staffopt.formats.pages import ErrorCell, Page, Span

_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
Shown = dict[tuple[int, int], str]  # by row and column


def read(data: bytes, source: str) -> Iterator[tuple[str, Page]]:
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = ElementTree.fromstring(archive.read("content.xml"))
    styles = content.iterfind(".//{*}style")
    hidden = {_facts(style).get("name") for style in styles if any(_facts(p).get("display") == "false" for p in style)}
    found = {}
    # The survey comes first, since a small file can repeat a row a billion times.
    for table in content.iterfind(".//{*}spreadsheet/{*}table"):
        facts = _facts(table)
        page = Page(f"{source}, sheet {facts['name']}", is_hidden=facts.get("style-name", "") in hidden)
        found[facts["name"]] = page, *_survey(page, table)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for title, (page, errors, shown) in found.items():
        for number, row in enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False), start=1):
            page.rows[number] = [_value(cell, shown.get((number, k), "")) for k, cell in enumerate(row, start=1)]
        for (number, column), code in errors.items():  # calamine's range ends at the last value
            line = page.rows.setdefault(number, [])
            line += [None] * (column - len(line))
            line[column - 1] = ErrorCell(code, pages.address(number, column))
        yield title, page


def _value(cell: Any, shown: str) -> Any:
    if type(cell) not in (int, float):
        return None if cell == "" else cell
    if re.fullmatch(r"0\d+", shown):
        return shown
    return pages.with_unit(cell, shown.lstrip("-0123456789.,\u00a0 "))


def _survey(page: Page, table: Element) -> tuple[Shown, Shown]:
    """Adds the layout to the page, and gives the errors and the text of the numbers."""
    errors: Shown = {}
    shown: Shown = {}
    width = 0
    for columns, facts, _ in _runs(table.iterfind(".//{*}table-column"), "columns"):
        page.hidden_columns.update(columns[: 2**14] if _is_hidden(facts) else ())
    for rows, row_facts, row in _runs(table.iterfind(".//{*}table-row"), "rows"):
        for columns, facts, cell in _runs(iter(row), "columns"):
            text = "".join(part for paragraph in cell.iterfind("{*}p") for part in paragraph.itertext()).strip()
            if not (text or facts.keys() & {"value-type", "formula"}):
                continue
            width = max(width, columns[-1])
            pages.require_room(page.source, rows[-1], rows[-1] * width)
            page.hidden_rows.update(rows if _is_hidden(row_facts) else ())
            down, across = (int(facts.get(f"number-{what}-spanned", 1)) for what in ("rows", "columns"))
            if down * across > 1:
                page.merged.append(Span(rows[0], columns[0], rows[0] + down - 1, columns[0] + across - 1))
            is_error = facts.get("value-type") == "error" or ("formula" in facts and _ERROR.fullmatch(text))
            (errors if is_error else shown).update({(r, c): text for r in rows for c in columns})
            if "formula" in facts and "value-type" not in facts and cell.find("{*}p") is None:
                page.uncomputed = page.uncomputed or f"cell {pages.address(rows[0], columns[0])}"
    return errors, shown


def _runs(elements: Iterator[Element], what: str) -> Iterator[tuple[range, dict[str, str], Element]]:
    """Each element with the rows or columns that it stands for."""
    first = 1
    for element in elements:
        facts = _facts(element)
        run = range(first, first + max(1, int(facts.get(f"number-{what}-repeated", 1))))
        yield run, facts, element
        first = run.stop


def _facts(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _is_hidden(facts: dict[str, str]) -> bool:
    return facts.get("visibility", "visible") != "visible"
