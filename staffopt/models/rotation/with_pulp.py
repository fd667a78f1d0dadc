"""Rotation in PuLP: Klimek's equations 8 to 16."""

import pulp

from staffopt.instances.rotation import Rotation
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size


def paper(instance: Rotation) -> pulp.LpProblem:
    """Return the model of `pulp:paper`."""
    require_size(instance.places[instance.pair_post].sum())
    graph = instance.graph()
    penalty = {
        (i, k): data["penalty"] for (_, i), (_, k), data in graph.edges(data=True)
    }
    places = [range(count) for count in instance.places]

    problem = pulp.LpProblem("rotation", pulp.LpMaximize)
    pairs = ((i, k, s) for i, k in penalty for s in places[k])
    x = variables(problem, "x", pairs, cat="Binary")

    problem += pulp.lpSum(x.values())  # (8)
    # PuLP has one objective; the driver minimises this one among its optima.
    problem.secondary = pulp.lpSum(penalty[i, k] * x[i, k, s] for i, k, s in x)  # (16)
    for i in range(len(instance.workers)):
        taken = pulp.lpSum(x[i, k, s] for _, k in graph["worker", i] for s in places[k])
        problem += taken <= 1, named("one_post", i)  # (9)
    for k in range(len(places)):
        holders = []
        for s in places[k]:
            holders.append(pulp.lpSum(x[i, k, s] for _, i in graph["post", k]))
            problem += holders[s] <= 1, named("one_worker", k, s)  # (10)
        problem += pulp.lpSum(holders) <= len(places[k]), named("places", k)  # (11)
    return problem
