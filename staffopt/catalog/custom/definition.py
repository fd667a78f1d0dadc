"""What a user gives to `Problem`, checked for the mistakes that need no instance."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.hashing import digest
from staffopt.core.user_files import identity
from staffopt.core.user_files.calling import require_arguments
from staffopt.instances.custom.columns import Columns

Function = Callable[..., Any]

# The method's name where `model` is one function.
SINGLE_MODEL = "milp"
# These names have a meaning of their own wherever a method is asked for.
_RESERVED_METHODS = ("exact", "model", "scip")
_PROBLEM_NAME = re.compile(r"\w[\w -]*")
_ARGUMENTS = {
    "read": ("path",),
    "generate": ("rng", "size"),
    "decode": ("instance", "model"),
    "check": ("instance", "solution"),
    "objective": ("instance", "solution"),
    "draw": ("instance", "solution", "axes"),
}


@dataclass(frozen=True, kw_only=True)
class Definition:
    """The arguments of `Problem`, whose docstring describes them."""

    name: str
    tables: Mapping[str, Columns] = field(default_factory=dict)
    settings: Columns = field(default_factory=dict)
    model: Function | Mapping[str, Function]
    read: Function | None = None
    generate: Function | None = None
    solution: Columns | None = None
    decode: Function | None = None
    check: Function | None = None
    objective: Function | None = None
    methods: Mapping[str, Function] = field(default_factory=dict)
    draw: Function | None = None
    model_arguments: ClassVar[tuple[str, ...]] = ("instance",)

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and _PROBLEM_NAME.fullmatch(self.name)):
            raise InputError(
                "a problem's name consists of letters, digits, spaces and hyphens, "
                f"not {quoted(self.name)}"
            )
        self._require_functions()
        self._require_arguments()
        self._require_distinct_methods()
        if (self.solution is None) != (self.decode is None):
            raise InputError(
                "solution and decode go together: solution declares the columns, and "
                "decode makes such rows from a solved model"
            )
        # The files are read now, while they still hold the code that is running.
        _ = self._as_defined

    @property
    def models(self) -> dict[str, Function]:
        """The functions that build models, by name. The first is the reference."""
        if isinstance(self.model, Mapping):
            return dict(self.model)
        return {SINGLE_MODEL: self.model}

    def digest(self) -> str:
        """Return a hash of all that decides a solution's validity and its value."""
        as_it_is_now = identity.describe(self._rules, with_containers=False)
        return digest(self._as_defined, as_it_is_now)

    @property
    def _rules(self) -> list[Function | None]:
        return [*self.models.values(), self.decode, self.check, self.objective]

    @cached_property
    def _as_defined(self) -> str:
        files = identity.source_digests(filter(None, self._rules))
        return digest(files, identity.describe(self._rules, with_containers=True))

    def _require_functions(self) -> None:
        if not isinstance(self.methods, Mapping):
            raise InputError("methods: expected a dict of functions by name")
        if not self.models:
            raise InputError("model: expected at least one function")
        given: dict[str, object] = {}
        for name in _ARGUMENTS:
            given[name] = getattr(self, name)
        given = {name: value for name, value in given.items() if value is not None}
        given |= {f"the model {name!r}": each for name, each in self.models.items()}
        given |= {f"the method {name!r}": each for name, each in self.methods.items()}
        for role, function in given.items():
            # A Pyomo model can be called too, but it is not a function that builds one.
            if not callable(function) or hasattr(function, "component_objects"):
                found = type(function).__name__
                raise InputError(f"{role}: expected a function, found a {found}")

    def _require_arguments(self) -> None:
        for name, model in self.models.items():
            require_arguments(model, f"the model {name!r}", *self.model_arguments)
        for role, names in _ARGUMENTS.items():
            if function := getattr(self, role):
                require_arguments(function, role, *names)

    def _require_distinct_methods(self) -> None:
        names = [*self.models, *self.methods]
        for name in names:
            if not isinstance(name, str) or not re.fullmatch(r"[\w:.+-]+", name):
                raise InputError(f"{quoted(name)} cannot be the name of a method")
            if name in _RESERVED_METHODS:
                reserved = listed(_RESERVED_METHODS)
                raise InputError(f"the method names {reserved} are taken; use another")
            if names.count(name) > 1:
                raise InputError(f"{name!r} names both a model and a method")
