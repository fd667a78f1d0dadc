"""Workforce planning in PuLP: the paper's equations 1 to 7."""

import pulp

from staffopt.instances.workforce import Workforce
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size
from staffopt.models.workforce.variables import row_tolerance


def paper(instance: Workforce) -> pulp.LpProblem:
    """Return the model of `pulp:paper`."""
    require_size(5 * len(instance.pair_cost))
    graph = instance.graph()
    cost = {(i, j): data["cost"] for (_, i), (_, j), data in graph.edges(data=True)}
    available = instance.worker_hours.tolist()
    needed = instance.job_hours.tolist()
    most_jobs = min(instance.max_jobs, len(needed))

    problem = pulp.LpProblem("workforce", pulp.LpMinimize)
    x = variables(problem, "x", cost, cat="Binary")
    y = variables(problem, "y", range(len(available)), cat="Binary")
    z = variables(problem, "z", cost, lowBound=0)

    paid = z if instance.hourly else x
    problem += pulp.lpSum(cost[pair] * paid[pair] for pair in cost)  # (1), (7)
    for i in y:
        jobs = [j for _, j in graph["worker", i]]
        worked = pulp.lpSum(z[i, j] for j in jobs)
        problem += worked <= available[i] * y[i], named("availability", i)  # (2)
        taken = pulp.lpSum(x[i, j] for j in jobs)
        problem += taken <= most_jobs * y[i], named("max_jobs", i)  # (4)
    for j, hours in enumerate(needed):
        done = pulp.lpSum(z[i, j] for _, i in graph["job", j])
        problem += done >= hours, named("demand", j)  # (3)
    for i, j in cost:
        least = instance.min_hours * x[i, j]
        most = available[i] * x[i, j]
        problem += least <= z[i, j], named("min_hours", i, j)  # (5)
        problem += z[i, j] <= most, named("only_if_assigned", i, j)  # (5)
    problem += pulp.lpSum(y.values()) <= instance.max_workers, "max_workers"  # (6)
    problem.row_tolerance = row_tolerance(instance)
    return problem
