"""Find a small instance on which a method or a model is wrong, and make it as small as possible."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from staffopt.catalog.parts import Problem
from staffopt.core.errors import InputError, UnsuitableError
from staffopt.core.notes import muted
from staffopt.core.parameters import whole_number
from staffopt.core.run import Run, catching_interrupts, interrupted
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method
from staffopt.validation.compared_methods import ComparedMethod, compared_methods
from staffopt.validation.gaps import Gaps, best_of, entry_for
from staffopt.validation.hunt.shrinking import shrink
from staffopt.validation.user_code.sandbox import Sandbox
from staffopt.validation.user_code.user_models import (
    UserModel,
    beside_ours,
    user_models,
)

LARGEST_SIZE = 8
TRIES_A_SIZE = 60  # before the next size joins in
SEEDS_A_CANDIDATE = (
    4  # a random method may need another draw to fail on a smaller instance
)
PATIENCE = 150  # tries for a telling fault, once there is one that tells less


class Counterexample(NamedTuple):
    gaps: Gaps
    fault: str
    seed: int
    # A model that crashes on an empty sum, or that solves what has no solution, may hide a fault that teaches more.
    is_telling: bool = True
    place: str = ""  # of a model's crash, so that shrinking does not drift to another

    @property
    def kind(self) -> tuple[str, bool, str]:
        return self.fault, self.is_telling, self.place


class Hunt(NamedTuple):
    tried: int
    catch: Counterexample | None


def target(
    problem: Problem,
    methods: Any,
    commands: Sequence[str],
    models: Any,
    parameters: Mapping[str, Any],
    iterations: int | None,
) -> ComparedMethod | UserModel:
    """The one thing to hunt."""
    entrants = compared_methods([problem], methods, parameters, commands, iterations)
    found: list[ComparedMethod | UserModel] = [*entrants, *user_models(models)]
    if len(found) != 1:
        raise InputError("hunt takes one --method, one --command or one --model")
    return found[0]


def hunt(
    problem: Problem,
    entrant: ComparedMethod | UserModel,
    budget: Budget,
    tries: int,
    like: Instance | None = None,
) -> Hunt:
    """The time limit is for the whole hunt, of which shrinking gets what the search leaves."""
    if like is not None and like.problem != problem.name:
        raise InputError(
            f"{like.source}: --like needs an instance of {problem.name}, and this one is {like.problem}"
        )
    run = Run(budget.time_limit, seed=budget.seed)
    each = replace(budget, time_limit=min(budget.time_limit, 5.0))
    with closing(Sandbox()) as sandbox, catching_interrupts(), muted():

        def caught(
            instance: Instance, seed: int, needs_optimum: bool = False
        ) -> Counterexample | None:
            try:
                truth = run_method(instance, "exact", each)
                if needs_optimum and truth.status != "optimal":
                    return None
                found = _trial(entrant, truth, replace(each, seed=seed), sandbox)
            except UnsuitableError:
                return None
            return None if interrupted.is_set() else found

        catch, last, search = None, tries, run
        for tried in range(1, whole_number(tries, "tries", least=1) + 1):
            size = int(
                run.rng.integers(2, min(LARGEST_SIZE, 2 + tried // TRIES_A_SIZE) + 1)
            )
            if (
                run.elapsed > budget.time_limit * tried / tries
            ):  # a slow method must reach the larger sizes too
                size = int(run.rng.integers(2, LARGEST_SIZE + 1))
            shape = problem.tiny(run.rng, size)
            if like is not None and problem.like:
                shape = problem.like(shape, like)
            found = caught(problem.generate(run.rng, shape), budget.seed + tried)
            if found and (found.is_telling or not catch):
                catch, last, search = (
                    found,
                    tried + (0 if found.is_telling else PATIENCE),
                    run.part(0.5),
                )
            if tried == last or search.expired:
                break
        draws = 1 if isinstance(entrant, UserModel) else SEEDS_A_CANDIDATE

        def keeps_the_fault(smaller: Instance) -> bool:
            nonlocal catch
            assert catch
            for draw in range(draws):
                other = (
                    None
                    if run.expired
                    else caught(smaller, catch.seed + draw, catch.is_telling)
                )
                if other and other.kind == catch.kind:
                    catch = other
                    return True
            return False

        if catch:
            # Tasks that take no time give most models a subtour, which would hide the fault that was found.
            shrink(
                catch.gaps.reference.instance,
                keeps_the_fault,
                run,
                to_zero=not isinstance(entrant, UserModel),
            )
            models = beside_ours(catch.gaps.models, catch.gaps.reference, each)
            catch = catch._replace(gaps=replace(catch.gaps, models=models))
    return Hunt(tried, catch)


def _trial(
    entrant: ComparedMethod | UserModel, truth: Result, budget: Budget, sandbox: Sandbox
) -> Counterexample | None:
    if isinstance(entrant, UserModel):
        if truth.status not in ("optimal", "infeasible"):
            return None
        judgement = entrant.judged(truth, budget, sandbox)
        is_wrong = judgement.verdict in ("too loose", "too tight")
        fault = judgement.verdict if is_wrong else judgement.failure
        gaps = Gaps(truth, (), models=(judgement,))
        place = judgement.reason.rpartition("(")[2] if fault == "crash" else ""
        return (
            Counterexample(
                gaps, fault, budget.seed, is_wrong and truth.status == "optimal", place
            )
            if fault
            else None
        )
    result = entrant.run(truth.instance, budget, sandbox)
    entry = entry_for(result, best_of(truth, [result]))
    if truth.status != "optimal" or entry.is_best:
        return None
    return Counterexample(
        Gaps(truth, (entry,)),
        "not optimal" if entry.feasible else result.failure or "no solution",
        budget.seed,
    )
