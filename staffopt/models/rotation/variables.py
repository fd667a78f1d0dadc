"""Conversion between the rotation models' variables and a solution."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Rotation, values: Values) -> Solution:
    """Return the solution that the non-zero values of the variables stand for."""
    taken = sorted(values["x"])
    workers = [i for i, _, _ in taken]
    posts = [k for _, k, _ in taken]
    return Solution(instance, worker=workers, post=posts)


def encode(instance: Rotation, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    next_place: defaultdict[int, Iterator[int]] = defaultdict(count)
    workers = solution.column("worker").tolist()
    posts = solution.column("post").tolist()
    pairs = zip(workers, posts, strict=True)
    return {"x": {(i, k, next(next_place[k])): 1.0 for i, k in pairs}}
