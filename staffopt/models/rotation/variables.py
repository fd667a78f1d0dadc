"""Between the models' variables and a solution."""

from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Rotation, values: Values) -> Solution:
    taken = sorted(values["x"])
    return Solution(instance, worker=[i for i, _, _ in taken], post=[k for _, k, _ in taken])
