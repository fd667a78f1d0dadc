"""The rows in which `inspect` describes each table, column and setting of a source."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from staffopt.core import notes
from staffopt.core.errors import InputError
from staffopt.formats import problems
from staffopt.formats.tables import tabular
from staffopt.formats.tables.grids import Grid
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances import cells, display
from staffopt.instances.schema import Document, Field, Kind, Layout, Measure, RawTable

Row = dict[str, Any]

LONGEST_TEXT = 40  # The characters that are shown of a cell.
CELLS_SEARCHED_FOR_CLOCKS = 100
ROWS_SEARCHED_FOR_HEADINGS = 5
MOST_UNREAD_COLUMNS = 50
_DEFAULT_UNITS: dict[Measure | None, str] = {
    Measure.MINUTES: "minutes",
    Measure.HOURS: "hours",
    Measure.SPEED: "km/h",
}


def tables_of(document: Document) -> list[Row]:
    """Describe each of the problem's tables that the source has."""
    tables = []
    for layout in problems.schemas()[document.problem].tables:
        raw = document.tables.get(layout.name)
        if raw is None or not (raw.columns or raw.renamed):
            continue
        all_columns = [*raw.columns.values(), *raw.unmatched.values()]
        rows = max(map(len, all_columns), default=0)
        columns = list(_columns_of(raw, layout))
        tables.append(_table(raw.origin.source, layout.name, rows, columns))
    return tables


def settings_of(document: Document) -> list[Row]:
    """Describe each setting that has a value, from the source or from an option."""
    schema = problems.schemas()[document.problem]
    fields = {setting.name: setting for setting in schema.settings}
    settings = []
    for key, value in (document.settings | document.overrides).items():
        if cells.is_blank(value):
            continue
        origin = document.places.get(key, document.source)
        if key in document.overrides:
            origin = "an option"
        unit = _unit(fields[key], document.units, [value]) if key in fields else None
        settings.append(
            {
                "setting": str(document.headings.get(key, key)),
                "read_as": key if key in fields else None,
                "value": display.text_of(value),
                "unit": unit,
                "from": origin,
            }
        )
    return settings


def unread_sheets(
    path: str | Path, reading: Mapping[str, Any], used: Collection[str]
) -> list[Row]:
    """Describe the sheets that gave neither a table nor settings.

    `used` holds the sources of the tables that were read.
    """
    try:
        with notes.muted():
            dialect = tabular.Dialect(reading.get("encoding"), reading.get("decimal"))
            sheets = tabular.sheets_in(Path(path), dialect)
    except InputError:  # The inspection's obstacles say why.
        return []
    is_single_sheet = len(sheets) == 1
    if is_single_sheet and (used or str(path).lower().endswith(".json")):
        return []

    groups = (tabular.SETTINGS, *tabular.groups_of(problems.schemas().values()))
    titles_of_settings = {tabular.named(sheets, group) for group in groups}
    tables = []
    for title, sheet in sheets.items():
        if not sheet.rows or sheet.source in used or title in titles_of_settings:
            continue
        table = _unread_table(sheet)
        # A single column in a single sheet is lines of text, as in a benchmark file.
        if not (is_single_sheet and len(table["columns"]) == 1):
            tables.append(table)
    return tables


def _unread_table(sheet: Sheet) -> Row:
    """Describe a sheet, taking the fullest of its first rows for the headings."""
    first_rows = [
        [cell for cell in row if not cells.is_blank(cell)]
        for row in sheet.rows[:ROWS_SEARCHED_FOR_HEADINGS]
    ]
    headings = max(first_rows, key=len)
    rows_below = len(sheet.rows) - first_rows.index(headings) - 1
    columns = [
        _column(str(heading)[:LONGEST_TEXT])
        for heading in headings[:MOST_UNREAD_COLUMNS]
    ]
    return _table(sheet.source, None, rows_below, columns)


def _columns_of(raw: RawTable, layout: Layout) -> Iterator[Row]:
    """Describe the source's columns in their order, and then the derived columns."""
    fields = {column.name: column for column in layout.columns}
    field_under = {str(heading): name for name, heading in raw.headings.items()}
    described = set()
    for written, heading in raw.renamed.items():
        by_option = None if written == heading else "--rename"
        name = field_under.get(heading)
        if heading in raw.claimed:
            by = by_option or "its wording and cells"
            yield _column(written, raw.claimed[heading], by)
        elif name in fields and name in raw.columns:
            described.add(name)
            by = by_option or _recognised_by(heading, fields[name])
            yield _field_column(written, fields[name], by, raw)
        else:
            yield _column(written, None, by_option, raw.unmatched.get(heading, ()))

    for name in raw.columns:
        if name not in described:
            yield _column_without_heading(name, fields.get(name), raw)


def _recognised_by(heading: str, field: Field) -> str:
    return "its name" if heading.casefold() == field.name else "its wording"


def _column_without_heading(name: str, field: Field | None, raw: RawTable) -> Row:
    """Describe a column that was not found by matching a heading of a sheet."""
    if field is None:
        return _column(name, values=raw.columns[name])
    if isinstance(raw, Grid):
        return _field_column(raw.part(name), field, "its place in the grid", raw)
    if raw.renamed:
        return _field_column(None, field, "worked out", raw)
    return _field_column(name, field, "the format", raw)


def _field_column(heading: str | None, field: Field, by: str, raw: RawTable) -> Row:
    """Describe a column that is read as a field of the problem."""
    values = raw.columns[field.name]
    unit = _unit(field, raw.units, values[:CELLS_SEARCHED_FOR_CLOCKS])
    return _column(heading, field.name, by, values, unit)


def _column(
    heading: str | None,
    read_as: str | None = None,
    by: str | None = None,
    values: Iterable[object] = (),
    unit: str | None = None,
) -> Row:
    """Return a column's description. `by` tells how its meaning was recognised."""
    first = next((cell for cell in values if not cells.is_blank(cell)), None)
    return {
        "column": heading,
        "read_as": read_as,
        "unit": unit,
        "by": by,
        "first_value": None if first is None else display.text_of(first)[:LONGEST_TEXT],
    }


def _table(source: str, read_as: str | None, rows: int, columns: list[Row]) -> Row:
    return {"source": source, "table": read_as, "rows": rows, "columns": columns}


def _unit(
    field: Field, stated_units: Mapping[str, str], values: Iterable[object]
) -> str | None:
    """Return the unit in which a field's values are read, if the field has one."""
    if field.kind in (Kind.TIME, Kind.HOURS) and any(map(cells.is_clock, values)):
        return "clock times"
    return stated_units.get(field.name) or _DEFAULT_UNITS.get(field.measure)
