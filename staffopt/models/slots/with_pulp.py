"""Slot scheduling in PuLP: Andreica's section 3 as facility location."""

from itertools import product

import pulp

from staffopt.instances.slots import Slots
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size


def paper(instance: Slots) -> pulp.LpProblem:
    """Return the model of `pulp:paper`."""
    require_size(2 * len(instance.time) * len(instance.moments))
    preferred = instance.time.tolist()
    weight = instance.weight.tolist()
    time = instance.moments.tolist()
    employer_cost = instance.moment_cost.tolist()
    employees = range(len(preferred))
    moments = range(len(time))

    def dissatisfaction(i: int, j: int) -> float:
        return weight[i] * abs(preferred[i] - time[j])

    problem = pulp.LpProblem("slots", pulp.LpMinimize)
    y = variables(problem, "y", moments, cat="Binary")
    x = variables(problem, "x", product(employees, moments), cat="Binary")

    of_employees = pulp.lpSum(dissatisfaction(i, j) * x[i, j] for i, j in x)
    of_employer = pulp.lpSum(employer_cost[j] * y[j] for j in moments)
    problem += of_employees + of_employer
    for i in employees:
        problem += pulp.lpSum(x[i, j] for j in moments) == 1, named("scheduled_once", i)
        for j in moments:
            problem += x[i, j] <= y[j], named("only_if_held", i, j)
    problem += pulp.lpSum(y.values()) == instance.activities, "activity_count"
    return problem
