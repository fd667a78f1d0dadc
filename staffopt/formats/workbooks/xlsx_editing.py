"""Change cells of an .xlsx workbook by editing one worksheet's XML.

Loading and saving the workbook with openpyxl would drop its charts, its pictures and
the results of its formulas. A "part" is a file within the workbook's archive.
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
from staffopt.formats.workbooks.xlsx import FORMULA_TAG, WAS_COMPUTED, links_of

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

_BOOK = "xl/workbook.xml"
_BOOK_RELATIONS = "xl/_rels/workbook.xml.rels"
_TYPES = "[Content_Types].xml"
_SHEET_TYPE = (
    "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
)


def with_cells(
    data: bytes,
    title: str,
    values: Mapping[int, Mapping[int, Any]],
    header_row: int,
    last_row: int,
) -> bytes:
    """Return a workbook with new values in one worksheet, which is added if need be.

    `values` are by row, from 1, and by column, from 0. None clears a cell. An Excel
    table that starts at `header_row` grows to `last_row`.

    Raises
    ------
    KeyError, ValueError
        If a cell has a formula, or the workbook is not laid out as programs do it.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = _part_of(parts, title) or _new_sheet(parts, title)
    parts[sheet] = _sheet_with(parts[sheet].decode(), values).encode()
    new_headings = values.get(header_row, {})
    for table in _excel_tables(parts, sheet):
        grown = _grown(parts[table].decode(), header_row, last_row, new_headings)
        parts[table] = grown.encode()
    sheets = (content for name, content in parts.items() if "/worksheets/" in name)
    if any(map(FORMULA_TAG.search, sheets)):
        parts[_BOOK] = _asking_to_recalculate(parts[_BOOK])

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _sheet_with(xml: str, values: Mapping[int, Mapping[int, Any]]) -> str:
    """Return a worksheet's XML with new values, and without its outdated dimension."""
    xml = re.sub(r"<dimension [^>]*/>", "", xml)
    xml = re.sub(r"<sheetData\s*/>", "<sheetData></sheetData>", xml)
    start = xml.index("<sheetData>") + len("<sheetData>")
    end = xml.rindex("</sheetData>")
    rows = {int(_attribute(row, "r")): row for row in _elements("row", xml[start:end])}
    for number, cells in values.items():
        old_row = rows.get(number, f'<row r="{number}"/>')
        rows[number] = _row_with(old_row, number, cells)
    return xml[:start] + "".join(rows[number] for number in sorted(rows)) + xml[end:]


def _excel_tables(parts: Mapping[str, bytes], sheet: str) -> list[str]:
    """Return the parts that define the Excel tables on a worksheet."""
    folder = posixpath.dirname(sheet)
    tables = []
    for link in ElementTree.fromstring(parts.get(links_of(sheet), b"<none/>")):
        if link.get("Type", "").endswith("/table"):
            path = posixpath.join("/", folder, link.get("Target", ""))
            tables.append(posixpath.normpath(path).lstrip("/"))
    return tables


def _asking_to_recalculate(book: bytes) -> bytes:
    """Ask for a recalculation, so that no formula keeps showing its old result."""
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
    """Return the part that holds the worksheet of that title, if there is one."""
    links = ElementTree.fromstring(parts[_BOOK_RELATIONS])
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(parts[_BOOK]).iter(f"{{{_MAIN}}}sheet"):
        if sheet.get("name") == title:
            target = targets[sheet.get(f"{{{_RELATIONS}}}id")]
            return posixpath.join("/xl", target).lstrip("/")
    return None


def _new_sheet(parts: dict[str, bytes], title: str) -> str:
    """Add an empty worksheet to the parts, and return the name of its own part."""
    number = max(map(int, re.findall(rb'sheetId="(\d+)"', parts[_BOOK]))) + 1
    link = f"{title}{number}"
    name = f"xl/worksheets/{link}.xml"
    override = f'<Override PartName="/{name}" ContentType="{_SHEET_TYPE}"/>'
    relation = (
        f'<Relationship Id="{link}" Type="{_RELATIONS}/worksheet" Target="/{name}"/>'
    )
    entry = (
        f'<sheet xmlns:r="{_RELATIONS}" name="{title}" sheetId="{number}" '
        f'r:id="{link}"/>'
    )
    parts[name] = f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>'.encode()
    parts[_TYPES] = _before(parts[_TYPES], "</Types>", override)
    relations = parts[_BOOK_RELATIONS]
    parts[_BOOK_RELATIONS] = _before(relations, "</Relationships>", relation)
    parts[_BOOK] = _before(parts[_BOOK], "</sheets>", entry)
    return name


def _elements(tag: str, xml: str) -> list[str]:
    return re.findall(rf"<{tag}\b[^>]*?(?:/>|>.*?</{tag}>)", xml, re.S)


def _attribute(element: str, name: str) -> str:
    """Return an attribute of an element's opening tag, or an empty string."""
    match = re.match(rf'<[^>]*?\s{name}="([^"]*)"', element)
    return match[1] if match else ""


def _row_with(row: str, number: int, values: Mapping[int, Any]) -> str:
    """Return a row's XML with new values in some of its cells."""
    from openpyxl.utils.cell import coordinate_to_tuple

    cells = {}
    for cell in _elements("c", row):
        _, column = coordinate_to_tuple(_attribute(cell, "r") or "?")
        cells[column - 1] = cell
    for column, value in values.items():
        old_cell = cells.get(column, "")
        cells[column] = _cell_with(old_cell, address(number, column + 1), value)
    opening = row[: row.index(">")].removesuffix("/")
    opening = re.sub(r'\sspans="[^"]*"', "", opening)
    content = "".join(cells[column] for column in sorted(cells))
    return f"{opening}>{content}</row>"


def _cell_with(old_cell: str, reference: str, value: Any) -> str:
    """Return the XML of a cell that has a new value and the old cell's style."""
    if re.search(r"<f\b", old_cell):
        raise ValueError("a formula is in the way")
    opening = f'<c r="{reference}"'
    if style := _attribute(old_cell, "s"):
        opening += f' s="{style}"'
    if value is None:
        return f"{opening}/>"
    if isinstance(value, str):
        text = escape(as_stored(value))
        return f'{opening} t="inlineStr"><is><t>{text}</t></is></c>'
    return f"{opening}><v>{value}</v></c>"


def _grown(
    table: str, header_row: int, last_row: int, headings: Mapping[int, Any]
) -> str:
    """Extend an Excel table under that header by the new rows and adjoining columns."""
    from openpyxl.utils import range_boundaries

    old_span = _attribute(table[table.index("<table ") :], "ref")
    left, top, right, bottom = range_boundaries(old_span)
    if top != header_row:
        return table
    while right in headings:  # `headings` counts from 0, so this is the next column
        ids = re.findall(r'<tableColumn\b[^>]*?\sid="(\d+)"', table)
        new_id = max(map(int, ids)) + 1
        column = f'<tableColumn id="{new_id}" name="{headings[right]}"/>'
        table = table.replace("</tableColumns>", f"{column}</tableColumns>")
        right += 1
    table = re.sub(r'(<tableColumns count=")\d+', rf"\g<1>{right - left + 1}", table)
    table = re.sub(r'\sinsertRow="(1|true)"', "", table)
    new_span = Span(top, left, max(bottom, last_row), right)
    return table.replace(f'ref="{old_span}"', f'ref="{new_span}"')


def _before(xml: bytes, tag: str, addition: str) -> bytes:
    """Insert text before the last occurrence of a closing tag."""
    at = xml.rindex(tag.encode())
    return xml[:at] + addition.encode() + xml[at:]
