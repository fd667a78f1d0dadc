"""The pages of an .xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from staffopt.formats.workbooks import worksheets
from staffopt.formats.workbooks.worksheets import ErrorCell, Page, Span

# Our own request to recalculate carries this comment. Saving the workbook drops both.
WAS_COMPUTED = b"<!-- staffopt: the stored results were computed before its edit -->"
# openpyxl's fast reader gives values only, so the rest is looked up in the XML.
_TAG = rb"<(?:\w+:)?%b\b([^<>]*)>"
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<>]*</(?:\w+:)?f>)\s*(<(?:\w+:)?(?:v|is)\b[^<>]*>)?([^<]*)"
)


def read(data: bytes, source: str) -> Iterator[tuple[str, Page]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
        warnings.simplefilter(
            "ignore"
        )  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        book._date_formats = (
            set()
        )  # The page reads formats, in the same way for every kind of workbook.
        main = next(
            (
                name
                for name in archive.namelist()
                if re.search(r"(^|/)workbook\d*\.xml$", name)
            ),
            None,
        )
        book_xml = archive.read(main) if main else b""
        for sheet in book.worksheets:
            page = Page(
                f"{source}, sheet {sheet.title}",
                is_hidden=sheet.sheet_state != "visible",
            )
            xml = archive.read(sheet._worksheet_path)
            _add_cells(
                page, sheet, is_any_struck=any(font.strike for font in book._fonts)
            )
            _add_layout(page, xml)
            _question_formulas(page, xml, book_xml)
            _mention_comments(page, archive, sheet._worksheet_path)
            yield sheet.title, page


def _add_cells(page: Page, sheet: Any, is_any_struck: bool) -> None:
    sheet.reset_dimensions()  # some programs state them wrongly
    count = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        count += len(row)
        worksheets.require_room(
            page.source, number, count * 20 if len(row) > 10_000 else count
        )
        if row:
            page.rows[number] = [_value(page, cell, sheet.parent.epoch) for cell in row]
            if is_any_struck and any(
                cell.value is not None and cell.font.strike for cell in row
            ):
                page.struck_rows.add(number)


def _value(page: Page, cell: Any, epoch: datetime.datetime) -> Any:
    value = cell.value
    if isinstance(value, str):
        if cell.data_type == "e":
            return ErrorCell(value, cell.coordinate)
        return (
            value.replace("_x000D_\n", "\n").replace("_x005F_", "_")
            if "_x00" in value
            else value
        )
    return (
        page.formatted(value, cell.number_format, epoch)
        if type(value) in (int, float) and cell.has_style
        else value
    )


def _add_layout(page: Page, xml: bytes) -> None:
    from openpyxl.utils import range_boundaries

    for merged in _tags(xml, b"mergeCell"):
        left, top, right, bottom = range_boundaries(merged["ref"])
        page.merged.append(Span(top, left, bottom, right))
    if b"hidden=" in xml or b' ht="0' in xml:
        rows = enumerate(_tags(xml, b"row"), start=1)
        page.hidden_rows = {
            int(row.get("r", number)) for number, row in rows if _is_out_of_sight(row)
        }
        for column in (
            column for column in _tags(xml, b"col") if _is_set(column, "hidden")
        ):
            page.hidden_columns.update(
                range(int(column["min"]), min(int(column["max"]), 2**14) + 1)
            )


def _question_formulas(page: Page, xml: bytes, book_xml: bytes) -> None:
    """Libraries compute nothing. They store no result, or a 0, and ask the next program to recalculate."""
    if not re.search(rb"[<:]f[\s>/]", xml):
        return
    calculation = next(_tags(book_xml, b"calcPr"), {})
    is_stale = _is_set(calculation, "fullCalcOnLoad")
    is_from_a_library = is_stale and WAS_COMPUTED not in book_xml
    results = set()
    for match in _FORMULA.finditer(xml):
        cell, result = _attributes(match[1]), match[3].strip()
        is_text = match[2] is not None and cell.get("t") in ("str", "inlineStr")
        results.add(result)
        if (not result and not is_text) or (
            is_from_a_library and result in (b"", b"0")
        ):
            page.uncomputed = (
                page.uncomputed or f"cell {cell.get('r', 'with a formula')}"
            )
    if results and (is_stale or calculation.get("calcMode") == "manual"):
        page.notes.append(
            "the results of its formulas may be out of date; recalculate the workbook, and save it"
        )
    elif results == {b"0"}:
        page.notes.append(
            "every formula gives 0, as it does where none has been computed"
        )


def _mention_comments(page: Page, archive: zipfile.ZipFile, part: str) -> None:
    folder, _, name = part.rpartition("/")
    links = f"{folder}/_rels/{name}.rels"
    if links in archive.namelist() and b'/comments"' in archive.read(links):
        page.notes.append("the comments on its cells are ignored")


def _tags(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    return (
        (_attributes(match[1]) for match in re.finditer(_TAG % name, xml))
        if name in xml
        else iter(())
    )


def _attributes(text: bytes) -> dict[str, str]:
    return dict(re.findall(r"""(\w+)=["']([^"']*)""", text.decode()))


def _is_set(attributes: dict[str, str], name: str) -> bool:
    return attributes.get(name) in ("1", "true")


def _is_out_of_sight(row: dict[str, str]) -> bool:
    """Hidden, or dragged to less than a point in height."""
    return _is_set(row, "hidden") or row.get("ht", "").startswith("0")
