"""The pages of an OpenDocument workbook."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from staffopt.formats.workbooks import worksheets
from staffopt.formats.workbooks.worksheets import ErrorCell, Page, Span

_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_WHITESPACE = {"s": " ", "tab": "\t", "line-break": "\n"}


def read(data: bytes, source: str) -> Iterator[tuple[str, Page]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = ElementTree.fromstring(archive.read("content.xml"))
    styles = content.iterfind(".//{*}style")
    hidden = {
        _facts(style).get("name")
        for style in styles
        if any(_facts(p).get("display") == "false" for p in style)
    }
    is_scaled = any(
        "display-factor" in _facts(number)
        for number in content.iterfind(".//{*}number")
    )
    for table in content.iterfind(".//{*}spreadsheet/{*}table"):
        facts = _facts(table)
        page = Page(
            f"{source}, sheet {facts['name']}",
            is_hidden=facts.get("style-name", "") in hidden,
        )
        _add_cells(page, table)
        if is_scaled:
            page.notes.append(
                "a format scales the numbers that it shows; they are read unscaled, in the unit shown"
            )
        yield facts["name"], page


def _add_cells(page: Page, table: Element) -> None:
    width = 0
    for columns, facts, _ in _runs(table.iterfind(".//{*}table-column"), "columns"):
        page.hidden_columns.update(columns[: 2**14] if _is_hidden(facts) else ())
    for rows, row_facts, row in _runs(table.iterfind(".//{*}table-row"), "rows"):
        for columns, facts, cell in _runs(iter(row), "columns"):
            text = "\n".join(map(_text, cell.iterfind("{*}p")))
            if not (text or facts.keys() & {"value-type", "formula"}):
                continue
            width = max(width, columns[-1])
            worksheets.require_room(
                page.source, rows[-1], rows[-1] * width
            )  # a small file can repeat a row endlessly
            page.hidden_rows.update(rows if _is_hidden(row_facts) else ())
            down, across = (
                int(facts.get(f"number-{what}-spanned", 1))
                for what in ("rows", "columns")
            )
            if down * across > 1:
                page.merged.append(
                    Span(
                        rows[0], columns[0], rows[0] + down - 1, columns[0] + across - 1
                    )
                )
            address = worksheets.address(rows[0], columns[0])
            page.fill(
                Span(rows[0], columns[0], rows[-1], columns[-1]),
                _value(page, facts, text, address),
            )
            if (
                "formula" in facts
                and "value-type" not in facts
                and cell.find("{*}p") is None
            ):
                page.uncomputed = page.uncomputed or f"cell {address}"


def _value(page: Page, facts: dict[str, str], shown: str, address: str) -> Any:
    """Return what the cell stores. What it shows adds only a unit or leading zeros."""
    if facts.get("value-type") == "error" or (
        "formula" in facts and _ERROR.fullmatch(shown.strip())
    ):
        return ErrorCell(shown.strip(), address)
    if "value" in facts:
        number = float(facts["value"])
        if re.fullmatch(r"0\d+", shown) and int(shown) == number:
            return shown
        return page.with_unit(
            number, re.sub(r"[-−(]?\d[\d.,'’\s]*([eE][-+]?\d+)?\)?", "", shown, count=1)
        )
    if duration := _DURATION.fullmatch(facts.get("time-value", "")):
        days, hours, minutes, seconds = map(float, duration.groups("0")[1:])
        length = datetime.timedelta(
            days=days, hours=hours, minutes=minutes, seconds=seconds
        )
        return worksheets.as_time(-length if duration[1] else length)
    if "date-value" in facts:
        return datetime.datetime.fromisoformat(facts["date-value"])
    if "boolean-value" in facts:
        return facts["boolean-value"].lower() == "true"
    return facts.get("string-value", shown) or None


def _text(element: Element) -> str:
    """Return a paragraph's text, in which runs of spaces are elements of their own."""
    repeats = min(int(_facts(element).get("c", 1)), 1000)
    whitespace = _WHITESPACE.get(element.tag.rpartition("}")[2], "") * repeats
    return (
        whitespace
        + (element.text or "")
        + "".join(_text(child) + (child.tail or "") for child in element)
    )


def _runs(
    elements: Iterator[Element], what: str
) -> Iterator[tuple[range, dict[str, str], Element]]:
    """Yield each element with the rows or columns that it stands for."""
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
