"""The methods that a user names for comparison, ours and theirs, each with its label and its parameters."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Heuristic, Problem
from staffopt.core import parameters
from staffopt.core.errors import InputError, UnsuitableError, quoted, unknown
from staffopt.core.notes import note
from staffopt.core.run import catching_interrupts
from staffopt.instances.base import Instance
from staffopt.running.result import Result, failed
from staffopt.running.solving import Budget, no_worse_than, run_method
from staffopt.validation import specs
from staffopt.validation.user_code.commands import Command
from staffopt.validation.user_code.functions import InFile, InMemory, typed
from staffopt.validation.user_code.method import START, UserMethod
from staffopt.validation.user_code.sandbox import Allow, Died, Hung, Sandbox


@dataclass(frozen=True)
class ComparedMethod:
    name: str  # in every output
    method: str  # in the catalog, or the name of `own`
    shared: Mapping[str, Any] = field(
        default_factory=dict
    )  # offered to all; each takes those that it has
    inline: Mapping[str, Any] = field(default_factory=dict)  # given to this one alone
    own: UserMethod | None = None

    @property
    def is_exact(self) -> bool:
        return self.own is None and self.method == "exact"

    def run(
        self,
        instance: Instance,
        budget: Budget,
        sandbox: Sandbox | None = None,
        start: Result | None = None,
    ) -> Result:
        """Our methods run here, and a user's in a sandbox, which is a new one unless given."""
        problem = problem_of(instance)
        given = self.parameters(problem)
        if start is not None and self._ignores_a_start(problem):
            note(
                f"{self.name} does not begin from a solution; {start.method} only stands if it finds nothing better"
            )
        if self.own is None:
            return replace(
                run_method(instance, self.method, budget, given, start),
                method=self.name,
            )
        if start is not None and self.own.accepts(START):
            given[START] = start.solution
        with (
            catching_interrupts(),
            closing(Sandbox()) as spare,
        ):  # it starts no process unless it is used
            result = replace(
                self.own.run(instance, budget, given, sandbox or spare),
                method=self.name,
            )
        return result if result.failure else no_worse_than(start, result)

    def run_apart(
        self,
        instance: Instance,
        budget: Budget,
        sandbox: Sandbox,
        start: Result | None = None,
    ) -> Result:
        """The same, but ours too run in the sandbox, and a refusal or a crash is a result like any other."""
        if self.own is not None:
            return self.run(instance, budget, sandbox, start)
        try:
            return sandbox.call(partial(_run_ours, self, instance, budget, start))
        except UnsuitableError as error:
            return failed(instance, self.name, "refused", str(error), seed=budget.seed)
        except Hung:
            return failed(
                instance,
                self.name,
                "timeout",
                "killed: it overran its time limit",
                seed=budget.seed,
            )
        except (Died, MemoryError) as error:
            return failed(
                instance,
                self.name,
                "crash",
                f"crashed: {error or 'out of memory'}",
                seed=budget.seed,
            )

    def takes(self, parameter: str, problem: Problem) -> bool:
        return (
            self.own.accepts(parameter)
            if self.own
            else parameter in self.defaults(problem)
        )

    def parameters(self, problem: Problem) -> dict[str, Any]:
        """Those that the user gave it."""
        return {
            key: value for key, value in self.shared.items() if self.takes(key, problem)
        } | dict(self.inline)

    def defaults(self, problem: Problem) -> dict[str, Any]:
        return (
            {} if self.own else parameters.defaults(problem.method(self.method).load())
        )

    def settled(self, problem: Problem) -> dict[str, Any]:
        """Every parameter with the value that it will have, validated."""
        if self.own is not None:
            return self.parameters(problem)
        function = problem.method(self.method).load()
        return parameters.as_dict(
            parameters.bind(function, self.parameters(problem), self.name)
        )

    def stated(self, problem: Problem) -> dict[str, Any]:
        """Those that the user gave it, as a table shows them."""
        given = self.parameters(problem)
        values = (
            {key: typed(value) for key, value in given.items()}
            if self.own or not given
            else self.settled(problem)
        )
        return specs.as_json({key: values[key] for key in given})

    def counts_iterations(self, problem: Problem) -> bool:
        if self.own is not None:
            return self.own.accepts("iterations")
        return (
            isinstance(method := problem.method(self.method), Heuristic)
            and not method.is_one_pass
        )

    def _ignores_a_start(self, problem: Problem) -> bool:
        """An exact algorithm has no need of one."""
        if self.own is not None:
            return not self.own.accepts(START)
        return (
            isinstance(method := problem.method(self.method), Heuristic)
            and not method.takes_start
        )


def compared_methods(
    problems: Sequence[Problem],
    methods: Any,
    shared: Mapping[str, Any],
    commands: Iterable[str] = (),
    iterations: int | None = None,
) -> list[ComparedMethod]:
    """`methods` holds callables, or text as `--method` takes it; as a dict, its keys are labels."""
    methods = [methods] if isinstance(methods, str) or callable(methods) else methods
    labelled = (
        methods.items()
        if isinstance(methods, Mapping)
        else [(None, method) for method in methods]
    )
    named = [_method(label, method, shared) for label, method in labelled]
    for spec in _command_specs(commands):
        named.append(
            ComparedMethod(
                spec.label or spec.method,
                spec.method,
                shared,
                own=Command.of(spec.method),
            )
        )
    problems = list({problem.name: problem for problem in problems}.values())
    entrants = _distinct(named)
    for problem in problems:
        for entrant in entrants:
            _require_sound(entrant, problem)
    for key in shared:
        takers = [
            entrant
            for problem in problems
            for entrant in entrants
            if entrant.takes(key, problem)
        ]
        if not takers:
            known = {
                name
                for problem in problems
                for entrant in entrants
                for name in entrant.defaults(problem)
            }
            raise InputError(unknown("parameter", key, sorted(known)))
        if all(key in entrant.inline for entrant in takers):
            note(
                f"--set {key} has no effect: every method that takes it has a value of its own"
            )
    if iterations is not None and not any(
        one.counts_iterations(problem) for problem in problems for one in entrants
    ):
        note(
            "--iterations has no effect, as no method here counts iterations; --time-limit stops any method"
        )
    return entrants


def _command_specs(commands: Iterable[str]) -> list[specs.Spec]:
    if isinstance(commands, Mapping):
        return [specs.Spec(label, line, {}) for label, line in commands.items()]
    lines = [commands] if isinstance(commands, str) else commands
    return [specs.command_spec(line) for line in lines]


def _method(
    label: str | None, method: Any, shared: Mapping[str, Any]
) -> ComparedMethod:
    if callable(method):
        function = InMemory.of(method)
        return ComparedMethod(
            label or function.name, function.name, shared, own=function
        )
    if not isinstance(method, str):
        raise InputError(
            f"a method is a name, 'file.py:function' or a callable, not {type(method).__name__}"
        )
    spec = specs.method_spec(method)
    own = (
        InFile.of(spec.method)
        if spec.method.endswith(".py") or ".py:" in spec.method
        else None
    )
    name = label or spec.label or (method.strip() if spec.parameters else spec.method)
    return ComparedMethod(name, spec.method, shared, spec.parameters, own)


def _distinct(named: Sequence[ComparedMethod]) -> list[ComparedMethod]:
    """Callables may share a name, as all lambdas do, and are then numbered. A label is the user's to mend."""
    entrants: list[ComparedMethod] = []
    kept: list[ComparedMethod] = []
    for entrant in named:
        namesakes = [other for other in kept if other.name == entrant.name]
        if any(
            (other.method, other.inline, other.own)
            == (entrant.method, entrant.inline, entrant.own)
            for other in namesakes
        ):
            continue
        if namesakes and not isinstance(entrant.own, InMemory):
            raise InputError(
                f"two methods are called {quoted(entrant.name)}; give each a label of its own"
            )
        kept.append(entrant)
        entrants.append(
            replace(entrant, name=f"{entrant.name} ({len(namesakes) + 1})")
            if namesakes
            else entrant
        )
    return entrants


def _require_sound(entrant: ComparedMethod, problem: Problem) -> None:
    """Before anything has run."""
    if entrant.own is None:
        problem.method(entrant.method)
        if entrant.inline:
            entrant.settled(problem)
    for key in entrant.inline:
        if not entrant.takes(key, problem):
            raise InputError(f"{entrant.method}: it has no parameter {quoted(key)}")


def _run_ours(
    entrant: ComparedMethod,
    instance: Instance,
    budget: Budget,
    start: Result | None,
    _: str,
    allow: Allow,
) -> Result:
    allow(
        2 * budget.time_limit + 180
    )  # they keep their own time; this leaves room to compile
    return entrant.run(instance, budget, start=start)
