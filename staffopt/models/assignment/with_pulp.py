"""Assignment in PuLP: Klimek's equations 1 to 7."""

import pulp

from staffopt.instances.assignment import Assignment
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size


def paper(instance: Assignment) -> pulp.LpProblem:
    """Return the model of `pulp:paper`."""
    require_size(len(instance.pair_cost))
    graph = instance.graph()
    cost = {(i, j): data["cost"] for (_, i), (_, j), data in graph.edges(data=True)}

    sense = pulp.LpMaximize if instance.maximise else pulp.LpMinimize
    problem = pulp.LpProblem("assignment", sense)
    x = variables(problem, "x", cost, cat="Binary")

    problem += pulp.lpSum(cost[pair] * x[pair] for pair in x)  # (1), (2)
    for i in range(len(instance.workers)):
        posts_taken = pulp.lpSum(x[i, j] for _, j in graph["worker", i])
        problem += posts_taken <= 1, named("one_post", i)  # (3), (5)
    for j in range(len(instance.posts)):
        holders = pulp.lpSum(x[i, j] for _, i in graph["post", j])
        problem += holders <= 1, named("one_worker", j)  # (4), (6)
    problem += pulp.lpSum(x.values()) == instance.count, "pair_count"  # (7)
    return problem
