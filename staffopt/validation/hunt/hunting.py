"""Find a counterexample to a method or a model, and make it as small as possible."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError, UnsuitableError
from staffopt.core.notes import muted
from staffopt.core.parameters import whole_number
from staffopt.core.run import Run, catching_interrupts, interrupted
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method
from staffopt.validation.compared_methods import ComparedMethod, compared_methods
from staffopt.validation.gap_entries import entry_for
from staffopt.validation.gaps import Gaps
from staffopt.validation.hunt.shrinking import shrink
from staffopt.validation.references.best_known import best_of
from staffopt.validation.specs import Sources
from staffopt.validation.user_code.sandbox import Sandbox
from staffopt.validation.user_code.user_models import (
    UserModel,
    user_models,
    with_our_formulation,
)

SMALLEST_SIZE = 2
LARGEST_SIZE = 8
TRIES_PER_SIZE = 60  # After this many tries, instances of the next size join in.
SECONDS_PER_TRY = 5.0
# A random method may need another seed to fail on a smaller instance.
SEEDS_PER_CANDIDATE = 4
# The further tries for an informative counterexample, once there is a lesser one.
EXTRA_TRIES = 150

Target = ComparedMethod | UserModel


class Counterexample(NamedTuple):
    """An instance on which the target is wrong.

    Attributes
    ----------
    gaps
        The target's answer beside the optimum, which holds the instance.
    fault
        What is wrong, such as "not optimal", "too tight" or "crash".
    seed
        The seed under which the target showed the fault.
    is_informative
        False for a model that crashes, as on an empty sum, or that solves an
        infeasible instance. Such a fault may hide one that teaches more.
    crash_site
        The file and line at which a model crashed.
    """

    gaps: Gaps
    fault: str
    seed: int
    is_informative: bool = True
    crash_site: str = ""

    def has_same_fault(self, other: "Counterexample") -> bool:
        """Tell whether both show one fault, so that shrinking does not drift."""
        return (
            self.fault == other.fault
            and self.is_informative == other.is_informative
            and self.crash_site == other.crash_site
        )


class Hunt(NamedTuple):
    """The number of instances tried, and the counterexample if one was found."""

    tried: int
    counterexample: Counterexample | None


def target(
    problem: Problem,
    methods: Sources,
    commands: Sequence[str],
    models: Sources,
    parameters: Mapping[str, Any],
    iterations: int | None,
) -> Target:
    """Return the single method, command or model that the user named."""
    targets: list[Target] = []
    targets += compared_methods([problem], methods, parameters, commands, iterations)
    targets += user_models(models)
    if len(targets) != 1:
        raise InputError("hunt takes one --method, one --command or one --model")
    return targets[0]


def hunt(
    problem: Problem,
    target: Target,
    budget: Budget,
    tries: int,
    like: Instance | None = None,
) -> Hunt:
    """Search up to `tries` random instances for a counterexample, and shrink it.

    The time limit is for the whole hunt, so shrinking gets what the search leaves.
    With `like`, the random instances have the features of that instance.
    """
    if like is not None and like.problem != problem.name:
        raise InputError(
            f"{like.source}: --like needs an instance of {problem.name}, "
            f"and this one is {like.problem}"
        )
    run = Run(budget.time_limit, seed=budget.seed)
    budget_per_try = replace(budget, time_limit=min(budget.time_limit, SECONDS_PER_TRY))
    with closing(Sandbox()) as sandbox, catching_interrupts(), muted():
        tester = _Tester(target, budget_per_try, sandbox)
        tried, counterexample = _search(problem, tester, budget, run, tries, like)
        if counterexample is not None:
            counterexample = _shrunk(counterexample, tester, run)
    return Hunt(tried, counterexample)


@dataclass(frozen=True)
class _Tester:
    """Compares the target with `exact`, one instance at a time."""

    target: Target
    budget: Budget
    sandbox: Sandbox

    def find_fault(
        self, instance: Instance, seed: int, needs_optimum: bool = False
    ) -> Counterexample | None:
        """Return the target's fault on this instance, if it has one.

        With `needs_optimum`, an instance without a proved optimum is passed over.
        """
        budget = replace(self.budget, seed=seed)
        try:
            exact = run_method(instance, "exact", self.budget)
            if needs_optimum and exact.status != "optimal":
                return None
            if isinstance(self.target, UserModel):
                found = _test_model(self.target, exact, budget, self.sandbox)
            else:
                found = _test_method(self.target, exact, budget, self.sandbox)
        except UnsuitableError:
            return None
        if interrupted.is_set():  # A run that Ctrl-C cut short shows no fault.
            return None
        return found


def _search(
    problem: Problem,
    tester: _Tester,
    budget: Budget,
    run: Run,
    tries: int,
    like: Instance | None,
) -> Hunt:
    """Try random instances of growing size until one shows an informative fault."""
    counterexample = None
    last_try = tries
    search = run
    for tried in range(1, whole_number(tries, "tries", least=1) + 1):
        largest = min(LARGEST_SIZE, SMALLEST_SIZE + tried // TRIES_PER_SIZE)
        size = int(run.rng.integers(SMALLEST_SIZE, largest + 1))
        is_behind_schedule = run.elapsed > budget.time_limit * tried / tries
        if is_behind_schedule:  # A slow method must reach the larger sizes too.
            size = int(run.rng.integers(SMALLEST_SIZE, LARGEST_SIZE + 1))
        shape = problem.tiny(run.rng, size)
        if like is not None and problem.like:
            shape = problem.like(shape, like)
        if problem.generate is None:
            raise InputError(f"{problem.name} has no generator")
        instance = problem.generate(run.rng, shape)

        found = tester.find_fault(instance, budget.seed + tried)
        if found is not None and found.is_informative:
            return Hunt(tried, found)
        if found is not None and counterexample is None:
            counterexample = found
            last_try = tried + EXTRA_TRIES
            search = run.part(0.5)  # The other half is kept for shrinking.
        if tried == last_try or search.expired:
            break
    return Hunt(tried, counterexample)


def _shrunk(
    counterexample: Counterexample, tester: _Tester, run: Run
) -> Counterexample:
    """Return the smallest counterexample with the same fault that the time allows."""
    is_model = isinstance(tester.target, UserModel)
    seeds = 1 if is_model else SEEDS_PER_CANDIDATE
    smallest = counterexample

    def keeps_the_fault(candidate: Instance) -> bool:
        nonlocal smallest
        for seed in range(smallest.seed, smallest.seed + seeds):
            if run.expired:
                return False
            found = tester.find_fault(candidate, seed, smallest.is_informative)
            if found is not None and found.has_same_fault(smallest):
                smallest = found
                return True
        return False

    # Tasks that take no time give most models a subtour, which would hide the fault
    # that was found. So a model's numbers are not shrunk to zero.
    instance = counterexample.gaps.reference.instance
    shrink(instance, keeps_the_fault, run, to_zero=not is_model)

    gaps = smallest.gaps
    models = with_our_formulation(gaps.models, gaps.reference, tester.budget)
    return smallest._replace(gaps=replace(gaps, models=models))


def _test_model(
    model: UserModel, exact: Result, budget: Budget, sandbox: Sandbox
) -> Counterexample | None:
    """Return a counterexample if the model fails or disagrees with a proof."""
    if exact.status not in ("optimal", "infeasible"):
        return None
    judgement = model.judge(exact, budget, sandbox)
    is_wrong = judgement.verdict in ("too loose", "too tight")
    fault = judgement.verdict if is_wrong else judgement.failure
    if not fault:
        return None
    crash_site = ""
    if fault == "crash":  # The message ends in "(file.py, line 12)".
        _, _, crash_site = judgement.reason.rpartition("(")
    gaps = Gaps(exact, entries=(), models=(judgement,))
    is_informative = is_wrong and exact.status == "optimal"
    return Counterexample(gaps, fault, budget.seed, is_informative, crash_site)


def _test_method(
    method: ComparedMethod, exact: Result, budget: Budget, sandbox: Sandbox
) -> Counterexample | None:
    """Return a counterexample if the method misses a proved optimum."""
    result = method.run(exact.instance, budget, sandbox)
    entry = entry_for(result, best_of(exact, [result]))
    if exact.status != "optimal" or entry.is_best:
        return None
    if entry.feasible:
        fault = "not optimal"
    else:
        fault = result.failure or "no solution"
    return Counterexample(Gaps(exact, (entry,)), fault, budget.seed)
