"""Teams in PuLP: set packing over the triangles."""

from collections import defaultdict

import pulp

from staffopt.instances.teams import Teams
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size


def paper(instance: Teams) -> pulp.LpProblem:
    """Return the model of `pulp:paper`."""
    require_size(len(instance.triangles))
    problem = pulp.LpProblem("teams", pulp.LpMaximize)
    x = variables(problem, "x", map(tuple, instance.triangles.tolist()), cat="Binary")
    teams_of = defaultdict(list)
    for team, formed in x.items():
        for person in team:
            teams_of[person].append(formed)

    problem += pulp.lpSum(x.values())  # (2b)
    for person, teams in teams_of.items():
        problem += pulp.lpSum(teams) <= 1, named("one_team", person)  # (2c)
    return problem
