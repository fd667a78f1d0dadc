"""Ordered scheduling in Pyomo: Andreica's section 2 as an LP."""

import pyomo.environ as pyo

from staffopt.instances.ordered import Ordered
from staffopt.instances.schema import Floats
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size
from staffopt.models.ordered.variables import ASSUMPTIONS, max_deviation, rescaled

Bounds = tuple[float | None, float | None]


def paper(instance: Ordered) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    times, unit = rescaled(instance)
    m = schedule_model(instance, times, instance.weight * unit, is_bounded=True)
    m.assumptions = ASSUMPTIONS
    return m


def schedule_model(
    instance: Ordered, times: Floats, weights: Floats, is_bounded: bool
) -> pyo.ConcreteModel:
    """Return the model for these preferred times and weights.

    A bounded model counts from the earliest preferred time, and ends at the latest.
    """
    require_size(5 * len(times))
    meaning = "preferred time of employee i"
    time_symbol = r"t_i \in \mathbb{R}"
    time_range: Bounds = (None, None)
    deviations: Bounds = (0, None)
    if is_bounded:
        meaning += ", counted from the earliest"
        time_symbol = r"t_i \ge 0"
        time_range = (0, max(times.tolist(), default=0))
        deviations = (0, max_deviation(times))

    m = new_model("ordered")
    m.EMPLOYEES = index_set(
        m,
        range(len(times)),
        "I",
        "employees 1 to N, in the required order",
        instance.employees,
    )
    te = given(m, times, "te_i", meaning)
    w = given(m, weights, "w_i", "dissatisfaction for each unit of time away from it")

    m.t = variable(
        m, m.EMPLOYEES, time_symbol, "time given to employee i", bounds=time_range
    )
    m.late = variable(
        m, m.EMPLOYEES, r"p_i \ge 0", "how much later than preferred", bounds=deviations
    )
    m.early = variable(
        m, m.EMPLOYEES, r"q_i \ge 0", "how much earlier", bounds=deviations
    )

    @objective(
        m, pyo.minimize, equation="§2", latex=r"\min \sum_{i \in I} w_i (p_i + q_i)"
    )
    def dissatisfaction(m: pyo.Model) -> pyo.Expression:
        """The weighted distances from the preferred times."""
        return sum(w[i] * (m.late[i] + m.early[i]) for i in m.EMPLOYEES)

    @family(
        m,
        m.EMPLOYEES,
        equation="§2",
        latex=r"t_i - te_i = p_i - q_i \quad \forall i \in I",
    )
    def deviation(m: pyo.Model, i: int) -> pyo.Expression:
        """Lateness and earliness measure the distance from the preferred time."""
        return m.t[i] - te[i] == m.late[i] - m.early[i]

    @family(
        m,
        m.EMPLOYEES,
        equation="§2",
        latex=r"t_{i-1} \le t_i \quad \forall i \in I : i > 1",
    )
    def in_order(m: pyo.Model, i: int) -> pyo.Expression:
        """Nobody comes before the employee ahead of them."""
        if i == 0:
            return pyo.Constraint.Skip
        return m.t[i - 1] <= m.t[i]

    return m
