"""Why no workforce plan exists."""

from collections.abc import Iterable

import numpy as np

from staffopt.checkers import hall
from staffopt.core import tolerances
from staffopt.core.errors import counted, format_distinct, format_number, listed
from staffopt.instances.schema import Flags
from staffopt.instances.workforce import Workforce


def evident(instance: Workforce) -> str | None:
    jobs = len(instance.jobs)
    needed = instance.job_hours > 0
    if (
        lacking := needed & (np.bincount(instance.pair_job, minlength=jobs) == 0)
    ).any():
        return f"nobody is qualified for {_jobs(instance, np.flatnonzero(lacking))}"
    able = _able(instance)
    if (
        lacking := needed
        & (
            np.bincount(instance.pair_job[able[instance.pair_worker]], minlength=jobs)
            == 0
        )
    ).any():
        least = f"the {format_number(instance.min_hours)} h of min_hours"
        return f"nobody qualified for {_jobs(instance, np.flatnonzero(lacking))} has {least}"

    hires = min(instance.max_workers, int(able.sum()))
    who = counted(hires, "worker") + (" who may be hired" if hires < able.sum() else "")
    demand = np.maximum(instance.job_hours[needed], instance.min_hours).sum()
    supply = np.sort(instance.worker_hours[able])[::-1][:hires].sum()
    if _exceeds(instance, demand, supply):
        rounded = (
            " (each at least min_hours)" if demand > instance.job_hours.sum() else ""
        )
        need, most = format_distinct(demand, supply)
        return f"the jobs need {need} h{rounded}; the {who} can give at most {most}"
    if needed.sum() > hires * instance.max_jobs:
        return f"there are {needed.sum()} jobs to do; the {who} can take {hires * instance.max_jobs}"
    return None


def deeper(instance: Workforce) -> str | None:
    """Jobs that together need more than all their qualified workers have."""
    usable = _able(instance)[instance.pair_worker]
    links = list(
        zip(
            instance.pair_job[usable].tolist(),
            instance.pair_worker[usable].tolist(),
            strict=True,
        )
    )
    jobs, workers = hall.violator(
        instance.job_hours.tolist(), instance.worker_hours.tolist(), links
    )
    demand, supply = (
        instance.job_hours[jobs].sum(),
        instance.worker_hours[workers].sum(),
    )
    if _exceeds(instance, demand, supply):
        verb, them = ("need", "them") if len(jobs) > 1 else ("needs", "it")
        need, have = format_distinct(demand, supply)
        return (
            f"{_jobs(instance, jobs)} {verb} {need} h; the workers qualified for {them} have "
            f"{have} ({listed(instance.workers[i] for i in workers)})"
        )
    places = [instance.max_jobs] * len(instance.workers)
    jobs, workers = hall.violator((instance.job_hours > 0).tolist(), places, links)
    if jobs:
        return (
            f"{_jobs(instance, jobs)} can be done only by {listed(instance.workers[i] for i in workers)}, "
            f"and a worker takes at most {counted(instance.max_jobs, 'job')}"
        )
    return None


def _able(instance: Workforce) -> Flags:
    return instance.min_hours <= tolerances.upper_limit(instance.worker_hours, terms=1)


def _exceeds(instance: Workforce, demand: float, supply: float) -> bool:
    """Whether no plan's rounding allowances, even all together, could make up the difference."""
    terms = len(instance.workers) + len(instance.jobs)
    return bool(demand > tolerances.upper_limit(supply, terms))


def _jobs(instance: Workforce, indices: Iterable[int]) -> str:
    names = [instance.jobs[j] for j in indices]
    return ("jobs " if len(names) > 1 else "job ") + listed(names)
