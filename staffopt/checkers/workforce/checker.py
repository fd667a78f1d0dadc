"""The checker of workforce planning.

Solvers print hours inexactly, as 27.9999999 for 28. Such a plan is valid if its
assignments allow hours that do keep every limit, and it costs no less than those would.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation, pair_positions
from staffopt.checkers.workforce.hours import cheapest_hours
from staffopt.core import tolerances
from staffopt.core.errors import format_distinct
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import FEWEST_HOURS, Workforce

# Hours that miss their limits by no more than this share can all be raised by it, and
# then stay within each worker's allowance.
HARMLESS_MISS = tolerances.FEASIBILITY / 4


def check(instance: Workforce, solution: Solution) -> Verdict:
    """Return the rules that a plan breaks, and its cost."""
    pairs = _pairs(instance, solution)
    violations = (
        *_broken_assignments(instance, solution, pairs),
        *_broken_hours(instance, solution, tolerances.PRINTED_PRECISION),
        *_broken_counts(instance, solution),
    )
    if (pairs < 0).any():
        return Verdict(None, violations)
    cost = _cost(instance, pairs, solution.column("hours"))
    if violations:
        return Verdict(cost, violations)

    # Where hours are paid for, even the slightest miss could lower the cost.
    precision = 0.0 if instance.hourly else HARMLESS_MISS
    near_misses = tuple(_broken_hours(instance, solution, precision))
    if not near_misses:
        return Verdict(cost, ())
    exact_hours = cheapest_hours(instance, pairs)
    if exact_hours is None:
        return Verdict(cost, near_misses)
    least_cost = _cost(instance, pairs, np.array(exact_hours))
    if math.isclose(cost, least_cost, rel_tol=tolerances.summation_error(0)):
        return Verdict(cost, ())
    return Verdict(max(cost, least_cost), ())


def repaired(instance: Workforce, solution: Solution) -> Solution | None:
    """Return a valid plan with the same assignments, or None if there is none."""
    if check(instance, solution).feasible:
        return solution
    hours = cheapest_hours(instance, _pairs(instance, solution))
    if hours is None:
        return None
    workers = solution.column("worker")
    jobs = solution.column("job")
    plan = Solution(instance, worker=workers, job=jobs, hours=hours)
    return plan if check(instance, plan).feasible else None


def _pairs(instance: Workforce, solution: Solution) -> Ints:
    """Return the index of each row's pair among the qualified pairs, or -1."""
    workers = solution.column("worker")
    jobs = solution.column("job")
    return pair_positions(workers, jobs, instance.pair_worker, instance.pair_job)


def _cost(instance: Workforce, pairs: Ints, hours: Floats) -> float:
    costs = instance.pair_cost[pairs]
    return math.fsum(costs * hours if instance.hourly else costs)


def _broken_assignments(
    instance: Workforce, solution: Solution, pairs: Ints
) -> Iterator[Violation]:
    """Yield a violation for each pair that is unqualified or listed more than once."""
    for row, pair in zip(solution, pairs, strict=True):
        if pair < 0:
            message = f"{row['worker']} is not qualified for {row['job']}"
            yield Violation("qualified", message)
    listings = Counter((row["worker"], row["job"]) for row in solution)
    for (worker, job), count in listings.items():
        if count > 1:
            yield Violation("listed_once", f"{worker} on {job} is listed {count} times")


def _broken_hours(
    instance: Workforce, solution: Solution, precision: float
) -> Iterator[Violation]:
    """Yield each limit on hours that is missed by more than a relative precision."""

    def exceeds(hours: float, limit: float) -> bool:
        return not hours <= limit + precision * max(abs(limit), FEWEST_HOURS)

    for row in solution:
        if exceeds(instance.min_hours, row["hours"]):
            works, least = format_distinct(row["hours"], instance.min_hours)
            assignment = f"{row['worker']} works {works} h on {row['job']}"
            yield Violation("min_hours", f"{assignment}, the least is {least}")

    hours = solution.column("hours")
    worked = np.bincount(solution.column("worker"), hours, len(instance.workers))
    workers = zip(instance.workers, worked, instance.worker_hours, strict=True)
    for name, total, available in workers:
        if exceeds(total, available):
            works, has = format_distinct(total, available)
            yield Violation("availability", f"{name} works {works} h, has {has}")

    done = np.bincount(solution.column("job"), hours, len(instance.jobs))
    jobs = zip(instance.jobs, done, instance.job_hours, strict=True)
    for name, total, needed in jobs:
        if exceeds(needed, total):
            gets, needs = format_distinct(total, needed)
            yield Violation("demand", f"{name} gets {gets} h, needs {needs}")


def _broken_counts(instance: Workforce, solution: Solution) -> Iterator[Violation]:
    """Yield a violation for each worker with too many jobs, and for too many hires."""
    workers = solution.column("worker").tolist()
    jobs = solution.column("job").tolist()
    distinct_pairs = set(zip(workers, jobs, strict=True))
    job_counts = Counter(worker for worker, _ in distinct_pairs)
    for worker, count in sorted(job_counts.items()):
        if count > instance.max_jobs:
            name = instance.workers[worker]
            message = f"{name} has {count} jobs, the most is {instance.max_jobs}"
            yield Violation("max_jobs", message)
    hires = len(job_counts)
    if hires > instance.max_workers:
        message = f"{hires} workers are hired, the most is {instance.max_workers}"
        yield Violation("max_workers", message)
