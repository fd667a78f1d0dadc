"""Read the worksheets of an .xlsx workbook.

openpyxl's fast, read-only mode gives only cells. Merged cells, hidden rows and formulas
are looked up in the XML itself.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from staffopt.formats.workbooks import openpyxl_internals, worksheets
from staffopt.formats.workbooks.worksheets import ErrorCell, Span, Worksheet

# Our own request to recalculate carries this comment. Saving the workbook drops both.
WAS_COMPUTED = b"<!-- staffopt: the stored results were computed before its edit -->"
FORMULA_TAG = re.compile(rb"[<:]f[\s>/]")

_TAG = rb"<(?:\w+:)?%b\b([^<>]*)>"
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c\b(?P<attributes>[^<>]*)>\s*"
    rb"<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<>]*</(?:\w+:)?f>)\s*"
    rb"(?P<result_tag><(?:\w+:)?(?:v|is)\b[^<>]*>)?(?P<result>[^<]*)"
)
# Rows this long come from stray cells far to the right, so the limit is met sooner.
_LONG_ROW = 10_000
_LONG_ROW_WEIGHT = 20


def read(data: bytes, source: str) -> Iterator[tuple[str, Worksheet]]:
    """Yield each worksheet with its title."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
        # openpyxl warns of styles and extensions, which do not matter here.
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        openpyxl_internals.keep_dates_as_numbers(book)
        book_xml = _book_xml(archive)
        for sheet in book.worksheets:
            worksheet = Worksheet(f"{source}, sheet {sheet.title}")
            worksheet.is_hidden = sheet.sheet_state != "visible"
            part = openpyxl_internals.part_name(sheet)
            xml = archive.read(part)
            _add_cells(worksheet, book, sheet)
            _add_layout(worksheet, xml)
            _question_formulas(worksheet, xml, book_xml)
            _mention_comments(worksheet, archive, part)
            yield sheet.title, worksheet


def links_of(part: str) -> str:
    """Return the name of the file that lists what a part of the archive links to."""
    folder, _, name = part.rpartition("/")
    return f"{folder}/_rels/{name}.rels"


def _book_xml(archive: zipfile.ZipFile) -> bytes:
    for name in archive.namelist():
        if re.search(r"(^|/)workbook\d*\.xml$", name):
            return archive.read(name)
    return b""


def _add_cells(worksheet: Worksheet, book: Any, sheet: Any) -> None:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    may_be_struck = openpyxl_internals.has_struck_font(book)
    cell_count = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cell_count += len(row)
        weight = _LONG_ROW_WEIGHT if len(row) > _LONG_ROW else 1
        worksheets.require_room(worksheet.source, number, cell_count * weight)
        if not row:
            continue
        worksheet.rows[number] = [_value(worksheet, cell, book.epoch) for cell in row]
        if may_be_struck and any(map(_is_struck, row)):
            worksheet.struck_rows.add(number)


def _is_struck(cell: Any) -> bool:
    return cell.value is not None and bool(cell.font.strike)


def _value(worksheet: Worksheet, cell: Any, epoch: datetime.datetime) -> Any:
    value = cell.value
    if isinstance(value, str):
        if cell.data_type == "e":
            return ErrorCell(value, cell.coordinate)
        # openpyxl leaves Excel's escapes of a carriage return and an underscore.
        return value.replace("_x000D_\n", "\n").replace("_x005F_", "_")
    if type(value) in (int, float) and cell.has_style:
        return worksheet.formatted(value, cell.number_format, epoch)
    return value


def _add_layout(worksheet: Worksheet, xml: bytes) -> None:
    """Find the merged cells, and the hidden rows and columns."""
    from openpyxl.utils import range_boundaries

    for merged in _tags(xml, b"mergeCell"):
        left, top, right, bottom = range_boundaries(merged["ref"])
        worksheet.merged.append(Span(top, left, bottom, right))
    if b"hidden=" not in xml and b' ht="0' not in xml:
        return
    for number, row in enumerate(_tags(xml, b"row"), start=1):
        is_flat = row.get("ht", "").startswith("0")  # less than a point in height
        if _is_set(row, "hidden") or is_flat:
            worksheet.hidden_rows.add(int(row.get("r", number)))
    for column in _tags(xml, b"col"):
        if _is_set(column, "hidden"):
            last = min(int(column["max"]), worksheets.MOST_COLUMNS)
            worksheet.hidden_columns.update(range(int(column["min"]), last + 1))


def _question_formulas(worksheet: Worksheet, xml: bytes, book_xml: bytes) -> None:
    """Find the formulas whose stored results cannot be trusted.

    Libraries compute nothing. They store no result, or a 0, and ask the next program
    that opens the workbook to recalculate it.
    """
    if not FORMULA_TAG.search(xml):
        return
    calculation = next(_tags(book_xml, b"calcPr"), {})
    is_stale = _is_set(calculation, "fullCalcOnLoad")
    is_from_a_library = is_stale and WAS_COMPUTED not in book_xml
    results = set()
    for match in _FORMULA_CELL.finditer(xml):
        results.add(match["result"].strip())
        if _is_uncomputed(match, is_from_a_library):
            cell = _attributes(match["attributes"])
            worksheet.mark_uncomputed(cell.get("r", "with a formula"))
    if results and (is_stale or calculation.get("calcMode") == "manual"):
        worksheet.notes.append(
            "the results of its formulas may be out of date; "
            "recalculate the workbook, and save it"
        )
    elif results == {b"0"}:
        worksheet.notes.append(
            "every formula gives 0, as it does where none has been computed"
        )


def _is_uncomputed(formula: re.Match[bytes], is_from_a_library: bool) -> bool:
    result = formula["result"].strip()
    if is_from_a_library:
        return result in (b"", b"0")
    cell_type = _attributes(formula["attributes"]).get("t")
    is_text = formula["result_tag"] is not None and cell_type in ("str", "inlineStr")
    return not result and not is_text


def _mention_comments(
    worksheet: Worksheet, archive: zipfile.ZipFile, part: str
) -> None:
    links = links_of(part)
    if links in archive.namelist() and b'/comments"' in archive.read(links):
        worksheet.notes.append("the comments on its cells are ignored")


def _tags(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    """Yield the attributes of each opening tag of that name."""
    if name in xml:  # a quick look first
        for match in re.finditer(_TAG % name, xml):
            yield _attributes(match[1])


def _attributes(text: bytes) -> dict[str, str]:
    return dict(re.findall(r"""(\w+)=["']([^"']*)""", text.decode()))


def _is_set(attributes: dict[str, str], name: str) -> bool:
    return attributes.get(name) in ("1", "true")
