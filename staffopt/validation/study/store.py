"""A study's SQLite file, which several studies may share, also in a network folder."""

import json
import platform
import sqlite3
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.hashing import digest
from staffopt.core.run import Point
from staffopt.formats.files.disk import cause_of
from staffopt.formats.reading import read_solution
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.provenance import definition_digest, release
from staffopt.running.result import Result, make_result
from staffopt.validation.references.releases import rechecked

FILE_NAME = "study.sqlite"
FORMAT_VERSION = 1
APPLICATION_ID = 0x53544146  # "STAF"
LOCK_TIMEOUT = 60.0  # The seconds to wait for another study to let go of the file.
RETRY_SECONDS = 0.02
KEYS_PER_QUERY = 500

# SQLite stores the text of these statements, with their line breaks, in the file.
_SCHEMA = (
    "BEGIN;\n"
    "CREATE TABLE instances (key TEXT PRIMARY KEY, name TEXT NOT NULL,"
    " problem TEXT NOT NULL, content TEXT NOT NULL);\n"
    "CREATE TABLE runs (\n"
    "    key TEXT PRIMARY KEY, instance TEXT NOT NULL REFERENCES instances,"
    " role TEXT NOT NULL, method TEXT NOT NULL,\n"
    "    parameters TEXT NOT NULL, seed TEXT NOT NULL, time_limit REAL NOT NULL,"
    " iterations INTEGER, versions TEXT NOT NULL,\n"
    "    status TEXT NOT NULL, objective REAL, secondary REAL, bound REAL,"
    " secondary_bound REAL, seconds REAL NOT NULL,\n"
    "    failure TEXT, reason TEXT, details TEXT NOT NULL, trace TEXT NOT NULL,"
    " solution TEXT\n"
    ");\n"
    f"PRAGMA user_version = {FORMAT_VERSION};\n"
    f"PRAGMA application_id = {APPLICATION_ID};\n"
    "COMMIT;"
)
# Another study may have stored the same run meanwhile. The stored run gives way only if
# it failed or proved less.
_SUPERSEDES = """
runs.failure IS NOT NULL OR (
    excluded.failure IS NULL
    AND runs.status NOT IN ('optimal', 'infeasible')
    AND (
        excluded.status IN ('optimal', 'infeasible')
        OR excluded.time_limit > runs.time_limit
    )
)
"""
# The columns that hold the attribute of a Result with the same name, as it is.
_RESULT_COLUMNS = (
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


def instance_key(instance: Instance) -> str:
    """Return a hash of the instance's content. Its name and its file do not matter.

    For a user's problem, a hyphen and a hash of its definition follow.
    """
    content = instance.to_dict()
    content.pop("name", None)
    if definition := definition_digest(instance):
        return f"{digest(content)}-{definition}"
    return digest(content)


def with_another_definition(keys: Iterable[str], stored: Collection[str]) -> list[str]:
    """Return the instances' keys that are stored only with another definition."""
    contents = {_content_part(key) for key in stored}
    return [key for key in keys if key not in stored and _content_part(key) in contents]


def _content_part(instance_key: str) -> str:
    return instance_key.partition("-")[0]


def reference_key(instance_key: str) -> str:
    """Return the key of the run that proves an instance's optimum."""
    return digest(instance_key, "reference")


def release_of(row: sqlite3.Row) -> str | None:
    """Return the release of staffopt that made a stored run.

    This is None for the first releases, which stored only their common version number.
    """
    return json.loads(row["versions"]).get("release")


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python, staffopt and the libraries on this machine."""
    packages = ("staffopt", "highspy", "numba", "numpy", "pulp", "pyomo", "scipy")
    libraries = {name: metadata.version(name) for name in packages}
    return {"python": platform.python_version(), **libraries, "release": release()}


class Store:
    """An open study database. Get one from `opened`."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def add_instances(self, instances: Mapping[str, Instance]) -> None:
        """Store each instance under its key, unless it is stored already."""
        rows = [
            (key, instance.name, instance.problem, json.dumps(instance.to_dict()))
            for key, instance in instances.items()
        ]
        statement = "INSERT OR IGNORE INTO instances VALUES (?, ?, ?, ?)"
        with self.transaction():
            self._connection.executemany(statement, rows)

    def add_runs(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Store the runs in one commit, since a commit can take longer than a run."""
        columns = list(rows[0])
        names = ", ".join(columns)
        placeholders = ", ".join(f":{column}" for column in columns)
        updates = ", ".join(f"{column} = excluded.{column}" for column in columns)
        statement = (
            f"INSERT INTO runs ({names}) VALUES ({placeholders}) "
            f"ON CONFLICT (key) DO UPDATE SET {updates} WHERE {_SUPERSEDES}"
        )
        with self.transaction():
            self._connection.executemany(statement, rows)

    def retire(self, keys: Sequence[str]) -> None:
        """Keep these runs in the file, but under keys that no study asks for."""
        statement = """
            UPDATE runs
            SET role = 'retired', key = key || '-' || lower(hex(randomblob(8)))
            WHERE key = ?
        """
        with self.transaction():
            self._connection.executemany(statement, [(key,) for key in keys])

    def instances_with_runs(self) -> set[str]:
        """Return the keys of the instances on which a run or a proof is stored."""
        rows = self._connection.execute("SELECT DISTINCT instance FROM runs")
        return {row["instance"] for row in rows}

    def references(self) -> list[sqlite3.Row]:
        """Return each instance's key and name, and its proof's key if it has one."""
        query = """
            SELECT instances.key AS instance, name, runs.key AS proof
            FROM instances LEFT JOIN runs
            ON runs.instance = instances.key AND role = 'reference' AND failure IS NULL
        """
        return self._connection.execute(query).fetchall()

    def rows(self, keys: Iterable[str]) -> dict[str, sqlite3.Row]:
        """Return the stored runs that have these keys."""
        wanted = list(keys)
        found = {}
        # A query asks for many keys, since it takes a lock, perhaps over a network.
        for start in range(0, len(wanted), KEYS_PER_QUERY):
            batch = wanted[start : start + KEYS_PER_QUERY]
            placeholders = ", ".join("?" * len(batch))
            query = f"SELECT * FROM runs WHERE key IN ({placeholders})"
            for row in self._connection.execute(query, batch):
                found[row["key"]] = row
        return found

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make the block one transaction, during which no other study can write."""
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield


def row_of(key: str, job_columns: Mapping[str, Any], result: Result) -> dict[str, Any]:
    """Return the row that stores a result. `job_columns` say what was run."""
    row = {"key": key, **job_columns}
    for column in _RESULT_COLUMNS:
        row[column] = getattr(result, column)
    row["solution"] = None
    if result.solution is not None:
        row["solution"] = json.dumps(result.solution.as_json())
    row["details"] = json.dumps(result.details)
    row["trace"] = json.dumps(result.trace)
    return row


def result_of(
    row: sqlite3.Row, instance: Instance, method: str, saved_in: str | None = None
) -> Result:
    """Return a stored run, whose solution goes through the checker again.

    `saved_in` names the study that the run comes from, if that is another study.
    """
    solution = None
    if row["solution"] is not None:
        solution = read_solution(instance, json.loads(row["solution"]))
    details = json.loads(row["details"])
    if saved_in:
        details["saved_in"] = saved_in
    seconds = row["seconds"]
    seed = int(row["seed"])
    outcome = Outcome(
        solution,
        row["bound"],
        row["secondary_bound"],
        complete=row["status"] == "infeasible",
        details=details,
    )

    if release_of(row) == release():
        result = make_result(instance, method, outcome, seconds, seed)
    else:
        solution_only = Outcome(solution, details=details)
        checked = make_result(instance, method, solution_only, seconds, seed)
        result = rechecked(checked, outcome, row["status"])
    if result.caveats:  # Its trace would still show the claims that it has lost.
        return result
    return replace(
        result,
        reason=result.reason or row["reason"],
        failure=result.failure or row["failure"],
        trace=tuple(Point(*point) for point in json.loads(row["trace"])),
    )


@contextmanager
def opened(folder: Path) -> Iterator[Store]:
    """Open the folder's database, and create the folder and the database if need be.

    An SQLite error within the block becomes an InputError that names the file.
    """
    path = folder / FILE_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made a folder: {cause_of(error)}"
        ) from None
    try:
        _prepare(path)
        with _connect(path, LOCK_TIMEOUT) as connection:
            connection.row_factory = sqlite3.Row
            yield Store(connection)
    except sqlite3.Error as error:
        message = f"{path}: {error}"
        if _is_busy(error):
            message += "; close the program that holds it, and the same command resumes"
        raise InputError(message) from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other studies from writing to the folder for the length of the block.

    The database's lock holds across machines, unlike a lock on the folder itself.
    """
    with opened(folder) as database, database.transaction():
        yield


def _connect(path: Path, timeout: float) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, isolation_level=None, timeout=timeout))


def _prepare(path: Path) -> None:
    """Create the tables if there are none, and fold in any write-ahead log.

    The first release kept such a log. Reading it needs shared memory, which a network
    folder lacks, unless the locking mode is exclusive. That mode also holds the lock
    between looking for the tables and creating them. Two studies that waited in that
    mode would wait for each other, so each closes the file and tries again.
    """
    deadline = time.monotonic() + LOCK_TIMEOUT
    while True:
        try:
            with _connect(path, timeout=0) as connection:
                connection.execute("PRAGMA locking_mode = EXCLUSIVE")
                _create_or_check_schema(connection, path)
                connection.execute("PRAGMA journal_mode = DELETE")
            return
        except sqlite3.Error as error:
            if not _is_busy(error) or time.monotonic() > deadline:
                raise
        time.sleep(RETRY_SECONDS)


def _is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


def _create_or_check_schema(connection: sqlite3.Connection, path: Path) -> None:
    """Create the tables in an empty database, and refuse a database of another kind."""
    (application_id,) = connection.execute("PRAGMA application_id").fetchone()
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    is_empty = connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None
    if is_empty:
        connection.executescript(_SCHEMA)
    elif application_id != APPLICATION_ID:
        raise InputError(f"{path}: this database is not a study; choose another folder")
    elif version != FORMAT_VERSION:
        raise InputError(
            f"{path}: a study of format {version}, and this release reads format "
            f"{FORMAT_VERSION}; upgrade staffopt"
        )
