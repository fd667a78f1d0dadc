"""Add rows to a workbook by editing one sheet's XML.

Loading and saving it with openpyxl would drop its charts, its pictures and the results of its formulas.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from staffopt.formats.workbooks import as_stored

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_BOOK, _BOOK_RELATIONS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"


def with_rows(
    data: bytes, title: str, header_row: int, headings: Mapping[int, str], rows: Sequence[Sequence[Any]]
) -> bytes:
    """Raises KeyError or ValueError where the workbook is not laid out as spreadsheet programs do."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = _part_of(parts, title) or _new_sheet(parts, title)
    xml = re.sub(r"<sheetData\s*/>", "<sheetData></sheetData>", re.sub(r"<dimension [^>]*/>", "", parts[name].decode()))
    if headings:
        start = xml.index(f' r="{header_row}"', xml.index("<sheetData"))
        end = xml.index("</row>", start)
        xml = xml[:end] + "".join(_cell(index, header_row, text) for index, text in headings.items()) + xml[end:]
    last = max(map(int, re.findall(r'<row\b[^>]*? r="(\d+)"', xml)), default=0)
    added = "".join(
        f'<row r="{number}">{"".join(_cell(index, number, value) for index, value in enumerate(row))}</row>'
        for number, row in enumerate(rows, start=last + 1)
    )
    parts[name] = _before(xml.encode(), "</sheetData>", added)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _part_of(parts: Mapping[str, bytes], title: str) -> str | None:
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(parts[_BOOK_RELATIONS])}
    for sheet in ElementTree.fromstring(parts[_BOOK]).iter(f"{{{_MAIN}}}sheet"):
        if sheet.get("name") == title:
            return posixpath.join("/xl", targets[sheet.get(f"{{{_RELATIONS}}}id")]).lstrip("/")
    return None


def _new_sheet(parts: dict[str, bytes], title: str) -> str:
    number = max(map(int, re.findall(rb'sheetId="(\d+)"', parts[_BOOK]))) + 1
    name, link = f"xl/worksheets/{title}{number}.xml", f"{title}{number}"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    parts[name] = f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>'.encode()
    parts[_TYPES] = _before(parts[_TYPES], "</Types>", f'<Override PartName="/{name}" ContentType="{kind}"/>')
    relation = f'<Relationship Id="{link}" Type="{_RELATIONS}/worksheet" Target="/{name}"/>'
    parts[_BOOK_RELATIONS] = _before(parts[_BOOK_RELATIONS], "</Relationships>", relation)
    entry = f'<sheet xmlns:r="{_RELATIONS}" name="{title}" sheetId="{number}" r:id="{link}"/>'
    parts[_BOOK] = _before(parts[_BOOK], "</sheets>", entry)
    return name


def _cell(column: int, row: int, value: Any) -> str:
    from openpyxl.utils import get_column_letter

    place = f"{get_column_letter(column + 1)}{row}"
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(as_stored(value))}</t></is></c>'
    return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'


def _before(xml: bytes, tag: str, addition: str) -> bytes:
    at = xml.rindex(tag.encode())
    return xml[:at] + addition.encode() + xml[at:]
