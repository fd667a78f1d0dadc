"""The methods that a user names for comparison, with their labels and parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import REFERENCE, Heuristic
from staffopt.catalog.problem import Problem
from staffopt.core import parameters
from staffopt.core.errors import InputError, UnsuitableError, quoted, unknown
from staffopt.core.notes import note
from staffopt.core.run import catching_interrupts
from staffopt.instances.base import Instance
from staffopt.running.result import Failure, Result, failed
from staffopt.running.solving import Budget, no_worse_than, run_method
from staffopt.validation import specs
from staffopt.validation.user_code.commands import Command
from staffopt.validation.user_code.functions import InFile, InMemory, Listed
from staffopt.validation.user_code.method import START, UserMethod
from staffopt.validation.user_code.sandbox import Allow, Died, Hung, Sandbox

COMPILING_SECONDS = 180  # Time for Numba, which is not on a built-in method's clock.


@dataclass(frozen=True)
class ComparedMethod:
    """A built-in method or a user's method, with its label and its parameters.

    Attributes
    ----------
    name
        The label under which the method appears in every output.
    origin
        The method's name in the catalog, or the name of the user's method.
    shared_parameters
        The parameters offered to all methods. Each method takes those that it has.
    inline_parameters
        The parameters given to this method alone, as in ``aco(ants=10)``.
    user_method
        The user's code, or None for a built-in method.
    """

    name: str
    origin: str
    shared_parameters: Mapping[str, Any] = field(default_factory=dict)
    inline_parameters: Mapping[str, Any] = field(default_factory=dict)
    user_method: UserMethod | None = None

    @property
    def is_exact(self) -> bool:
        """Whether this is the built-in method `exact`."""
        return self.user_method is None and self.origin == REFERENCE

    def run(
        self,
        instance: Instance,
        budget: Budget,
        sandbox: Sandbox | None = None,
        start: Result | None = None,
    ) -> Result:
        """Run a built-in method in this process, or a user's method in a sandbox.

        A new sandbox is used unless the caller gives one.
        """
        problem = problem_of(instance)
        given = self.given_parameters(problem)
        if start is not None and self._ignores_a_start(problem):
            note(
                f"{self.name} does not begin from a solution; {start.method} only "
                "stands if it finds nothing better"
            )
        if self.user_method is None:
            result = run_method(instance, self.origin, budget, given, start)
            return replace(result, method=self.name)

        if start is not None and self.user_method.accepts(START):
            given[START] = start.solution
        # The spare sandbox starts no process unless it is used.
        with catching_interrupts(), closing(Sandbox()) as spare:
            result = self.user_method.run(instance, budget, given, sandbox or spare)
        result = replace(result, method=self.name)
        if result.failure:
            return result
        return no_worse_than(start, result)

    def run_in_sandbox(
        self,
        instance: Instance,
        budget: Budget,
        sandbox: Sandbox,
        start: Result | None = None,
    ) -> Result:
        """Run any method in the sandbox. A refusal or a crash gives a failed result."""
        if self.user_method is not None:
            return self.run(instance, budget, sandbox, start)
        try:
            return sandbox.call(partial(_run_built_in, self, instance, budget, start))
        except UnsuitableError as error:
            failure: Failure = "refused"
            reason = str(error)
        except Hung:
            failure = "timeout"
            reason = "killed: it overran its time limit"
        except (Died, MemoryError) as error:
            failure = "crash"
            reason = f"crashed: {str(error) or 'out of memory'}"
        return failed(instance, self.name, failure, reason, seed=budget.seed)

    def accepts(self, parameter: str, problem: Problem) -> bool:
        """Tell whether the method has a parameter of this name."""
        if self.user_method is not None:
            return self.user_method.accepts(parameter)
        return parameter in self.default_parameters(problem)

    def given_parameters(self, problem: Problem) -> dict[str, Any]:
        """Return the parameters that the user gave this method, unvalidated."""
        shared = {
            key: value
            for key, value in self.shared_parameters.items()
            if self.accepts(key, problem)
        }
        return shared | dict(self.inline_parameters)

    def default_parameters(self, problem: Problem) -> dict[str, Any]:
        """Return a built-in method's defaults. Those of a user's method are unknown."""
        if self.user_method is not None:
            return {}
        return parameters.defaults(problem.method(self.origin).load())

    def resolved_parameters(self, problem: Problem) -> dict[str, Any]:
        """Return every parameter with the validated value that it will have."""
        given = self.given_parameters(problem)
        if self.user_method is not None:
            return given
        function = problem.method(self.origin).load()
        return parameters.as_dict(parameters.bind(function, given, self.name))

    def shown_parameters(self, problem: Problem) -> dict[str, Any]:
        """Return the parameters that the user gave, as a table shows them."""
        given = self.given_parameters(problem)
        if self.user_method is not None or not given:
            values = {key: specs.parse_value(value) for key, value in given.items()}
        else:
            values = self.resolved_parameters(problem)
        return specs.as_json({key: values[key] for key in given})

    def counts_iterations(self, problem: Problem) -> bool:
        """Tell whether a limit on iterations has any effect on the method."""
        if self.user_method is not None:
            return self.user_method.accepts("iterations")
        method = problem.method(self.origin)
        return isinstance(method, Heuristic) and not method.is_one_pass

    def _ignores_a_start(self, problem: Problem) -> bool:
        """Tell whether this is a heuristic that cannot begin from a solution."""
        if self.user_method is not None:
            return not self.user_method.accepts(START)
        method = problem.method(self.origin)
        return isinstance(method, Heuristic) and not method.takes_start


def compared_methods(
    problems: Sequence[Problem],
    methods: specs.Sources,
    shared: Mapping[str, Any],
    commands: Iterable[str] = (),
    iterations: int | None = None,
) -> list[ComparedMethod]:
    """Return the methods that the user named, checked before anything runs.

    Parameters
    ----------
    problems
        The problems that every method must be able to solve.
    methods
        Callables, or text as ``--method`` takes it. The keys of a dict are labels.
    shared
        The parameters that are offered to every method.
    commands
        Command lines as ``--command`` takes them. The keys of a dict are labels.
    iterations
        The limit on iterations, which gets a note if no method heeds it.
    """
    named = [
        _method_from(label, source, shared, problems)
        for label, source in specs.labelled(methods)
    ]
    for spec in _command_specs(commands):
        name = spec.label or spec.method
        command = Command.of(spec.method)
        named.append(ComparedMethod(name, spec.method, shared, user_method=command))
    distinct = _with_distinct_names(named)

    problems_by_name = {problem.name: problem for problem in problems}
    pairs = [
        (method, problem)
        for problem in problems_by_name.values()
        for method in distinct
    ]
    for method, problem in pairs:
        _check_method(method, problem)
    for key in shared:
        _check_shared_parameter(key, pairs)
    if iterations is not None:
        _check_iteration_limit(pairs)
    return distinct


def _command_specs(commands: Iterable[str]) -> list[specs.Spec]:
    if isinstance(commands, Mapping):
        return [specs.Spec(label, line, {}) for label, line in commands.items()]
    if isinstance(commands, str):
        return [specs.command_spec(commands)]
    return [specs.command_spec(line) for line in commands]


def _method_from(
    label: str | None,
    source: str | Callable[..., Any],
    shared: Mapping[str, Any],
    problems: Sequence[Problem],
) -> ComparedMethod:
    """Return the method that a callable, or the text of `--method`, stands for."""
    if callable(source):
        function = InMemory.of(source)
        name = label or function.name
        return ComparedMethod(name, function.name, shared, user_method=function)
    if not isinstance(source, str):
        raise InputError(
            "a method is a name, 'file.py:function' or a callable, "
            f"not {type(source).__name__}"
        )
    spec = specs.method_spec(source)
    user_method: UserMethod | None
    if spec.names_a_file:
        user_method = InFile.of(spec.method)
    else:
        user_method = _listed_method(spec.method, problems)
    default_name = source.strip() if spec.parameters else spec.method
    name = label or spec.label or default_name
    return ComparedMethod(name, spec.method, shared, spec.parameters, user_method)


def _listed_method(name: str, problems: Sequence[Problem]) -> Listed | None:
    """Return the user's function that the problems list under this name, if any."""
    if not any(name in problem.user_methods for problem in problems):
        return None
    methods = []
    for problem in dict.fromkeys(problems):
        if name in problem.user_methods:
            methods.append(Listed.under(name, problem.user_methods[name]))
        else:
            problem.method(name)  # This refuses a name that the problem does not have.
    distinct = {method.fingerprint for method in methods}
    if len(distinct) > 1 or len(methods) < len(set(problems)):
        raise InputError(
            f"{quoted(name)} is not the same method for all of these instances; "
            "give each problem a study of its own"
        )
    return methods[0]


def _with_distinct_names(named: Sequence[ComparedMethod]) -> list[ComparedMethod]:
    """Drop repeated methods, and make sure that the rest differ in name.

    Callables may share a name, as all lambdas do, and are then numbered. Any other
    clash is an error, which the user mends with a label.
    """
    seen: list[ComparedMethod] = []
    distinct = []
    for method in named:
        namesakes = [other for other in seen if other.name == method.name]
        if any(_is_same(method, other) for other in namesakes):
            continue
        if namesakes and type(method.user_method) is not InMemory:
            raise InputError(
                f"two methods are called {quoted(method.name)}; "
                "give each a label of its own"
            )
        seen.append(method)
        if namesakes:
            method = replace(method, name=f"{method.name} ({len(namesakes) + 1})")
        distinct.append(method)
    return distinct


def _is_same(first: ComparedMethod, second: ComparedMethod) -> bool:
    return (
        first.origin == second.origin
        and first.inline_parameters == second.inline_parameters
        and first.user_method == second.user_method
    )


def _check_method(method: ComparedMethod, problem: Problem) -> None:
    """Raise InputError if the method is unknown or an inline parameter is wrong."""
    if method.user_method is None:
        problem.method(method.origin)
        if method.inline_parameters:
            method.resolved_parameters(problem)
    for key in method.inline_parameters:
        if not method.accepts(key, problem):
            raise InputError(f"{method.origin}: it has no parameter {quoted(key)}")


def _check_shared_parameter(
    key: str, pairs: Sequence[tuple[ComparedMethod, Problem]]
) -> None:
    """Refuse a parameter that no method has, and note one that every method sets."""
    takers = [method for method, problem in pairs if method.accepts(key, problem)]
    if not takers:
        known: set[str] = set()
        for method, problem in pairs:
            known.update(method.default_parameters(problem))
        raise InputError(unknown("parameter", key, sorted(known)))
    if all(key in method.inline_parameters for method in takers):
        note(
            f"--set {key} has no effect: every method that takes it has a value of "
            "its own"
        )


def _check_iteration_limit(pairs: Sequence[tuple[ComparedMethod, Problem]]) -> None:
    if not any(method.counts_iterations(problem) for method, problem in pairs):
        note(
            "--iterations has no effect, as no method here counts iterations; "
            "--time-limit stops any method"
        )


def _run_built_in(
    method: ComparedMethod,
    instance: Instance,
    budget: Budget,
    start: Result | None,
    _scratch: str,
    allow: Allow,
) -> Result:
    """Run a built-in method as a sandbox's task."""
    # Built-in methods keep to their time limit, so this deadline is only a backstop.
    allow(2 * budget.time_limit + COMPILING_SECONDS)
    return method.run(instance, budget, start=start)
