"""Workforce planning: hire some of the workers and share the jobs' hours among them, at least cost."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

import msgspec
import numpy as np

from staffopt.core.errors import InputError, counted
from staffopt.core.parameters import Count, Parameters, Size
from staffopt.instances import graphs
from staffopt.instances.base import Instance, step_of
from staffopt.instances.drawing import labels, require_rows
from staffopt.instances.schema import Field, Floats, Ints, Kind, Layout, Measure, Schema

if TYPE_CHECKING:
    import networkx as nx

# Hours are coefficients of big-M rows, where HiGHS is only reliable over a narrow range.
FEWEST_HOURS, MOST_HOURS = 1e-3, 1e6

WORKER = Field("worker", aliases=("employee", "person"))
JOB = Field("job", aliases=("task",))
HOURS = Field(
    "hours", Kind.HOURS, low=0, high=MOST_HOURS, measure=Measure.HOURS,
    aliases=("available hours", "hours available", "max hours", "work hours", "working hours", "time", "duration"),
    hints=("capacity", "availability", "available", "effort", "workload"),
)  # fmt: skip


class Workforce(Instance):
    """Qualified pair p joins `pair_worker[p]` to `pair_job[p]` at `pair_cost[p]`."""

    problem = "workforce"
    schema = Schema(
        settings=(
            Field(
                "min_hours", Kind.HOURS, low=0, high=MOST_HOURS, measure=Measure.HOURS
            ),
            Field("max_jobs", Kind.WHOLE, low=0),
            Field("max_workers", Kind.WHOLE, low=0),
            Field(
                "cost_per", Kind.CHOICE, required=False, choices=("assignment", "hour")
            ),
        ),
        tables=(
            Layout(
                "workers", (Field("name", aliases=("worker", *WORKER.aliases)), HOURS)
            ),
            Layout("jobs", (Field("name", aliases=("job", *JOB.aliases)), HOURS)),
            Layout(
                "costs",
                (
                    WORKER,
                    JOB,
                    Field(
                        "cost",
                        Kind.NUMBER,
                        low=0,
                        aliases=("price", "hourly rate", "rate per hour"),
                    ),
                ),
                grid=True,
            ),
        ),
        solution=Layout(
            "solution", (WORKER, JOB, Field("hours", Kind.HOURS, measure=Measure.HOURS))
        ),
    )

    def _derive(self) -> None:
        workers, jobs, costs = (
            self._table("workers"),
            self._table("jobs"),
            self._table("costs"),
        )
        costs.require_unique("worker", "job")
        too_few = f"hours must be 0 or at least {FEWEST_HOURS}; use a smaller unit"
        for table in (workers, jobs):
            if (few := (table["hours"] > 0) & (table["hours"] < FEWEST_HOURS)).any():
                raise table.error(few.argmax(), "hours", too_few)
        self.min_hours: float = self._settings["min_hours"]
        if 0 < self.min_hours < FEWEST_HOURS:
            raise InputError(f"{self.source}, min_hours: {too_few}")
        self.max_jobs: int = self._settings["max_jobs"]
        self.max_workers: int = self._settings["max_workers"]
        self.hourly = self._settings.get("cost_per") == "hour"
        self.workers, self.jobs = workers.names(), jobs.names()
        self.worker_hours: Floats = workers["hours"]
        self.job_hours: Floats = jobs["hours"]
        self.pair_worker: Ints = costs.indices("worker", self.workers)
        self.pair_job: Ints = costs.indices("job", self.jobs)
        self.pair_cost: Floats = costs["cost"]

    def input_warnings(self) -> Iterator[str]:
        return self._unpaired("workers", self.workers, self.pair_worker)

    @cached_property
    def step(self) -> float:
        return 0.0 if self.hourly else step_of(self.pair_cost)

    @property
    def size(self) -> str:
        return (
            f"{counted(len(self.workers), 'worker')}, {counted(len(self.jobs), 'job')}"
        )

    def graph(self) -> "nx.Graph":
        sides = {"worker": self.workers, "job": self.jobs}
        return graphs.bipartite(
            sides, self.pair_worker, self.pair_job, cost=self.pair_cost
        )

    def names_in(self, column: str) -> Sequence[str] | None:
        return {"worker": self.workers, "job": self.jobs}.get(column)


class Shape(Parameters, frozen=True):
    workers: Size = 20
    jobs: Size = 20
    structured: bool = True  # job hours are multiples of min_hours
    load: Annotated[float, msgspec.Meta(gt=0, le=10)] = (
        0.85  # job hours over those of average hires
    )
    max_workers: Size | None = None  # half the workers
    max_jobs: Count | None = None  # 3 to 5
    min_hours: Annotated[int, msgspec.Meta(ge=1, le=1000)] | None = None  # 10 to 15
    hourly: bool = False


def generate(rng: np.random.Generator, parameters: Shape) -> Workforce:
    """Our own generator, on the ranges of the paper's Table 1. The paper's instances are not available."""
    n, m = parameters.workers, parameters.jobs
    require_rows(n * m / 2)
    hires = (n + 1) // 2 if parameters.max_workers is None else parameters.max_workers
    min_hours = parameters.min_hours or int(rng.integers(10, 16))
    max_jobs = parameters.max_jobs or int(rng.integers(3, 6))
    worker_hours = rng.integers(50, 71, n)
    demand = parameters.load * min(hires, n) * (worker_hours.mean() if n else 0)
    job_hours = _job_hours(
        rng, m, demand, min_hours if parameters.structured else 1, min_hours
    )

    qualified = rng.random((n, m)) < rng.choice([0.25, 0.5, 0.75], (n, 1))
    if n:
        uncovered = np.flatnonzero(~qualified.any(axis=0))
        qualified[rng.integers(n, size=len(uncovered)), uncovered] = True
    worker, job = np.nonzero(qualified)
    cost = (
        qualified.sum(axis=1)[worker] + job_hours[job] + rng.integers(10, 21, len(job))
    )
    return Workforce.of(
        min_hours=min_hours,
        max_jobs=max_jobs,
        max_workers=hires,
        cost_per="hour" if parameters.hourly else None,
        workers={"name": labels("W", range(n)), "hours": worker_hours},
        jobs={"name": labels("J", range(m)), "hours": job_hours},
        costs={"worker": labels("W", worker), "job": labels("J", job), "cost": cost},
    )


def _job_hours(
    rng: np.random.Generator, jobs: int, demand: float, unit: int, least: int
) -> Ints:
    """Multiples of `unit`, from half to one and a half times the mean, that add up to the demand."""
    shares = rng.uniform(0.5, 1.5, jobs)
    running = np.round(np.cumsum(shares) / max(shares.sum(), 0.5) * demand / unit)
    return np.maximum(np.diff(running, prepend=0).astype(np.int64) * unit, least)


def tiny(rng: np.random.Generator, size: int) -> Shape:
    workers = min(size, 4)
    return Shape(
        workers=workers,
        jobs=int(rng.integers(size // 2, min(size, 4) + 1)) if size <= 8 else 4,
        structured=bool(rng.random() < 0.5),
        load=float(rng.choice([0.4, 0.7, 0.95])),
        max_workers=int(rng.integers(workers // 2, workers + 1)),
        max_jobs=int(rng.integers(1, 4)),
        min_hours=int(rng.choice([10, 25])),
        hourly=bool(rng.random() < 0.3),
    )


def like(shape: Shape, instance: Workforce) -> Shape:
    """A tiny shape that uses just what the instance does."""
    return msgspec.structs.replace(shape, hourly=instance.hourly)
