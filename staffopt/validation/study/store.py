"""A study's one SQLite file. Each run is committed as it ends, so that a kill loses none."""

import hashlib
import json
import platform
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.run import Point
from staffopt.formats.files import cause_of
from staffopt.formats.reading import read_solution
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, make_result

FILE_NAME = "study.sqlite"
VERSION = 1
APPLICATION = 0x53544146  # "STAF"
_SCHEMA = f"""
BEGIN;
CREATE TABLE instances (key TEXT PRIMARY KEY, name TEXT NOT NULL, problem TEXT NOT NULL, content TEXT NOT NULL);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, instance TEXT NOT NULL REFERENCES instances, role TEXT NOT NULL, method TEXT NOT NULL,
    parameters TEXT NOT NULL, seed TEXT NOT NULL, time_limit REAL NOT NULL, iterations INTEGER, versions TEXT NOT NULL,
    status TEXT NOT NULL, objective REAL, secondary REAL, bound REAL, secondary_bound REAL, seconds REAL NOT NULL,
    failure TEXT, reason TEXT, details TEXT NOT NULL, trace TEXT NOT NULL, solution TEXT
);
PRAGMA user_version = {VERSION};
PRAGMA application_id = {APPLICATION};
COMMIT;
"""


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()


def instance_key(instance: Instance) -> str:
    """By content: neither its name nor its file matters."""
    return digest({key: value for key, value in instance.to_dict().items() if key != "name"})


@cache
def versions() -> dict[str, str]:
    packages = ("staffopt", "highspy", "numba", "numpy", "pulp", "pyomo", "scipy")
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in packages}


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def add_instance(self, key: str, instance: Instance) -> None:
        row = key, instance.name, instance.problem, json.dumps(instance.to_dict())
        self._connection.execute("INSERT OR IGNORE INTO instances VALUES (?, ?, ?, ?)", row)

    def add(self, key: str, facts: Mapping[str, Any], result: Result) -> None:
        """`facts` are the columns that say what was run."""
        plain = (
            "method",
            "status",
            "objective",
            "secondary",
            "bound",
            "secondary_bound",
            "seconds",
            "failure",
            "reason",
        )
        row = {"key": key, **facts, **{name: getattr(result, name) for name in plain}}
        row["solution"] = None if result.solution is None else json.dumps(list(result.solution))
        row["details"], row["trace"] = json.dumps(result.details), json.dumps(result.trace)
        self._connection.execute(f"INSERT OR REPLACE INTO runs ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)

    def row(self, key: str) -> sqlite3.Row | None:
        return self._connection.execute("SELECT * FROM runs WHERE key = ?", [key]).fetchone()


def result_of(row: sqlite3.Row, instance: Instance, method: str) -> Result:
    """A stored run, whose solution goes through the checker again."""
    solution = None if row["solution"] is None else read_solution(instance, json.loads(row["solution"]))
    outcome = Outcome(
        solution, row["bound"], row["secondary_bound"], row["status"] == "infeasible", json.loads(row["details"])
    )
    result = make_result(instance, method, outcome, row["seconds"], int(row["seed"]))
    trace = tuple(Point(*point) for point in json.loads(row["trace"]))
    return replace(result, reason=result.reason or row["reason"], failure=result.failure or row["failure"], trace=trace)


@contextmanager
def opened(folder: Path) -> Iterator[Store]:
    path = folder / FILE_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {cause_of(error)}") from None
    try:
        with closing(sqlite3.connect(path, isolation_level=None, timeout=60)) as connection:
            _require_ours(connection, path)
            connection.row_factory = sqlite3.Row
            # A write-ahead log makes a commit cheap, and survives both a kill and a power cut.
            connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
            yield Store(connection)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {error}") from None


def _require_ours(connection: sqlite3.Connection, path: Path) -> None:
    application, version = (
        connection.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
    )
    if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        connection.executescript(_SCHEMA)
    elif application != APPLICATION:
        raise InputError(f"{path}: this database is not a study; choose another folder")
    elif version != VERSION:
        raise InputError(
            f"{path}: a study of format {version}, and this release reads format {VERSION}; upgrade staffopt"
        )
