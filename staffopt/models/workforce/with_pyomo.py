"""Workforce planning in Pyomo: the paper's equations 1 to 7, and a tighter form."""

import math

import pyomo.environ as pyo

from staffopt.core import tolerances
from staffopt.instances.graphs import edge_values, neighbours
from staffopt.instances.workforce import Workforce
from staffopt.models.declare import (
    family,
    given,
    index_set,
    named_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size
from staffopt.models.variables import Assumption
from staffopt.models.workforce.variables import row_tolerance

NO_SURPLUS_HOURS = Assumption(
    "nobody spends more hours on a job than it can use, which milp:paper allows",
    ("z",),
)

# A quotient of hours that is this near below an integer counts as that integer.
INTEGRALITY_TOLERANCE = 1e-9


def paper(instance: Workforce) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    m = _common(instance)
    s = instance.worker_hours.tolist()
    j_max = min(instance.max_jobs, len(instance.jobs))

    @family(
        m,
        m.WORKERS,
        equation=4,
        latex=r"\sum_{j \in A_i} x_{ij} \le j_{\max} y_i \quad \forall i \in I",
    )
    def max_jobs(m: pyo.Model, i: int) -> pyo.Expression:
        """A hired worker takes a limited number of jobs, and any other takes none."""
        return sum(m.x[i, j] for j in m.jobs_of[i]) <= j_max * m.y[i]

    @family(
        m,
        m.PAIRS,
        equation=5,
        latex=r"z_{ij} \le s_i x_{ij} \quad \forall i \in I, j \in A_i",
    )
    def only_if_assigned(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """A worker spends hours only on jobs assigned to them."""
        return m.z[i, j] <= s[i] * m.x[i, j]

    return m


def tight(instance: Workforce) -> pyo.ConcreteModel:
    """Return the model of `milp:tight`, which has a better LP bound."""
    m = _common(instance)
    m.assumptions = [NO_SURPLUS_HOURS]
    s = instance.worker_hours.tolist()
    d = instance.job_hours.tolist()
    h_min = instance.min_hours
    j_max = min(instance.max_jobs, len(instance.jobs))
    most_hours = tolerances.upper_limit(instance.worker_hours, terms=1)

    def most_jobs(i: int) -> int:
        if not h_min:
            return j_max
        room = max(s[i] / h_min + INTEGRALITY_TOLERANCE, most_hours[i] / h_min)
        return min(j_max, math.floor(room))

    @family(
        m,
        m.WORKERS,
        equation=4,
        latex=r"\sum_{j \in A_i} x_{ij}"
        r" \le \min(j_{\max}, \lfloor s_i / h_{\min} \rfloor) y_i"
        r" \quad \forall i \in I",
    )
    def max_jobs(m: pyo.Model, i: int) -> pyo.Expression:
        """A hired worker takes no more jobs than allowed, nor than their hours leave
        room for.
        """
        return sum(m.x[i, j] for j in m.jobs_of[i]) <= most_jobs(i) * m.y[i]

    @family(
        m,
        m.PAIRS,
        equation=5,
        latex=r"z_{ij} \le \min(s_i, \max(d_j, h_{\min})) x_{ij}"
        r" \quad \forall i \in I, j \in A_i",
    )
    def only_if_assigned(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """A worker spends hours only on jobs assigned to them, and no more than the job
        can use.
        """
        return m.z[i, j] <= min(s[i], max(d[j], h_min)) * m.x[i, j]

    add_only_if_hired(m)
    return m


def add_only_if_hired(m: pyo.ConcreteModel) -> None:
    """Add the rows x <= y, which cut off no plan and raise the LP bound."""

    @family(
        m,
        m.PAIRS,
        role="strengthening",
        latex=r"x_{ij} \le y_i \quad \forall i \in I, j \in A_i",
    )
    def only_if_hired(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Each assignment alone needs the whole of a hire."""
        return m.x[i, j] <= m.y[i]


def _common(instance: Workforce) -> pyo.ConcreteModel:
    """Return the shared part: all but `max_jobs` and `only_if_assigned`."""
    # Each pair has two variables and up to three rows.
    require_size(5 * len(instance.pair_cost))
    graph = instance.graph()

    m = new_model("workforce")
    m.row_tolerance = row_tolerance(instance)
    m.WORKERS = index_set(
        m, range(len(instance.workers)), "I", "workers", instance.workers
    )
    m.JOBS = index_set(m, range(len(instance.jobs)), "J", "jobs", instance.jobs)
    m.jobs_of = given(
        m,
        neighbours(graph, "worker"),
        "A_i",
        "jobs that worker i is qualified for",
        is_set=True,
    )
    workers_of = given(
        m, neighbours(graph, "job"), "Q_j", "workers qualified for job j", is_set=True
    )
    c = given(
        m,
        edge_values(graph, "cost"),
        "c_{ij}",
        "cost of worker i on job j, in all or for each hour",
    )
    s = given(m, instance.worker_hours, "s_i", "hours that worker i has")
    d = given(m, instance.job_hours, "d_j", "hours that job j needs")
    h_min = given(
        m, instance.min_hours, r"h_{\min}", "fewest hours of one worker on one job"
    )
    given(m, instance.max_jobs, r"j_{\max}", "most jobs for one worker")
    t = given(m, instance.max_workers, "t", "most workers to hire")

    m.PAIRS = named_set(c, instance.workers, instance.jobs)
    m.x = variable(
        m,
        m.PAIRS,
        r"x_{ij} \in \{0, 1\}",
        "1 if worker i is assigned to job j",
        domain=pyo.Binary,
    )
    m.y = variable(
        m, m.WORKERS, r"y_i \in \{0, 1\}", "1 if worker i is hired", domain=pyo.Binary
    )
    m.z = variable(
        m,
        m.PAIRS,
        r"z_{ij} \ge 0",
        "hours of worker i on job j",
        domain=pyo.NonNegativeReals,
    )

    paid = m.z if instance.hourly else m.x

    @objective(
        m,
        pyo.minimize,
        equation=7 if instance.hourly else 1,
        latex=rf"\min \sum_{{i \in I}} \sum_{{j \in A_i}} c_{{ij}} {paid.name}_{{ij}}",
    )
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """The cost of the assignments. Where costs are hourly, z takes the place of x
        (equation 7).
        """
        return sum(c[pair] * paid[pair] for pair in m.PAIRS)

    @family(
        m,
        m.WORKERS,
        equation=2,
        latex=r"\sum_{j \in A_i} z_{ij} \le s_i y_i \quad \forall i \in I",
    )
    def availability(m: pyo.Model, i: int) -> pyo.Expression:
        """Nobody works more hours than they have."""
        return sum(m.z[i, j] for j in m.jobs_of[i]) <= s[i] * m.y[i]

    @family(
        m,
        m.JOBS,
        equation=3,
        latex=r"\sum_{i \in Q_j} z_{ij} \ge d_j \quad \forall j \in J",
    )
    def demand(m: pyo.Model, j: int) -> pyo.Expression:
        """Every job gets its hours."""
        return sum(m.z[i, j] for i in workers_of[j]) >= d[j]

    @family(
        m,
        m.PAIRS,
        equation=5,
        latex=r"h_{\min} x_{ij} \le z_{ij} \quad \forall i \in I, j \in A_i",
    )
    def min_hours(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Whoever takes a job spends at least the minimum hours on it."""
        return h_min * m.x[i, j] <= m.z[i, j]

    @family(m, equation=6, latex=r"\sum_{i \in I} y_i \le t")
    def max_workers(m: pyo.Model) -> pyo.Expression:
        """A limited number of workers is hired."""
        return sum(m.y[i] for i in m.WORKERS) <= t

    return m
