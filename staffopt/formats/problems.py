"""What the readers and writers know about each problem.

This is the only module of the package that consults the catalog. A schema alone gives a
problem JSON, CSV files and workbooks. `OWN_FORMATS` lists what a problem has besides.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from staffopt import catalog
from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError, listed
from staffopt.formats.benchmarks import routing_options
from staffopt.formats.model_files import solutions as variable_lists
from staffopt.formats.solutions import route_lists, sol_files
from staffopt.formats.tables import routing_sheets
from staffopt.instances.base import Instance
from staffopt.instances.schema import Document, Schema
from staffopt.instances.solution import Solution


@dataclass(frozen=True)
class SolutionFormat:
    """A text format for the solutions of one problem.

    Where a function takes `Any`, it takes an instance of that problem's own class.
    Unless a format `is_distinctive`, another problem's file may look like it.
    """

    suffix: str
    recognises: Callable[[str], bool]
    read: Callable[[Any, str, str], Solution]
    stated_cost: Callable[[str], Decimal | None]
    text_of: Callable[[Any, Solution, Mapping[str, Any]], str]
    is_distinctive: bool = True


@dataclass(frozen=True)
class OwnFormats:
    """The ways to read and write a problem that its schema does not describe.

    Attributes
    ----------
    interpret
        Rewrites a document in the columns of the schema, before it is validated.
    adapt
        Applies the options --first, --skills and --skill-seed to an instance.
    read_shorthand
        Reads a solution from Python data that is no table, or returns None.
    solution_files
        The problem's own text formats for solutions.
    """

    interpret: Callable[[Document], None] | None = None
    adapt: Callable[..., Instance] | None = None
    read_shorthand: Callable[[Any, Any, str], Solution | None] | None = None
    solution_files: tuple[SolutionFormat, ...] = ()


_SOL = SolutionFormat(
    suffix=".sol",
    recognises=sol_files.recognises,
    read=sol_files.read,
    stated_cost=sol_files.stated_cost,
    text_of=sol_files.text_of,
)
_SOLVER_SOL = SolutionFormat(
    suffix=".sol",
    recognises=variable_lists.recognises,
    read=variable_lists.read,
    stated_cost=variable_lists.stated_cost,
    text_of=variable_lists.text_of,
    is_distinctive=False,
)

OWN_FORMATS = {
    "routing": OwnFormats(
        interpret=routing_sheets.interpret,
        adapt=routing_options.adapted,
        read_shorthand=route_lists.read,
        solution_files=(_SOL,),
    ),
    catalog.MIP.name: OwnFormats(
        read_shorthand=variable_lists.from_mapping, solution_files=(_SOLVER_SOL,)
    ),
}


_being_read: ContextVar[Problem[Any] | None] = ContextVar("being_read", default=None)


@contextmanager
def reading_for(given: str | Problem[Any] | None) -> Iterator[str | None]:
    """Make the problem that a user gave known to the readers, and yield its name.

    A variant is read under the name of its base, so that every reader of the base
    serves it. A file may state either name.
    """
    problem = catalog.problem_named(given) if given else None
    token = _being_read.set(problem)
    try:
        yield problem.base_name if problem else None
    finally:
        _being_read.reset(token)


def _known() -> Mapping[str, Problem[Any]]:
    """Return the problem that each name in a file stands for."""
    known = {**catalog.PROBLEMS, catalog.MIP.name: catalog.MIP}
    if problem := _being_read.get():
        known[problem.base_name] = problem
        known[problem.name] = problem
    return known


def schemas() -> Mapping[str, Schema]:
    """Return the schema of every known problem, by the problem's name."""
    return {name: each.instance_type.schema for name, each in _known().items()}


def instance_type(problem: str) -> type[Instance]:
    """Return the class that validates and holds a problem's instances."""
    return _known()[problem].instance_type


def user_reader(problem: str) -> Callable[[Path], object] | None:
    """Return the function with which a user reads their own format, if any."""
    return _known()[problem].read


def base_name(subject: Document | Instance) -> str:
    """Return the name of the subject's problem or, for a variant, of its base."""
    if isinstance(subject, Instance):
        return catalog.problem_of(subject).base_name
    return _known()[subject.problem].base_name


def own_formats(subject: Document | Instance) -> OwnFormats:
    """Return the formats that the subject's problem has beyond its schema."""
    return OWN_FORMATS.get(base_name(subject), OwnFormats())


def adapted(instance: Instance, *options: int | None) -> Instance:
    """Apply --first, --skills and --skill-seed, if the problem has these options."""
    adapt = own_formats(instance).adapt
    if adapt is None:
        owners = [name for name, formats in OWN_FORMATS.items() if formats.adapt]
        raise _wrong_problem(instance, "--first and --skills are", listed(owners))
    return adapt(instance, *options)


def solution_format_of(instance: Instance, content: str) -> SolutionFormat | None:
    """Return the special format that a solution's text is in, if any.

    A format that belongs to another problem than the instance's is refused.
    """
    for problem, formats in OWN_FORMATS.items():
        for candidate in formats.solution_files:
            if not candidate.recognises(content):
                continue
            if problem == base_name(instance):
                return candidate
            if candidate.is_distinctive:
                raise _wrong_problem(instance, f"a {candidate.suffix} file is", problem)
    return None


def _wrong_problem(instance: Instance, subject: str, owner: str) -> InputError:
    return InputError(
        f"{instance.source}: {subject} for {owner}, "
        f"and this instance is {instance.problem}"
    )
