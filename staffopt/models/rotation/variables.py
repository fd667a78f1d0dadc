"""Between the models' variables and a solution."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Rotation, values: Values) -> Solution:
    taken = sorted(values["x"])
    return Solution(
        instance, worker=[i for i, _, _ in taken], post=[k for _, k, _ in taken]
    )


def encode(instance: Rotation, solution: Solution) -> Values:
    seats: defaultdict[int, Iterator[int]] = defaultdict(count)
    pairs = zip(
        solution.column("worker").tolist(),
        solution.column("post").tolist(),
        strict=True,
    )
    return {"x": {(i, k, next(seats[k])): 1.0 for i, k in pairs}}
