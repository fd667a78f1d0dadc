"""Between the models' variables and a solution."""

import numpy as np

from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.models.variables import Values


def decode(instance: Teams, values: Values) -> Solution:
    return instance.solution_of(
        np.array(list(values["x"]), dtype=np.int64).reshape(-1, 3)
    )


def encode(instance: Teams, solution: Solution) -> Values:
    teams = zip(*(solution.column(member).tolist() for member in "abc"), strict=True)
    return {"x": {tuple(sorted(team, key=instance.group.item)): 1.0 for team in teams}}
