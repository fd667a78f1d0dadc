"""Routing in Pyomo: Zuo et al.'s equations 1 to 8, with our repairs.

Where a family departs from the paper, its docstring says so.
"""

from itertools import permutations

import numpy as np
import pyomo.environ as pyo

from staffopt.instances.routing import Routing
from staffopt.instances.routing.network import able
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size
from staffopt.models.routing import sizing
from staffopt.models.routing.variables import node_names


def paper(instance: Routing) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    n = len(instance.tasks)
    # Each arc has a variable and a row for each technician. Finding the crew takes
    # time, so an instance that is too large for one technician is refused first.
    require_size(2 * n * n)
    crew = sizing.technicians(instance)
    day = sizing.day_of(instance)
    require_size(2 * n * n * len(crew))

    nodes = node_names(instance)
    types = instance.technicians
    copies = [f"copy {r + 1}" for r in range(n)]

    m = new_model("routing")
    m.TASKS = index_set(m, range(1, n + 1), "N", "tasks", nodes)
    m.NODES = index_set(m, range(n + 1), "V", "the tasks, and the depot 0", nodes)
    m.ARCS = index_set(m, permutations(m.NODES, 2), "E", "arcs (i, j)", nodes, nodes)
    m.CREW = index_set(
        m, crew, "R", "technicians (k, r): copy r of type k", types, copies
    )

    d = given(m, instance.distance, "d_{ij}", "distance")
    t = given(m, day.travel, "t_{ij}", "travel time")
    s = given(m, instance.duration, "s_i", "service time")
    opens, closes = given(
        m,
        (day.open, day.close),
        "O_i, C_i",
        "earliest and latest start, from the depot's opening",
    )
    f = given(m, instance.salary, "f_k", "salary of type k")
    is_skilled = able(instance.network).astype(int)
    st = given(m, is_skilled, "st_{ki}", "1 if type k has the skills for task i")
    q = given(
        m,
        instance.demand,
        "q_i, Q",
        "demand of task i, and the capacity if there is one",
    )
    longest_time = max(day.close) + max(s) + max(map(max, t))
    big_m = given(m, longest_time, "M", "more than any two times differ")

    m.x = variable(
        m,
        m.ARCS * m.CREW,
        r"X_{ijkr} \in \{0, 1\}",
        "1 if (k, r) goes from i to j",
        domain=pyo.Binary,
    )
    m.w = variable(
        m,
        m.NODES * m.CREW,
        r"w_{ikr} \ge 0",
        "start at task i; for the depot, the return",
        bounds=(0, None),
    )
    m.u = variable(
        m,
        m.TASKS,
        r"u_i \in [1, n]",
        "place of task i among tasks that take no time",
        bounds=(1, n),
    )

    def leaving(i: int, k: int, r: int) -> pyo.Expression:
        return sum(m.x[i, j, k, r] for j in m.NODES if j != i)

    @objective(
        m,
        pyo.minimize,
        equation=1,
        latex=r"\min \sum_{(k,r) \in R} (\sum_{(i,j) \in E} d_{ij} X_{ijkr}"
        r" + f_k \sum_{j \in N} X_{0jkr})",
    )
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """Distance plus the salaries of those who leave the depot. The paper pays
        everyone.
        """
        driving = sum(d[i][j] * m.x[i, j, k, r] for i, j, k, r in m.x)
        salaries = sum(f[k] * leaving(0, k, r) for k, r in m.CREW)
        return driving + salaries

    @family(
        m,
        m.TASKS,
        equation=2,
        latex=r"\sum_{(k,r) \in R} \sum_{j \in V} X_{ijkr} = 1 \quad \forall i \in N",
    )
    def served_once(m: pyo.Model, i: int) -> pyo.Expression:
        """Each task is served exactly once."""
        return sum(leaving(i, k, r) for k, r in m.CREW) == 1

    @family(
        m,
        m.CREW,
        equation=3,
        latex=r"\sum_{j \in N} X_{0jkr} \le 1 \quad \forall (k,r) \in R",
    )
    def one_route(m: pyo.Model, k: int, r: int) -> pyo.Expression:
        """A technician leaves the depot at most once. The paper makes everyone
        leave.
        """
        return leaving(0, k, r) <= 1

    @family(
        m,
        m.NODES,
        m.CREW,
        equation=4,
        latex=r"\sum_{j \in V} X_{ijkr} = \sum_{j \in V} X_{jikr}"
        r" \quad \forall i \in V, (k,r) \in R",
    )
    def flow(m: pyo.Model, i: int, k: int, r: int) -> pyo.Expression:
        """Whoever arrives somewhere also leaves."""
        return leaving(i, k, r) == sum(m.x[j, i, k, r] for j in m.NODES if j != i)

    @family(
        m,
        m.NODES,
        m.CREW,
        equation=5,
        latex=r"O_i \le w_{ikr} \le C_i \quad \forall i \in V, (k,r) \in R",
    )
    def window(m: pyo.Model, i: int, k: int, r: int) -> pyo.Expression:
        """Service starts within the window, and the technician is back before the depot
        closes.
        """
        if opens[i] > closes[i]:
            return False  # a row that cannot hold
        return opens[i], m.w[i, k, r], closes[i]

    @family(
        m,
        m.ARCS,
        m.CREW,
        equation=6,
        latex=r"w_{ikr} + s_i + t_{ij} - w_{jkr} \le (1 - X_{ijkr}) M"
        r" \quad \forall (i,j) \in E, (k,r) \in R",
    )
    def timing(m: pyo.Model, i: int, j: int, k: int, r: int) -> pyo.Expression:
        """Service and travel take their time. On an arc out of the depot, the first
        term is 0.
        """
        start = m.w[i, k, r] if i else 0
        arrival = start + s[i] + t[i][j]
        return arrival - m.w[j, k, r] <= (1 - m.x[i, j, k, r]) * big_m

    @family(
        m,
        m.TASKS,
        m.CREW,
        equation=7,
        latex=r"\sum_{j \in V} X_{ijkr} \le st_{ki} \quad \forall i \in N, (k,r) \in R",
    )
    def skills(m: pyo.Model, i: int, k: int, r: int) -> pyo.Expression:
        """A task is served only by someone who has its skills."""
        return leaving(i, k, r) <= st[k][i]

    @family(
        m,
        m.CREW,
        latex=r"\sum_{i \in N} q_i \sum_{j \in V} X_{ijkr} \le Q"
        r" \quad \forall (k,r) \in R",
    )
    def capacity(m: pyo.Model, k: int, r: int) -> pyo.Expression:
        """A route carries no more than the capacity. The paper has none."""
        if instance.capacity == np.inf:
            return pyo.Constraint.Skip
        return sum(q[i] * leaving(i, k, r) for i in m.TASKS) <= instance.capacity

    @family(
        m,
        m.ARCS,
        latex=r"u_i + 1 - u_j \le n (1 - \sum_{k,r} X_{ijkr})"
        r" \quad \forall (i,j) \in E : s_i + t_{ij} \approx 0",
    )
    def no_subtours(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Tasks at one spot with no service time form no cycle, which equation 6 would
        allow.
        """
        if not day.instant[i, j]:
            return pyo.Constraint.Skip
        used = sum(m.x[i, j, k, r] for k, r in m.CREW)
        return m.u[i] + 1 - m.u[j] <= n * (1 - used)

    m.assumptions = sizing.assumptions(instance, crew)
    m.row_tolerance = sizing.row_tolerance(instance)
    return m
