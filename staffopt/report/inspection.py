"""How each table, column and setting of a file is read, and what is in the way."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from staffopt.catalog import SCHEMAS
from staffopt.core import advice, notes
from staffopt.core.errors import InputError, counted
from staffopt.core.notes import NoteKind
from staffopt.formats.reading import read, read_once
from staffopt.formats.tables import tabular
from staffopt.formats.tables.grids import Grid
from staffopt.instances import cells, display
from staffopt.instances.base import Instance
from staffopt.instances.schema import Document, Field, Kind, Layout, Measure, RawTable

Row = dict[str, Any]

_USUAL_UNITS: dict[Measure | None, str] = {
    Measure.MINUTES: "minutes",
    Measure.HOURS: "hours",
    Measure.SPEED: "km/h",
}
_NOT_READ = "not read"


@dataclass(frozen=True)
class Inspection:
    """How a source is read, and all that stands in the way of reading it.

    Where the source needs further arguments of `read`, the tables and the settings are
    described as they are read with those arguments.

    Attributes
    ----------
    source : str
        The file, folder or example that was inspected.
    problem : str or None
        The problem that the source holds, if that can be told.
    size : str or None
        The size of the instance in words, if an instance can be made.
    readable : bool
        Whether `read` succeeds with just the arguments that were given.
    tables : list of dict
        Each table's `source`, the `table` that it is read as, its number of `rows`, and
        its `columns`, each with `column`, `read_as`, `unit`, `by` and `first_value`.
        `table` and `read_as` are None for what is not used.
    settings : list of dict
        Each setting's `setting`, `read_as`, `value`, `unit` and `from`.
    obstacles : list of str
        A message for each cause that keeps the source from being read.
    options : dict
        The advised further arguments of `read`.
    fixes : list of str
        The same advice as options of the command line, without shell quotes.
    guesses : list of str
        Each guess that the reader made.
    ignored : list of str
        Each column, sheet, row, file or setting that is not used.
    remarks : list of str
        Observations that cannot change the answer.
    notes : list of str
        The warnings: each guess, and each thing ignored without being asked.
    all_notes : list of str
        The notes of every kind, in the order in which they were made.
    title : str
        The source, the problem and the size in one line.

    Examples
    --------
    >>> import staffopt
    >>> content = {"employees": [{"name": "Ann", "time": "08:30", "weight": 2}]}
    >>> inspection = staffopt.inspect(content)
    >>> inspection.readable
    False
    >>> inspection.options
    {'problem': 'ordered'}
    >>> [column["read_as"] for column in inspection.tables[0]["columns"]]
    ['name', 'time', 'weight']
    """

    source: str
    problem: str | None
    size: str | None
    tables: list[Row] = field(repr=False)
    settings: list[Row] = field(repr=False)
    obstacles: list[str] = field(repr=False)
    fixes: list[str] = field(repr=False)  # the further options, unquoted
    all_notes: list[str] = field(repr=False)

    @property
    def readable(self) -> bool:
        """Whether it is an instance under the options that were given."""
        return not self.obstacles

    @property
    def options(self) -> dict[str, Any]:
        """The arguments to add to `read`."""
        return advice.with_fixes({}, self.fixes)

    @property
    def notes(self) -> list[str]:
        return notes.warnings_among(self.all_notes)

    @property
    def ignored(self) -> list[str]:
        return notes.ignored_among(self.all_notes)

    @property
    def guesses(self) -> list[str]:
        return self._notes_of_kind("guessed")

    @property
    def remarks(self) -> list[str]:
        return self._notes_of_kind("remark")

    @property
    def title(self) -> str:
        facts = [fact for fact in (self.problem, self.size) if fact]
        if not self.readable:
            facts.append("not readable as it stands")
        return f"{self.source}: {', '.join(facts)}"

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `inspect --json` prints."""
        keys = (
            "source", "problem", "size", "readable", "tables", "settings",
            "ignored", "guesses", "remarks", "obstacles", "options", "notes",
        )  # fmt: skip
        return {key: getattr(self, key) for key in keys}

    def sections(self) -> Iterator[tuple[str, list[Row]]]:
        """Yield a caption and rows to show, for each table and for the settings."""
        for table in self.tables:
            use = f"the table {table['table']}" if table["table"] else _NOT_READ
            caption = f"{table['source']}: {use}, {counted(table['rows'], 'row')}"
            if table["columns"]:
                yield caption, list(map(_for_display, table["columns"]))
        if self.settings:
            yield "settings", list(map(_for_display, self.settings))

    def findings(self) -> list[str]:
        """Return a line for each note and each obstacle, the gravest last."""
        groups = {
            "remark": self.remarks,
            "guessed": self.guesses,
            "ignored": self._notes_of_kind("ignored"),
            "left out": self._notes_of_kind("left out"),
            "in the way": self.obstacles,
        }
        return [f"{kind}: {line}" for kind, lines in groups.items() for line in lines]

    def _notes_of_kind(self, kind: NoteKind) -> list[str]:
        return [each for each in self.all_notes if notes.kind_of(each) == kind]

    def _repr_html_(self) -> str:
        parts = [
            display.html_table(rows, caption, most=len(rows))
            for caption, rows in self.sections()
        ]
        lines = self.findings()
        if self.fixes:
            lines.append(f"the reading above is with the arguments {self.options}")
        return display.html_block(self.title, parts + display.html_notes(lines))


def inspection_of(source: Any, reading: Mapping[str, Any]) -> Inspection:
    """Read a source as far as possible, under the keywords of `read`."""
    obstacles: list[str] = []
    fixes: list[str] = []
    try:
        with notes.on_trial():
            read(source, **reading)
    except InputError as error:
        obstacles = [each.message for each in error.obstacles]
        fixes = getattr(error, "fixes", [])

    documents: list[Document] = []
    said: list[notes.Note] = []
    instance: Instance | None = None
    options = advice.with_fixes(reading, fixes)
    # An instance that is ready has no document, unless it is made to yield one.
    content = source.as_written() if isinstance(source, Instance) else source
    with notes.on_trial(), suppress(InputError), notes.noting(said):
        instance = read_once(content, options, documents)

    document = next(iter(documents), None)
    tables = list(_tables(document)) if document else []
    tables += _unread_sheets(source, reading, {table["source"] for table in tables})
    earlier = source.all_notes if isinstance(source, Instance) else ()
    return Inspection(
        source=document.source if document else _label(source),
        problem=document.problem if document else None,
        size=instance.size if instance else None,
        tables=tables,
        settings=list(_settings(document)) if document else [],
        obstacles=obstacles,
        fixes=fixes,
        all_notes=list(dict.fromkeys([*earlier, *said])),
    )


def _tables(document: Document) -> Iterator[Row]:
    for layout in SCHEMAS[document.problem].tables:
        raw = document.tables.get(layout.name)
        if raw is not None and (raw.columns or raw.renamed):
            lengths = map(len, (*raw.columns.values(), *raw.unmatched.values()))
            yield {
                "source": raw.origin.source,
                "table": layout.name,
                "rows": max(lengths, default=0),
                "columns": list(_columns(raw, layout)),
            }


def _columns(raw: RawTable, layout: Layout) -> Iterator[Row]:
    """Describe the file's columns in its order, and then those that the reader made."""
    fields = {column.name: column for column in layout.columns}
    name_under = {str(heading): name for name, heading in raw.headings.items()}
    described = set()
    for written, heading in raw.renamed.items():
        how = "" if written == heading else "--rename"
        name = name_under.get(heading)
        if heading in raw.claimed:
            yield _column(written, raw.claimed[heading], how or "its wording and cells")
        elif name in fields and name in raw.columns:
            described.add(name)
            how = how or ("its name" if heading.casefold() == name else "its wording")
            yield _column(
                written, name, how, raw.columns[name], _unit(fields[name], raw)
            )
        else:
            yield _column(written, None, how, raw.unmatched.get(heading, ()))
    for name, values in raw.columns.items():
        if name in described:
            continue
        if name not in fields:
            yield _column(name, None, "", values)
        elif isinstance(raw, Grid):
            yield _column(
                raw.part(name),
                name,
                "its place in the grid",
                values,
                _unit(fields[name], raw),
            )
        elif raw.renamed:
            yield _column(None, name, "worked out", values, _unit(fields[name], raw))
        else:
            yield _column(name, name, "the format", values, _unit(fields[name], raw))


def _column(
    heading: str | None, meaning: str | None, how: str, values: Any = (), unit: str = ""
) -> Row:
    first = next((cell for cell in values if not cells.is_blank(cell)), None)
    return {
        "column": heading,
        "read_as": meaning,
        "unit": unit or None,
        "by": how or None,
        "first_value": None if first is None else display.text_of(first)[:40],
    }


def _unit(column: Field, raw: RawTable) -> str:
    return _unit_of(column, raw.units, raw.columns[column.name][:100])


def _unit_of(column: Field, stated: Mapping[str, str], values: Any) -> str:
    if column.kind in (Kind.TIME, Kind.HOURS) and any(map(cells.is_clock, values)):
        return "clock times"
    return stated.get(column.name) or _USUAL_UNITS.get(column.measure, "")


def _settings(document: Document) -> Iterator[Row]:
    fields = {setting.name: setting for setting in SCHEMAS[document.problem].settings}
    for key, value in (document.settings | document.overrides).items():
        if cells.is_blank(value):
            continue
        place = document.places.get(key, document.source)
        unit = _unit_of(fields[key], document.units, [value]) if key in fields else ""
        yield {
            "setting": str(document.headings.get(key, key)),
            "read_as": key if key in fields else None,
            "value": display.text_of(value),
            "unit": unit or None,
            "from": "an option" if key in document.overrides else place,
        }


def _unread_sheets(
    source: Any, reading: Mapping[str, Any], used: set[str]
) -> list[Row]:
    """Describe the sheets that gave no table, by the widest of their first rows."""
    if not isinstance(source, str | Path):
        return []
    try:
        with notes.muted():
            dialect = tabular.Dialect(reading.get("encoding"), reading.get("decimal"))
            found = tabular.sheets_in(Path(source), dialect)
    except InputError:  # the obstacles say why
        return []
    if len(found) == 1 and (used or str(source).lower().endswith(".json")):
        return []
    groups = (tabular.SETTINGS, *tabular.groups_of(SCHEMAS.values()))
    settings = {tabular.named(found, name) for name in groups}
    unread = []
    for title, sheet in found.items():
        if sheet.rows and sheet.source not in used and title not in settings:
            filled = [
                [c for c in row if not cells.is_blank(c)] for row in sheet.rows[:5]
            ]
            top = max(filled, key=len)
            if len(found) == len(top) == 1:  # lines of text, as in a benchmark file
                continue
            columns = [_column(str(cell)[:40], None, "") for cell in top[:50]]
            rows = len(sheet.rows) - filled.index(top) - 1
            unread.append(
                {
                    "source": sheet.source,
                    "table": None,
                    "rows": rows,
                    "columns": columns,
                }
            )
    return unread


def _label(source: Any) -> str:
    return str(source) if isinstance(source, str | Path) else "instance"


def _for_display(row: Row) -> Row:
    shown = row | {"read_as": row["read_as"] or "(ignored)"}
    return {key.replace("_", " "): value or "" for key, value in shown.items()}
