"""Load a problem from FILE.py:NAME.

Only text that the user gave as an argument may come here. A name that stands in an
instance, a result, a study or a certificate never makes us import a file.
"""

from pathlib import Path
from typing import Any

from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError, listed, unknown
from staffopt.core.user_files.calling import user_code
from staffopt.core.user_files.importing import imported
from staffopt.core.user_files.sources import read_sources


def is_in_a_file(name: str) -> bool:
    """Tell whether a problem's name is FILE.py or FILE.py:NAME."""
    return name.endswith(".py") or ".py:" in name


def load(spec: str) -> Problem[Any]:
    """Run a user's file, and return the problem that a variable or its own name gives.

    The name may be left out if the file defines just one problem.
    """
    file = spec
    name = ""
    if not spec.endswith(".py"):
        file, _, name = spec.rpartition(":")
    path = Path(file).absolute()
    sources = read_sources(path)
    with user_code(f"loading {file}"), imported(path, sources) as module:
        members = dict(vars(module))
    problems = {key: each for key, each in members.items() if isinstance(each, Problem)}

    if not problems:
        raise InputError(f"{file}: it defines no staffopt.Problem at its top level")
    if not name:
        if len(set(problems.values())) > 1:
            choices = listed((f"{file}:{key}" for key in problems), "or")
            raise InputError(f"{file}: it defines several problems; name {choices}")
        return next(iter(problems.values()))
    if name in problems:
        return problems[name]
    by_own_name = {problem.name: problem for problem in problems.values()}
    if name in by_own_name:
        return by_own_name[name]
    raise InputError(f"{file}: {unknown('problem', name, problems)}")
