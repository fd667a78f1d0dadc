"""Assignment in PuLP: Klimek's equations 1 to 7."""

import pulp

from staffopt.instances.assignment import Assignment
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size


def paper(instance: Assignment) -> pulp.LpProblem:
    require_size(len(instance.pair_cost))
    graph = instance.graph()
    cost = {(i, j): data["cost"] for (_, i), (_, j), data in graph.edges(data=True)}

    problem = pulp.LpProblem(
        "assignment", pulp.LpMaximize if instance.maximise else pulp.LpMinimize
    )
    x = variables(problem, "x", cost, cat="Binary")

    problem += pulp.lpSum(cost[pair] * x[pair] for pair in x)  # (1), (2)
    for i in range(len(instance.workers)):
        problem += (
            pulp.lpSum(x[i, j] for _, j in graph["worker", i]) <= 1,
            named("one_post", i),
        )  # (3), (5)
    for j in range(len(instance.posts)):
        problem += (
            pulp.lpSum(x[i, j] for _, i in graph["post", j]) <= 1,
            named("one_worker", j),
        )  # (4), (6)
    problem += pulp.lpSum(x.values()) == instance.count, "pair_count"  # (7)
    return problem
