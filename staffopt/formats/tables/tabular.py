"""An instance as sheets: those of a workbook, the files of a folder, or one table."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import gathering, ignore, note, obstacle
from staffopt.formats.files import csv_files, disk, text
from staffopt.formats.tables import (
    choices,
    grids,
    headings,
    setting_sheets,
    units,
    unmatched_sheets,
)
from staffopt.formats.tables.headings import folded
from staffopt.formats.tables.sheets import Sheet
from staffopt.formats.workbooks import workbook
from staffopt.instances import cells, mappings
from staffopt.instances.schema import (
    HEAD,
    Document,
    Kind,
    Layout,
    Measure,
    Origin,
    RawTable,
    Schema,
)

SETTINGS = "settings"
TABLE_SUFFIXES = (".csv", ".tsv")


@dataclass(frozen=True)
class Dialect:
    """What the user says of their files, where guessing would not do."""

    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be . or , and not {quoted(self.decimal)}")


def sheets_in(
    path: Path, dialect: Dialect, data: bytes | None = None
) -> dict[str, Sheet]:
    """Return the sheets of a folder, a workbook or a CSV file, by their names.

    `data` is the file's content, if the caller has read it already.
    """
    if path.is_dir():
        found: dict[str, Sheet] = {}
        for file in table_files(path):
            found |= sheets_in(file, dialect)
        return found
    if data is None:
        data = disk.read_bytes(path)
    if workbook.recognises(data):
        return workbook.read(data, str(path), dialect.decimal)
    content = text.decode(data, str(path), dialect.encoding).text
    sheet = csv_files.read(content, str(path), dialect.decimal)
    return {disk.unpacked(path).stem: sheet}


def table_files(folder: Path) -> list[Path]:
    """Return a folder's CSV files, without hidden files and editors' lock files."""
    found = [
        file
        for file in sorted(folder.glob("*"))
        if disk.unpacked(file).suffix.lower() in TABLE_SUFFIXES
        and not file.name.startswith((".", "~"))
    ]
    stems = [disk.unpacked(file).stem for file in found]
    counts = Counter(map(folded, stems))
    for stem in stems:
        if counts[folded(stem)] > 1:
            raise InputError(f"{folder}: two files stand for the table {stem!r}")
    return [file for file in found if file.is_file()]


def only_sheet(
    path: Path,
    dialect: Dialect,
    preferred: str = "",
    data: bytes | None = None,
    derived: Container[str] = (),
) -> Sheet:
    """Return the sheet called `preferred`, or else the first sheet that has rows.

    The other sheets are reported as ignored, except those named in `derived`.
    """
    every_sheet = sheets_in(path, dialect, data)
    found = {name: sheet for name, sheet in every_sheet.items() if sheet.rows}
    if not found:
        raise InputError(f"{path}: it holds no table")
    name = named(found, preferred) or next(iter(found))
    if others := [title for title in found if title != name and title not in derived]:
        titles = listed(map(quoted, others), most=len(others))
        ignore(str(path), titles, f"the table {name!r} is read")
    return found[name]


def named(titles: Collection[str], table: str) -> str | None:
    """Return the title that stands for a table, in any case, singular or plural."""
    if not table:
        return None
    spellings = (table, table.removesuffix("s"), table + "s")
    for spelling, title in product(spellings, titles):
        if folded(title) == folded(spelling):
            return title
    return None


def groups_of(schemas: Iterable[Schema]) -> set[str]:
    """Return the prefixes of settings such as depot.x, which may have a sheet."""
    return {
        field.name.split(".")[0]
        for schema in schemas
        for field in schema.settings
        if "." in field.name
    }


def document(
    found: Mapping[str, Sheet],
    source: str,
    schemas: Mapping[str, Schema],
    problem: str | None,
) -> Document:
    """Read the settings and the tables of an instance from its sheets."""
    unread = {}
    for name, sheet in found.items():
        if sheet.rows and choices.renamed(name):
            unread[choices.renamed(name)] = sheet
    if not unread:
        raise InputError(f"{source}: it holds no table")
    is_single_sheet = len(found) == 1
    settings = {} if is_single_sheet else _take_settings(unread, schemas)
    result = _with_settings(settings, unread, source, schemas, problem)

    schema = schemas[result.problem]
    needed = [layout.name for layout in schema.tables if layout.required]
    sheet_name = ""  # A lone sheet's name, such as Profit, says as much as a title.
    if len(unread) == len(needed) == 1:
        sheet_name = _adopt_lone_sheet(unread, needed[0], is_single_sheet)
    elif is_single_sheet:
        raise InputError(
            f"{source}: {result.problem} needs the tables {listed(needed)}; "
            "use a workbook or a folder"
        )
    result.tables |= _take_tables(unread, schema, sheet_name)
    unmatched_sheets.account_for(unread, result, schema)
    return result


def _with_settings(
    settings: dict[str, setting_sheets.Setting],
    unread: Mapping[str, Sheet],
    source: str,
    schemas: Mapping[str, Schema],
    problem: str | None,
) -> Document:
    """Start a document that has its problem and its settings, but no tables yet."""
    values = {key: setting.value for key, setting in settings.items()}
    likely_problem = partial(unmatched_sheets.likely_problem, unread, schemas)
    result = mappings.headed(values, source, schemas, problem, likely_problem)
    result.settings = {key: value for key, value in values.items() if key not in HEAD}
    result.places = {key: setting.place for key, setting in settings.items()}
    result.headings = {key: setting.heading for key, setting in settings.items()}
    return result


def _adopt_lone_sheet(unread: dict[str, Sheet], table: str, is_whole_file: bool) -> str:
    """Give the only sheet the name of the only required table. Return its old name."""
    title, sheet = unread.popitem()
    if not is_whole_file and not named([title], table):
        note(
            f"{sheet.source}: read as the table {table!r}, since there is no other",
            choices.renaming(title, table),
        )
    unread[table] = sheet
    return title


def _take_tables(
    unread: dict[str, Sheet], schema: Schema, sheet_name: str
) -> dict[str, RawTable]:
    """Read the sheets that are named like tables, and remove them from `unread`."""
    tables = {}
    for layout in schema.tables:
        title = named(unread, layout.name)
        if not title:
            continue
        sheet = unread.pop(title)
        # If this table cannot be read, an empty one lets the others be judged.
        tables[layout.name] = RawTable({}, Origin(sheet.source))
        _question_a_unit(title, sheet, layout)
        with gathering():
            table = grids.read_any(sheet, layout)
            table.title = f"{table.title}\n{sheet_name}".strip()
            tables[layout.name] = table
    return tables


def _take_settings(
    unread: dict[str, Sheet], schemas: Mapping[str, Schema]
) -> dict[str, setting_sheets.Setting]:
    """Read the sheets of settings, and remove them from `unread`."""
    keys = list(HEAD)
    for schema in schemas.values():
        keys += [field.name for field in schema.settings]
    prefixes = {SETTINGS: ""}
    prefixes |= {group: f"{group}." for group in groups_of(schemas.values())}
    settings = {}
    for name, prefix in prefixes.items():
        title = named(unread, name)
        if not title:
            continue
        for setting in setting_sheets.read(unread.pop(title), keys, prefix):
            if setting.key in settings:
                obstacle(f"{setting.place}: {setting.key} is set twice")
            else:
                settings[setting.key] = setting
    return settings


def _question_a_unit(title: str, sheet: Sheet, layout: Layout) -> None:
    """Question a unit in a name such as 'travel (seconds)', as it names no column."""
    if title.casefold() == layout.name.casefold():
        return  # A user's table may itself be called 'days'.
    unit = units.named(headings.parsed(title).aside)
    has_hours = any(field.kind is Kind.HOURS for field in layout.columns)
    usual = units.named("hours" if has_hours else "minutes")
    if unit is None or unit == usual:
        return
    is_time = unit.dimension == "time"
    if unit.size == 1 and not is_time:
        return
    message = (
        f"{sheet.source}: a unit counts in a heading or a grid's corner, "
        f"and not in the name {quoted(title)}"
    )
    measures = {field.measure for field in layout.columns}
    if is_time and measures & {Measure.MINUTES, Measure.HOURS}:
        obstacle(f"{message}; put it there, and call the table {layout.name!r}")
    else:
        note(message)


def as_sheets(content: Mapping[str, Any], schema: Schema) -> dict[str, list[list[Any]]]:
    """Return the rows of each sheet that an instance is written as.

    Every setting and column is there, blank if unused, so that it can be filled in.
    """
    flat = dict(content)
    for group, value in content.items():
        if isinstance(value, dict):
            flat |= {f"{group}.{key}": item for key, item in value.items()}
    keys = [*HEAD, *(field.name for field in schema.settings)]
    settings = [[key, _as_cell(flat.get(key))] for key in keys]
    result = {SETTINGS: [["setting", "value"], *settings]}
    for layout in schema.tables:
        if layout.name not in content:
            continue
        names = [field.name for field in layout.columns]
        result[layout.name] = [names]
        for row in content[layout.name]:
            result[layout.name].append([_as_cell(row.get(name)) for name in names])
    return result


def _as_cell(value: Any) -> Any:
    return cells.join_list(value) if isinstance(value, list) else value
