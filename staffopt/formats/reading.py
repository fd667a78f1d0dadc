"""Instances and solutions from whatever the user has: files, folders, examples or Python objects."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from staffopt.catalog import SCHEMAS, problem_named
from staffopt.core.errors import InputError, unknown
from staffopt.formats import (
    csv_files,
    files,
    frames,
    json_files,
    orlib,
    routing_options,
    sheets,
    solomon,
    tabular,
    text,
    vrplib,
    workbooks,
)
from staffopt.formats.tabular import Dialect
from staffopt.instances import mappings
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Document
from staffopt.instances.solution import Solution

EXAMPLES = Path(__file__).parents[1] / "instances" / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.json"))


def read(
    source: Any,
    *,
    problem: str | None = None,
    settings: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rounding: str | None = None,
    first: int | None = None,
    skills: int | None = None,
    skill_seed: int | None = None,
) -> Instance:
    """Read an instance from a path, 'example:NAME', a dict shaped like the JSON file, or a DataFrame.

    A dict's tables may be lists of rows, dicts of columns or DataFrames. Keywords are the commands' reading options.
    """
    problem = problem and problem_named(problem.strip().lower()).name
    overrides = dict(settings or {}) | ({} if rounding is None else {"rounding": rounding})
    if isinstance(source, Instance) and not overrides:
        instance = source
    else:
        document = _document(source, problem, Dialect(encoding, decimal), has_depot="depot.open" in overrides)
        document.overrides = overrides
        instance = problem_named(document.problem).instance_type(document)
    if problem not in (None, instance.problem):
        raise InputError(f"{instance.source}: it holds a {instance.problem} instance, but --problem says {problem}")
    if (first, skills, skill_seed) == (None, None, None):
        return instance
    return routing_options.adapted(_with_routes(instance, "--first and --skills are"), first, skills, skill_seed)


def read_solution(instance: Instance, source: Any, encoding: str | None = None, decimal: str | None = None) -> Solution:
    """A solution from a path, from rows, from a DataFrame, or from anything with a `solution`."""
    source = getattr(source, "solution", source)
    if source is None:
        raise InputError("there is no solution to judge: the method found none")
    if not isinstance(source, str | os.PathLike):
        return _from_rows(instance, source, "solution")
    path, dialect, layout = Path(source), Dialect(encoding, decimal), instance.schema.solution
    if workbooks.recognises(data := files.read_bytes(path), str(source)):
        return Solution.from_table(
            instance, sheets.read_table(tabular.only_sheet(path, dialect, layout.name, data), layout)
        )
    return solution_from_text(instance, text.decode(data, str(source), encoding).text, str(source), decimal)


def solution_from_text(instance: Instance, content: str, source: str, decimal: str | None = None) -> Solution:
    if _is_json(content, source):
        return _from_rows(instance, json_files.parse(content, source), source)
    if vrplib.recognises_solution(content):
        routes = vrplib.read_routes(content, source)
        return routing_options.from_numbered_routes(_with_routes(instance, "a .sol file is"), routes, source)
    return Solution.from_table(
        instance, sheets.read_table(csv_files.read(content, source, decimal), instance.schema.solution)
    )


def _from_rows(instance: Instance, content: Any, source: str) -> Solution:
    layout = instance.schema.solution
    if isinstance(content, Mapping) and not any(field.name in content for field in layout.columns):
        if content.get("solution") is None:
            raise InputError(f"{source}: expected a 'solution' key that holds the rows")
        content = content["solution"]
    return Solution.from_table(instance, frames.table(content, layout, source))


def _document(source: Any, problem: str | None, dialect: Dialect, has_depot: bool) -> Document:
    if isinstance(source, Instance):
        return mappings.document(source.as_written(), source.source, SCHEMAS)
    if frames.is_frame(source):
        if problem is None:
            raise InputError("a bare table needs problem=...; several tables go into a dict")
        source = {SCHEMAS[problem].tables[0].name: source}
    if not isinstance(source, str | os.PathLike):
        return mappings.document(source, "instance", SCHEMAS, problem, frames.table)
    label, path = str(source), Path(source)
    if label.startswith("example:"):
        if (name := label.removeprefix("example:")) not in example_names():
            raise InputError(unknown("example", name, example_names()))
        path = EXAMPLES / f"{name}.json"
    data = None if os.path.isdir(path) else files.read_bytes(path)
    if data is None or workbooks.recognises(data, label):
        return tabular.document(tabular.sheets_in(path, dialect, data), label, SCHEMAS, problem)
    return _from_text(text.decode(data, label, dialect.encoding).text, label, problem, dialect, has_depot)


def _from_text(content: str, label: str, problem: str | None, dialect: Dialect, has_depot: bool) -> Document:
    """The content decides the format, whatever the file is called."""
    if not content.strip():
        raise InputError(f"{label}: the file is empty")
    if _is_json(content, label):
        return mappings.document(json_files.parse(content, label), label, SCHEMAS, problem)
    if vrplib.recognises(content):
        return vrplib.read(content, label)
    if problem in (None, "assignment") and orlib.recognises(content):
        return orlib.read(content, label)
    # A table of tasks looks much like a Solomon file, but has no depot in its first row.
    if (problem == "routing" and not has_depot) or (problem is None and solomon.recognises(content)):
        return solomon.read(content, label, dialect.decimal)
    return tabular.document({"table": csv_files.read(content, label, dialect.decimal)}, label, SCHEMAS, problem)


def _is_json(content: str, source: str) -> bool:
    return source.lower().endswith(".json") or content.lstrip().startswith(("{", "[{", "[[", "[]", "[\n", "[\r", "[ "))


def _with_routes(instance: Instance, what: str) -> Routing:
    if not isinstance(instance, Routing):
        raise InputError(f"{instance.source}: {what} for routing, and this instance is {instance.problem}")
    return instance
