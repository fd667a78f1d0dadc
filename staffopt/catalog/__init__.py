"""The problems: ours by name, and users' own.

Generic code knows a problem only through its `Parts` (`parts`): an instance type, a
checker, methods and so on. A `Problem` (`problem`) holds such parts. Ours list them in
`built_in`, whose functions `code` imports on first use. Those of a user's problem are
made from plain functions in `custom/`. `mip/` is the problem of .lp and .mps files.
"""

from collections.abc import Mapping
from typing import Any

from staffopt.catalog import built_in
from staffopt.catalog.custom import loading
from staffopt.catalog.mip.assembly import MIP
from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError, quoted, unknown
from staffopt.instances.base import Instance

PROBLEMS: Mapping[str, Problem[Any]] = {
    parts.name: Problem.of_parts(parts)  # type: ignore[arg-type]
    for parts in built_in.ALL
}


def problem_named(given: str | Problem[Any]) -> Problem[Any]:
    """Return the problem that a user gave: by name, as FILE.py:NAME, or as an object.

    This may run a file, so it must never be given a name that was read from a file.
    """
    if isinstance(given, Problem):
        return given
    if not isinstance(given, str):
        raise InputError(f"expected a problem or its name, found {quoted(given)}")
    if loading.is_in_a_file(given):
        return loading.load(given)
    name = given.strip().lower()
    if name == MIP.name:
        return MIP
    if name not in PROBLEMS:
        raise InputError(unknown("problem", given, [*PROBLEMS, "FILE.py:NAME"]))
    return PROBLEMS[name]


def problem_of(instance: Instance) -> Problem[Any]:
    """Return the problem that an instance belongs to."""
    return instance.definition or PROBLEMS[instance.problem]
