"""Routing in PuLP: Zuo et al.'s equations 1 to 8, with the repairs that the Pyomo model explains."""

import math
from itertools import permutations

import pulp

from staffopt.instances.routing import Routing
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size
from staffopt.models.routing import sizing


def paper(instance: Routing) -> pulp.LpProblem:
    n = len(instance.tasks)
    require_size(2 * n * n)
    crew, day = sizing.technicians(instance), sizing.day_of(instance)
    require_size(2 * n * n * len(crew))
    nodes, tasks = range(n + 1), range(1, n + 1)
    arcs = list(permutations(nodes, 2))
    distance, travel, service = (
        instance.distance.tolist(),
        day.travel.tolist(),
        instance.duration.tolist(),
    )
    big_m = max(day.close) + max(service) + float(day.travel.max())

    problem = pulp.LpProblem("routing", pulp.LpMinimize)
    x = variables(
        problem, "x", ((i, j, k, r) for i, j in arcs for k, r in crew), cat="Binary"
    )
    w = variables(problem, "w", ((i, k, r) for i in nodes for k, r in crew), lowBound=0)
    u = variables(problem, "u", tasks, lowBound=1, upBound=n)
    leaves = {
        (i, k, r): pulp.lpSum(x[i, j, k, r] for j in nodes if j != i) for i, k, r in w
    }

    salaries = pulp.lpSum(float(instance.salary[k]) * leaves[0, k, r] for k, r in crew)
    problem += (
        pulp.lpSum(distance[i][j] * x[i, j, k, r] for i, j, k, r in x) + salaries
    )  # (1)
    for i in tasks:
        problem += (
            pulp.lpSum(leaves[i, k, r] for k, r in crew) == 1,
            named("served_once", i),
        )  # (2)
    for k, r in crew:
        problem += leaves[0, k, r] <= 1, named("one_route", k, r)  # (3)
        for i in nodes:
            arrives = pulp.lpSum(x[j, i, k, r] for j in nodes if j != i)
            problem += leaves[i, k, r] == arrives, named("flow", i, k, r)  # (4)
            problem += w[i, k, r] >= day.open[i], named("window", i, k, r, 0)  # (5)
            problem += w[i, k, r] <= day.close[i], named("window", i, k, r, 1)
        for i, j in arcs:
            arrival = (w[i, k, r] if i else 0) + service[i] + travel[i][j]
            problem += (
                arrival - w[j, k, r] <= big_m * (1 - x[i, j, k, r]),
                named("timing", i, j, k, r),
            )  # (6)
        for i in tasks:
            has_skills = not instance.needs[i] & ~instance.type_skills[k]
            problem += (
                leaves[i, k, r] <= int(has_skills),
                named("skills", i, k, r),
            )  # (7)
        if math.isfinite(instance.capacity):
            load = pulp.lpSum(
                float(instance.demand[i]) * leaves[i, k, r] for i in tasks
            )
            problem += load <= instance.capacity, named("capacity", k, r)
    for i, j in arcs:
        if day.instant[i, j]:
            taken = pulp.lpSum(x[i, j, k, r] for k, r in crew)
            problem += u[i] + 1 - u[j] <= n * (1 - taken), named("no_subtours", i, j)
    problem.assumptions = sizing.assumptions(instance, crew)
    problem.row_tolerance = sizing.row_tolerance(instance)
    return problem
