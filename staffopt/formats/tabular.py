"""An instance as sheets: the pages of a workbook, the files of a folder, or one table by itself."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted
from staffopt.core.notes import note
from staffopt.formats import choices, csv_files, files, grids, headings, setting_sheets, sheets, text, units, workbooks
from staffopt.formats.headings import folded
from staffopt.formats.sheets import Sheet
from staffopt.instances import cells, mappings
from staffopt.instances.schema import HEAD, Document, Kind, Layout, Measure, Schema

SETTINGS = "settings"
TABLE_SUFFIXES = (".csv", ".tsv")
_OTHER_SUFFIXES = (".xlsx", ".xls", ".ods", ".txt", ".json")


@dataclass(frozen=True)
class Dialect:
    """What the user says of their files, where guessing would not do."""

    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be . or , and not {quoted(self.decimal)}")


def sheets_in(path: Path, dialect: Dialect, data: bytes | None = None) -> dict[str, Sheet]:
    if path.is_dir():
        return {name: sheet for file in table_files(path) for name, sheet in sheets_in(file, dialect).items()}
    data = files.read_bytes(path) if data is None else data
    if workbooks.recognises(data):
        return workbooks.read(data, str(path), dialect.decimal)
    return {path.stem: csv_files.read(text.decode(data, str(path), dialect.encoding).text, str(path), dialect.decimal)}


def table_files(folder: Path) -> list[Path]:
    found = [
        file for file in sorted(folder.glob("*")) if file.suffix.lower() in TABLE_SUFFIXES and file.name[0] not in ".~"
    ]
    stems = [folded(file.stem) for file in found]
    for file in found:
        if stems.count(folded(file.stem)) > 1:
            raise InputError(f"{folder}: two files stand for the table {file.stem!r}")
    return [file for file in found if file.is_file()]


def only_sheet(
    path: Path, dialect: Dialect, preferred: str = "", data: bytes | None = None, derived: Container[str] = ()
) -> Sheet:
    """`derived` are sheets that we write beside it, and that add nothing to it."""
    found = {name: sheet for name, sheet in sheets_in(path, dialect, data).items() if sheet.rows}
    name = named(found, preferred) or next(iter(found), None)
    if name is None:
        raise InputError(f"{path}: it holds no table")
    if others := [title for title in found if title != name and title not in derived]:
        note(f"{path}: reading the table {name!r}, and ignoring {listed(map(quoted, others))}")
    return found[name]


def named(found: Mapping[str, Any], table: str) -> str | None:
    """The sheet that stands for a table, in any case, singular or plural."""
    spellings = (table, table.removesuffix("s"), table + "s")
    return next((name for spelling in spellings for name in found if table and folded(name) == folded(spelling)), None)


def groups_of(schemas: Iterable[Schema]) -> set[str]:
    """Settings such as depot.x may have a sheet of their own."""
    return {field.name.split(".")[0] for schema in schemas for field in schema.settings if "." in field.name}


def document(found: Mapping[str, Sheet], source: str, schemas: Mapping[str, Schema], problem: str | None) -> Document:
    left = {title: sheet for name, sheet in found.items() if sheet.rows and (title := choices.renamed(name))}
    if not left:
        raise InputError(f"{source}: it holds no table")
    keys = [*HEAD, *(field.name for schema in schemas.values() for field in schema.settings)]
    settings: dict[str, Any] = {}
    places, written = {}, {}
    for name, prefix in ((SETTINGS, ""), *((group, f"{group}.") for group in groups_of(schemas.values()))):
        if (title := named(left, name)) and len(found) > 1:
            for key, value, place, heading in setting_sheets.read(left.pop(title), keys, prefix):
                if key in settings:
                    raise InputError(f"{place}: {key} is set twice")
                settings[key], places[key], written[key] = value, place, heading
    result = mappings.headed(settings, source, schemas, problem)
    result.settings, result.places = {key: value for key, value in settings.items() if key not in HEAD}, places
    result.headings = written

    layouts = schemas[result.problem].tables
    needed = [layout.name for layout in layouts if layout.required]
    lone_name = ""  # such as Profit, which says as much as a title
    if len(left) == 1 == len(needed):
        ((lone_name, only),) = left.items()
        if len(found) > 1 and not named(left, needed[0]):
            note(f"{only.source}: read as the table {needed[0]!r}, since there is no other")
        left = {needed[0]: only}
    elif len(found) == 1:
        raise InputError(f"{source}: {result.problem} needs the tables {listed(needed)}; use a workbook or a folder")
    for layout in layouts:
        if title := named(left, layout.name):
            _question_a_unit(title, left[title], layout)
            table = result.tables[layout.name] = grids.read_any(left.pop(title), layout)
            table.title = f"{table.title}\n{lone_name}".strip()
    absent = [layout.name for layout in layouts if layout.name not in result.tables] + [SETTINGS] * (not settings)
    for title, sheet in left.items():
        _refuse_if_it_matters(title, sheet, schemas[result.problem], absent)
    if left and (missing := [name for name in needed if name in absent]):
        advice = f"there is {listed(map(quoted, left))}; --rename 'SHEET={missing[0]}' chooses one"
        raise InputError(f"{source}: the table {missing[0]!r} is missing; {advice}")
    for sheet in left.values():
        note(f"{sheet.source}: ignored; it is no table of {result.problem}")
    for file in sorted(Path(source).glob("*")) if Path(source).is_dir() else ():
        if file.suffix.lower() in _OTHER_SUFFIXES and (near := nearest(file.stem, absent, cutoff=0.85)):
            raise InputError(f"{file}: the tables of a folder are CSV files; save it as {near}.csv, or move it away")
    return result


def _question_a_unit(title: str, sheet: Sheet, layout: Layout) -> None:
    """A table's name, such as 'travel (seconds)', does not say which of its columns are meant."""
    unit = units.named(headings.parsed(title).aside)
    usual = units.named("hours" if any(field.kind is Kind.HOURS for field in layout.columns) else "minutes")
    if unit is None or unit == usual or (unit.size == 1 and unit.dimension != "time"):
        return
    said = f"{sheet.source}: a unit counts in a heading or a grid's corner, and not in the name {quoted(title)}"
    if unit.dimension == "time" and any(field.measure in (Measure.MINUTES, Measure.HOURS) for field in layout.columns):
        raise InputError(f"{said}; put it there, and call the table {layout.name!r}")
    note(said)


def _refuse_if_it_matters(title: str, sheet: Sheet, schema: Schema, absent: list[str]) -> None:
    """Ignoring an optional table under another name would change the answer."""
    likeness, is_there, like = max((_likeness(title, sheet, t), t.name not in absent, t.name) for t in schema.tables)
    if not likeness[0] or is_there:
        schema.refuse_unsupported(title, sheet.source)
    if near := nearest(title, absent, cutoff=0.7):
        raise InputError(f"{sheet.source}: {choices.misspelt('table', title, near)}")
    if any(likeness) and not is_there:
        raise InputError(f"{sheet.source}: it may be the table {like!r}{choices.how_to_rename(title, like)}")


def _likeness(title: str, sheet: Sheet, layout: Layout) -> tuple[bool, int]:
    """Whether its name speaks of the table, and how many of its headings do, if they have all that is required."""
    words = {word.removesuffix("s") for word in headings.words_of(title)}
    columns = set(sheets.find_header(sheet, layout)[1].values())
    is_whole = len(columns) > 1 and all(field.name in columns for field in layout.columns if field.required)
    is_named = not words.isdisjoint({layout.name.removesuffix("s"), *layout.subjects})
    return is_named and len(sheet.rows) > 1, len(columns) * is_whole


def as_sheets(content: Mapping[str, Any], schema: Schema) -> dict[str, list[list[Any]]]:
    """Every setting and column is there, blank if unused, so that the sheets can be filled in."""

    def cell(value: Any) -> Any:
        return cells.join_list(value) if isinstance(value, list) else value

    flat = dict(content) | {
        f"{key}.{k}": v for key, value in content.items() if isinstance(value, dict) for k, v in value.items()
    }
    result = {
        SETTINGS: [
            ["setting", "value"],
            *([key, cell(flat.get(key))] for key in (*HEAD, *(f.name for f in schema.settings))),
        ]
    }
    for layout in schema.tables:
        if layout.name in content:
            columns = [field.name for field in layout.columns]
            result[layout.name] = [
                list(columns),
                *([cell(row.get(key)) for key in columns] for row in content[layout.name]),
            ]
    return result
