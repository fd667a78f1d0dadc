"""The methods that a user names for comparison, each with its share of the parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from staffopt import clock, parameters
from staffopt.catalog import Problem, problem_of
from staffopt.errors import InputError, unknown
from staffopt.instances.base import Instance
from staffopt.result import Result
from staffopt.solving import Budget, run_method


@dataclass(frozen=True)
class Contender:
    name: str
    given: Mapping[str, Any]

    def run(self, instance: Instance, budget: Budget) -> Result:
        return run_method(instance, self.name, budget, self.parameters(problem_of(instance)))

    def parameters(self, problem: Problem) -> dict[str, Any]:
        known = self.defaults(problem)
        return {key: value for key, value in self.given.items() if key in known}

    def defaults(self, problem: Problem) -> dict[str, Any]:
        return parameters.defaults(clock.load(problem.method(self.name).target))


def contenders(problems: Sequence[Problem], methods: Any, given: Mapping[str, Any]) -> list[Contender]:
    entrants = [Contender(name, given) for name in ([methods] if isinstance(methods, str) else methods)]
    used = {key for problem in problems for entrant in entrants for key in entrant.defaults(problem)}
    for key in given.keys() - used:
        raise InputError(unknown("parameter", key, used))
    return entrants
