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
from staffopt.catalog.parts import REFERENCE, Formulation, Method, Reasons
from staffopt.catalog.problem import Problem
from staffopt.core import clock, parameters
from staffopt.core.errors import (
    InputError,
    UnboundedError,
    UnsuitableError,
    format_number,
    quoted,
)
from staffopt.core.parameters import whole_number
from staffopt.core.run import OutOfTime, Run, catching_interrupts, interrupted, progress
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.running.result import Result, make_result, run_checker, sign_of

if TYPE_CHECKING:
    from staffopt.solvers.mip.huge_bounds import Driver

TIME_LIMIT = 60.0  # seconds, by default
Work = Callable[[Run], Outcome]  # a method that is bound to its instance


@dataclass(frozen=True)
class Budget:
    """The limits and the seed of a run. Bad values raise an `InputError`.

    `proof_time_limit` is for the exact method against which the run is compared. If it
    is None, that method gets `time_limit` too.
    """

    time_limit: float = TIME_LIMIT
    iterations: int | None = None
    seed: int = 0
    proof_time_limit: float | None = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)  # The dataclass is frozen.
        store("time_limit", _seconds(self.time_limit, "the time limit"))
        if self.proof_time_limit is not None:
            seconds = _seconds(self.proof_time_limit, "the proof's time limit")
            store("proof_time_limit", seconds)
        store("seed", whole_number(self.seed, "the seed", most=math.inf))
        if self.iterations is not None:
            store("iterations", whole_number(self.iterations, "iterations"))

    @property
    def of_a_run(self) -> dict[str, Any]:
        """The settings that affect a method's own run, by name."""
        return {
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "seed": self.seed,
        }

    @property
    def for_the_proof(self) -> "Budget":
        """The budget of the exact method, which no count of iterations cuts short."""
        if self.proof_time_limit is None:
            return Budget(self.time_limit, seed=self.seed)
        return Budget(self.proof_time_limit, seed=self.seed)


def _seconds(limit: object, what: str) -> float:
    if isinstance(limit, numbers.Real) and float(limit) >= 0:
        return float(limit)
    raise InputError(f"{what} must be 0 seconds or more, not {quoted(limit)}")


def run_generator(
    problem: str | Problem[Any], seed: int, given: Mapping[str, Any]
) -> Instance:
    """Draw a random instance, with the `given` parameters of the generator."""
    problem = problem_named(problem)
    generator: Callable[..., Instance] | None = problem.generate
    if generator is None:
        raise InputError(f"{problem.name} has no generator; give it one with generate=")
    rng = np.random.default_rng(whole_number(seed, "the seed", most=math.inf))
    arguments = parameters.bind(generator, given, f"the {problem.name} generator")
    return generator(rng, **arguments)


def run_method(
    instance: Instance,
    name: str,
    budget: Budget,
    given: Mapping[str, Any] | None = None,
    start: Result | None = None,
) -> Result:
    """Run the named method with the `given` parameters, perhaps from a start."""
    method = problem_of(instance).method(name)
    work = prepare(instance, method, given or {})
    return run_work(instance, name, work, budget, start=start)


def prepare(
    instance: Instance,
    method: Method[Any],
    given: Mapping[str, Any],
    driver: "Driver | None" = None,
) -> Work:
    """Import a method and validate its parameters, before its clock starts.

    A formulation is solved by `driver`, and by default by HiGHS.
    """
    arguments = parameters.bind(method.load(), given, method.name)
    if not isinstance(method, Formulation):
        algorithm = partial(method.load(), **arguments)
        return partial(_run_algorithm, algorithm, instance)

    from staffopt.solvers.mip import highs, milp

    problem = problem_of(instance)
    formulation = method.load()
    decode = problem.decoder_of(method.name)
    encode = problem.encoder_of(method.name)
    repair = problem.repair() if problem.repair else None
    audit = problem.audit() if problem.audit else None

    def work(run: Run) -> Outcome:
        start = None if run.start is None else encode(instance, run.start)
        if method.kept_matrix is None:
            matrix = milp.build(formulation, instance, run)
        else:
            matrix = method.kept_matrix(instance)
        outcome = milp.solve(
            instance, matrix, decode, run, start, driver or highs.solve, repair
        )
        if audit is not None and outcome.solution is not None:
            value = outcome.details["model_objective"]
            audit(instance, method.name, outcome.solution, value, outcome.bound)
        return outcome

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
    if strict is None or outcome.solution is None:
        return outcome
    if run_checker(instance, outcome.solution).feasible:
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
    """Run prepared work within a budget, and check its outcome.

    A result without a solution gets a reason. If `explain` is set, the problem's own
    tests for infeasibility are used, both before the run and to explain it afterwards.
    """
    problem = problem_of(instance)
    reasons = problem.reasons() if explain and problem.reasons else None
    with catching_interrupts(), refusals_named(instance, name):
        start_solution = start.solution if start else None
        run = Run(
            budget.time_limit, budget.iterations, budget.seed, name, start_solution
        )
        show_progress = progress.get()
        if show_progress:
            show_progress(name, None)

        evident_reason = reasons.evident(instance) if reasons else None
        if evident_reason:
            outcome = Outcome(complete=True)  # It is proved that no solution exists.
        else:
            outcome = _outcome_within_time(work, run)
        result = make_result(
            instance, name, outcome, run.elapsed, budget.seed, run.trace
        )
        result = no_worse_than(start, result)
        if interrupted.is_set():
            result.details["interrupted"] = True

        is_users_model = instance.definition is not None
        if result.status == "infeasible" and explain and (reasons or is_users_model):
            reason = evident_reason or _why_infeasible(instance, name, reasons, run)
            return replace(result, reason=reason)
        return _with_reason(result, run, budget)


def _outcome_within_time(work: Work, run: Run) -> Outcome:
    """Return the work's outcome, or an empty one if time runs out before it has any."""
    try:
        run.checkpoint()
        return work(run)
    except OutOfTime:
        return Outcome()


def checked_start(instance: Instance, name: str, solution: Solution) -> Result:
    """Return a user's starting solution as a result, and refuse an invalid one."""
    start = make_result(instance, name, Outcome(solution))
    if start.failure:
        raise InputError(f"{name}: it cannot be a start: {start.reason}")
    return start


def merit(result: Result) -> tuple[float, float]:
    """Return a key that sorts results from best to worst, by both objectives."""
    if result.objective is None:
        return math.inf, math.inf
    return sign_of(result.instance) * result.objective, result.secondary or 0


def no_worse_than(start: Result | None, result: Result) -> Result:
    """Put the start's solution into a result whose own solution is worse or missing.

    The method's bounds stay, so a start that refutes them raises a contradiction.
    """
    if start is None or merit(result) <= merit(start):
        return result
    bound = result.bound
    if result.status == "infeasible":
        bound = sign_of(result.instance) * math.inf
    details = result.details | {"solution_from": start.method}
    outcome = Outcome(start.solution, bound, result.secondary_bound, details=details)
    with_start = make_result(
        result.instance,
        result.method,
        outcome,
        result.seconds,
        result.seed,
        result.trace,
    )
    return replace(with_start, caveats=result.caveats)


@contextmanager
def refusals_named(instance: Instance, name: str) -> Iterator[None]:
    """Add to a refusal the instance, the method, and a method to use in its place."""
    try:
        yield
    except UnboundedError as error:  # No other method could do better.
        raise UnboundedError(f"{instance.source}: {error}") from None
    except UnsuitableError as error:
        message = f"{instance.source}: {name} cannot take it: {error}"
        if other := _alternative_to(name, problem_of(instance)):
            message += f". Use --method {other}"
        raise UnsuitableError(message) from None


def _alternative_to(name: str, problem: Problem[Any]) -> str | None:
    """Return the best of the problem's other methods, or None if it has no other."""
    if name not in (REFERENCE, problem.reference_method):
        return REFERENCE
    heuristics = [each.name for each in problem.methods if each.kind == "heuristic"]
    # The catalog lists a problem's best heuristic last.
    choices = [*problem.user_methods, *reversed(heuristics), *problem.formulations]
    return next((each for each in choices if each != problem.reference_method), None)


def _why_infeasible(
    instance: Instance, method: str, reasons: Reasons[Any] | None, run: Run
) -> str:
    """Return the problem's own reason, or else what conflicts in its model."""
    reason = reasons.deeper(instance) if reasons else None
    if reason:
        return reason
    with clock.paused():
        from staffopt.solvers.mip import conflict

    problem = problem_of(instance)
    search = run.part(traced=False)
    with suppress(OutOfTime, UnsuitableError):
        if instance.definition is None:
            reason = conflict.of_families(
                problem.formulation().load(), instance, search
            )
        else:
            formulation = problem.formulations.get(method) or problem.formulation()
            reason = conflict.of_rows(formulation.load(), instance, search)
    if reason:
        return reason
    return "no solution exists; a longer time limit may find which rules conflict"


def _with_reason(result: Result, run: Run, budget: Budget) -> Result:
    """Say why a result has no solution, unless it has one or says so already."""
    if result.solution is not None or result.reason is not None:
        return result
    if result.status == "infeasible":
        reason = "the model has no solution"
    elif interrupted.is_set():
        reason = "interrupted before any solution was found"
    elif run.expired:
        reason = f"found no valid solution within {format_number(budget.time_limit)} s"
    else:
        reason = "found no valid solution, which does not prove that there is none"
    return replace(result, reason=reason)
