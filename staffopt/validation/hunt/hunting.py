"""Find a counterexample to a method or a model, and make it as small as possible."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from staffopt.catalog.parts import REFERENCE
from staffopt.catalog.problem import Problem
from staffopt.core.errors import ContradictionError, InputError, UnsuitableError
from staffopt.core.notes import muted
from staffopt.core.parameters import whole_number
from staffopt.core.run import Run, catching_interrupts, interrupted
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method
from staffopt.validation.compared_methods import ComparedMethod, compared_methods
from staffopt.validation.gap_entries import entry_for
from staffopt.validation.gaps import Gaps
from staffopt.validation.hunt.drawing import draw_instance, is_ours, read_pattern
from staffopt.validation.hunt.shrinking import shrink
from staffopt.validation.hunt.tally import ProblemError, Tally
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
    """The outcome of a hunt.

    Attributes
    ----------
    tried
        The number of instances drawn.
    counterexample
        The smallest counterexample, if one was found.
    notes
        Warnings about the instances that tested nothing.
    caveats
        What the verdicts on the instances rest on.
    """

    tried: int
    counterexample: Counterexample | None
    notes: Sequence[str] = ()
    caveats: Sequence[str] = ()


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
    like: object = None,
) -> Hunt:
    """Search up to `tries` random instances for a counterexample, and shrink it.

    The time limit is for the whole hunt, so shrinking gets what the search leaves.
    `like` is an instance as `read` takes it. The generator of one of our problems then
    keeps to its features. For a user's problem, it is itself thinned out and varied.
    """
    pattern = read_pattern(problem, like)
    tally = Tally()
    run = Run(budget.time_limit, seed=budget.seed)
    budget_per_try = replace(budget, time_limit=min(budget.time_limit, SECONDS_PER_TRY))
    with closing(Sandbox()) as sandbox, catching_interrupts(), muted():
        tester = _Tester(target, budget_per_try, sandbox, tally)
        tried, counterexample = _search(problem, tester, budget, run, tries, pattern)
        tally.require_a_comparison()
        if counterexample is not None:
            counterexample = _shrunk(counterexample, tester, run)

    notes = tally.warn_of_errors()
    if counterexample is not None:
        gaps = replace(counterexample.gaps, caveats=tuple(notes))
        counterexample = counterexample._replace(gaps=gaps)
    elif not is_ours(problem):
        notes += tally.warn_of_few_comparisons(tried)
    return Hunt(tried, counterexample, notes, tally.caveats)


@dataclass(frozen=True)
class _Tester:
    """Compares the target with `exact`, one instance at a time."""

    target: Target
    budget: Budget
    sandbox: Sandbox
    tally: Tally

    def find_fault(
        self,
        instance: Instance,
        seeds: Iterable[int],
        like: Counterexample | None = None,
    ) -> Counterexample | None:
        """Return the target's fault on this instance under the first seed that has one.

        With `like`, only the same fault counts. An instance on which a user's problem
        fails is passed over, as it may break an assumption that the user never stated.
        """
        try:
            found = self._compare(instance, seeds, like)
        except UnsuitableError:
            return None
        except (InputError, ContradictionError) as error:
            if instance.definition is None:
                raise
            self.tally.errors.append(_with_the_instance(error, instance))
            return None
        if interrupted.is_set():  # A run that Ctrl-C cut short shows no fault.
            return None
        return found

    def _compare(
        self, instance: Instance, seeds: Iterable[int], like: Counterexample | None
    ) -> Counterexample | None:
        exact = run_method(instance, REFERENCE, self.budget)
        self.tally.caveats = instance.caveats
        needs_optimum = like is not None and like.is_informative
        if needs_optimum and exact.status != "optimal":
            return None
        for seed in seeds:
            found = self._test(exact, replace(self.budget, seed=seed))
            if found is not None or exact.status == "optimal":
                self.tally.compared += 1
            if found is not None and (like is None or found.has_same_fault(like)):
                return found
        return None

    def _test(self, exact: Result, budget: Budget) -> Counterexample | None:
        if isinstance(self.target, UserModel):
            return _test_model(self.target, exact, budget, self.sandbox)
        return _test_method(self.target, exact, budget, self.sandbox)


class HuntContradictionError(ContradictionError):
    """A user's model and checker disagree on an instance that a hunt has drawn."""

    def __init__(self, cause: str, instance: Instance) -> None:
        super().__init__(cause, instance)
        self.cause = cause
        self.instance = instance

    def __str__(self) -> str:
        content = json.dumps(self.instance.to_dict(), ensure_ascii=False)
        return f"{self.cause}. The instance is {content}"


def _with_the_instance(error: ProblemError, instance: Instance) -> ProblemError:
    """Add the instance to a contradiction, which the user could not otherwise study."""
    if not isinstance(error, ContradictionError):
        return error
    return HuntContradictionError(str(error), instance)


def _search(
    problem: Problem,
    tester: _Tester,
    budget: Budget,
    run: Run,
    tries: int,
    like: Instance | None,
) -> tuple[int, Counterexample | None]:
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

        found = None
        instance = draw_instance(problem, run.rng, size, like, tester.tally)
        if instance is not None:
            found = tester.find_fault(instance, [budget.seed + tried])
        if like is None:
            tester.tally.require_no_contradiction()
        if found is not None and found.is_informative:
            return tried, found
        if found is not None and counterexample is None:
            counterexample = found
            last_try = tried + EXTRA_TRIES
            search = run.part(0.5)  # The other half is kept for shrinking.
        if tried == last_try or search.expired:
            break
    return tried, counterexample


def _shrunk(
    counterexample: Counterexample, tester: _Tester, run: Run
) -> Counterexample:
    """Return the smallest counterexample with the same fault that the time allows."""
    is_model = isinstance(tester.target, UserModel)
    seed_count = 1 if is_model else SEEDS_PER_CANDIDATE
    smallest = counterexample

    def keeps_the_fault(candidate: Instance) -> bool:
        nonlocal smallest
        seeds = range(smallest.seed, smallest.seed + seed_count)
        in_time = (seed for seed in seeds if not run.expired)
        found = tester.find_fault(candidate, in_time, like=smallest)
        if found is not None:
            smallest = found
        return found is not None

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
