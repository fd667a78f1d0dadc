"""Ordered scheduling in PuLP: Andreica's section 2 as an LP."""

from itertools import pairwise

import pulp

from staffopt.instances.ordered import Ordered
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size
from staffopt.models.ordered.variables import ASSUMPTIONS, max_deviation, rescaled


def paper(instance: Ordered) -> pulp.LpProblem:
    """Return the model of `pulp:paper`."""
    require_size(5 * len(instance.time))
    times, unit = rescaled(instance)
    preferred = times.tolist()
    weight = (instance.weight * unit).tolist()
    employees = range(len(preferred))

    problem = pulp.LpProblem("ordered", pulp.LpMinimize)
    latest = max(preferred, default=0)
    farthest = max_deviation(times)
    t = variables(problem, "t", employees, lowBound=0, upBound=latest)
    late = variables(problem, "late", employees, lowBound=0, upBound=farthest)
    early = variables(problem, "early", employees, lowBound=0, upBound=farthest)

    problem += pulp.lpSum(weight[i] * (late[i] + early[i]) for i in employees)
    for i in employees:
        problem += t[i] - preferred[i] == late[i] - early[i], named("deviation", i)
    for ahead, i in pairwise(employees):
        problem += t[ahead] <= t[i], named("in_order", i)
    problem.assumptions = ASSUMPTIONS
    return problem
