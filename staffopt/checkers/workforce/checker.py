"""Is this a valid workforce plan, and what does it cost?"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation, pair_positions
from staffopt.core.errors import figure
from staffopt.instances.base import TOLERANCE
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce


def check(instance: Workforce, solution: Solution) -> Verdict:
    worker, job, hours = (solution.column(name) for name in ("worker", "job", "hours"))
    pairs = pair_positions(worker, job, instance.pair_worker, instance.pair_job)
    violations = (*_stints(instance, solution, pairs >= 0), *_totals(instance, solution))
    if (pairs < 0).any():
        return Verdict(None, violations)
    return Verdict(math.fsum(instance.pair_cost[pairs] * (hours if instance.hourly else 1)), violations)


def exceeds(hours: float, limit: float) -> bool:
    return not hours <= limit + TOLERANCE * max(abs(limit), 1e-3)


def _stints(instance: Workforce, solution: Solution, qualified: np.ndarray) -> Iterator[Violation]:
    for row, is_qualified in zip(solution, qualified, strict=True):
        if not is_qualified:
            yield Violation("qualified", f"{row['worker']} is not qualified for {row['job']}")
        if exceeds(instance.min_hours, row["hours"]):
            stint = f"{row['worker']} works {figure(row['hours'])} h on {row['job']}"
            yield Violation("min_hours", f"{stint}, the least is {figure(instance.min_hours)}")
    for (worker, job), count in Counter((row["worker"], row["job"]) for row in solution).items():
        if count > 1:
            yield Violation("listed_once", f"{worker} on {job} is listed {count} times")


def _totals(instance: Workforce, solution: Solution) -> Iterator[Violation]:
    worker, job, hours = (solution.column(name) for name in ("worker", "job", "hours"))
    worked = np.bincount(worker, hours, len(instance.workers))
    for name, total, available in zip(instance.workers, worked, instance.worker_hours, strict=True):
        if exceeds(total, available):
            yield Violation("availability", f"{name} works {figure(total)} h, has {figure(available)}")
    done = np.bincount(job, hours, len(instance.jobs))
    for name, total, needed in zip(instance.jobs, done, instance.job_hours, strict=True):
        if exceeds(needed, total):
            yield Violation("demand", f"{name} gets {figure(total)} h, needs {figure(needed)}")
    jobs_of = Counter(i for i, _ in set(zip(worker.tolist(), job.tolist(), strict=True)))
    for i, count in sorted(jobs_of.items()):
        if count > instance.max_jobs:
            yield Violation("max_jobs", f"{instance.workers[i]} has {count} jobs, the most is {instance.max_jobs}")
    if len(jobs_of) > instance.max_workers:
        yield Violation("max_workers", f"{len(jobs_of)} workers are hired, the most is {instance.max_workers}")
