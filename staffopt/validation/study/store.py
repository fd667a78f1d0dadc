"""A study's one SQLite file, which several studies may share, also in a network folder."""

import json
import platform
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.run import Point
from staffopt.formats.files.disk import cause_of
from staffopt.formats.reading import read_solution
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.provenance import digest, release
from staffopt.running.result import Result, make_result
from staffopt.validation.references.releases import rechecked

FILE_NAME = "study.sqlite"
VERSION = 1
APPLICATION = 0x53544146  # "STAF"
PATIENCE = 60.0  # seconds to wait for another study to let go of the file
KEYS_AT_ONCE = 500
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
# Another study may have stored the same run meanwhile. Only a failure, or a run that proved less, gives way.
_SUPERSEDES = """
runs.failure IS NOT NULL OR (
    excluded.failure IS NULL AND runs.status NOT IN ('optimal', 'infeasible')
    AND (excluded.status IN ('optimal', 'infeasible') OR excluded.time_limit > runs.time_limit)
)
"""


def instance_key(instance: Instance) -> str:
    """By content: neither its name nor its file matters."""
    return digest(
        {key: value for key, value in instance.to_dict().items() if key != "name"}
    )


def reference_key(instance_key: str) -> str:
    return digest(instance_key, "reference")


def release_of(row: sqlite3.Row) -> str | None:
    """The first releases kept only their version, which was the same for all."""
    return json.loads(row["versions"]).get("release")


@cache
def versions() -> dict[str, str]:
    packages = ("staffopt", "highspy", "numba", "numpy", "pulp", "pyomo", "scipy")
    libraries = {name: metadata.version(name) for name in packages}
    return {"python": platform.python_version(), **libraries, "release": release()}


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def add_instances(self, instances: Mapping[str, Instance]) -> None:
        rows = [
            (key, each.name, each.problem, json.dumps(each.to_dict()))
            for key, each in instances.items()
        ]
        with self.transaction():
            self._connection.executemany(
                "INSERT OR IGNORE INTO instances VALUES (?, ?, ?, ?)", rows
            )

    def add_runs(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """In one commit, which waits for the disk and can take longer than a run."""
        columns = list(rows[0])
        statement = (
            f"INSERT INTO runs ({', '.join(columns)}) VALUES (:{', :'.join(columns)}) ON CONFLICT (key) "
            f"DO UPDATE SET {', '.join(f'{column} = excluded.{column}' for column in columns)} WHERE {_SUPERSEDES}"
        )
        with self.transaction():
            self._connection.executemany(statement, rows)

    def retire(self, keys: Sequence[str]) -> None:
        """These runs stay in the file, under keys that no study asks for."""
        statement = "UPDATE runs SET role = 'retired', key = key || '-' || lower(hex(randomblob(8))) WHERE key = ?"
        with self.transaction():
            self._connection.executemany(statement, [(key,) for key in keys])

    def references(self) -> list[sqlite3.Row]:
        """Return each instance's key and name, and its proof's key if it has one."""
        query = (
            "SELECT instances.key AS instance, name, runs.key AS proof FROM instances "
            "LEFT JOIN runs ON runs.instance = instances.key AND role = 'reference' AND failure IS NULL"
        )
        return self._connection.execute(query).fetchall()

    def rows(self, keys: Iterable[str]) -> dict[str, sqlite3.Row]:
        """The stored runs among these. Many to a query, as each query takes a lock, perhaps over a network."""
        wanted = list(keys)
        found: dict[str, sqlite3.Row] = {}
        for start in range(0, len(wanted), KEYS_AT_ONCE):
            some = wanted[start : start + KEYS_AT_ONCE]
            query = f"SELECT * FROM runs WHERE key IN ({', '.join('?' * len(some))})"
            found |= {row["key"]: row for row in self._connection.execute(query, some)}
        return found

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """No other study writes meanwhile."""
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield


def row_of(key: str, facts: Mapping[str, Any], result: Result) -> dict[str, Any]:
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
    row["solution"] = (
        None if result.solution is None else json.dumps(list(result.solution))
    )
    return row | {
        "details": json.dumps(result.details),
        "trace": json.dumps(result.trace),
    }


def result_of(
    row: sqlite3.Row, instance: Instance, method: str, saved_in: str | None = None
) -> Result:
    """Return a stored run, whose solution goes through the checker again.

    `saved_in` names the study that it comes from, if that is another one.
    """
    solution = (
        None
        if row["solution"] is None
        else read_solution(instance, json.loads(row["solution"]))
    )
    details = json.loads(row["details"])
    if saved_in:
        details["saved_in"] = saved_in
    outcome = Outcome(
        solution,
        row["bound"],
        row["secondary_bound"],
        row["status"] == "infeasible",
        details,
    )
    if release_of(row) == release():
        result = make_result(
            instance, method, outcome, row["seconds"], int(row["seed"])
        )
    else:
        found = make_result(
            instance,
            method,
            Outcome(solution, details=details),
            row["seconds"],
            int(row["seed"]),
        )
        result = rechecked(found, outcome, row["status"])
    if result.caveats:  # Its trace would still show the claims that it has lost.
        return result
    trace = tuple(Point(*point) for point in json.loads(row["trace"]))
    return replace(
        result,
        reason=result.reason or row["reason"],
        failure=result.failure or row["failure"],
        trace=trace,
    )


@contextmanager
def opened(folder: Path) -> Iterator[Store]:
    path = folder / FILE_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made a folder: {cause_of(error)}"
        ) from None
    try:
        _prepare(path)
        with closing(
            sqlite3.connect(path, isolation_level=None, timeout=PATIENCE)
        ) as connection:
            connection.row_factory = sqlite3.Row
            yield Store(connection)
    except sqlite3.Error as error:
        advice = (
            "; close the program that holds it, and the same command resumes"
            if _is_busy(error)
            else ""
        )
        raise InputError(f"{path}: {error}{advice}") from None


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keeps other studies from writing to the folder. Unlike a lock on the folder itself, it holds across machines."""
    with opened(folder) as stored, stored.transaction():
        yield


def _prepare(path: Path) -> None:
    """Make the tables if there are none, and fold in any write-ahead log, which the first release kept.

    Such a log needs shared memory, which a network folder lacks, unless the locking is exclusive. That mode also keeps
    its lock from looking for the tables to making them. Two that wait in it would wait for each other, so they let go.
    """
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            with closing(
                sqlite3.connect(path, isolation_level=None, timeout=0)
            ) as connection:
                connection.execute("PRAGMA locking_mode = EXCLUSIVE")
                _require_ours(connection, path)
                connection.execute("PRAGMA journal_mode = DELETE")
            return
        except sqlite3.Error as error:
            if not _is_busy(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.02)


def _is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


def _require_ours(connection: sqlite3.Connection, path: Path) -> None:
    application, version = (
        connection.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version")
    )
    if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        connection.executescript(_SCHEMA)
    elif application != APPLICATION:
        raise InputError(f"{path}: this database is not a study; choose another folder")
    elif version != VERSION:
        raise InputError(
            f"{path}: a study of format {version}, and this release reads format {VERSION}; upgrade staffopt"
        )
