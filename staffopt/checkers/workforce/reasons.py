"""Why no workforce plan exists."""

from collections.abc import Iterable

import numpy as np

from staffopt.checkers import hall
from staffopt.core import tolerances
from staffopt.core.errors import counted, format_distinct, format_number, listed
from staffopt.instances.schema import Flags, Ints
from staffopt.instances.workforce import Workforce


def evident(instance: Workforce) -> str | None:
    """Return a reason for infeasibility that counting shows, or None."""
    return _job_without_worker(instance) or _too_few_hires(instance)


def deeper(instance: Workforce) -> str | None:
    """Return a reason that names jobs which ask too much of their qualified workers.

    Such a set of jobs breaks Hall's condition, in hours or in the number of jobs.
    """
    is_usable = _has_min_hours(instance)[instance.pair_worker]
    pair_job = instance.pair_job[is_usable].tolist()
    pair_worker = instance.pair_worker[is_usable].tolist()
    links = list(zip(pair_job, pair_worker, strict=True))
    return _too_many_hours(instance, links) or _too_many_jobs(instance, links)


def _job_without_worker(instance: Workforce) -> str | None:
    """Return a reason if some job needs hours that no worker can give."""
    lacking = _jobs_needed_but_not_in(instance, instance.pair_job)
    if len(lacking):
        return f"nobody is qualified for {_job_names(instance, lacking)}"

    is_usable = _has_min_hours(instance)[instance.pair_worker]
    lacking = _jobs_needed_but_not_in(instance, instance.pair_job[is_usable])
    if len(lacking):
        least = f"the {format_number(instance.min_hours)} h of min_hours"
        return f"nobody qualified for {_job_names(instance, lacking)} has {least}"
    return None


def _too_few_hires(instance: Workforce) -> str | None:
    """Return a reason if even the best hires lack the hours or cannot take all jobs."""
    is_needed = instance.job_hours > 0
    candidate_hours = instance.worker_hours[_has_min_hours(instance)]
    hires = min(instance.max_workers, len(candidate_hours))
    who = counted(hires, "worker")
    if hires < len(candidate_hours):
        who += " who may be hired"

    demand = np.maximum(instance.job_hours[is_needed], instance.min_hours).sum()
    longest_first = np.sort(candidate_hours)[::-1]
    supply = longest_first[:hires].sum()
    if _exceeds(instance, demand, supply):
        need, most = format_distinct(demand, supply)
        needs = f"the jobs need {need} h"
        if demand > instance.job_hours.sum():
            needs += " (each at least min_hours)"
        return f"{needs}; the {who} can give at most {most}"

    job_count = is_needed.sum()
    most_jobs = hires * instance.max_jobs
    if job_count > most_jobs:
        return f"there are {job_count} jobs to do; the {who} can take {most_jobs}"
    return None


def _too_many_hours(instance: Workforce, links: list[tuple[int, int]]) -> str | None:
    """Return a reason if some jobs need more hours than their workers have."""
    job_hours = instance.job_hours
    worker_hours = instance.worker_hours
    jobs, workers = hall.violator(job_hours.tolist(), worker_hours.tolist(), links)
    demand = job_hours[jobs].sum()
    supply = worker_hours[workers].sum()
    if not _exceeds(instance, demand, supply):
        return None

    need, have = format_distinct(demand, supply)
    if len(jobs) > 1:
        shortage = f"need {need} h; the workers qualified for them have {have}"
    else:
        shortage = f"needs {need} h; the workers qualified for it have {have}"
    worker_names = listed(instance.workers[i] for i in workers)
    return f"{_job_names(instance, jobs)} {shortage} ({worker_names})"


def _too_many_jobs(instance: Workforce, links: list[tuple[int, int]]) -> str | None:
    """Return a reason if some jobs are more than their workers may take."""
    is_needed = instance.job_hours > 0
    places = [instance.max_jobs] * len(instance.workers)
    jobs, workers = hall.violator(is_needed.tolist(), places, links)
    if not jobs:
        return None
    worker_names = listed(instance.workers[i] for i in workers)
    return (
        f"{_job_names(instance, jobs)} can be done only by {worker_names}, "
        f"and a worker takes at most {counted(instance.max_jobs, 'job')}"
    )


def _jobs_needed_but_not_in(instance: Workforce, jobs: Ints) -> Ints:
    listings = np.bincount(jobs, minlength=len(instance.jobs))
    return np.flatnonzero((instance.job_hours > 0) & (listings == 0))


def _has_min_hours(instance: Workforce) -> Flags:
    """Return whether each worker has the hours for at least one assignment."""
    return instance.min_hours <= tolerances.upper_limit(instance.worker_hours, terms=1)


def _exceeds(instance: Workforce, demand: float, supply: float) -> bool:
    """Return whether demand exceeds supply by more than all rounding allowances."""
    terms = len(instance.workers) + len(instance.jobs)
    return bool(demand > tolerances.upper_limit(supply, terms))


def _job_names(instance: Workforce, jobs: Iterable[int]) -> str:
    names = [instance.jobs[job] for job in jobs]
    noun = "jobs" if len(names) > 1 else "job"
    return f"{noun} {listed(names)}"
