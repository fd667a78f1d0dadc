"""Lists of routes as NumPy arrays."""

from collections.abc import Sequence

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.schema import Ints


def padded(routes: Sequence[Route]) -> Ints:
    """Return a row for each route: the depot, the tasks, and the depot to the end."""
    longest = max((len(tasks) for _, tasks in routes), default=0)
    paths = np.zeros((len(routes), longest + 2), np.int64)
    for row, (_, tasks) in enumerate(routes):
        paths[row, 1 : len(tasks) + 1] = tasks
    return paths


def type_indices(routes: Sequence[Route]) -> Ints:
    """Return the technician type of each route."""
    return np.array([type_index for type_index, _ in routes], dtype=np.int64)
