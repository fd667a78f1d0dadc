"""The methods that a user names for comparison, ours and theirs, each with its share of the parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Problem
from staffopt.core import parameters
from staffopt.core.errors import InputError, UnsuitableError, unknown
from staffopt.instances.base import Instance
from staffopt.running.result import Result, failed
from staffopt.running.solving import Budget, run_method
from staffopt.validation.own.commands import Command
from staffopt.validation.own.functions import InFile, InMemory
from staffopt.validation.own.method import OwnMethod
from staffopt.validation.own.sandbox import Died, Hung, Sandbox


@dataclass(frozen=True)
class Contender:
    name: str
    given: Mapping[str, Any]
    own: OwnMethod | None = None

    def run(self, instance: Instance, budget: Budget, sandbox: Sandbox | None = None) -> Result:
        """Our methods run here, and a user's in a sandbox, which is a new one unless given."""
        given = self.parameters(problem_of(instance))
        if self.own is None:
            return run_method(instance, self.name, budget, given)
        if sandbox is None:
            with closing(Sandbox()) as sandbox:
                return self.run(instance, budget, sandbox)
        return replace(self.own.run(instance, budget, given, sandbox), method=self.name)

    def run_apart(self, instance: Instance, budget: Budget, sandbox: Sandbox) -> Result:
        """The same, but ours too run in the sandbox, and a refusal or a crash is a result like any other."""
        if self.own is not None:
            return self.run(instance, budget, sandbox)
        try:
            return sandbox.call(partial(_run_ours, self, instance, budget))
        except UnsuitableError as error:
            return failed(instance, self.name, "refused", str(error), seed=budget.seed)
        except Hung:
            return failed(instance, self.name, "timeout", "killed: it overran its time limit", seed=budget.seed)
        except (Died, MemoryError) as error:
            return failed(instance, self.name, "crash", f"crashed: {error or 'out of memory'}", seed=budget.seed)

    def parameters(self, problem: Problem) -> dict[str, Any]:
        if self.own is not None:
            return {key: value for key, value in self.given.items() if self.own.accepts(key)}
        known = self.defaults(problem) if self.given else {}
        return {key: value for key, value in self.given.items() if key in known}

    def defaults(self, problem: Problem) -> dict[str, Any]:
        return {} if self.own else parameters.defaults(problem.method(self.name).load())

    def settled(self, problem: Problem) -> dict[str, Any]:
        """Every parameter with the value that it will have, validated."""
        if self.own is not None:
            return self.parameters(problem)
        function = problem.method(self.name).load()
        return parameters.as_dict(parameters.bind(function, self.parameters(problem), self.name))


def contenders(
    problems: Sequence[Problem], methods: Any, given: Mapping[str, Any], commands: Iterable[str] = ()
) -> list[Contender]:
    """`methods` holds names, 'file.py:function' or callables; as a dict, its keys name the callables."""
    methods = [methods] if isinstance(methods, str) or callable(methods) else methods
    labelled = methods.items() if isinstance(methods, Mapping) else [(None, method) for method in methods]
    entrants: list[Contender] = []
    for label, method in [
        *labelled,
        *((None, Command.of(line)) for line in ([commands] if isinstance(commands, str) else commands)),
    ]:
        own = _own(method)
        name = str(method) if own is None else label or own.name
        if own is None:
            for problem in problems:
                problem.method(name)
        if not any(entrant.own == own and entrant.name == name for entrant in entrants):
            namesakes = sum(bool(e.own and own and e.own.name == name) for e in entrants)
            entrants.append(Contender(f"{name} ({namesakes + 1})" if namesakes else name, given, own))
    for key in given:
        if not any(key in entrant.parameters(problem) for problem in problems for entrant in entrants):
            known = {name for problem in problems for entrant in entrants for name in entrant.defaults(problem)}
            raise InputError(unknown("parameter", key, sorted(known)))
    return entrants


def _own(method: Any) -> OwnMethod | None:
    if isinstance(method, OwnMethod):
        return method
    if callable(method):
        return InMemory.of(method)
    if not isinstance(method, str):
        raise InputError(f"a method is a name, 'file.py:function' or a callable, not {type(method).__name__}")
    return InFile.of(method) if method.endswith(".py") or ".py:" in method else None


def _run_ours(entrant: Contender, instance: Instance, budget: Budget, _: str, allow: Callable[[float], None]) -> Result:
    allow(2 * budget.time_limit + 180)  # they keep their own time; this leaves room to compile
    return entrant.run(instance, budget)
