"""Slot scheduling in PuLP: Andreica's section 3 as facility location."""

from itertools import product

import pulp

from staffopt.instances.slots import Slots
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size


def paper(instance: Slots) -> pulp.LpProblem:
    require_size(2 * len(instance.time) * len(instance.moments))
    preferred, weight, moment = (
        instance.time.tolist(),
        instance.weight.tolist(),
        instance.moments.tolist(),
    )
    employees, moments = range(len(preferred)), range(len(moment))

    problem = pulp.LpProblem("slots", pulp.LpMinimize)
    y = variables(problem, "y", moments, cat="Binary")
    x = variables(problem, "x", product(employees, moments), cat="Binary")

    employer = pulp.lpSum(
        cost * y[j] for j, cost in enumerate(instance.moment_cost.tolist())
    )
    problem += (
        pulp.lpSum(weight[i] * abs(preferred[i] - moment[j]) * x[i, j] for i, j in x)
        + employer
    )
    for i in employees:
        problem += pulp.lpSum(x[i, j] for j in moments) == 1, named("scheduled_once", i)
        for j in moments:
            problem += x[i, j] <= y[j], named("only_if_held", i, j)
    problem += pulp.lpSum(y.values()) == instance.activities, "activity_count"
    return problem
