"""Slot scheduling in Pyomo: Andreica's section 3 as facility location."""

import pyomo.environ as pyo

from staffopt.core.errors import format_number
from staffopt.instances.graphs import edge_values
from staffopt.instances.slots import Slots
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size


def paper(instance: Slots) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    require_size(2 * len(instance.time) * len(instance.moments))

    m = new_model("slots")
    m.EMPLOYEES = index_set(
        m, range(len(instance.time)), "I", "employees", instance.employees
    )
    times = [f"time {format_number(moment)}" for moment in instance.moments]
    m.MOMENTS = index_set(
        m, range(len(times)), "J", "their distinct preferred times", times
    )
    ds = given(
        m,
        edge_values(instance.graph(), "cost"),
        "ds_{ij}",
        "weight of employee i times their distance from time j",
    )
    de = given(
        m,
        instance.moment_cost,
        "de_j",
        "the least employer's cost among those who prefer time j",
    )
    k = given(m, instance.activities, "k", "activities to hold")
    m.y = variable(
        m,
        m.MOMENTS,
        r"y_j \in \{0, 1\}",
        "1 if an activity is held at time j",
        domain=pyo.Binary,
    )
    m.x = variable(
        m,
        m.EMPLOYEES * m.MOMENTS,
        r"x_{ij} \in \{0, 1\}",
        "1 if employee i attends it",
        domain=pyo.Binary,
    )

    @objective(
        m,
        pyo.minimize,
        equation="§3",
        latex=r"\min \sum_{i \in I} \sum_{j \in J} ds_{ij} x_{ij}"
        r" + \sum_{j \in J} de_j y_j",
    )
    def dissatisfaction(m: pyo.Model) -> pyo.Expression:
        """That of the employees, plus that of the employer."""
        of_employees = sum(ds[pair] * m.x[pair] for pair in ds)
        of_employer = sum(de[j] * m.y[j] for j in m.MOMENTS)
        return of_employees + of_employer

    @family(
        m,
        m.EMPLOYEES,
        equation="§3",
        latex=r"\sum_{j \in J} x_{ij} = 1 \quad \forall i \in I",
    )
    def scheduled_once(m: pyo.Model, i: int) -> pyo.Expression:
        """Everyone attends one activity."""
        return sum(m.x[i, j] for j in m.MOMENTS) == 1

    @family(
        m,
        m.EMPLOYEES,
        m.MOMENTS,
        equation="§3",
        latex=r"x_{ij} \le y_j \quad \forall i \in I, j \in J",
    )
    def only_if_held(m: pyo.Model, i: int, j: int) -> pyo.Expression:
        """Nobody attends at a time without an activity."""
        return m.x[i, j] <= m.y[j]

    @family(m, equation="§3", latex=r"\sum_{j \in J} y_j = k")
    def activity_count(m: pyo.Model) -> pyo.Expression:
        """Exactly k activities are held."""
        return sum(m.y[j] for j in m.MOMENTS) == k

    return m
