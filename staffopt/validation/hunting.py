"""Find a small instance on which a method or a model is wrong, and make it as small as possible."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from staffopt.catalog.parts import Problem
from staffopt.core.errors import InputError, UnsuitableError
from staffopt.core.notes import muted
from staffopt.core.parameters import whole_number
from staffopt.core.run import Run, catching_interrupts, interrupted
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method
from staffopt.validation.contenders import Contender, contenders
from staffopt.validation.gaps import Gaps, best_of, entry_for
from staffopt.validation.own.sandbox import Sandbox
from staffopt.validation.own_models import OwnModel, beside_ours, own_models

LARGEST_SIZE = 8
TRIES_A_SIZE = 60  # before the next size joins in
SEEDS_A_CANDIDATE = 4  # a random method may need another draw to fail on a smaller instance
PATIENCE = 150  # tries for a telling fault, once there is one that tells less


class Catch(NamedTuple):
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
    catch: Catch | None


def quarry(
    problem: Problem, methods: Any, commands: Sequence[str], models: Any, parameters: Mapping[str, Any]
) -> Contender | OwnModel:
    """The one thing to hunt."""
    found: list[Contender | OwnModel] = [*contenders([problem], methods, parameters, commands), *own_models(models)]
    if len(found) != 1:
        raise InputError("hunt takes one --method, one --command or one --model")
    return found[0]


def hunt(
    problem: Problem, entrant: Contender | OwnModel, budget: Budget, tries: int, like: Instance | None = None
) -> Hunt:
    """The time limit is for the whole hunt, of which shrinking gets what the search leaves."""
    if like is not None and like.problem != problem.name:
        raise InputError(f"{like.source}: --like needs an instance of {problem.name}, and this one is {like.problem}")
    run = Run(budget.time_limit, seed=budget.seed)
    each = replace(budget, time_limit=min(budget.time_limit, 5.0))
    with closing(Sandbox()) as sandbox, catching_interrupts(), muted():

        def caught(instance: Instance, seed: int) -> Catch | None:
            try:
                found = _trial(entrant, run_method(instance, "exact", each), replace(each, seed=seed), sandbox)
            except UnsuitableError:
                return None
            return None if interrupted.is_set() else found

        catch, last, search = None, tries, run
        for tried in range(1, whole_number(tries, "tries", least=1) + 1):
            size = int(run.rng.integers(2, min(LARGEST_SIZE, 2 + tried // TRIES_A_SIZE) + 1))
            if run.elapsed > budget.time_limit * tried / tries:  # a slow method must reach the larger sizes too
                size = int(run.rng.integers(2, LARGEST_SIZE + 1))
            shape = problem.tiny(run.rng, size)
            if like is not None and problem.like:
                shape = problem.like(shape, like)
            found = caught(problem.generate(run.rng, shape), budget.seed + tried)
            if found and (found.is_telling or not catch):
                catch, last, search = found, tried + (0 if found.is_telling else PATIENCE), run.part(0.5)
            if tried == last or search.expired:
                break
        draws = 1 if isinstance(entrant, OwnModel) else SEEDS_A_CANDIDATE
        while catch and not run.expired:
            kind = catch.kind
            candidates = (
                caught(smaller, catch.seed + draw)
                for smaller in _smaller(catch.gaps.reference.instance)
                for draw in range(draws)
                if not run.expired
            )
            simpler = next((other for other in candidates if other and other.kind == kind), None)
            if simpler is None:
                break
            catch = simpler
        if catch:
            models = beside_ours(catch.gaps.models, catch.gaps.reference, each)
            catch = catch._replace(gaps=replace(catch.gaps, models=models))
    return Hunt(tried, catch)


def _trial(entrant: Contender | OwnModel, truth: Result, budget: Budget, sandbox: Sandbox) -> Catch | None:
    if isinstance(entrant, OwnModel):
        if truth.status not in ("optimal", "infeasible"):
            return None
        judgement = entrant.judged(truth, budget, sandbox)
        is_wrong = judgement.verdict in ("too loose", "too tight")
        fault = judgement.verdict if is_wrong else judgement.failure
        gaps = Gaps(truth, (), models=(judgement,))
        place = judgement.reason.rpartition("(")[2] if fault == "crash" else ""
        return Catch(gaps, fault, budget.seed, is_wrong and truth.status == "optimal", place) if fault else None
    result = entrant.run(truth.instance, budget, sandbox)
    entry = entry_for(result, best_of(truth, [result]))
    if truth.status != "optimal" or entry.is_best:
        return None
    return Catch(
        Gaps(truth, (entry,)), "not optimal" if entry.feasible else result.failure or "no solution", budget.seed
    )


def _smaller(instance: Instance) -> Iterator[Instance]:
    """Without one person or thing, or all those of one row; without one row; with one number nearer to zero."""
    content = instance.to_dict()
    tables = {
        key: rows for key, rows in content.items() if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    }
    by_row = [tuple(c for c in row.values() if isinstance(c, str)) for rows in tables.values() for row in rows]
    groups = dict.fromkeys([*((name,) for names in by_row for name in names), *filter(None, by_row)])

    def edits() -> Iterator[dict[str, Any]]:
        for names in groups:
            yield {
                key: [row for row in rows if not any(c in names for c in row.values())] for key, rows in tables.items()
            }
        for key, rows in tables.items():
            yield from ({key: rows[:index] + rows[index + 1 :]} for index in range(len(rows)))
        for key, rows in tables.items():
            for index, row in enumerate(rows):
                for column, cell in row.items():
                    for value in _rounder(cell):
                        yield {key: [*rows[:index], row | {column: value}, *rows[index + 1 :]]}

    for edit in edits():
        try:
            yield read(content | edit)
        except InputError:
            continue


def _rounder(cell: Any) -> list[float]:
    if not isinstance(cell, int | float):
        return []
    return [
        value
        for value in dict.fromkeys([0, 1, int(cell / 10) * 10, int(cell / 2), int(cell * 0.8), int(cell)])
        if abs(value) < abs(cell)
    ]
