"""Documents and tables from plain Python data: lists of rows, and dicts of columns."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeGuard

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

# No table has this many columns, so these keys include an unknown one to report.
MOST_KEYS = 100
MISSPELLING_SIMILARITY = 0.75  # as difflib measures it, from 0 to 1


def document(
    content: object,
    source: str,
    schemas: Mapping[str, Schema],
    problem: str | None = None,
    read_table: Callable[[Any, Layout, str], RawTable] | None = None,
) -> Document:
    """Make a document from a dict that has the shape of the JSON file.

    Parameters
    ----------
    content
        The dict. Anything else is refused.
    source
        Where the content came from, for messages.
    schemas
        The schema of each problem that the content may be.
    problem
        The problem to assume if the content names none.
    read_table
        A replacement for `table`, from a caller that knows more shapes of tables.
    """
    if not isinstance(content, Mapping):
        expected = "expected an object with a 'problem' key"
        raise InputError(f"{source}: {expected}, found {quoted(content)}")
    read_table = read_table or table
    result = headed(
        content, source, schemas, problem, lambda: _likely_problem(content, schemas)
    )
    layouts = {layout.name: layout for layout in schemas[result.problem].tables}
    for key, value in content.items():
        if key in HEAD:
            continue
        if key in layouts:
            if value is not None:
                raw = read_table(value, layouts[key], f"{source}, {key}")
                _name_bare_arrays(raw, layouts[key])
                result.tables[key] = raw
        elif isinstance(value, Mapping):
            for member, cell in value.items():
                result.settings[f"{key}.{member}"] = cell
        else:
            result.settings[str(key)] = value
    return result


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
    _require_known_format(content.get("format"), source)
    if not cells.is_blank(content.get("problem")):
        problem = str(content["problem"])
    if problem is None:
        raise _no_problem_error(content, source, schemas, likely_problem)
    problem = str(problem).strip().lower()
    if problem not in schemas:
        cause = unknown("problem", problem, schemas)
        if not nearest(problem, schemas, cutoff=MISSPELLING_SIMILARITY):
            cause += ". For a problem of your own, pass --problem FILE.py:NAME"
        raise InputError(f"{source}, problem: {cause}")

    if cells.is_blank(content.get("name")):
        return Document(source, problem)
    try:
        return Document(source, problem, name=cells.name(content["name"]))
    except cells.CellError as error:
        raise InputError(f"{source}, name: {error}") from None


def table(content: object, layout: Layout, source: str) -> RawTable:
    """Make a raw table from a list of rows or a dict of columns.

    A row is a dict, or else a tuple or list of all the layout's columns in order.
    """
    origin = Origin(source)
    if isinstance(content, Mapping):
        columns = {
            str(key): _column(values, f"{source}, {key}")
            for key, values in content.items()
        }
        return RawTable(columns, origin)
    if not _is_list(content):
        raise InputError(f"{source}: expected a list of rows, found {quoted(content)}")
    return RawTable(_columns_of_rows(content, layout, origin), origin)


def _require_known_format(version: object, source: str) -> None:
    if cells.is_blank(version):
        return
    if str(version).strip().removesuffix(".0") != str(FORMAT):
        cause = f"this release reads format {FORMAT}, not {quoted(version)}"
        raise InputError(f"{source}, format: {cause}")


def _no_problem_error(
    content: Mapping[str, Any],
    source: str,
    schemas: Mapping[str, Schema],
    likely_problem: Callable[[], str | None],
) -> InputError:
    """Return the error for content that names no problem, with the best advice."""
    typo = nearest("problem", map(str, content), cutoff=MISSPELLING_SIMILARITY)
    if typo and typo != "problem":
        return InputError(f"{source}: {unknown('key', typo, ['problem'])}")
    choices = listed([*schemas, "FILE.py"], "or", most=len(schemas) + 1)
    advice = f"add one, or pass --problem ({choices})"
    message = f"{source}: it names no 'problem'; {advice}"
    if likely := likely_problem():
        return InputError(
            f"{message}. It looks like {likely}", fixes=[f"--problem {likely}"]
        )
    return InputError(message)


def _likely_problem(
    content: Mapping[str, Any], schemas: Mapping[str, Schema]
) -> str | None:
    """Name the problem that knows the most of the content's keys, if any knows one."""
    scores = {}
    for problem, schema in schemas.items():
        keys = {layout.name for layout in schema.tables}
        keys |= {field.name for field in schema.settings}
        scores[problem] = len(keys.intersection(content))
    if not any(scores.values()):
        return None
    return max(scores, key=scores.__getitem__)


def _is_list(value: object) -> TypeGuard[Sequence[Any]]:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _column(values: object, source: str) -> Any:
    """Return a list as it is, and an array or a pandas Series as an array."""
    if _is_list(values):
        return values
    if getattr(values, "ndim", None) == 1:
        return np.asarray(values)
    expected = "expected a list of rows, or a column of values"
    raise InputError(f"{source}: {expected}, found {quoted(values)}")


def _columns_of_rows(
    content: Sequence[Any], layout: Layout, origin: Origin
) -> dict[str, list[Any]]:
    """Turn rows into columns, with None where a row lacks a key."""
    names = [field.name for field in layout.columns]
    widths = (len(names), len(names) - layout.added_columns)
    rows = []
    keys: dict[object, None] = {}  # an ordered set
    for index, row in enumerate(content):
        if isinstance(row, tuple | list) and len(row) in widths:
            row = dict(zip(names, row, strict=False))
        if not isinstance(row, Mapping):
            expected = "expected an object with named values"
            raise InputError(f"{origin.at(index)}: {expected}, found {quoted(row)}")
        if len(keys) < MOST_KEYS:
            keys.update(dict.fromkeys(islice(row, MOST_KEYS)))
        rows.append(row)
    return {str(key): [row.get(key) for row in rows] for key in keys}


def _name_bare_arrays(raw: RawTable, layout: Layout) -> None:
    """Number the rows of a table that needs names but consists of arrays alone."""
    columns = list(raw.columns.values())
    if not columns or layout.columns[0].name != "name":
        return
    if all(isinstance(column, np.ndarray) for column in columns):
        raw.columns.setdefault("name", Numbered(len(columns[0])))
