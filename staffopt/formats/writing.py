"""Write instances and solutions to files, each in one step or not at all."""

import os
from pathlib import Path
from typing import Any, Protocol

from staffopt.checkers.breakdown import Breakdown
from staffopt.core.errors import InputError
from staffopt.formats import problems
from staffopt.formats.files import backups, csv_files, disk, json_files
from staffopt.formats.tables import tabular
from staffopt.formats.workbooks import workbook
from staffopt.instances.base import Instance
from staffopt.instances.schema import HEAD, Schema
from staffopt.instances.solution import Solution

SUFFIXES = (".json", ".xlsx", ".csv")


class Solved(Protocol):
    """The parts of a `Result` that are written. `Result` itself is a layer higher."""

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
    """Write an instance, or a result's solution, in the format of the path's ending.

    A path without an ending is a folder of CSV files, which only an instance can be.
    """
    if isinstance(content, Instance):
        _write_instance(content, Path(path))
    else:
        _write_solution(content, Path(path))


def require_instance_path(path: Path) -> None:
    """Refuse a path that no instance can be written to."""
    if not _is_folder(path):
        disk.require_writable(
            path, SUFFIXES, ", or have no ending for a folder of CSV files"
        )


def require_solution_path(instance: Instance, path: Path) -> None:
    """Refuse a path that no solution of the instance can be written to."""
    disk.require_writable(path, (*SUFFIXES, *_own_formats(instance)))
    disk.require_distinct(path, instance.source)


def _own_formats(instance: Instance) -> dict[str, problems.SolutionFormat]:
    """Return the solution formats that only this instance's problem has, by suffix."""
    formats = problems.own_formats(instance).solution_files
    return {each.suffix: each for each in formats}


def _write_instance(instance: Instance, path: Path) -> None:
    require_instance_path(path)
    schema = instance.schema
    content = instance.as_written()
    has_history = any(
        layout.is_log and content.get(layout.name) for layout in schema.tables
    )
    kind = "history" if has_history else "instance"
    if _is_folder(path):
        _write_folder(tabular.as_sheets(content, schema), schema, path, kind)
        return
    if path.suffix.lower() == ".json":
        data = json_files.dumps(content).encode()
    elif path.suffix.lower() == ".xlsx":
        data = workbook.to_bytes(tabular.as_sheets(content, schema))
    elif len(content.keys() - set(HEAD)) == 1:
        *_, only_table = tabular.as_sheets(content, schema).values()
        data = csv_files.to_bytes(only_table)
    else:
        raise InputError(
            f"{path}: one CSV file would lose settings or tables; "
            "leave out the ending to write a folder"
        )
    _write_file(path, data, kind)


def _write_file(path: Path, data: bytes, kind: str) -> None:
    """Write one file, and first keep a backup of anything that would be lost."""
    if path.is_file() and not backups.is_replaceable(path, data, kind):
        backups.keep(path)
    disk.write_bytes(path, data)
    backups.record({path: data}, kind)


def _write_folder(
    sheets: dict[str, list[list[Any]]], schema: Schema, path: Path, kind: str
) -> None:
    """Write a CSV file for each sheet.

    A new folder appears whole. In an existing one, only an instance's files change.
    """
    contents = {
        path / f"{name}.csv": csv_files.to_bytes(rows) for name, rows in sheets.items()
    }
    if path.is_dir():
        _replace_tables(path, contents, _instance_files(path, schema), kind)
    else:
        with disk.replacing(path) as draft:
            draft.mkdir()
            drafts = {draft / file.name: data for file, data in contents.items()}
            disk.write_together(drafts)
    backups.record(contents, kind)


def _instance_files(folder: Path, schema: Schema) -> list[Path]:
    """Return the files of the instance that a folder holds.

    A folder with settings may hold an instance of any problem. In another folder, only
    the tables of `schema` count.
    """
    files = {disk.unpacked(file).stem: file for file in tabular.table_files(folder)}
    schemas = [schema]
    if tabular.named(files, tabular.SETTINGS):
        schemas = list(problems.schemas().values())
    tables = {tabular.SETTINGS, *tabular.groups_of(schemas)}
    for each in schemas:
        tables.update(layout.name for layout in each.tables)
    return [
        file
        for stem, file in files.items()
        if any(tabular.named([stem], table) for table in tables)
    ]


def _replace_tables(
    folder: Path, contents: dict[Path, bytes], old_files: list[Path], kind: str
) -> None:
    """Put new files in place of the old. If one needs a backup, all get one."""
    loses_nothing = all(
        backups.is_replaceable(file, contents.get(file, b""), kind)
        for file in old_files
    )
    if not loses_nothing:
        backups.keep(folder, old_files)
    disk.write_together(contents)
    for file in old_files:
        if not any(map(file.samefile, contents)):
            file.unlink()


def _write_solution(result: Solved, path: Path) -> None:
    instance = result.instance
    solution = result.solution
    require_solution_path(instance, path)
    if solution is None or result.objective is None:
        message = (
            f"{path}: there is no solution to write: the status is {result.status}"
        )
        if path.exists():
            message += "; the old file is still there"
        raise InputError(message)

    layout = instance.schema.solution
    header = [field.name for field in layout.columns]
    rows = [header, *(list(row.values()) for row in solution.rows())]
    suffix = path.suffix.lower()
    if suffix == ".json":
        data = json_files.dumps(result.to_dict()).encode()
    elif suffix == ".csv":
        data = csv_files.to_bytes(rows)
    elif suffix == ".xlsx":
        sheets = {layout.name: rows, **_breakdown_sheets(result)}
        data = workbook.to_bytes(sheets | {"result": _result_sheet(result)})
    else:
        own_format = _own_formats(instance)[suffix]
        data = own_format.text_of(instance, solution, result.summary()).encode()
    _write_file(path, data, "solution")


def _result_sheet(result: Solved) -> list[list[Any]]:
    """Return the rows of a sheet with the verdict and the messages about the input."""
    rows: list[list[Any]] = [["key", "value"]]
    rows += [[key, value] for key, value in result.summary().items()]
    rows += [["ignored", line] for line in result.ignored]
    rows += [["remark", line] for line in result.remarks]
    rows += [["note", line] for line in result.notes]
    return rows


def _breakdown_sheets(result: Solved) -> dict[str, list[list[Any]]]:
    """Return the tables that explain a solution, such as a timetable, by title."""
    tables = result.breakdown.sheets() if result.breakdown else {}
    return {
        title: [list(rows[0]), *(list(row.values()) for row in rows)]
        for title, rows in tables.items()
        if rows
    }


def _is_folder(path: Path) -> bool:
    return path.is_dir() or not (path.suffix or path.exists())
