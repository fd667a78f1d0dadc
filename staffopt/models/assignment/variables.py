"""Between the models' variables and a solution."""

from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Instance, values: Values) -> Solution:
    pairs = sorted(values["x"])
    return Solution(instance, worker=[i for i, _ in pairs], post=[j for _, j in pairs])


def encode(instance: Instance, solution: Solution) -> Values:
    pairs = zip(
        solution.column("worker").tolist(),
        solution.column("post").tolist(),
        strict=True,
    )
    return {"x": dict.fromkeys(pairs, 1.0)}
