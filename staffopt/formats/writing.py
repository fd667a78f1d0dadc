"""Instances and solutions to files, each written in one step or not at all."""

import os
from pathlib import Path
from typing import Any, Protocol

from staffopt.catalog import SCHEMAS
from staffopt.checkers.breakdown import Breakdown
from staffopt.core.errors import InputError
from staffopt.formats.files import backups, csv_files, disk, json_files
from staffopt.formats.solutions import sol_files
from staffopt.formats.tables import tabular
from staffopt.formats.workbooks import workbook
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
    @property
    def notes(self) -> list[str]: ...
    @property
    def ignored(self) -> list[str]: ...
    @property
    def remarks(self) -> list[str]: ...
    def summary(self) -> dict[str, Any]: ...
    def to_dict(self) -> dict[str, Any]: ...
    @property
    def breakdown(self) -> Breakdown | None: ...


def write(content: Instance | Solved, path: str | os.PathLike[str]) -> None:
    """Write an instance, or a result's solution, in the format that the name ends in. No ending means a folder."""
    if isinstance(content, Instance):
        _write_instance(content, Path(path))
    else:
        _write_solution(content, Path(path))


def require_instance_path(path: Path) -> None:
    if not _is_folder(path):
        disk.require_writable(
            path, SUFFIXES, ", or have no ending for a folder of CSV files"
        )


def require_solution_path(instance: Instance, path: Path) -> None:
    disk.require_writable(
        path, (*SUFFIXES, ".sol") if isinstance(instance, Routing) else SUFFIXES
    )
    disk.require_distinct(path, instance.source)


def _write_instance(instance: Instance, path: Path) -> None:
    require_instance_path(path)
    content = instance.as_written()
    logs = [layout.name for layout in instance.schema.tables if layout.is_log]
    kind = "history" if any(content.get(name) for name in logs) else "instance"
    if _is_folder(path):
        _write_folder(tabular.as_sheets(content, instance.schema), instance, path, kind)
        return
    if path.suffix.lower() == ".json":
        data = json_files.dumps(content).encode()
    elif path.suffix.lower() == ".xlsx":
        data = workbook.to_bytes(tabular.as_sheets(content, instance.schema))
    elif len(content.keys() - set(HEAD)) == 1:
        data = csv_files.to_bytes(
            list(tabular.as_sheets(content, instance.schema).values())[-1]
        )
    else:
        raise InputError(
            f"{path}: one CSV file would lose settings or tables; leave out the ending to write a folder"
        )
    _write_file(path, data, kind)


def _write_file(path: Path, data: bytes, kind: str) -> None:
    if path.is_file() and not backups.is_replaceable(path, data, kind):
        backups.keep(path)
    disk.write_bytes(path, data)
    backups.record({path: data}, kind)


def _write_folder(
    sheets: dict[str, list[list[Any]]], instance: Instance, path: Path, kind: str
) -> None:
    """A new folder appears whole. In one that exists, only an instance's files are replaced."""
    contents = {
        path / f"{name}.csv": csv_files.to_bytes(rows) for name, rows in sheets.items()
    }
    if path.is_dir():
        found = {disk.unpacked(file).stem: file for file in tabular.table_files(path)}
        schemas = (
            SCHEMAS.values()
            if tabular.named(found, tabular.SETTINGS)
            else [instance.schema]
        )
        tables = {
            tabular.SETTINGS,
            *(table.name for s in schemas for table in s.tables),
            *tabular.groups_of(schemas),
        }
        old = [
            file
            for stem, file in found.items()
            if any(tabular.named({stem: file}, table) for table in tables)
        ]
        if not all(
            backups.is_replaceable(file, contents.get(file, b""), kind) for file in old
        ):
            backups.keep(path, old)
        disk.write_together(contents)
        for file in old:
            if not any(map(file.samefile, contents)):
                file.unlink()
    else:
        with disk.replacing(path) as draft:
            draft.mkdir()
            disk.write_together(
                {draft / file.name: data for file, data in contents.items()}
            )
    backups.record(contents, kind)


def _write_solution(result: Solved, path: Path) -> None:
    require_solution_path(result.instance, path)
    if result.solution is None or result.objective is None:
        old = "; the old file is still there" * path.exists()
        raise InputError(
            f"{path}: there is no solution to write: the status is {result.status}{old}"
        )
    layout = result.instance.schema.solution
    rows = (
        [field.name for field in layout.columns],
        *(list(row.values()) for row in result.solution),
    )
    match path.suffix.lower():
        case ".json":
            data = json_files.dumps(result.to_dict()).encode()
        case ".sol":
            assert isinstance(result.instance, Routing)
            cost = result.summary()[
                "secondary" if result.instance.counts_routes else "objective"
            ]
            data = sol_files.text_of(result.instance, result.solution, cost).encode()
        case ".xlsx":
            summary = [("key", "value"), *result.summary().items()]
            said = {
                "ignored": result.ignored,
                "remark": result.remarks,
                "note": result.notes,
            }
            summary += [(kind, line) for kind, lines in said.items() for line in lines]
            data = workbook.to_bytes(
                {layout.name: rows, **_breakdown_sheets(result), "result": summary}
            )
        case _:
            data = csv_files.to_bytes(rows)
    _write_file(path, data, "solution")


def _breakdown_sheets(result: Solved) -> dict[str, list[list[Any]]]:
    tables = result.breakdown.sheets() if result.breakdown else {}
    return {
        title: [list(rows[0]), *(list(row.values()) for row in rows)]
        for title, rows in tables.items()
        if rows
    }


def _is_folder(path: Path) -> bool:
    return path.is_dir() or not (path.suffix or path.exists())
