"""Routing in Pyomo with arcs by technician type, and the least big-M for each arc.

Arcs that no route can use are left out. Unlike the paper's model, this one covers every
feature of a crew. Its symbols are declared in `tight_symbols.py`. An equation number
names the paper's equation that a family takes the place of.
"""

import pyomo.environ as pyo

from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats
from staffopt.models.declare import family, new_model, objective
from staffopt.models.routing import sizing
from staffopt.models.routing.tight_symbols import (
    Arcs,
    Parameters,
    declare_parameters,
    declare_sets,
    declare_variables,
    types_on_arcs,
)
from staffopt.models.variables import ROUNDED_COEFFICIENTS

# Both are shares of the horizon.
LEAST_BIG_M = 1e-8  # a smaller coefficient would be lost
ZERO_TOLERANCE = 1e-13  # a shift that narrows a window by less is taken not to


def tight(instance: Routing) -> pyo.ConcreteModel:
    """Return the model of `milp:tight`."""
    m = arc_model(instance)
    m.assumptions = sizing.assumptions(instance)
    return m


def arc_model(instance: Routing, windows: Floats | None = None) -> pyo.ConcreteModel:
    """Return the model with these windows, and by default with the narrowest."""
    types_on = types_on_arcs(instance)
    m = new_model("routing")
    declare_sets(m, instance, types_on)
    data = declare_parameters(m, instance, windows)
    declare_variables(m, data)
    arcs = Arcs(m.x, types_on)

    _add_objectives(m, data, arcs, instance.counts_routes)
    _add_route_structure(m, data, arcs)
    _add_time_windows(m, data, arcs)
    _add_capacities(m, data, arcs)
    _add_longest_days(m, data, arcs)
    _add_subtour_elimination(m, data, arcs)

    # The windows and the capacities have a margin already.
    m.row_tolerance = ROUNDED_COEFFICIENTS
    return m


def _add_objectives(
    m: pyo.ConcreteModel, data: Parameters, arcs: Arcs, counts_routes: bool
) -> None:
    """Minimise the cost, or first the number of routes and then the cost."""
    if counts_routes:

        @objective(m, pyo.minimize, latex=r"\min \sum_{k \in K} \sum_{j \in N} x_{0jk}")
        def route_count(m: pyo.Model) -> pyo.Expression:
            """First, the number of routes."""
            return sum(x for k in m.TYPES for x in arcs.leaving[0, k])

    def arc_cost(i: int, j: int, k: int) -> float:
        origin = i or data.start[k]
        destination = j or data.end[k]
        salary = data.f[k] if i == 0 else 0
        return data.d[origin][destination] + salary

    @objective(
        m,
        pyo.minimize,
        equation=1,
        secondary=counts_routes,
        latex=r"\min \sum_{k \in K} (\sum_{(i,j) \in E_k} d_{ij} x_{ijk}"
        r" + f_k \sum_{j \in N} x_{0jk}) + \sum_{i \in O} p_i z_i",
    )
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """Distance, a salary for each departure, and a penalty for each task left
        out.
        """
        driving = sum(arc_cost(i, j, k) * x for (i, j, k), x in m.x.items())
        penalties = sum(data.p[i] * m.left[i] for i in m.OPTIONAL)
        return driving + penalties


def _add_route_structure(m: pyo.ConcreteModel, data: Parameters, arcs: Arcs) -> None:
    """Make the chosen arcs form routes that serve the tasks, within the head counts."""

    @family(
        m,
        m.TASKS,
        equation=2,
        latex=r"\sum_{k \in K} \sum_{j : (i,j) \in E_k} x_{ijk} + z_i = 1"
        r" \quad \forall i \in N",
    )
    def served_once(m: pyo.Model, i: int) -> pyo.Expression:
        """Each task is served exactly once, unless it has a penalty and is left out."""
        served = sum(x for k in m.TYPES for x in arcs.leaving[i, k])
        left_out = m.left[i] if i in m.OPTIONAL else 0
        return served + left_out == 1

    @family(
        m,
        m.TYPES,
        equation=3,
        latex=r"\sum_{j \in N} x_{0jk} \le h_k \quad \forall k \in K",
    )
    def head_count(m: pyo.Model, k: int) -> pyo.Expression:
        """No more of a type leave than there are."""
        return sum(arcs.leaving[0, k]) <= data.h[k]

    @family(
        m,
        m.TASKS,
        m.TYPES,
        equation=4,
        latex=r"\sum_{j} x_{ijk} = \sum_{j} x_{jik} \quad \forall i \in N, k \in K",
    )
    def flow(m: pyo.Model, i: int, k: int) -> pyo.Expression:
        """The type that arrives at a task also leaves it."""
        return sum(arcs.leaving[i, k]) == sum(arcs.entering[i, k])


def _add_time_windows(m: pyo.ConcreteModel, data: Parameters, arcs: Arcs) -> None:
    """Link the start times along each arc. The windows are the bounds of w."""
    a = data.a
    b = data.b
    leg = data.leg
    negligible = ZERO_TOLERANCE * data.horizon

    def between_tasks(i: int, j: int) -> pyo.Expression:
        overlap = b[i] + leg[i][j] - a[j]
        if overlap <= 0:
            return pyo.Constraint.Skip
        big_m = max(overlap, LEAST_BIG_M * data.horizon)
        arrival = m.w[i] + leg[i][j]
        return arrival - m.w[j] <= big_m * (1 - arcs.used(i, j))

    def first_task(j: int) -> pyo.Expression:
        """A type that arrives after the window opens raises the earliest start."""
        delays = []
        for k in arcs.types_on[0, j]:
            delay = data.o[k] + leg[data.start[k]][j] - a[j]
            if delay > negligible:
                delays.append(delay * m.x[0, j, k])
        if not delays:
            return pyo.Constraint.Skip
        return m.w[j] >= a[j] + sum(delays)

    def last_task(i: int) -> pyo.Expression:
        """A type that must be back early lowers the latest start."""
        advances = []
        for k in arcs.types_on[i, 0]:
            advance = b[i] + leg[i][data.end[k]] - data.c[k]
            if advance > negligible:
                advances.append(advance * m.x[i, 0, k])
        if not advances:
            return pyo.Constraint.Skip
        return m.w[i] <= b[i] - sum(advances)

    @family(
        m,
        m.ARCS,
        equation=6,
        latex=r"w_i + \ell_{ij} - w_j \le (b_i + \ell_{ij} - a_j)(1 - \sum_k x_{ijk})"
        r" \quad \forall (i,j) \in E",
    )
    def timing(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Service and travel take their time, with the least big-M for each arc. At 0,
        w is o or c of the type.
        """
        if j == 0:
            return last_task(i)
        if i == 0:
            return first_task(j)
        return between_tasks(i, j)


def _add_capacities(m: pyo.ConcreteModel, data: Parameters, arcs: Arcs) -> None:
    """Track the load along each route, and keep it within the type's capacity."""
    Q = data.Q_max

    @family(
        m,
        m.ARCS,
        latex=r"L_i + q_j - L_j \le Q (1 - \sum_k x_{ijk})"
        r" \quad \forall (i,j) \in E : i, j \in N",
    )
    def capacity(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Load adds up along a route."""
        if Q == 0 or i == 0 or j == 0:
            return pyo.Constraint.Skip
        return m.carried[i] + data.q[j] - m.carried[j] <= Q * (1 - arcs.used(i, j))

    @family(
        m,
        m.TASKS,
        latex=r"L_i \le Q - \sum_{k \in K} (Q - Q_k) \sum_j x_{ijk}"
        r" \quad \forall i \in N",
    )
    def own_capacity(m: pyo.Model, i: int) -> pyo.Expression:
        """A type with less room than the largest carries less."""
        smaller_types = [k for k in m.TYPES if data.Q[k] < Q]
        lacking = [
            (Q - data.Q[k]) * x for k in smaller_types for x in arcs.leaving[i, k]
        ]
        if not lacking:
            return pyo.Constraint.Skip
        return m.carried[i] <= Q - sum(lacking)


def _add_longest_days(m: pyo.ConcreteModel, data: Parameters, arcs: Arcs) -> None:
    """Limit the time from each route's departure to its return."""
    leg = data.leg
    horizon = data.horizon
    is_limited = any(longest < horizon for longest in data.D)

    @family(
        m,
        m.ARCS,
        latex=r"x_{0jk} = 1 \Rightarrow r_j \le w_j - \ell_{0j} + D_k, \quad"
        r" x_{ijk} = 1 \Rightarrow r_j \le r_i, \quad"
        r" x_{i0k} = 1 \Rightarrow w_i + \ell_{i0} \le r_i",
    )
    def longest_day(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Leaving just in time for the first task sets the time to be back by, which
        each task hands on to the next.
        """
        if not is_limited:
            return pyo.Constraint.Skip
        types = arcs.types_on[i, j]
        slack_if_unused = horizon * (1 - arcs.used(i, j))
        if j == 0:
            way_back = sum(leg[i][data.end[k]] * m.x[i, 0, k] for k in types)
            return m.w[i] + way_back - m.due[i] <= slack_if_unused
        if i == 0:
            time_left = sum(
                (data.D[k] - leg[data.start[k]][j]) * m.x[0, j, k] for k in types
            )
            return m.due[j] <= m.w[j] + time_left + slack_if_unused
        return m.due[j] - m.due[i] <= slack_if_unused


def _add_subtour_elimination(
    m: pyo.ConcreteModel, data: Parameters, arcs: Arcs
) -> None:
    """Add Miller-Tucker-Zemlin rows on the arcs that take next to no time."""
    n = len(m.TASKS)

    @family(
        m,
        m.ARCS,
        latex=r"u_i + 1 - u_j \le n (1 - \sum_k x_{ijk})"
        r" \quad \forall (i,j) \in E : \ell_{ij} \approx 0",
    )
    def no_subtours(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Tasks at one spot with no service time form no cycle, which the timing would
        allow.
        """
        if i == 0 or j == 0 or data.leg[i][j] > sizing.INSTANT * data.horizon:
            return pyo.Constraint.Skip
        return m.u[i] + 1 - m.u[j] <= n * (1 - arcs.used(i, j))
