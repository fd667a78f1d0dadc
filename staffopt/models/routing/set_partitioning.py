"""The master problem of branch and price, in Pyomo. Over the routes seen so far, it is also solved for solutions."""

from collections import defaultdict
from collections.abc import Sequence

import pyomo.environ as pyo

from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.network import able
from staffopt.models.declare import family, given, index_set, new_model, objective, variable


def master(instance: Routing, routes: Sequence[Route] | None = None) -> pyo.ConcreteModel:
    """Without routes it takes those that serve one task each, which is enough to show its form."""
    if routes is None:
        routes = [(k, (i,)) for k, row in enumerate(able(instance.network)) for i in row.nonzero()[0].tolist() if i]
    costs, through, of_type = [], defaultdict(list), defaultdict(list)
    for r, (k, nodes) in enumerate(routes):
        costs.append(float(instance.distance[[0, *nodes], [*nodes, 0]].sum() + instance.salary[k]))
        of_type[k].append(r)
        for i in nodes:
            through[i].append(r)

    m = new_model("routing")
    m.TASKS = index_set(m, range(1, len(instance.tasks) + 1), "N", "tasks")
    m.TYPES = index_set(m, range(len(instance.technicians)), "K", "technician types")
    m.ROUTES = index_set(
        m, range(len(routes)), "R", "routes that keep the windows, skills and capacity; pricing finds them"
    )
    given(m, through, "R_i, R_k", "those through task i, and those of type k", is_set=True)
    c = given(m, costs, "c_r", "length of route r plus its technician's salary")
    h = given(m, instance.head_count, "h_k", "head count of type k")
    m.y = variable(m, m.ROUTES, r"y_r \in \{0, 1\}", "1 if route r is driven", domain=pyo.Binary)

    @objective(m, pyo.minimize, equation=1, latex=r"\min \sum_{r \in R} c_r y_r")
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """Distance plus salaries."""
        return sum(c[r] * m.y[r] for r in m.ROUTES)

    @family(m, m.TASKS, equation=2, latex=r"\sum_{r \in R_i} y_r = 1 \quad \forall i \in N")
    def served_once(m: pyo.Model, i: int) -> pyo.Expression:
        """Each task is on exactly one route. Pricing rewards a visit with this row's dual value."""
        return sum(m.y[r] for r in through[i]) == 1

    @family(m, m.TYPES, equation=3, latex=r"\sum_{r \in R_k} y_r \le h_k \quad \forall k \in K")
    def head_count(m: pyo.Model, k: int) -> pyo.Expression:
        """No more of a type leave than there are. Branching adds rows of this kind, on routes and on skills."""
        return sum(m.y[r] for r in of_type[k]) <= h[k]

    return m
