"""The master problem of branch-and-price for routing, in Pyomo.

The exact method builds the same model a column at a time, in `solvers/routing/master/`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from staffopt.instances.routing import Route, Routing
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.routing.variables import node_names


def master(
    instance: Routing, routes: Sequence[Route] | None = None
) -> pyo.ConcreteModel:
    """Return the set-partitioning model over some routes.

    By default these are the routes that serve one task each, which is enough to show
    the model's form.
    """
    if routes is None:
        routes = _single_task_routes(instance)
    costs = [_route_cost(instance, route) for route in routes]
    through = defaultdict(list)
    of_type = defaultdict(list)
    for r, (k, nodes) in enumerate(routes):
        of_type[k].append(r)
        for i in nodes:
            through[i].append(r)
    names = node_names(instance)
    types = instance.technicians

    m = new_model("routing")
    m.TASKS = index_set(m, range(1, len(instance.tasks) + 1), "N", "tasks", names)
    m.TYPES = index_set(m, range(len(types)), "K", "technician types", types)
    m.ROUTES = index_set(
        m,
        range(len(routes)),
        "R",
        "routes that keep every rule of their type; pricing finds them",
        (),
    )
    optional = (i for i in m.TASKS if instance.penalty[i] < math.inf)
    m.OPTIONAL = index_set(m, optional, "O", "tasks that may be left out", names)
    given(
        m, through, "R_i, R_k", "those through task i, and those of type k", is_set=True
    )
    c = given(m, costs, "c_r", "length of route r plus its technician's salary")
    h = given(m, instance.head_count, "h_k", "head count of type k")
    p = given(m, instance.penalty, "p_i", "penalty for leaving task i out")
    m.left = variable(
        m, m.OPTIONAL, r"z_i \in \{0, 1\}", "1 if task i is left out", domain=pyo.Binary
    )
    m.y = variable(
        m, m.ROUTES, r"y_r \in \{0, 1\}", "1 if route r is driven", domain=pyo.Binary
    )

    @objective(
        m,
        pyo.minimize,
        equation=1,
        latex=r"\min \sum_{r \in R} c_r y_r + \sum_{i \in O} p_i z_i",
    )
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """Distance, salaries and penalties."""
        driving = sum(c[r] * m.y[r] for r in m.ROUTES)
        penalties = sum(p[i] * m.left[i] for i in m.OPTIONAL)
        return driving + penalties

    @family(
        m,
        m.TASKS,
        equation=2,
        latex=r"\sum_{r \in R_i} y_r + z_i = 1 \quad \forall i \in N",
    )
    def served_once(m: pyo.Model, i: int) -> pyo.Expression:
        """Each task is on one route, or left out. Pricing rewards a visit with this
        row's dual value.
        """
        left_out = m.left[i] if i in m.OPTIONAL else 0
        return sum(m.y[r] for r in through[i]) + left_out == 1

    @family(
        m,
        m.TYPES,
        equation=3,
        latex=r"\sum_{r \in R_k} y_r \le h_k \quad \forall k \in K",
    )
    def head_count(m: pyo.Model, k: int) -> pyo.Expression:
        """No more of a type leave than there are. Branching adds rows of this kind, on
        routes and on skills.
        """
        return sum(m.y[r] for r in of_type[k]) <= h[k]

    return m


def _single_task_routes(instance: Routing) -> list[Route]:
    types_and_nodes = np.argwhere(instance.data.able).tolist()
    return [(k, (i,)) for k, i in types_and_nodes if i != 0]


def _route_cost(instance: Routing, route: Route) -> float:
    k, nodes = route
    sites = [instance.types.start[k], *nodes, instance.types.end[k]]
    length = instance.geography.distance[sites[:-1], sites[1:]].sum()
    return float(length + instance.salary[k])
