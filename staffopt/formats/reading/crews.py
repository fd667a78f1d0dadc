"""The option --technicians: a routing instance whose crew comes from a second file."""

import os
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.notes import ignore
from staffopt.formats import problems
from staffopt.formats.benchmarks import kovacs, solomon
from staffopt.formats.files import disk, json_files, text
from staffopt.formats.reading import documents
from staffopt.formats.tables import frames, sheets, tabular
from staffopt.formats.tables.tabular import Dialect
from staffopt.formats.workbooks import workbook
from staffopt.instances.schema import Document, Layout, RawTable


def read(
    source: Any, crew: Any, problem: str | None, dialect: Dialect, has_depot: bool
) -> Document:
    """Join the tasks in `source` with `crew`, a Kovacs crew file or a table."""
    tasks_text = _text_in(source, dialect)
    crew_text = _text_in(crew, dialect)
    is_kovacs = kovacs.recognises(tasks_text)
    if is_kovacs != kovacs.recognises_crew(crew_text):
        raise InputError(
            f"{source}, {crew}: only one of them is a Kovacs file; "
            "--technicians needs both or neither"
        )
    if is_kovacs:
        return kovacs.read(tasks_text, str(source), crew_text, str(crew))

    # The technicians' homes may take the place of a depot.
    has_depot = has_depot or solomon.lacks_depot(tasks_text)
    if not problem:
        problem = "routing" if has_depot else None
    document = documents.read(source, problem, dialect, has_depot)
    if problems.base_name(document) != "routing":
        raise InputError(
            f"{document.source}: --technicians is for routing, "
            f"and this instance is {document.problem}"
        )
    if "technicians" in document.tables:
        why = "--technicians takes their place"
        ignore(document.source, "its own technicians", why)
    layouts = problems.schemas()[document.problem].tables
    layout = next(each for each in layouts if each.name == "technicians")
    document.tables[layout.name] = _crew_table(crew, crew_text, dialect, layout)
    return document


def _crew_table(
    crew: Any, crew_text: str, dialect: Dialect, layout: Layout
) -> RawTable:
    if not isinstance(crew, str | os.PathLike):
        return frames.table(crew, layout, "technicians")
    if json_files.recognises(crew_text, str(crew)):
        rows = json_files.parse(crew_text, str(crew))
        return frames.table(rows, layout, str(crew))
    sheet = tabular.only_sheet(Path(crew), dialect, "technicians")
    return sheets.read_table(sheet, layout)


def _text_in(source: Any, dialect: Dialect) -> str:
    """Return the content of a text file, or an empty string for any other source."""
    if not isinstance(source, str | os.PathLike):
        return ""
    if os.path.isdir(source) or str(source).startswith(documents.EXAMPLE_PREFIX):
        return ""
    data = disk.read_bytes(Path(source))
    if workbook.recognises(data):
        return ""
    return text.decode(data, str(source), dialect.encoding).text
