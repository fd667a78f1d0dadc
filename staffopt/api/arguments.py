"""The types of the arguments that several public functions share."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Protocol, TypeVar

from staffopt.catalog.problem import Problem
from staffopt.instances.assignment import Assignment
from staffopt.instances.base import Instance
from staffopt.instances.ordered import Ordered
from staffopt.instances.rotation import Rotation
from staffopt.instances.routing import Routing
from staffopt.instances.slots import Slots
from staffopt.instances.teams import Teams
from staffopt.instances.workforce import Workforce
from staffopt.running.result import Result

Item = TypeVar("Item")


class DataFrame(Protocol):
    """A pandas DataFrame, described by its shape so that pandas need not be there."""

    @property
    def columns(self) -> Iterable[object]: ...


ProblemSource = str | Problem
FilePath = str | os.PathLike[str]
Rows = Iterable[Mapping[str, object] | Iterable[object]]
TableSource = FilePath | Rows | Mapping[str, object] | DataFrame
InstanceSource = Instance | FilePath | Mapping[str, object] | DataFrame
SolutionSource = Result | TableSource
ReferenceSource = Result | FilePath | Mapping[str, object]

# A name or "file.py:function", or the function itself, which takes an instance first.
Function = str | Callable[..., object]
Functions = Function | Iterable[Function] | Mapping[str, Function]
Commands = Iterable[str] | Mapping[str, str]

if TYPE_CHECKING:

    class SomeInstance(  # type: ignore[misc]
        Teams, Assignment, Rotation, Workforce, Ordered, Slots, Routing
    ):
        """An instance whose problem is known only once its file has been read.

        A type checker accepts the attributes of every problem on it, with their real
        types, and still rejects a misspelt one.
        """

else:
    SomeInstance = Instance


def as_list(given: Item | list[Item] | tuple[Item, ...] | None) -> list[Item]:
    """Return the items of an argument that takes none, one or several."""
    if given is None:
        return []
    if isinstance(given, list | tuple):
        return list(given)
    return [given]


def name_of(source: object, default: str) -> str:
    """Return what messages call a solution: its path, if it came from a file."""
    if isinstance(source, str | os.PathLike):
        return str(source)
    return default
