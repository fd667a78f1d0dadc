"""Change cells of a workbook by editing one sheet's XML.

Loading and saving it with openpyxl would drop its charts, its pictures and the results of its formulas.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from staffopt.formats.workbooks.workbook import as_stored
from staffopt.formats.workbooks.worksheets import Span, address
from staffopt.formats.workbooks.xlsx import WAS_COMPUTED

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_BOOK, _BOOK_RELATIONS, _TYPES = (
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "[Content_Types].xml",
)


def with_cells(
    data: bytes,
    title: str,
    values: Mapping[int, Mapping[int, Any]],
    header_row: int,
    last_row: int,
) -> bytes:
    """`values` are by row, from 1, and by column, from 0. None clears a cell. An Excel table grows to `last_row`.

    Raises KeyError or ValueError where a cell has a formula, or the workbook is not laid out as programs do.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = _part_of(parts, title) or _new_sheet(parts, title)
    xml = re.sub(
        r"<sheetData\s*/>",
        "<sheetData></sheetData>",
        re.sub(r"<dimension [^>]*/>", "", parts[name].decode()),
    )
    start, end = (
        xml.index("<sheetData>") + len("<sheetData>"),
        xml.rindex("</sheetData>"),
    )
    rows = {int(_attribute(row, "r")): row for row in _elements("row", xml[start:end])}
    for number, cells in values.items():
        rows[number] = _row_with(
            rows.get(number, f'<row r="{number}"/>'), number, cells
        )
    parts[name] = (
        xml[:start] + "".join(rows[number] for number in sorted(rows)) + xml[end:]
    ).encode()
    folder, file = posixpath.split(name)
    for link in ElementTree.fromstring(
        parts.get(f"{folder}/_rels/{file}.rels", b"<none/>")
    ):
        if link.get("Type", "").endswith("/table"):
            table = posixpath.normpath(
                posixpath.join("/", folder, link.get("Target", ""))
            ).lstrip("/")
            parts[table] = _grown(
                parts[table].decode(), header_row, last_row, values.get(header_row, {})
            ).encode()
    if any(
        re.search(rb"[<:]f[\s>/]", content)
        for part, content in parts.items()
        if "/worksheets/" in part
    ):
        parts[_BOOK] = _asking_to_recalculate(parts[_BOOK])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _asking_to_recalculate(book: bytes) -> bytes:
    """Otherwise a formula over the changed rows would go on showing its old result."""
    if re.search(rb"""fullCalcOnLoad=["'](1|true)""", book):
        return book
    request = WAS_COMPUTED + b'<calcPr fullCalcOnLoad="1"'
    if b"<calcPr" in book:
        return re.sub(rb"""\sfullCalcOnLoad=["']\w*["']""", b"", book).replace(
            b"<calcPr", request
        )
    # The schema puts it after the last of these elements.
    *_, before = re.finditer(
        rb"</?(sheets|functionGroups|externalReferences|definedNames)\b[^>]*>", book
    )
    return book[: before.end()] + request + b"/>" + book[before.end() :]


def _part_of(parts: Mapping[str, bytes], title: str) -> str | None:
    targets = {
        link.get("Id"): link.get("Target", "")
        for link in ElementTree.fromstring(parts[_BOOK_RELATIONS])
    }
    for sheet in ElementTree.fromstring(parts[_BOOK]).iter(f"{{{_MAIN}}}sheet"):
        if sheet.get("name") == title:
            return posixpath.join(
                "/xl", targets[sheet.get(f"{{{_RELATIONS}}}id")]
            ).lstrip("/")
    return None


def _new_sheet(parts: dict[str, bytes], title: str) -> str:
    number = max(map(int, re.findall(rb'sheetId="(\d+)"', parts[_BOOK]))) + 1
    name, link = f"xl/worksheets/{title}{number}.xml", f"{title}{number}"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    parts[name] = f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>'.encode()
    parts[_TYPES] = _before(
        parts[_TYPES],
        "</Types>",
        f'<Override PartName="/{name}" ContentType="{kind}"/>',
    )
    relation = (
        f'<Relationship Id="{link}" Type="{_RELATIONS}/worksheet" Target="/{name}"/>'
    )
    parts[_BOOK_RELATIONS] = _before(
        parts[_BOOK_RELATIONS], "</Relationships>", relation
    )
    entry = f'<sheet xmlns:r="{_RELATIONS}" name="{title}" sheetId="{number}" r:id="{link}"/>'
    parts[_BOOK] = _before(parts[_BOOK], "</sheets>", entry)
    return name


def _elements(tag: str, xml: str) -> list[str]:
    return re.findall(rf"<{tag}\b[^>]*?(?:/>|>.*?</{tag}>)", xml, re.S)


def _attribute(element: str, name: str) -> str:
    """Empty if it has none."""
    match = re.match(rf'<[^>]*?\s{name}="([^"]*)"', element)
    return match[1] if match else ""


def _row_with(row: str, number: int, values: Mapping[int, Any]) -> str:
    from openpyxl.utils.cell import coordinate_to_tuple

    opening = re.sub(r'\sspans="[^"]*"', "", row[: row.index(">")].removesuffix("/"))
    cells = {
        coordinate_to_tuple(_attribute(cell, "r") or "?")[1] - 1: cell
        for cell in _elements("c", row)
    }
    for column, value in values.items():
        if re.search(r"<f\b", old := cells.get(column, "")):
            raise ValueError("a formula is in the way")
        style = f' s="{_attribute(old, "s")}"' if _attribute(old, "s") else ""
        start = f'<c r="{address(number, column + 1)}"{style}'
        if isinstance(value, str):
            cells[column] = (
                f'{start} t="inlineStr"><is><t>{escape(as_stored(value))}</t></is></c>'
            )
        else:
            cells[column] = (
                f"{start}/>" if value is None else f"{start}><v>{value}</v></c>"
            )
    return f"{opening}>{''.join(cells[column] for column in sorted(cells))}</row>"


def _grown(
    table: str, header_row: int, last_row: int, headings: Mapping[int, Any]
) -> str:
    """An Excel table under that header takes in the new rows, and the new columns that adjoin it."""
    from openpyxl.utils import range_boundaries

    old = _attribute(table[table.index("<table ") :], "ref")
    left, top, right, bottom = range_boundaries(old)
    if top != header_row:
        return table
    while right in headings:
        number = (
            max(map(int, re.findall(r'<tableColumn\b[^>]*?\sid="(\d+)"', table))) + 1
        )
        table = table.replace(
            "</tableColumns>",
            f'<tableColumn id="{number}" name="{headings[right]}"/></tableColumns>',
        )
        right += 1
    table = re.sub(r'(<tableColumns count=")\d+', rf"\g<1>{right - left + 1}", table)
    table = re.sub(r'\sinsertRow="(1|true)"', "", table)
    return table.replace(
        f'ref="{old}"', f'ref="{Span(top, left, max(bottom, last_row), right)}"'
    )


def _before(xml: bytes, tag: str, addition: str) -> bytes:
    at = xml.rindex(tag.encode())
    return xml[:at] + addition.encode() + xml[at:]
