"""Conversion between the assignment models' variables and a solution."""

from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Instance, values: Values) -> Solution:
    """Return the solution that the non-zero values of the variables stand for."""
    pairs = sorted(values["x"])
    return Solution(instance, worker=[i for i, _ in pairs], post=[j for _, j in pairs])


def encode(instance: Instance, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    workers = solution.column("worker").tolist()
    posts = solution.column("post").tolist()
    pairs = zip(workers, posts, strict=True)
    return {"x": dict.fromkeys(pairs, 1.0)}
