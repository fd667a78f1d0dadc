"""An instance as sheets: the pages of a workbook, the files of a folder, or one table by itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted, unknown
from staffopt.core.notes import note
from staffopt.formats import csv_files, files, grids, setting_sheets, text, workbooks
from staffopt.formats.sheets import Sheet, folded
from staffopt.instances import cells, mappings
from staffopt.instances.schema import HEAD, Document, Schema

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


def sheets_in(path: Path, dialect: Dialect, data: bytes | None = None) -> dict[str, Sheet]:
    if path.is_dir():
        return {name: sheet for file in table_files(path) for name, sheet in sheets_in(file, dialect).items()}
    data = files.read_bytes(path) if data is None else data
    if workbooks.recognises(data, str(path)):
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


def only_sheet(path: Path, dialect: Dialect, preferred: str = "", data: bytes | None = None) -> Sheet:
    found = {name: sheet for name, sheet in sheets_in(path, dialect, data).items() if sheet.rows}
    name = named(found, preferred) or next(iter(found), None)
    if name is None:
        raise InputError(f"{path}: it holds no table")
    if len(found) > 1 and not named(found, preferred):
        note(f"{path}: reading the first table, {name!r}")
    return found[name]


def named(found: Mapping[str, Any], table: str) -> str | None:
    """The sheet that stands for a table, in any case, singular or plural."""
    spellings = (table, table.removesuffix("s"), table + "s")
    return next((name for spelling in spellings for name in found if table and folded(name) == folded(spelling)), None)


def document(found: Mapping[str, Sheet], source: str, schemas: Mapping[str, Schema], problem: str | None) -> Document:
    left = {name: sheet for name, sheet in found.items() if sheet.rows}
    if not left:
        raise InputError(f"{source}: it holds no table")
    keys = [*HEAD, *(field.name for schema in schemas.values() for field in schema.settings)]
    settings: dict[str, Any] = {}
    places = {}
    for name, prefix in (
        (SETTINGS, ""),
        *((group, f"{group}.") for group in {key.split(".")[0] for key in keys if "." in key}),
    ):
        if (title := named(left, name)) and len(found) > 1:
            for key, value, place in setting_sheets.read(left.pop(title), keys, prefix):
                if key in settings:
                    raise InputError(f"{place}: {key} is set twice")
                settings[key], places[key] = value, place
    result = mappings.headed(settings, source, schemas, problem)
    result.settings, result.places = {key: value for key, value in settings.items() if key not in HEAD}, places

    layouts = schemas[result.problem].tables
    needed = [layout.name for layout in layouts if layout.required]
    if len(left) == 1 == len(needed):
        left = {needed[0]: next(iter(left.values()))}
    elif len(found) == 1:
        raise InputError(f"{source}: {result.problem} needs the tables {listed(needed)}; use a workbook or a folder")
    for layout in layouts:
        if title := named(left, layout.name):
            result.tables[layout.name] = grids.read_any(left.pop(title), layout)
    absent = [layout.name for layout in layouts if layout.name not in result.tables]
    if not settings:
        absent.append(SETTINGS)
    for title, sheet in left.items():
        schemas[result.problem].refuse_unsupported(title, sheet.source)
        if nearest(title, absent, cutoff=0.7):  # ignoring a misspelt optional table would change the answer
            raise InputError(f"{sheet.source}: {unknown('table', title, absent)}")
        note(f"{sheet.source}: ignored; it is no table of {result.problem}")
    return result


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
