"""Instances and solutions from whatever the user has: files, examples or Python objects."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from staffopt.catalog import SCHEMAS, problem_named
from staffopt.errors import InputError, unknown
from staffopt.instances.base import Instance
from staffopt.instances.formats import csv_files, files, json_files, mappings, orlib, sheets, solomon, text, vrplib
from staffopt.instances.routing import Routing, adapting
from staffopt.instances.schema import Document, RawTable
from staffopt.instances.solution import Solution

EXAMPLES = Path(__file__).parent / "instances" / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.json"))


def read(
    source: Any,
    *,
    settings: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    rounding: str | None = None,
    first: int | None = None,
    skills: int | None = None,
    skill_seed: int | None = None,
) -> Instance:
    """Read an instance from a path, from 'example:NAME', or from a dict shaped like the JSON file."""
    if isinstance(source, Instance):
        return source
    document = _document(source, encoding)
    for key, value in (settings or {}).items():
        document.settings[key], document.places[key] = value, "--setting"
    if rounding is not None:
        document.settings["rounding"], document.places["rounding"] = rounding, "--rounding"
    instance = problem_named(document.problem).instance_type(document)
    if (first, skills, skill_seed) == (None, None, None):
        return instance
    return adapting.adapted(_with_routes(instance, "--first and --skills are"), first, skills, skill_seed)


def _with_routes(instance: Instance, what: str) -> Routing:
    if not isinstance(instance, Routing):
        raise InputError(f"{instance.source}: {what} for routing, and this instance is {instance.problem}")
    return instance


def read_solution(instance: Instance, source: Any, encoding: str | None = None) -> Solution:
    """A solution from a path, from rows, or from anything with a `solution`."""
    source = getattr(source, "solution", source)
    if isinstance(source, str | os.PathLike):
        content = text.decode(files.read_bytes(Path(source)), str(source), encoding).text
        if content.lstrip().startswith(("{", "[")):
            return Solution.from_table(instance, _rows(json_files.parse(content, str(source)), str(source)))
        if vrplib.recognises_solution(content):
            routes = vrplib.read_routes(content, str(source))
            return adapting.from_numbered_routes(_with_routes(instance, "a .sol file is"), routes, str(source))
        table = sheets.read_table(csv_files.read(content, str(source)), instance.schema.solution)
        return Solution.from_table(instance, table)
    return Solution.from_table(instance, _rows(source, "solution"))


def _rows(content: Any, source: str) -> RawTable:
    if isinstance(content, Mapping):
        if "solution" not in content:
            raise InputError(f"{source}: expected a 'solution' key that holds the rows")
        content = content["solution"]
    return mappings.table(content, source)


def _document(source: Any, encoding: str | None) -> Document:
    if not isinstance(source, str | os.PathLike):
        return mappings.document(source, "instance", SCHEMAS)
    label, path = str(source), Path(source)
    if label.startswith("example:"):
        name = label.removeprefix("example:")
        if name not in example_names():
            raise InputError(unknown("example", name, example_names()))
        path = EXAMPLES / f"{name}.json"
    content = text.decode(files.read_bytes(path), label, encoding).text
    if vrplib.recognises(content):
        return vrplib.read(content, label)
    if not content.lstrip().startswith(("{", "[")) and not orlib.recognises(content) and solomon.recognises(content):
        return solomon.read(content, label)
    if orlib.recognises(content):
        return orlib.read(content, label)
    return mappings.document(json_files.parse(content, label), label, SCHEMAS)
