"""Instances and solutions to files, each written in one step or not at all."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Protocol

from staffopt.core.errors import InputError
from staffopt.formats import csv_files, files, json_files, sol_files, tabular, workbooks
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.instances.schema import HEAD
from staffopt.instances.solution import Solution

SUFFIXES = (".json", ".xlsx", ".csv")


class Solved(Protocol):
    """What is written of a Result."""

    @property
    def instance(self) -> Instance: ...
    @property
    def status(self) -> str: ...
    @property
    def objective(self) -> float | None: ...
    @property
    def solution(self) -> Solution | None: ...
    def summary(self) -> dict[str, Any]: ...
    def to_dict(self) -> dict[str, Any]: ...
    def day_plan(self) -> dict[str, Any]: ...


def write(content: Instance | Solved, path: str | os.PathLike[str]) -> None:
    """Write an instance, or a result's solution, in the format that the name ends in. No ending means a folder."""
    if isinstance(content, Instance):
        _write_instance(content, Path(path))
    else:
        _write_solution(content, Path(path))


def require_instance_path(path: Path) -> None:
    if not _is_folder(path):
        files.require_writable(path, SUFFIXES, ", or have no ending for a folder of CSV files")


def require_solution_path(instance: Instance, path: Path) -> None:
    files.require_writable(path, (*SUFFIXES, ".sol") if isinstance(instance, Routing) else SUFFIXES)
    files.require_distinct(path, instance.source)


def _write_instance(instance: Instance, path: Path) -> None:
    require_instance_path(path)
    content = instance.as_written()
    if path.suffix.lower() == ".json" and not path.is_dir():
        files.write_text(path, json_files.dumps(content))
        return
    sheets = tabular.as_sheets(content, instance.schema)
    if _is_folder(path):
        _write_folder(sheets, instance, path)
    elif path.suffix.lower() == ".xlsx":
        files.write_bytes(path, workbooks.to_bytes(sheets))
    elif len(content.keys() - set(HEAD)) == 1:
        files.write_bytes(path, csv_files.to_bytes(list(sheets.values())[-1]))
    else:
        raise InputError(f"{path}: one CSV file would lose settings or tables; leave out the ending to write a folder")


def _write_folder(sheets: dict[str, list[list[Any]]], instance: Instance, path: Path) -> None:
    """A new folder appears whole. In one that exists, only our own files are replaced."""
    contents = {f"{name}.csv": csv_files.to_bytes(rows) for name, rows in sheets.items()}
    if not path.is_dir():
        with files.replacing(path) as draft:
            draft.mkdir()
            for name, data in contents.items():
                (draft / name).write_bytes(data)
        return
    for file in tabular.table_files(path):
        if file.name not in contents and any(
            tabular.named({file.stem: file}, table.name) for table in instance.schema.tables
        ):
            raise InputError(f"{file}: it would be read as part of the instance; remove it, or choose another folder")
    with ExitStack() as drafts:  # none takes its place until all are written
        for name, data in contents.items():
            drafts.enter_context(files.replacing(path / name)).write_bytes(data)


def _write_solution(result: Solved, path: Path) -> None:
    require_solution_path(result.instance, path)
    if result.solution is None or result.objective is None:
        raise InputError(f"{path}: there is no solution to write: the status is {result.status}")
    layout = result.instance.schema.solution
    rows = ([field.name for field in layout.columns], *(list(row.values()) for row in result.solution))
    match path.suffix.lower():
        case ".json":
            files.write_text(path, json_files.dumps(result.to_dict()))
        case ".sol":
            assert isinstance(result.instance, Routing)
            cost = result.summary()["secondary" if result.instance.counts_routes else "objective"]
            files.write_text(path, sol_files.text_of(result.instance, result.solution, cost))
        case ".xlsx":
            summary = [("key", "value"), *result.summary().items()]
            files.write_bytes(path, workbooks.to_bytes({layout.name: rows, **_day_plan(result), "result": summary}))
        case _:
            files.write_bytes(path, csv_files.to_bytes(rows))


def _day_plan(result: Solved) -> dict[str, list[list[Any]]]:
    plan = result.day_plan()
    tables = {"timetable": plan["timetable"], "routes": plan["routes"]}
    tables["unserved"] = [{"task": name} for name in plan["unserved"] or ()]
    return {title: [list(rows[0]), *(list(row.values()) for row in rows)] for title, rows in tables.items() if rows}


def _is_folder(path: Path) -> bool:
    return path.is_dir() or not (path.suffix or path.exists())
