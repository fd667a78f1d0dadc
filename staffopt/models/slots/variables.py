"""Between the models' variables and a solution."""

from staffopt.instances.slots import Slots
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Slots, values: Values) -> Solution:
    attends = dict(iter(values["x"]))
    # A schedule shows only the activities that someone attends. Whoever prefers an empty one goes at no cost.
    while empty := values["y"].keys() - attends.values():
        moment = min(empty)
        attends[instance.moment_of.tolist().index(moment)] = moment
    employees = sorted(attends)
    return Solution(
        instance,
        employee=employees,
        time=instance.moments[[attends[i] for i in employees]],
    )


def encode(instance: Slots, solution: Solution) -> Values:
    moments = instance.moments.searchsorted(solution.column("time")).tolist()
    pairs = zip(solution.column("employee").tolist(), moments, strict=True)
    return {"x": dict.fromkeys(pairs, 1.0), "y": dict.fromkeys(moments, 1.0)}
