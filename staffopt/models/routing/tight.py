"""Routing in Pyomo with arcs by technician type, pruned, and the least big-M for each. It takes a real crew too."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from staffopt.instances.routing import Routing
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import checkpoint, require_size
from staffopt.models.routing import sizing
from staffopt.models.routing.variables import node_names
from staffopt.models.variables import ROUNDED_COEFFICIENTS

LEAST_BIG_M = 1e-8  # as a share of the day; a smaller coefficient would be lost


def tight(instance: Routing) -> pyo.ConcreteModel:
    n, data, types = len(instance.tasks), instance.model_data, instance.model_data.types
    types_on, node, kind = (
        _types_on_arcs(instance),
        node_names(instance),
        instance.technicians,
    )

    m = new_model("routing")
    m.TASKS = index_set(
        m, range(1, n + 1), "N", "tasks; 0 is a type's start or its end", node
    )
    m.TYPES = index_set(m, range(len(types)), "K", "technician types", kind)
    m.ARCS = index_set(
        m,
        types_on,
        "E",
        "arcs (i, j) that the windows and the capacity leave possible",
        node,
        node,
    )
    by_type = ((i, j, k) for (i, j), kinds in types_on.items() for k in kinds)
    m.TYPED_ARCS = index_set(
        m,
        by_type,
        "E_k",
        "those that type k has the skills, the time and the room for",
        node,
        node,
        kind,
    )
    m.OPTIONAL = index_set(
        m,
        np.flatnonzero(data.penalty < np.inf).tolist(),
        "O",
        "tasks that may be left out",
        node,
    )
    d = given(
        m,
        data.distance,
        "d_{ij}",
        "distance, with 0 standing for the places of the type that drives",
    )
    leg = given(m, data.leg, r"\ell_{ij}", "service at i plus travel to j, likewise")
    a, b = given(
        m,
        np.array(data.windows),
        "a_i, b_i",
        "the window, narrowed by the travel at both ends of the day",
    )
    shift = np.array([types.open, np.minimum(types.close, b[0])])
    opens, closes = given(
        m, shift, "o_k, c_k", "earliest departure and latest return of type k"
    )
    longest = given(m, np.minimum(types.max_duration, b[0]), "D_k", "its longest day")
    f = given(m, types.salary, "f_k", "its salary")
    h = given(m, types["count"], "h_k", "its head count")
    q = given(m, data.demand, "q_i", "demand of task i")
    everything = sum(q) * (1 + 1e-9)  # a rounded sum can fall short of the true one
    room = given(
        m,
        np.minimum(types.capacity, everything),
        "Q_k, Q",
        "capacity of type k, and the largest of them",
    )
    p = given(m, data.penalty, "p_i", "penalty for leaving task i out")
    start, end, most, day = (
        types.start.tolist(),
        types.end.tolist(),
        max(room, default=0),
        b[0],
    )

    m.x = variable(
        m,
        m.TYPED_ARCS,
        r"x_{ijk} \in \{0, 1\}",
        "1 if someone of type k goes from i to j",
        domain=pyo.Binary,
    )
    m.left = variable(
        m, m.OPTIONAL, r"z_i \in \{0, 1\}", "1 if task i is left out", domain=pyo.Binary
    )
    m.w = variable(
        m,
        m.TASKS,
        r"w_i \in [a_i, b_i]",
        "start of task i",
        bounds=lambda _, i: (a[i], b[i]),
    )
    m.carried = variable(
        m,
        m.TASKS,
        r"L_i \in [q_i, Q]",
        "load after task i",
        bounds=lambda _, i: (min(q[i], most), most),
    )
    m.due = variable(
        m,
        m.TASKS,
        r"r_i \in [0, b_0]",
        "when the route of task i must be back, by its longest day",
        bounds=(0, day),
    )
    m.u = variable(
        m,
        m.TASKS,
        r"u_i \in [1, n]",
        "place of task i among tasks that take no time",
        bounds=(1, n),
    )

    leaving, entering = defaultdict(list), defaultdict(list)
    for (i, j, k), x in m.x.items():
        leaving[i, k].append(x)
        entering[j, k].append(x)

    def used(i: int, j: int) -> pyo.Expression:
        return sum(m.x[i, j, k] for k in types_on[i, j])

    def big_m(least: float) -> float:
        return max(least, LEAST_BIG_M * day)

    if instance.counts_routes:

        @objective(m, pyo.minimize, latex=r"\min \sum_{k \in K} \sum_{j \in N} x_{0jk}")
        def route_count(m: pyo.Model) -> pyo.Expression:
            """First, the number of routes."""
            return sum(x for k in m.TYPES for x in leaving[0, k])

    @objective(
        m,
        pyo.minimize,
        equation=1,
        secondary=instance.counts_routes,
        latex=r"\min \sum_{k \in K} (\sum_{(i,j) \in E_k} d_{ij} x_{ijk} + f_k \sum_{j \in N} x_{0jk})"
        r" + \sum_{i \in O} p_i z_i",
    )
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """Distance, a salary for each departure, and a penalty for each task left out."""
        driving = sum(
            (d[i or start[k]][j or end[k]] + (0 if i else f[k])) * x
            for (i, j, k), x in m.x.items()
        )
        return driving + sum(p[i] * m.left[i] for i in m.OPTIONAL)

    @family(
        m,
        m.TASKS,
        equation=2,
        latex=r"\sum_{k \in K} \sum_{j : (i,j) \in E_k} x_{ijk} + z_i = 1 \quad \forall i \in N",
    )
    def served_once(m: pyo.Model, i: int) -> pyo.Expression:
        """Each task is served exactly once, unless it has a penalty and is left out."""
        return (
            sum(x for k in m.TYPES for x in leaving[i, k])
            + (m.left[i] if i in m.OPTIONAL else 0)
            == 1
        )

    @family(
        m,
        m.TYPES,
        equation=3,
        latex=r"\sum_{j \in N} x_{0jk} \le h_k \quad \forall k \in K",
    )
    def head_count(m: pyo.Model, k: int) -> pyo.Expression:
        """No more of a type leave than there are."""
        return sum(leaving[0, k]) <= h[k]

    @family(
        m,
        m.TASKS,
        m.TYPES,
        equation=4,
        latex=r"\sum_{j} x_{ijk} = \sum_{j} x_{jik} \quad \forall i \in N, k \in K",
    )
    def flow(m: pyo.Model, i: int, k: int) -> pyo.Expression:
        """The type that arrives at a task also leaves it."""
        return sum(leaving[i, k]) == sum(entering[i, k])

    @family(
        m,
        m.ARCS,
        equation=6,
        latex=r"w_i + \ell_{ij} - w_j \le (b_i + \ell_{ij} - a_j)(1 - \sum_k x_{ijk}) \quad \forall (i,j) \in E",
    )
    def timing(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Service and travel take their time, with the least big-M for each arc. At 0, w is o or c of the type."""
        if i and j:
            overlap = b[i] + leg[i][j] - a[j]
            return overlap <= 0 or m.w[i] + leg[i][j] - m.w[j] <= big_m(overlap) * (
                1 - used(i, j)
            )
        shifts = {
            k: opens[k] + leg[start[k]][j] - a[j]
            if j
            else b[i] + leg[i][end[k]] - closes[k]
            for k in types_on[i, j]
        }
        narrowing = [
            shift * m.x[i, j, k] for k, shift in shifts.items() if shift > 1e-13 * day
        ]
        return not narrowing or (
            m.w[j] >= a[j] + sum(narrowing) if j else m.w[i] <= b[i] - sum(narrowing)
        )

    @family(
        m,
        m.ARCS,
        latex=r"L_i + q_j - L_j \le Q (1 - \sum_k x_{ijk}) \quad \forall (i,j) \in E : i, j \in N",
    )
    def capacity(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Load adds up along a route."""
        return not (most and i and j) or m.carried[i] + q[j] - m.carried[j] <= most * (
            1 - used(i, j)
        )

    @family(
        m,
        m.TASKS,
        latex=r"L_i \le Q - \sum_{k \in K} (Q - Q_k) \sum_j x_{ijk} \quad \forall i \in N",
    )
    def own_capacity(m: pyo.Model, i: int) -> pyo.Expression:
        """A type with less room than the largest carries less."""
        lacking = [
            (most - room[k]) * x
            for k in m.TYPES
            if room[k] < most
            for x in leaving[i, k]
        ]
        return not lacking or m.carried[i] <= most - sum(lacking)

    @family(
        m,
        m.ARCS,
        latex=r"x_{0jk} = 1 \Rightarrow r_j \le w_j - \ell_{0j} + D_k, \quad x_{ijk} = 1 \Rightarrow r_j \le r_i, \quad"
        r" x_{i0k} = 1 \Rightarrow w_i + \ell_{i0} \le r_i",
    )
    def longest_day(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Leaving just in time for the first task sets the time to be back by, which each task hands on to the next."""
        if min(longest, default=day) == day:
            return True
        if i and j:
            return m.due[j] - m.due[i] <= day * (1 - used(i, j))
        if j:
            allowed = sum(
                (longest[k] - leg[start[k]][j]) * m.x[0, j, k] for k in types_on[0, j]
            )
            return m.due[j] <= m.w[j] + allowed + day * (1 - used(0, j))
        way_home = sum(leg[i][end[k]] * m.x[i, 0, k] for k in types_on[i, 0])
        return m.w[i] + way_home - m.due[i] <= day * (1 - used(i, 0))

    @family(
        m,
        m.ARCS,
        latex=r"u_i + 1 - u_j \le n (1 - \sum_k x_{ijk}) \quad \forall (i,j) \in E : \ell_{ij} \approx 0",
    )
    def no_subtours(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Tasks at one spot with no service time form no cycle, which the timing would allow."""
        is_instant = i > 0 and j > 0 and leg[i][j] <= sizing.INSTANT * day
        return not is_instant or m.u[i] + 1 - m.u[j] <= n * (1 - used(i, j))

    m.assumptions = sizing.assumptions(instance)
    m.row_tolerance = (
        ROUNDED_COEFFICIENTS  # the windows and capacities have a margin already
    )
    return m


def _types_on_arcs(instance: Routing) -> dict[tuple[int, int], list[int]]:
    data = instance.model_data
    able, arcs = data.able.astype(np.float32), data.arcs.astype(np.float32)
    require_size(((able @ arcs) * able).sum() + arcs.sum())
    types_on = defaultdict(list)
    for k in range(len(data.types)):
        checkpoint()
        for i, j in np.argwhere(data.arcs_of(k)).tolist():
            types_on[i, j].append(k)
    return dict(sorted(types_on.items()))
