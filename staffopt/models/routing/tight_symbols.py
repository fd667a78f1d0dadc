"""The sets, parameters and variables of the tight routing model in `tight.py`."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats
from staffopt.models.declare import given, index_set, variable
from staffopt.models.limits import checkpoint, require_size
from staffopt.models.routing.variables import node_names

# For each arc (i, j), the technician types that may use it.
TypesOnArcs = dict[tuple[int, int], list[int]]

SUM_MARGIN = 1e-9  # a rounded sum can fall short of the true one by less than this


@dataclass(frozen=True)
class Parameters:
    """The model's data, under the symbols that `declare_parameters` explains."""

    d: list[list[float]]  # distance between sites
    leg: list[list[float]]  # service at one site plus travel to another
    a: list[float]  # earliest start, by node
    b: list[float]  # latest start, by node
    q: list[float]  # demand, by node
    p: list[float]  # penalty, by node
    start: list[int]  # the site from which each type leaves
    end: list[int]  # the site to which each type returns
    o: list[float]  # earliest departure, by type
    c: list[float]  # latest return, by type
    D: list[float]  # longest day, by type
    f: list[float]  # salary, by type
    h: list[int]  # head count, by type
    Q: list[float]  # capacity, by type
    Q_max: float  # the largest capacity
    horizon: float  # the latest return of anyone, which is b[0]


class Arcs:
    """The arc variables x, looked up by the node that they leave or enter."""

    def __init__(self, x: pyo.Var, types_on: TypesOnArcs) -> None:
        self._x = x
        self.types_on = types_on
        # Both are keyed by (node, type).
        self.leaving: dict[tuple[int, int], list[pyo.Var]] = defaultdict(list)
        self.entering: dict[tuple[int, int], list[pyo.Var]] = defaultdict(list)
        for (i, j, k), arc in x.items():
            self.leaving[i, k].append(arc)
            self.entering[j, k].append(arc)

    def used(self, i: int, j: int) -> pyo.Expression:
        """Return the expression that is 1 if anyone goes from i to j."""
        return sum(self._x[i, j, k] for k in self.types_on[i, j])


def typed_arc_count(instance: Routing) -> int:
    """Return at least the number of arcs that the types may use, all together."""
    data = instance.model_data
    able = data.able.astype(np.float32)
    return int(((able @ data.arcs.astype(np.float32)) * able).sum())


def types_on_arcs(instance: Routing) -> TypesOnArcs:
    """Return the arcs that some type may use, in order, each with those types."""
    data = instance.model_data
    require_size(typed_arc_count(instance) + data.arcs.sum())

    types_on = defaultdict(list)
    for k in range(len(data.types)):
        checkpoint()
        for i, j in np.argwhere(data.arcs_of(k)).tolist():
            types_on[i, j].append(k)
    return dict(sorted(types_on.items()))


def declare_sets(
    m: pyo.ConcreteModel, instance: Routing, types_on: TypesOnArcs
) -> None:
    """Add the tasks, the types, the arcs and the optional tasks to the model."""
    data = instance.model_data
    nodes = node_names(instance)
    types = instance.technicians

    tasks = range(1, len(instance.tasks) + 1)
    m.TASKS = index_set(m, tasks, "N", "tasks; 0 is a type's start or its end", nodes)
    m.TYPES = index_set(m, range(len(data.types)), "K", "technician types", types)
    m.ARCS = index_set(
        m,
        types_on,
        "E",
        "arcs (i, j) that the windows and the capacity leave possible",
        nodes,
        nodes,
    )
    m.TYPED_ARCS = index_set(
        m,
        ((i, j, k) for i, j in types_on for k in types_on[i, j]),
        "E_k",
        "those that type k has the skills, the time and the room for",
        nodes,
        nodes,
        types,
    )
    optional = np.flatnonzero(data.penalty < np.inf).tolist()
    m.OPTIONAL = index_set(m, optional, "O", "tasks that may be left out", nodes)


def declare_parameters(
    m: pyo.ConcreteModel, instance: Routing, windows: Floats | None
) -> Parameters:
    """Add the parameters to the model's notes, and return their values.

    `windows` has a row of earliest and a row of latest starts, by node. Without it the
    windows are narrowed as far as the base problem allows.
    """
    data = instance.model_data
    types = data.types
    d = given(
        m,
        data.distance,
        "d_{ij}",
        "distance, with 0 standing for the places of the type that drives",
    )
    leg = given(m, data.leg, r"\ell_{ij}", "service at i plus travel to j, likewise")
    meaning = "the window, counted from the earliest departure"
    if windows is None:
        windows = np.array(data.windows)
        meaning = "the window, narrowed by the travel at both ends of the day"
    a, b = given(m, windows, "a_i, b_i", meaning)
    horizon = b[0]
    shift = np.array([types.open, np.minimum(types.close, horizon)])
    o, c = given(m, shift, "o_k, c_k", "earliest departure and latest return of type k")
    D = given(m, np.minimum(types.max_duration, horizon), "D_k", "its longest day")
    f = given(m, types.salary, "f_k", "its salary")
    h = given(m, types["count"], "h_k", "its head count")
    q = given(m, data.demand, "q_i", "demand of task i")
    total_demand = sum(q) * (1 + SUM_MARGIN)
    capacity = np.minimum(types.capacity, total_demand)
    Q = given(m, capacity, "Q_k, Q", "capacity of type k, and the largest of them")
    p = given(m, data.penalty, "p_i", "penalty for leaving task i out")
    return Parameters(
        d=d,
        leg=leg,
        a=a,
        b=b,
        q=q,
        p=p,
        start=types.start.tolist(),
        end=types.end.tolist(),
        o=o,
        c=c,
        D=D,
        f=f,
        h=h,
        Q=Q,
        Q_max=max(Q, default=0),
        horizon=horizon,
    )


def declare_variables(m: pyo.ConcreteModel, data: Parameters) -> None:
    """Add the variables to the model."""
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
        bounds=lambda _, i: (data.a[i], data.b[i]),
    )
    m.carried = variable(
        m,
        m.TASKS,
        r"L_i \in [q_i, Q]",
        "load after task i",
        bounds=lambda _, i: (min(data.q[i], data.Q_max), data.Q_max),
    )
    m.due = variable(
        m,
        m.TASKS,
        r"r_i \in [0, b_0]",
        "when the route of task i must be back, by its longest day",
        bounds=(0, data.horizon),
    )
    m.u = variable(
        m,
        m.TASKS,
        r"u_i \in [1, n]",
        "place of task i among tasks that take no time",
        bounds=(1, len(m.TASKS)),
    )
