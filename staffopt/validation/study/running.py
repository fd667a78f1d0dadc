"""Plan a study, run what its folder does not hold yet, and gather the results."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from staffopt.catalog import problem_of
from staffopt.core.errors import InputError, counted, notices
from staffopt.core.parameters import whole_number
from staffopt.core.run import Point, progress
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget
from staffopt.validation.contenders import Contender
from staffopt.validation.gaps import Gaps, best_of, entry_for
from staffopt.validation.study import runners, store
from staffopt.validation.study.runners import Job
from staffopt.validation.study.tables import Study

MOST_RUNS = 1_000_000


def run_study(
    instances: Sequence[Instance],
    entrants: Sequence[Contender],
    budget: Budget,
    folder: Path,
    runs: int,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Study:
    if not instances or not entrants:
        raise InputError("a study needs at least one instance, and at least one --method or --command")
    runs = whole_number(runs, "--runs", 1, max(1, MOST_RUNS // len(instances) // len(entrants)))
    jobs = whole_number(jobs, "--jobs", 1, 1024)
    distinct = _distinct(instances)
    plan = {key: _jobs(key, instance, entrants, budget, runs) for key, instance in distinct.items()}
    with store.opened(folder) as stored:
        stored.add_instances(distinct)
        pending = [job for planned in plan.values() for job in _pending(stored, planned)]
        total = sum(map(len, plan.values()))
        if len(pending) < total:
            notices.info(f"{folder}: {total - len(pending):,} of {counted(total, 'run')} are done already")
        if pending:
            _run_all(stored, pending, jobs, scheduler)
        gaps, libraries = {}, set()
        for label, (key, planned) in zip(_labels(list(distinct.values())), plan.items(), strict=True):
            found = stored.rows(job.key for job in planned)
            rows = [(job, found[job.key]) for job in planned]
            exact, *results = (store.result_of(row, distinct[key], job.entrant.name) for job, row in rows)
            reference = best_of(exact, results)
            gaps[label] = Gaps(reference, tuple(entry_for(result, reference) for result in results))
            libraries |= {row["versions"] for _, row in rows}
    settings = {job.entrant.name: job.parameters for planned in plan.values() for job in planned[1:]}
    return Study(folder, gaps, settings, budget, runs, [json.loads(text) for text in sorted(libraries)], len(pending))


def _jobs(key: str, instance: Instance, entrants: Sequence[Contender], budget: Budget, runs: int) -> list[Job]:
    """The reference, and then each method under each seed."""
    jobs = [
        Job(
            store.digest(key, "reference"),
            key,
            instance,
            Contender("exact", {}),
            Budget(budget.time_limit),
            {},
            "reference",
        )
    ]
    for entrant in entrants:
        settled = entrant.settled(problem_of(instance))
        identity = store.digest(key, entrant.own.identity if entrant.own else entrant.name, settled)
        for seed in range(budget.seed, budget.seed + runs):
            each = Budget(budget.time_limit, budget.iterations, seed)
            jobs.append(Job(store.digest(identity, vars(each)), key, instance, entrant, each, settled))
    return jobs


def _pending(stored: store.Store, planned: Sequence[Job]) -> list[Job]:
    """The methods before the reference: a user waits for those, and learns early of a method that fails."""
    found = stored.rows(job.key for job in planned)
    return [job for job in (*planned[1:], planned[0]) if not _is_done(found.get(job.key), job)]


def _is_done(row: sqlite3.Row | None, job: Job) -> bool:
    """A failed run is tried again, and so is an unproved reference that now has more time."""
    if row is None or row["failure"]:
        return False
    return row["status"] in ("optimal", "infeasible") or row["time_limit"] >= job.budget.time_limit


def _run_all(stored: store.Store, pending: Sequence[Job], processes: int, scheduler: str | None) -> None:
    finished = runners.run_on_cluster(pending, scheduler) if scheduler else runners.run_locally(pending, processes)
    show = progress.get() or (lambda *_: None)
    show(f"0 of {len(pending):,} runs", None)
    done = 0
    with closing(finished):
        for batch in finished:
            stored.add_runs([_row(*run) for run in batch])
            done += len(batch)
            show(f"{done:,} of {len(pending):,} runs", Point(0, None, None))


def _row(job: Job, result: Result, versions: dict[str, str]) -> dict[str, Any]:
    facts = vars(job.budget) | {"instance": job.instance_key, "role": job.role, "seed": str(job.budget.seed)}
    facts |= {"parameters": json.dumps(job.parameters, default=repr), "versions": json.dumps(versions)}
    return store.row_of(job.key, facts, result)


def _distinct(instances: Sequence[Instance]) -> dict[str, Instance]:
    distinct: dict[str, Instance] = {}
    for instance in instances:
        if (first := distinct.setdefault(store.instance_key(instance), instance)) is not instance:
            notices.warning(f"{instance.source} has the same content as {first.source}, and counts once")
    return distinct


def _labels(instances: Sequence[Instance]) -> list[str]:
    labels: dict[str, None] = {}
    for instance in instances:
        label, number = instance.name, 1
        while label in labels:
            number += 1
            label = f"{instance.name} ({number})"
        labels[label] = None
    return list(labels)
