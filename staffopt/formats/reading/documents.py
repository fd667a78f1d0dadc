"""Choose the reader for a source, and return the document that the source holds."""

import os
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError, unknown
from staffopt.formats import problems
from staffopt.formats.benchmarks import detection
from staffopt.formats.files import csv_files, disk, json_files, text
from staffopt.formats.reading import user_readers
from staffopt.formats.tables import frames, tabular
from staffopt.formats.tables.tabular import Dialect
from staffopt.formats.workbooks import workbook
from staffopt.instances import mappings
from staffopt.instances.base import Instance
from staffopt.instances.schema import Document

EXAMPLES = Path(__file__).parents[2] / "instances" / "examples"
EXAMPLE_PREFIX = "example:"
MODEL_SUFFIXES = (".lp", ".mps")


def example_names() -> list[str]:
    """Return the names that may follow 'example:' in place of a path."""
    return sorted(path.stem for path in EXAMPLES.glob("*.json"))


def read(
    source: Any, problem: str | None, dialect: Dialect, has_depot: bool
) -> Document:
    """Return the settings and tables of a path, a dict, a DataFrame or an instance.

    `has_depot` says that the options supply a depot, so that a table of tasks need not
    hold one as a benchmark file does.
    """
    schemas = problems.schemas()
    if isinstance(source, Instance):
        return mappings.document(source.as_written(), source.source, schemas)
    if frames.is_frame(source):
        if problem is None:
            raise InputError(
                "a bare table needs problem=...; several tables go into a dict"
            )
        source = {schemas[problem].tables[0].name: source}
    if not isinstance(source, str | os.PathLike):
        return mappings.document(source, "instance", schemas, problem, frames.table)
    return _read_path(os.fspath(source), problem, dialect, has_depot)


def _read_path(
    label: str, problem: str | None, dialect: Dialect, has_depot: bool
) -> Document:
    """Read a file, a folder or an example with the reader that suits it."""
    schemas = problems.schemas()
    path = _example_path(label) or Path(label)
    if problem and (document := user_readers.read(path, problem, dialect)):
        return document
    data = None if os.path.isdir(path) else disk.read_bytes(path)
    if data is None or workbook.recognises(data):
        sheets = tabular.sheets_in(path, dialect, data)
        return tabular.document(sheets, label, schemas, problem)

    content = text.decode(data, label, dialect.encoding).text
    if not content.strip():
        raise InputError(f"{label}: the file is empty")
    suffix = disk.unpacked(path).suffix.lower()
    if suffix in MODEL_SUFFIXES:
        from staffopt.formats.model_files import reading  # It needs HiGHS and SciPy.

        return reading.read(content, label, suffix)
    if json_files.recognises(content, label):
        parsed = json_files.parse(content, label)
        return mappings.document(parsed, label, schemas, problem)
    file = detection.TextFile(content, label, problem, dialect.decimal, has_depot)
    if benchmark := detection.read(file):
        return benchmark
    sheet = csv_files.read(content, label, dialect.decimal)
    return tabular.document({"table": sheet}, label, schemas, problem)


def _example_path(label: str) -> Path | None:
    """Return the file behind 'example:NAME', or None for any other label."""
    if not label.startswith(EXAMPLE_PREFIX):
        return None
    name = label.removeprefix(EXAMPLE_PREFIX)
    if name not in example_names():
        raise InputError(unknown("example", name, example_names()))
    return EXAMPLES / f"{name}.json"
