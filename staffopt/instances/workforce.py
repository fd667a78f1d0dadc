"""Workforce planning: hire workers and share out the jobs' hours, at least cost."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

import msgspec
import numpy as np

from staffopt.core.errors import InputError, counted
from staffopt.core.parameters import Count, Parameters, Size
from staffopt.instances import graphs, name_warnings
from staffopt.instances.base import Instance, step_of
from staffopt.instances.drawing import labels, require_rows
from staffopt.instances.schema import (
    Field,
    Flags,
    Floats,
    Ints,
    Kind,
    Layout,
    Measure,
    Schema,
)

if TYPE_CHECKING:
    import networkx as nx

# Hours are coefficients of big-M rows, where HiGHS is reliable only in a narrow range.
FEWEST_HOURS = 1e-3
MOST_HOURS = 1e6

WORKER = Field("worker", aliases=("employee", "person"))
JOB = Field("job", aliases=("task",))
HOURS = Field(
    "hours",
    Kind.HOURS,
    low=0,
    high=MOST_HOURS,
    measure=Measure.HOURS,
    aliases=(
        "available hours",
        "hours available",
        "max hours",
        "work hours",
        "working hours",
        "time",
        "duration",
    ),
    hints=("capacity", "availability", "available", "effort", "workload"),
)
COST = Field(
    "cost", Kind.NUMBER, low=0, aliases=("price", "hourly rate", "rate per hour")
)
SCHEMA = Schema(
    settings=(
        Field("min_hours", Kind.HOURS, low=0, high=MOST_HOURS, measure=Measure.HOURS),
        Field("max_jobs", Kind.INTEGER, low=0),
        Field("max_workers", Kind.INTEGER, low=0),
        Field("cost_per", Kind.CHOICE, required=False, choices=("assignment", "hour")),
    ),
    tables=(
        Layout("workers", (Field("name", aliases=("worker", *WORKER.aliases)), HOURS)),
        Layout("jobs", (Field("name", aliases=("job", *JOB.aliases)), HOURS)),
        Layout("costs", (WORKER, JOB, COST), grid=True),
    ),
    solution=Layout(
        "solution", (WORKER, JOB, Field("hours", Kind.HOURS, measure=Measure.HOURS))
    ),
)


class Workforce(Instance):
    """An instance of workforce planning.

    The hours of every job are shared among qualified workers, at the least cost. The
    setting ``max_workers`` limits the number of workers hired, and ``max_jobs`` the
    jobs of each. A worker who takes a job spends at least ``min_hours`` on it.

    Attributes
    ----------
    workers, jobs : sequence of str
        The names.
    worker_hours : numpy.ndarray of float
        The hours that each worker has.
    job_hours : numpy.ndarray of float
        The hours that each job needs.
    pair_worker, pair_job : numpy.ndarray of int
        For each qualified pair, its index into `workers` and into `jobs`.
    pair_cost : numpy.ndarray of float
        The cost of each qualified pair. It is paid once, or for each hour if the
        setting ``cost_per`` is "hour".

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:workforce")
    >>> instance.workers[0], float(instance.worker_hours[0])
    ('Ann', 68.0)
    >>> instance.jobs[instance.pair_job[0]], float(instance.pair_cost[0])
    ('export', 29.0)
    """

    problem = "workforce"
    schema = SCHEMA

    workers: Sequence[str]
    jobs: Sequence[str]
    worker_hours: Floats
    job_hours: Floats
    pair_worker: Ints
    pair_job: Ints
    pair_cost: Floats
    min_hours: float
    max_jobs: int
    max_workers: int
    hourly: bool  # whether a pair's cost is paid for each hour

    def _derive(self) -> None:
        workers = self._table("workers")
        jobs = self._table("jobs")
        costs = self._table("costs")
        costs.require_unique("worker", "job")
        self.min_hours = self._settings["min_hours"]
        self.max_jobs = self._settings["max_jobs"]
        self.max_workers = self._settings["max_workers"]
        self.hourly = self._settings.get("cost_per") == "hour"
        self._refuse_tiny_hours()

        self.workers = workers.names()
        self.jobs = jobs.names()
        self.worker_hours = workers["hours"]
        self.job_hours = jobs["hours"]
        self.pair_worker = costs.indices("worker", self.workers)
        self.pair_job = costs.indices("job", self.jobs)
        self.pair_cost = costs["cost"]

    def _refuse_tiny_hours(self) -> None:
        cause = f"hours must be 0 or at least {FEWEST_HOURS}; use a smaller unit"
        for table in (self._table("workers"), self._table("jobs")):
            hours = table["hours"]
            is_tiny = (hours > 0) & (hours < FEWEST_HOURS)
            if is_tiny.any():
                raise table.error(is_tiny.argmax(), "hours", cause)
        if 0 < self.min_hours < FEWEST_HOURS:
            raise InputError(f"{self.source}, min_hours: {cause}")

    def input_warnings(self) -> Iterator[str]:
        return name_warnings.unpaired(
            self.source, "workers", self.workers, self.pair_worker
        )

    @cached_property
    def step(self) -> float:
        return 0.0 if self.hourly else step_of(self.pair_cost)

    @property
    def size(self) -> str:
        workers = counted(len(self.workers), "worker")
        return f"{workers}, {counted(len(self.jobs), 'job')}"

    def graph(self) -> "nx.Graph":
        """Return the bipartite graph of the qualified pairs.

        Returns
        -------
        networkx.Graph
            The nodes are ``("worker", index)`` and ``("job", index)``, each with a
            ``name``. Each edge has a ``cost``.
        """
        sides = {"worker": self.workers, "job": self.jobs}
        return graphs.bipartite(
            sides, self.pair_worker, self.pair_job, cost=self.pair_cost
        )

    def names_in(self, column: str) -> Sequence[str] | None:
        return {"worker": self.workers, "job": self.jobs}.get(column)


class Shape(Parameters, frozen=True):
    """The parameters of the generator."""

    workers: Size = 20
    jobs: Size = 20
    structured: bool = True  # whether job hours are multiples of min_hours
    # The jobs' hours, as a share of the hours of max_workers average workers.
    load: Annotated[float, msgspec.Meta(gt=0, le=10)] = 0.85
    max_workers: Size | None = None  # by default, half the workers
    max_jobs: Count | None = None  # by default, drawn from 3 to 5
    # By default, drawn from 10 to 15.
    min_hours: Annotated[int, msgspec.Meta(ge=1, le=1000)] | None = None
    hourly: bool = False


def generate(rng: np.random.Generator, parameters: Shape) -> Workforce:
    """Draw an instance from the ranges of Table 1 of the workforce paper.

    The generator is our own, since the paper's instances are not available.
    """
    workers = parameters.workers
    jobs = parameters.jobs
    require_rows(workers * jobs / 2)
    max_workers = parameters.max_workers
    if max_workers is None:
        max_workers = (workers + 1) // 2
    min_hours = parameters.min_hours or int(rng.integers(10, 16))
    max_jobs = parameters.max_jobs or int(rng.integers(3, 6))

    worker_hours = rng.integers(50, 71, workers)
    mean_hours = worker_hours.mean() if workers else 0
    demand = parameters.load * min(max_workers, workers) * mean_hours
    unit = min_hours if parameters.structured else 1
    job_hours = np.maximum(_draw_job_hours(rng, jobs, demand, unit), min_hours)

    qualified = _draw_qualifications(rng, workers, jobs)
    worker, job = np.nonzero(qualified)
    versatility = qualified.sum(axis=1)
    cost = versatility[worker] + job_hours[job] + rng.integers(10, 21, len(job))
    return Workforce.of(
        min_hours=min_hours,
        max_jobs=max_jobs,
        max_workers=max_workers,
        cost_per="hour" if parameters.hourly else None,
        workers={"name": labels("W", range(workers)), "hours": worker_hours},
        jobs={"name": labels("J", range(jobs)), "hours": job_hours},
        costs={"worker": labels("W", worker), "job": labels("J", job), "cost": cost},
    )


def _draw_job_hours(
    rng: np.random.Generator, jobs: int, demand: float, unit: int
) -> Ints:
    """Split the demand into multiples of `unit`, each 0.5 to 1.5 times the mean."""
    shares = rng.uniform(0.5, 1.5, jobs)
    total_share = max(shares.sum(), 0.5)  # the sum is 0 if there are no jobs
    # Rounding the running total, and not each job, keeps the sum at the demand.
    running_units = np.round(np.cumsum(shares) / total_share * demand / unit)
    return np.diff(running_units, prepend=0).astype(np.int64) * unit


def _draw_qualifications(rng: np.random.Generator, workers: int, jobs: int) -> Flags:
    """Draw which worker may do which job, so that every job has a worker."""
    draws = rng.random((workers, jobs))
    chance_of_worker = rng.choice([0.25, 0.5, 0.75], (workers, 1))
    qualified = draws < chance_of_worker
    if workers:
        uncovered = np.flatnonzero(~qualified.any(axis=0))
        qualified[rng.integers(workers, size=len(uncovered)), uncovered] = True
    return qualified


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with at most four workers, for a hunt."""
    workers = min(size, 4)
    jobs = int(rng.integers(size // 2, workers + 1)) if size <= 8 else 4
    return Shape(
        workers=workers,
        jobs=jobs,
        structured=bool(rng.random() < 0.5),
        load=float(rng.choice([0.4, 0.7, 0.95])),
        max_workers=int(rng.integers(workers // 2, workers + 1)),
        max_jobs=int(rng.integers(1, 4)),
        min_hours=int(rng.choice([10, 25])),
        hourly=bool(rng.random() < 0.3),
    )


def like(shape: Shape, instance: Workforce) -> Shape:
    """Adapt tiny parameters so that they use only the features of an instance."""
    return msgspec.structs.replace(shape, hourly=instance.hourly)
