"""An instance as sheets: the pages of a workbook, the files of a folder, or one table by itself."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted
from staffopt.core.notes import gathering, ignore, note, obstacle
from staffopt.formats.files import csv_files, disk, text
from staffopt.formats.tables import (
    choices,
    grid_labels,
    grids,
    headings,
    setting_sheets,
    sheets,
    units,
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
_OTHER_SUFFIXES = (".xlsx", ".xls", ".ods", ".txt", ".json")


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
    if path.is_dir():
        return {
            name: sheet
            for file in table_files(path)
            for name, sheet in sheets_in(file, dialect).items()
        }
    data = disk.read_bytes(path) if data is None else data
    if workbook.recognises(data):
        return workbook.read(data, str(path), dialect.decimal)
    content = text.decode(data, str(path), dialect.encoding).text
    return {
        disk.unpacked(path).stem: csv_files.read(content, str(path), dialect.decimal)
    }


def table_files(folder: Path) -> list[Path]:
    found = [
        file
        for file in sorted(folder.glob("*"))
        if disk.unpacked(file).suffix.lower() in TABLE_SUFFIXES
        and file.name[0] not in ".~"
    ]
    stems = [disk.unpacked(file).stem for file in found]
    for stem in stems:
        if list(map(folded, stems)).count(folded(stem)) > 1:
            raise InputError(f"{folder}: two files stand for the table {stem!r}")
    return [file for file in found if file.is_file()]


def only_sheet(
    path: Path,
    dialect: Dialect,
    preferred: str = "",
    data: bytes | None = None,
    derived: Container[str] = (),
) -> Sheet:
    """`derived` are sheets that we write beside it, and that add nothing to it."""
    found = {
        name: sheet
        for name, sheet in sheets_in(path, dialect, data).items()
        if sheet.rows
    }
    name = named(found, preferred) or next(iter(found), None)
    if name is None:
        raise InputError(f"{path}: it holds no table")
    if others := [title for title in found if title != name and title not in derived]:
        ignore(
            str(path),
            listed(map(quoted, others), most=len(others)),
            f"the table {name!r} is read",
        )
    return found[name]


def named(found: Mapping[str, Any], table: str) -> str | None:
    """The sheet that stands for a table, in any case, singular or plural."""
    spellings = (table, table.removesuffix("s"), table + "s")
    return next(
        (
            name
            for spelling in spellings
            for name in found
            if table and folded(name) == folded(spelling)
        ),
        None,
    )


def groups_of(schemas: Iterable[Schema]) -> set[str]:
    """Settings such as depot.x may have a sheet of their own."""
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
    left = {
        title: sheet
        for name, sheet in found.items()
        if sheet.rows and (title := choices.renamed(name))
    }
    if not left:
        raise InputError(f"{source}: it holds no table")
    settings = _take_settings(left, schemas) if len(found) > 1 else {}
    values = {key: setting.value for key, setting in settings.items()}
    result = mappings.headed(
        values, source, schemas, problem, lambda: _likely_problem(left, schemas)
    )
    result.settings = {key: value for key, value in values.items() if key not in HEAD}
    result.places = {key: setting.place for key, setting in settings.items()}
    result.headings = {key: setting.heading for key, setting in settings.items()}

    schema = schemas[result.problem]
    needed = [layout.name for layout in schema.tables if layout.required]
    lone_name = ""  # such as Profit, which says as much as a title
    if len(left) == 1 == len(needed):
        ((lone_name, only),) = left.items()
        if len(found) > 1 and not named(left, needed[0]):
            note(
                f"{only.source}: read as the table {needed[0]!r}, since there is no other",
                choices.renaming(lone_name, needed[0]),
            )
        left = {needed[0]: only}
    elif len(found) == 1:
        raise InputError(
            f"{source}: {result.problem} needs the tables {listed(needed)}; use a workbook or a folder"
        )
    for layout in schema.tables:
        if title := named(left, layout.name):
            # If this table cannot be read, an empty one lets the others be judged.
            result.tables[layout.name] = RawTable({}, Origin(left[title].source))
            _question_a_unit(title, left[title], layout)
            with gathering():
                table = result.tables[layout.name] = grids.read_any(
                    left.pop(title), layout
                )
                table.title = f"{table.title}\n{lone_name}".strip()
    _account_for_the_rest(left, result, schema)
    return result


def _take_settings(
    left: dict[str, Sheet], schemas: Mapping[str, Schema]
) -> dict[str, setting_sheets.Setting]:
    """Read the sheets of settings, and remove them from `left`."""
    keys = [
        *HEAD,
        *(field.name for schema in schemas.values() for field in schema.settings),
    ]
    settings: dict[str, setting_sheets.Setting] = {}
    for name, prefix in (
        (SETTINGS, ""),
        *((group, f"{group}.") for group in groups_of(schemas.values())),
    ):
        for setting in (
            setting_sheets.read(left.pop(title), keys, prefix)
            if (title := named(left, name))
            else ()
        ):
            if settings.setdefault(setting.key, setting) is not setting:
                obstacle(f"{setting.place}: {setting.key} is set twice")
    return settings


def _likely_problem(
    found: Mapping[str, Sheet], schemas: Mapping[str, Schema]
) -> str | None:
    """Name the problem whose tables the sheets are most like, for advice."""
    scores = Counter[str]()
    for (problem, schema), sheet in product(schemas.items(), found.values()):
        if sum(layout.required for layout in schema.tables) <= len(found):
            layouts = (
                layout for layout in schema.tables if layout.required or len(found) > 1
            )
            scores[problem] += max(
                len(_columns_of(sheet, layout)) for layout in layouts
            )
    likely, score = scores.most_common(1)[0] if scores else (None, 0)
    if score > 1:
        return likely
    return (
        "assignment"
        if len(found) == 1 and all(map(_ends_like_a_grid, found.values()))
        else None
    )


def _question_a_unit(title: str, sheet: Sheet, layout: Layout) -> None:
    """A table's name, such as 'travel (seconds)', does not say which of its columns are meant."""
    unit = units.named(headings.parsed(title).aside)
    usual = units.named(
        "hours"
        if any(field.kind is Kind.HOURS for field in layout.columns)
        else "minutes"
    )
    if unit is None or unit == usual or (unit.size == 1 and unit.dimension != "time"):
        return
    said = f"{sheet.source}: a unit counts in a heading or a grid's corner, and not in the name {quoted(title)}"
    if unit.dimension == "time" and any(
        field.measure in (Measure.MINUTES, Measure.HOURS) for field in layout.columns
    ):
        obstacle(f"{said}; put it there, and call the table {layout.name!r}")
    else:
        note(said)


def _account_for_the_rest(
    left: Mapping[str, Sheet], document: Document, schema: Schema
) -> None:
    """Report the sheets and files that no table was read from."""
    absent = [
        layout.name for layout in schema.tables if layout.name not in document.tables
    ]
    if not document.places:
        absent.append(SETTINGS)
    # Of two sheets that are like one table, the likelier is advised to be it.
    likeness = {
        title: max(_likeness(title, left[title], layout) for layout in schema.tables)
        for title in left
    }
    for title in sorted(left, key=likeness.__getitem__, reverse=True):
        _account_for(title, left[title], schema, absent)
    for file in (
        sorted(Path(document.source).glob("*"))
        if Path(document.source).is_dir()
        else ()
    ):
        if file.suffix.lower() in _OTHER_SUFFIXES and (
            near := nearest(file.stem, absent, cutoff=0.85)
        ):
            obstacle(
                f"{file}: the tables of a folder are CSV files; save it as {near}.csv, or move it away"
            )


def _account_for(title: str, sheet: Sheet, schema: Schema, absent: list[str]) -> None:
    """Report an unused sheet, or refuse it if it seems to be an absent table."""
    likeness, is_there, like = max(
        (_likeness(title, sheet, t), t.name not in absent, t.name)
        for t in schema.tables
    )
    rules = [
        rule for layout in schema.tables if (rule := layout.unsupported_rule(title))
    ]
    meaning = nearest(title, absent, cutoff=0.8) or (
        like if any(likeness) and not is_there else ""
    )
    if rules and not (meaning and likeness[0]):
        meaning = ""
        cause = f"{quoted(title)} asks for {rules[0]}, which staffopt does not support"
    elif meaning:
        absent.remove(meaning)
        cause = f"it may be the table {meaning!r}"
    else:
        ignore(
            sheet.source,
            f"the whole {'file' if sheet.delimiter else 'sheet'}",
            "it is no table of this problem",
            [choices.renaming(title)],
        )
        return
    obstacle(
        f"{sheet.source}: {cause}{choices.how_to_rename(title, meaning)}",
        choices.renaming(title, meaning),
    )


def _likeness(title: str, sheet: Sheet, layout: Layout) -> tuple[bool, int]:
    """Tell whether a sheet's name speaks of a table, and count its headings that do.

    Headings count only if all the required ones are there. A name counts only if the
    table is required, or if the sheet has such headings or may be its grid.
    """
    words = {word.removesuffix("s") for word in headings.words_of(title)}
    columns = _columns_of(sheet, layout)
    is_whole = len(columns) > 1 and all(
        field.name in columns for field in layout.columns if field.required
    )
    is_named = (
        not words.isdisjoint({layout.name.removesuffix("s"), *layout.subjects})
        and len(sheet.rows) > 1
    )
    could_be = layout.required or is_whole or (layout.grid and _ends_like_a_grid(sheet))
    return is_named and could_be, len(columns) if is_whole else 0


def _columns_of(sheet: Sheet, layout: Layout) -> set[str]:
    return set(sheets.find_header(sheet, layout)[1].values())


def _ends_like_a_grid(sheet: Sheet) -> bool:
    return len(sheet.rows[-1]) > 1 and all(
        cells.is_blank(cell) or grid_labels.is_value(cell)
        for cell in sheet.rows[-1][1:]
    )


def as_sheets(content: Mapping[str, Any], schema: Schema) -> dict[str, list[list[Any]]]:
    """Every setting and column is there, blank if unused, so that the sheets can be filled in."""

    def cell(value: Any) -> Any:
        return cells.join_list(value) if isinstance(value, list) else value

    flat = dict(content) | {
        f"{key}.{k}": v
        for key, value in content.items()
        if isinstance(value, dict)
        for k, v in value.items()
    }
    result = {
        SETTINGS: [
            ["setting", "value"],
            *(
                [key, cell(flat.get(key))]
                for key in (*HEAD, *(f.name for f in schema.settings))
            ),
        ]
    }
    for layout in schema.tables:
        if layout.name in content:
            columns = [field.name for field in layout.columns]
            result[layout.name] = [
                list(columns),
                *(
                    [cell(row.get(key)) for key in columns]
                    for row in content[layout.name]
                ),
            ]
    return result
