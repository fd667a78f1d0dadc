"""Conversion between the teams models' variables and a solution."""

import numpy as np

from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.models.variables import Values


def decode(instance: Teams, values: Values) -> Solution:
    """Return the solution that the non-zero values of the variables stand for."""
    teams = np.array(list(values["x"]), dtype=np.int64).reshape(-1, 3)
    return instance.solution_of(teams)


def encode(instance: Teams, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    columns = [solution.column(member).tolist() for member in "abc"]
    formed = {}
    for team in zip(*columns, strict=True):
        in_group_order = tuple(sorted(team, key=instance.group.item))
        formed[in_group_order] = 1.0
    return {"x": formed}
