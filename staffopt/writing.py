"""Instances and solutions to files."""

import os
from pathlib import Path

from staffopt.errors import InputError
from staffopt.instances.base import Instance
from staffopt.instances.formats import csv_files, files, json_files, vrplib
from staffopt.instances.routing import Routing
from staffopt.result import Result

SOLUTION_SUFFIXES = (".json", ".csv", ".sol")


def write(content: Instance | Result, path: str | os.PathLike[str]) -> None:
    """Write an instance or a result's solution, in the format that the name ends in."""
    if isinstance(content, Result):
        _write_solution(content, Path(path))
    else:
        files.require_writable(Path(path), (".json",))
        files.write_text(Path(path), json_files.dumps(content.to_dict()))


def require_solution_path(instance: Instance, path: Path) -> None:
    files.require_writable(path, SOLUTION_SUFFIXES if isinstance(instance, Routing) else SOLUTION_SUFFIXES[:-1])
    files.require_distinct(path, instance.source)


def _write_solution(result: Result, path: Path) -> None:
    require_solution_path(result.instance, path)
    if result.solution is None or result.objective is None:
        raise InputError(f"{path}: there is no solution to write: the status is {result.status}")
    columns = [field.name for field in result.instance.schema.solution.columns]
    match path.suffix.lower():
        case ".json":
            files.write_text(path, json_files.dumps(result.to_dict()))
        case ".sol":
            routes = (nodes for _, nodes in Routing.routes_in(result.solution).values())
            files.write_text(path, vrplib.solution_text(routes, result.objective))
        case _:
            files.write_bytes(path, csv_files.to_bytes([columns, *(list(row.values()) for row in result.solution)]))
