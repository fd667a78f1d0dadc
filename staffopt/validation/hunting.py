"""Find a small instance on which a method is invalid or not optimal, and make it as small as possible."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any

from staffopt.catalog.parts import Problem
from staffopt.core.errors import InputError, UnsuitableError, notices
from staffopt.core.run import Run, catching_interrupts, interrupted
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.running.solving import Budget, run_method
from staffopt.validation.contenders import Contender
from staffopt.validation.gaps import Entry, Gaps, best_of, entry_for
from staffopt.validation.own.sandbox import Sandbox

LARGEST_SIZE = 8
TRIES_A_SIZE = 60  # before the next size joins in
SEEDS_A_CANDIDATE = 4  # a random method may need another draw to fail on a smaller instance


@dataclass(frozen=True)
class Hunt:
    tried: int
    catch: Gaps | None


def hunt(problem: Problem, entrant: Contender, budget: Budget, tries: int, like: Instance | None = None) -> Hunt:
    """The time limit is for the whole hunt, of which shrinking gets what the search leaves."""
    if like is not None and like.problem != problem.name:
        raise InputError(f"{like.source}: --like needs an instance of {problem.name}, and this one is {like.problem}")
    run = Run(budget.time_limit, seed=budget.seed)
    each = replace(budget, time_limit=min(budget.time_limit, 5.0))
    with closing(Sandbox()) as sandbox, catching_interrupts(), _quiet():

        def caught(instance: Instance, seed: int) -> Gaps | None:
            try:
                truth = run_method(instance, "exact", each)
                result = entrant.run(instance, replace(each, seed=seed), sandbox)
            except UnsuitableError:
                return None
            entry = entry_for(result, best_of(truth, [result]))
            return (
                Gaps(truth, (entry,))
                if truth.status == "optimal" and fault(entry) and not interrupted.is_set()
                else None
            )

        for tried in range(1, tries + 1):
            size = int(run.rng.integers(2, min(LARGEST_SIZE, 2 + tried // TRIES_A_SIZE) + 1))
            if run.elapsed > budget.time_limit * tried / tries:  # a slow method must reach the larger sizes too
                size = int(run.rng.integers(2, LARGEST_SIZE + 1))
            shape = problem.tiny(run.rng, size)
            if like is not None and problem.like:
                shape = problem.like(shape, like)
            if catch := caught(problem.generate(run.rng, shape), budget.seed + tried):
                break
            if run.expired:
                break
        while catch and not run.expired:
            (entry,) = catch.entries
            seeds = range(seed_of(entry), seed_of(entry) + SEEDS_A_CANDIDATE)
            found = (
                caught(smaller, seed)
                for smaller in _smaller(catch.reference.instance)
                for seed in seeds
                if not run.expired
            )
            simpler = next((other for other in found if other and fault(other.entries[0]) == fault(entry)), None)
            if simpler is None:
                break
            catch = simpler
    return Hunt(tried, catch)


def seed_of(entry: Entry) -> int:
    assert entry.result is not None
    return entry.result.seed or 0


def fault(entry: Entry) -> str | None:
    if not entry.feasible:
        return (entry.result.failure if entry.result else None) or "no solution"
    return None if entry.is_best else "not optimal"


def _smaller(instance: Instance) -> Iterator[Instance]:
    """Without one person or thing; without one row; with one number nearer to zero."""
    content = instance.to_dict()
    tables = {
        key: rows for key, rows in content.items() if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    }
    names = dict.fromkeys(
        cell for rows in tables.values() for row in rows for cell in row.values() if isinstance(cell, str)
    )

    def edits() -> Iterator[dict[str, Any]]:
        for name in names:
            yield {key: [row for row in rows if name not in row.values()] for key, rows in tables.items()}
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
        for value in dict.fromkeys([0, 1, int(cell / 10) * 10, int(cell / 2), int(cell)])
        if abs(value) < abs(cell)
    ]


@contextmanager
def _quiet() -> Iterator[None]:
    """Remarks on thousands of passing instances would be noise."""

    def only_progress(record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING

    notices.addFilter(only_progress)
    try:
        yield
    finally:
        notices.removeFilter(only_progress)
