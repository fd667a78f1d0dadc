"""The work of `inspect`: tell how a source is read, and what stands in the way."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from staffopt.core import advice, notes
from staffopt.core.errors import InputError, counted
from staffopt.core.notes import NoteKind
from staffopt.formats import problems
from staffopt.formats.reading import read, read_once
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.schema import Document
from staffopt.report import inspected_tables
from staffopt.report.inspected_tables import Row

_JSON_KEYS = (
    "source",
    "problem",
    "size",
    "readable",
    "tables",
    "settings",
    "ignored",
    "guesses",
    "remarks",
    "obstacles",
    "options",
    "notes",
)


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
    fixes: list[str] = field(repr=False)
    all_notes: list[str] = field(repr=False)

    @property
    def readable(self) -> bool:
        """Whether `read` succeeds with just the arguments that were given."""
        return not self.obstacles

    @property
    def options(self) -> dict[str, Any]:
        """The advised further arguments of `read`."""
        return advice.with_fixes({}, self.fixes)

    @property
    def notes(self) -> list[str]:
        """Each guess, and each thing ignored without being asked."""
        return notes.warnings_among(self.all_notes)

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting that is not used."""
        return notes.ignored_among(self.all_notes)

    @property
    def guesses(self) -> list[str]:
        """Each guess that the reader made."""
        return self._notes_of_kind("guessed")

    @property
    def remarks(self) -> list[str]:
        """Observations that cannot change the answer."""
        return self._notes_of_kind("remark")

    @property
    def title(self) -> str:
        """The source, the problem and the size in one line."""
        facts = [fact for fact in (self.problem, self.size) if fact]
        if not self.readable:
            facts.append("not readable as it stands")
        return f"{self.source}: {', '.join(facts)}"

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `inspect --json` prints."""
        return {key: getattr(self, key) for key in _JSON_KEYS}

    def sections(self) -> Iterator[tuple[str, list[Row]]]:
        """Yield a caption and rows to show, for each table and for the settings."""
        for table in self.tables:
            use = f"the table {table['table']}" if table["table"] else "not read"
            caption = f"{table['source']}: {use}, {counted(table['rows'], 'row')}"
            if table["columns"]:
                yield caption, list(map(_for_display, table["columns"]))
        if self.settings:
            yield "settings", list(map(_for_display, self.settings))

    def findings(self) -> list[str]:
        """Return a line for each note and each obstacle, with the gravest last."""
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
    """Read a source as far as possible, under the keywords of `read` in `reading`.

    A first reading finds the obstacles, and the options that get past them. A second
    reading, with those options, shows what becomes of each table and setting.
    """
    obstacles, fixes = _obstacles_and_fixes(source, reading)

    content = source
    earlier_notes: tuple[str, ...] = ()
    if isinstance(source, Instance):
        # A finished instance has no raw tables, so its content is read again.
        content = source.as_written()
        reading = {**reading, "problem": reading.get("problem") or source.definition}
        earlier_notes = source.all_notes

    documents: list[Document] = []
    new_notes: list[notes.Note] = []
    size = None
    options = advice.with_fixes(reading, fixes)
    with notes.on_trial(), suppress(InputError), notes.noting(new_notes):
        size = read_once(content, options, documents).size

    label = str(source) if isinstance(source, str | Path) else "instance"
    problem = None
    tables: list[Row] = []
    settings: list[Row] = []
    if documents:
        document = documents[0]
        label = document.source
        problem = document.problem
        with problems.reading_for(options.get("problem")):
            tables = inspected_tables.tables_of(document)
            settings = inspected_tables.settings_of(document)
    if isinstance(source, str | Path):
        used = {table["source"] for table in tables}
        tables += inspected_tables.unread_sheets(source, reading, used)

    return Inspection(
        source=label,
        problem=problem,
        size=size,
        tables=tables,
        settings=settings,
        obstacles=obstacles,
        fixes=fixes,
        all_notes=list(dict.fromkeys([*earlier_notes, *new_notes])),
    )


def _obstacles_and_fixes(
    source: Any, reading: Mapping[str, Any]
) -> tuple[list[str], list[str]]:
    """Return what keeps a source from being read, and the options that would help."""
    try:
        with notes.on_trial():
            read(source, **reading)
    except InputError as error:
        obstacles = [obstacle.message for obstacle in error.obstacles]
        return obstacles, getattr(error, "fixes", [])
    return [], []


def _for_display(row: Row) -> Row:
    """Return the description of a column or a setting with headings, and no None."""
    shown = row | {"read_as": row["read_as"] or "(ignored)"}
    return {key.replace("_", " "): value or "" for key, value in shown.items()}
