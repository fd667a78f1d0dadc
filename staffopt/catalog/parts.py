"""The parts of a catalog entry.

All parts of a problem must take that problem's type of instance, which mypy checks.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Concatenate, Generic, Protocol, TypeVar

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import InputError, unknown
from staffopt.core.parameters import Parameters
from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values

if TYPE_CHECKING:
    from staffopt.solvers.mip.matrix import Matrix

InstanceT = TypeVar("InstanceT", bound=Instance)
InstanceT_contra = TypeVar("InstanceT_contra", bound=Instance, contravariant=True)
Code = TypeVar("Code")
Lazy = Callable[[], Code]  # Calling it imports the code, and returns it.
Audit = Callable[[InstanceT, str, Solution, float, float | None], None]

# Wherever a method is asked for, this name stands for the problem's reference method.
REFERENCE = "exact"


@dataclass(frozen=True)
class Algorithm(Generic[InstanceT]):
    """A method that is a function of an instance, a `Run` and perhaps `parameters`.

    Attributes
    ----------
    shows_steps : bool
        Whether it takes the parameter `steps`, whose output `explain` prints.
    takes_start : bool
        Whether a heuristic begins from `run.start`.
    is_one_pass : bool
        Whether a heuristic has no iterations to count.
    """

    name: str
    load: Lazy[Callable[Concatenate[InstanceT, Run, ...], Outcome]]
    summary: str
    shows_steps: bool = False
    takes_start: bool = False
    is_one_pass: bool = False
    kind: ClassVar[str]


class Exact(Algorithm[InstanceT]):
    """An algorithm that proves its solution optimal, given enough time."""

    kind = "exact"


class Heuristic(Algorithm[InstanceT]):
    """An algorithm that looks for a good solution, and proves nothing."""

    kind = "heuristic"


@dataclass(frozen=True)
class Formulation(Generic[InstanceT]):
    """A method whose function builds a Pyomo or PuLP model, for a MILP solver.

    It has a `decoder` and an `encoder` of its own if it does not share its variables
    with the problem's other formulations. If instances keep the model once it is
    built, `kept_matrix` returns its matrix.
    """

    name: str
    load: Lazy[Callable[[InstanceT], Any]]
    summary: str
    decoder: Lazy[Callable[[InstanceT, Values], Solution]] | None = None
    encoder: Lazy[Callable[[InstanceT, Solution], Values]] | None = None
    kept_matrix: Callable[[InstanceT], "Matrix"] | None = None
    shows_steps: ClassVar[bool] = False
    kind: ClassVar[str] = "model"


Method = Algorithm[InstanceT] | Formulation[InstanceT]


class Reasons(Protocol[InstanceT_contra]):
    """A problem's tests that say in words why an instance has no solution."""

    def evident(self, instance: InstanceT_contra) -> str | None:
        """Return a reason that is quick enough to look for before every run."""

    def deeper(self, instance: InstanceT_contra) -> str | None:
        """Return a reason that takes longer to find, once infeasibility is proved."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Parts(Generic[InstanceT]):
    """All that generic code needs to know about one problem.

    Attributes
    ----------
    instance_type
        The class of the problem's instances.
    summary
        The problem in one sentence.
    base
        For a variant, the name of the problem that it adds to.
    generate
        Draws a random instance, given the generator's parameters. It is None if the
        problem has no generator.
    tiny
        Draws the generator's parameters for a small instance of about a given size.
    like
        Changes such parameters to use just the options that a given instance uses.
    read
        A user's reader, from a file in their own format to tables and settings.
    draw
        A user's function that draws a solution on Matplotlib axes.
    checker
        Tests a solution against the problem's rules, and scores it.
    decoder
        Turns the variables of any of the problem's formulations into a solution.
    encoder
        Turns a solution into the values of those variables that it determines.
    repair
        Returns a valid plan with the same choices as a solver's, or None. A problem
        needs it if its limits are real numbers.
    undecodable
        Lists the faults that variables can express and a solution cannot, such as
        subtours. They arise once a family of constraints is dropped.
    audit
        Raises a contradiction if the checker disagrees with a formulation about its
        solution, given the formulation's name, its objective value and any bound.
    methods
        The problem's algorithms and formulations.
    user_methods
        The heuristics that a user listed, which run as any function of theirs does.
    reference_method
        The method that proves optima. The name `exact` stands for it.
    default_formulation
        The formulation to use where none is named, which is the tightest.
    reasons
        Explains infeasibility. It is None if every instance has a solution.
    exact_model
        The formulation behind the method `exact`, if that has one of its own.
    """

    instance_type: type[InstanceT]
    summary: str
    base: str | None = None
    generate: Callable[[np.random.Generator, Any], InstanceT] | None
    tiny: Callable[[np.random.Generator, int], Parameters]
    like: Callable[[Any, InstanceT], Parameters] | None = None
    read: Callable[..., object] | None = None
    draw: Callable[..., object] | None = None
    checker: Lazy[Callable[[InstanceT, Solution], Verdict]]
    decoder: Lazy[Callable[[InstanceT, Values], Solution]]
    encoder: Lazy[Callable[[InstanceT, Solution], Values]]
    repair: Lazy[Callable[[InstanceT, Solution], Solution | None]] | None = None
    undecodable: Lazy[Callable[[InstanceT, Values], Iterable[Violation]]] | None = None
    audit: Lazy[Audit[InstanceT]] | None = None
    methods: tuple[Method[InstanceT], ...]
    user_methods: Mapping[str, Callable[..., object]] = field(default_factory=dict)
    reference_method: str
    default_formulation: str
    reasons: Lazy[Reasons[InstanceT]] | None = None
    exact_model: Lazy[Callable[[InstanceT], Any]] | None = None

    @property
    def name(self) -> str:
        """The name by which users choose the problem."""
        return self.instance_type.problem

    @property
    def base_name(self) -> str:
        """The name of the problem whose file formats and pictures this one has."""
        return self.base or self.name

    @property
    def formulations(self) -> dict[str, Formulation[InstanceT]]:
        """The methods that are formulations, by name."""
        return {
            method.name: method
            for method in self.methods
            if isinstance(method, Formulation)
        }

    def method(self, name: str) -> Method[InstanceT]:
        """Return the named method, or raise an `InputError`."""
        by_name = {method.name: method for method in self.methods}
        if name == REFERENCE:
            name = self.reference_method
        if name not in by_name:
            known = [*by_name, *self.user_methods]
            raise InputError(f"{self.name}: {unknown('method', name, known)}")
        return by_name[name]

    def formulation(self, name: str | None = None) -> Formulation[InstanceT]:
        """Return the named formulation, and by default the tightest."""
        by_name = self.formulations
        name = name or self.default_formulation
        if name == REFERENCE and self.reference_method in by_name:
            name = self.reference_method
        if name not in by_name:
            raise InputError(f"{self.name}: {unknown('formulation', name, by_name)}")
        return by_name[name]

    def decoder_of(self, formulation: str) -> Callable[[InstanceT, Values], Solution]:
        """Return what turns the variables of the named formulation into a solution."""
        return (self.formulation(formulation).decoder or self.decoder)()

    def encoder_of(self, formulation: str) -> Callable[[InstanceT, Solution], Values]:
        """Return what turns a solution into the variables of the named formulation."""
        return (self.formulation(formulation).encoder or self.encoder)()
