"""Run one of our methods on one instance, within a budget."""

import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from staffopt.catalog import problem_named, problem_of
from staffopt.catalog.parts import Formulation, Method, Reasons
from staffopt.core import clock, parameters
from staffopt.core.errors import (
    InputError,
    UnsuitableError,
    format_number,
    listed,
    quoted,
)
from staffopt.core.parameters import whole_number
from staffopt.core.run import OutOfTime, Run, catching_interrupts, interrupted, progress
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.running.result import Result, make_result, run_checker, sign_of

if TYPE_CHECKING:
    from staffopt.solvers.mip.single_objective import Driver

TIME_LIMIT = 60.0
Work = Callable[[Run], Outcome]


@dataclass(frozen=True)
class Budget:
    time_limit: float = TIME_LIMIT
    iterations: int | None = None
    seed: int = 0
    proof_time_limit: float | None = (
        None  # of the reference that the run is held against; None: the same
    )

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "time_limit", _seconds(self.time_limit, "the time limit")
        )
        if self.proof_time_limit is not None:
            object.__setattr__(
                self,
                "proof_time_limit",
                _seconds(self.proof_time_limit, "the proof's time limit"),
            )
        object.__setattr__(
            self, "seed", whole_number(self.seed, "the seed", most=math.inf)
        )
        if self.iterations is not None:
            object.__setattr__(
                self, "iterations", whole_number(self.iterations, "iterations")
            )

    @property
    def of_a_run(self) -> dict[str, Any]:
        return {
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "seed": self.seed,
        }

    @property
    def for_the_proof(self) -> "Budget":
        """A proof is not cut short by a count of iterations."""
        return Budget(
            self.time_limit if self.proof_time_limit is None else self.proof_time_limit,
            seed=self.seed,
        )


def _seconds(limit: Any, what: str) -> float:
    if not isinstance(limit, numbers.Real) or not float(limit) >= 0:
        raise InputError(f"{what} must be 0 seconds or more, not {quoted(limit)}")
    return float(limit)


def run_generator(problem: str, seed: int, given: Mapping[str, Any]) -> Instance:
    generator: Callable[..., Instance] = problem_named(problem).generate
    rng = np.random.default_rng(Budget(seed=seed).seed)
    return generator(
        rng, **parameters.bind(generator, given, f"the {problem} generator")
    )


def run_method(
    instance: Instance,
    name: str,
    budget: Budget,
    given: Mapping[str, Any] | None = None,
    start: Result | None = None,
) -> Result:
    work = prepare(instance, problem_of(instance).method(name), given or {})
    return run_work(instance, name, work, budget, start=start)


def prepare(
    instance: Instance,
    method: Method[Any],
    given: Mapping[str, Any],
    driver: "Driver | None" = None,
) -> Work:
    """Import a method and validate its parameters, before its clock starts."""
    arguments = parameters.bind(method.load(), given, method.name)
    if not isinstance(method, Formulation):
        return partial(_run_algorithm, partial(method.load(), **arguments), instance)
    from staffopt.solvers.mip import highs, milp

    problem = problem_of(instance)
    formulation = method.load()
    decode = problem.decoder()
    encode = problem.encoder()
    repair = problem.repair() if problem.repair else None

    def work(run: Run) -> Outcome:
        start = None if run.start is None else encode(instance, run.start)
        matrix = milp.build(formulation, instance, run)
        return milp.solve(
            instance, matrix, decode, run, start, driver or highs.solve, repair
        )

    return work


def _run_algorithm(
    algorithm: Callable[[Any, Run], Outcome], instance: Instance, run: Run
) -> Outcome:
    """Run an algorithm, and once more if its plan is at the very edge of the allowance.

    An algorithm adds up in another order than the checker, and allows for that so that
    its bound is valid. Its plan can then miss the checker's limit by the last digits.
    """
    outcome = algorithm(instance, run)
    strict = instance.with_strict_limits()
    if (
        strict is None
        or outcome.solution is None
        or run_checker(instance, outcome.solution).feasible
    ):
        return outcome
    run.trace.clear()
    with suppress(OutOfTime):
        outcome.solution = algorithm(strict, run.part(traced=False)).solution
    outcome.complete = False
    return outcome


def run_work(
    instance: Instance,
    name: str,
    work: Work,
    budget: Budget,
    explain: bool = True,
    start: Result | None = None,
) -> Result:
    """Run within the budget, judge the outcome and, where there is no solution, say why."""
    problem = problem_of(instance)
    reasons = problem.reasons() if explain and problem.reasons else None
    with catching_interrupts(), refusals_named(instance, name):
        run = Run(
            budget.time_limit,
            budget.iterations,
            budget.seed,
            name,
            start and start.solution,
        )
        if show := progress.get():
            show(name, None)
        reason = reasons.evident(instance) if reasons else None
        try:
            if not reason:
                run.checkpoint()
            outcome = Outcome(complete=True) if reason else work(run)
        except OutOfTime:
            outcome = Outcome()
        result = no_worse_than(
            start,
            make_result(instance, name, outcome, run.elapsed, budget.seed, run.trace),
        )
        if interrupted.is_set():
            result.details["interrupted"] = True
        if result.status == "infeasible" and reasons:
            return replace(
                result, reason=reason or _why_infeasible(instance, reasons, run)
            )
        if result.solution is None and result.reason is None:
            return replace(result, reason=_why_none(result, run, budget))
        return result


def checked_start(instance: Instance, name: str, solution: Solution) -> Result:
    start = make_result(instance, name, Outcome(solution))
    if start.failure:
        raise InputError(f"{name}: it cannot be a start: {start.reason}")
    return start


def merit(result: Result) -> tuple[float, float]:
    """Lower is better, on both levels, and any solution is better than none."""
    if result.objective is None:
        return math.inf, math.inf
    return sign_of(result.instance) * result.objective, result.secondary or 0


def no_worse_than(start: Result | None, result: Result) -> Result:
    """The start stands where the method found nothing as good, and is then held against the method's claims."""
    if start is None or merit(result) <= merit(start):
        return result
    details = result.details | {"solution_from": start.method}
    outcome = Outcome(
        start.solution, result.bound, result.secondary_bound, details=details
    )
    if result.status == "infeasible":
        outcome.bound = sign_of(result.instance) * math.inf
    kept = make_result(
        result.instance,
        result.method,
        outcome,
        result.seconds,
        result.seed,
        result.trace,
    )
    return replace(kept, caveats=result.caveats)


@contextmanager
def refusals_named(instance: Instance, name: str) -> Iterator[None]:
    """Add to a method's refusal who refused what, and which method to use in its place."""
    try:
        yield
    except UnsuitableError as error:
        heuristics = [
            method.name
            for method in problem_of(instance).methods
            if method.kind == "heuristic"
        ]
        other = next(
            choice
            for choice in ("exact", *heuristics[::-1], "milp:paper")
            if choice != name
        )
        raise UnsuitableError(
            f"{instance.source}: {name} cannot take it: {error}. Use --method {other}"
        ) from None


def _why_infeasible(instance: Instance, reasons: Reasons[Any], run: Run) -> str:
    """The problem's own reasons first; then the smallest set of the model's rules that conflict."""
    if reason := reasons.deeper(instance):
        return reason
    with clock.paused():
        from staffopt.solvers.mip.conflict import smallest_conflict

    try:
        conflict = smallest_conflict(
            problem_of(instance).formulation().load(), instance, run.part(traced=False)
        )
    except (OutOfTime, UnsuitableError):
        conflict = None
    if not conflict:
        return "no solution exists; a longer time limit may find which rules conflict"
    return "these rules cannot all hold: " + listed(
        f"{n.name} ({n.sentence.rstrip('.')})" for n in conflict
    )


def _why_none(result: Result, run: Run, budget: Budget) -> str:
    if result.status == "infeasible":
        return "the model has no solution"
    if interrupted.is_set():
        return "interrupted before any solution was found"
    if run.expired:
        return f"found no valid solution within {format_number(budget.time_limit)} s"
    return "found no valid solution, which does not prove that there is none"
