"""Documents and tables from plain Python data: lists of rows, and dicts of columns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, listed, nearest, quoted, unknown
from staffopt.instances import cells
from staffopt.instances.schema import (
    FORMAT,
    HEAD,
    Document,
    Layout,
    Origin,
    RawTable,
    Schema,
)
from staffopt.instances.table import Numbered


def document(
    content: Any,
    source: str,
    schemas: Mapping[str, Schema],
    problem: str | None = None,
    read_table: Callable[[Any, Layout, str], RawTable] | None = None,
) -> Document:
    """`read_table` takes the place of `table`, for a caller that knows more shapes of tables."""
    if not isinstance(content, Mapping):
        raise InputError(
            f"{source}: expected an object with a 'problem' key, found {quoted(content)}"
        )
    result = headed(
        content, source, schemas, problem, lambda: _likely_problem(content, schemas)
    )
    layouts = {layout.name: layout for layout in schemas[result.problem].tables}
    for key, value in content.items():
        if key in layouts:
            if value is not None:
                raw = result.tables[key] = (read_table or table)(
                    value, layouts[key], f"{source}, {key}"
                )
                _number_bare_arrays(raw, layouts[key].columns[0].name)
        elif isinstance(value, Mapping) and key not in HEAD:
            result.settings |= {
                f"{key}.{member}": cell for member, cell in value.items()
            }
        elif key not in HEAD:
            result.settings[str(key)] = value
    return result


def _likely_problem(
    content: Mapping[str, Any], schemas: Mapping[str, Schema]
) -> str | None:
    """Name the problem that has the most of these keys, for advice."""
    scores = {}
    for problem, schema in schemas.items():
        tables = sum(layout.name in content for layout in schema.tables)
        settings = sum(field.name in content for field in schema.settings)
        scores[problem] = tables + settings
    return max(scores, key=scores.__getitem__) if any(scores.values()) else None


def headed(
    content: Mapping[str, Any],
    source: str,
    schemas: Mapping[str, Schema],
    problem: str | None,
    likely_problem: Callable[[], str | None],
) -> Document:
    """Make an empty document from the keys format, problem and name.

    `likely_problem` is asked for advice if the problem is neither stated nor given.
    """
    version, stated, name = (content.get(key) for key in HEAD)
    if not cells.is_blank(version) and str(version).strip().removesuffix(".0") != str(
        FORMAT
    ):
        raise InputError(
            f"{source}, format: this release reads format {FORMAT}, not {quoted(version)}"
        )
    if cells.is_blank(stated) and problem is None:
        typo = nearest("problem", map(str, content), cutoff=0.75)
        if typo and typo != "problem":
            raise InputError(f"{source}: {unknown('key', typo, ['problem'])}")
        cause = f"{source}: it names no 'problem'; add one, or pass --problem ({listed(schemas, 'or')})"
        if likely := likely_problem():
            raise InputError(
                f"{cause}. It looks like {likely}", fixes=[f"--problem {likely}"]
            )
        raise InputError(cause)
    found = str(problem if cells.is_blank(stated) else stated).strip().lower()
    if found not in schemas:
        raise InputError(f"{source}, problem: {unknown('problem', found, schemas)}")
    try:
        return Document(
            source, found, name=None if cells.is_blank(name) else cells.name(name)
        )
    except cells.CellError as error:
        raise InputError(f"{source}, name: {error}") from None


def table(content: Any, layout: Layout, source: str) -> RawTable:
    """A table from a list of rows or a dict of columns. A row may also be a tuple in column order."""
    if isinstance(content, Mapping):
        columns = {
            str(key): _column(value, f"{source}, {key}")
            for key, value in content.items()
        }
        return RawTable(columns, Origin(source))
    if not isinstance(content, Sequence) or isinstance(content, str | bytes):
        raise InputError(f"{source}: expected a list of rows, found {quoted(content)}")
    origin = Origin(source)
    names = [field.name for field in layout.columns]
    content = [
        dict(zip(names, row, strict=False))
        if isinstance(row, tuple | list) and len(row) == len(names)
        else row
        for row in content
    ]
    keys: dict[Any, None] = {}
    for index, row in enumerate(content):
        if not isinstance(row, Mapping):
            raise InputError(
                f"{origin.at(index)}: expected an object with named values, found {quoted(row)}"
            )
        if (
            len(keys) < 100
        ):  # any more are all unknown, and the first of those is reported
            keys.update(dict.fromkeys(list(row)[:100]))
    return RawTable(
        {str(key): [row.get(key) for row in content] for key in keys}, origin
    )


def _column(values: Any, source: str) -> Any:
    if isinstance(values, Sequence) and not isinstance(values, str | bytes):
        return values
    if getattr(values, "ndim", None) == 1:
        return np.asarray(values)
    raise InputError(
        f"{source}: expected a list of rows, or a column of values, found {quoted(values)}"
    )


def _number_bare_arrays(raw: RawTable, first_column: str) -> None:
    columns = list(raw.columns.values())
    if (
        first_column == "name"
        and columns
        and all(isinstance(column, np.ndarray) for column in columns)
    ):
        raw.columns.setdefault("name", Numbered(len(columns[0])))
