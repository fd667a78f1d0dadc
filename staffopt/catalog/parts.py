"""What a problem consists of. Its parts must all take its own type of instance, which mypy checks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Concatenate, Generic, Protocol, TypeVar

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import InputError, unknown
from staffopt.core.parameters import Parameters
from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values

Its = TypeVar("Its", bound=Instance)  # the problem's type of instance
Given = TypeVar("Given", bound=Instance, contravariant=True)
Code = TypeVar("Code")
Lazy = Callable[[], Code]  # imports the code when called


@dataclass(frozen=True)
class Algorithm(Generic[Its]):
    """Its function takes the instance, a Run and perhaps `parameters`."""

    name: str
    load: Lazy[Callable[Concatenate[Its, Run, ...], Outcome]]
    summary: str
    shows_steps: bool = False  # it takes steps=True, and `explain` prints them
    takes_start: bool = False  # of a heuristic: it begins from `run.start`
    is_one_pass: bool = False  # of a heuristic: it has no iterations to count
    kind: ClassVar[str]


class Exact(Algorithm[Its]):
    kind = "exact"


class Heuristic(Algorithm[Its]):
    kind = "heuristic"


@dataclass(frozen=True)
class Formulation(Generic[Its]):
    """Its function builds a Pyomo or PuLP model."""

    name: str
    load: Lazy[Callable[[Its], Any]]
    summary: str
    shows_steps: ClassVar[bool] = False
    kind: ClassVar[str] = "model"


Method = Algorithm[Its] | Formulation[Its]


class Reasons(Protocol[Given]):
    """Why an instance has no solution."""

    def evident(self, instance: Given) -> str | None:
        """Quick enough to ask before every run."""

    def deeper(self, instance: Given) -> str | None:
        """Asked once infeasibility is proved."""


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[Its]):
    instance_type: type[Its]
    summary: str
    generate: Callable[[np.random.Generator, Any], Its]
    tiny: Callable[
        [np.random.Generator, int], Parameters
    ]  # the generator's parameters for about this size
    like: Callable[[Any, Its], Parameters] | None = (
        None  # the same, with just the options that an instance uses
    )
    checker: Lazy[Callable[[Its, Solution], Verdict]]
    decoder: Lazy[
        Callable[[Its, Values], Solution]
    ]  # from the variables of any of its formulations
    encoder: Lazy[
        Callable[[Its, Solution], Values]
    ]  # and back, as far as the solution settles them
    # Where limits are real numbers: a valid plan with the same choices as a solver's, or None
    repair: Lazy[Callable[[Its, Solution], Solution | None]] | None = None
    # What variables can describe and a solution cannot, once a family of rows is dropped
    undecodable: Lazy[Callable[[Its, Values], Iterable[Violation]]] | None = None
    methods: tuple[Method[Its], ...]
    reasons: Lazy[Reasons[Its]] | None = (
        None  # None where every instance has a solution
    )
    exact_model: Lazy[Callable[[Its], Any]] | None = (
        None  # the formulation behind `exact`, where it has its own
    )

    @property
    def name(self) -> str:
        return self.instance_type.problem

    @property
    def formulations(self) -> dict[str, Formulation[Its]]:
        return {
            method.name: method
            for method in self.methods
            if isinstance(method, Formulation)
        }

    def method(self, name: str) -> Method[Its]:
        by_name = {method.name: method for method in self.methods}
        if name not in by_name:
            raise InputError(f"{self.name}: {unknown('method', name, by_name)}")
        return by_name[name]

    def formulation(self, name: str | None = None) -> Formulation[Its]:
        """The named model, or the tightest."""
        name = name or (
            "milp:tight" if "milp:tight" in self.formulations else "milp:paper"
        )
        if name not in self.formulations:
            raise InputError(
                f"{self.name}: {unknown('formulation', name, self.formulations)}"
            )
        return self.formulations[name]
