"""Our algorithm for ordered scheduling: one pass with a heap of slope changes, in O(N log N).

The least cost of the first i employees, as a function of the latest time allowed, is convex and falling.
The heap holds the times at which its slope changes; its top is the best time for employee i.
"""

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.run import Run
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats

BRANCHES = 4  # a wider heap is shallower, and a node's children share a cache line
BATCH = 200_000


def exact(instance: Ordered, run: Run) -> Outcome:
    n = len(instance.time)
    heap, best, size = np.empty((n + BRANCHES, 2)), np.empty(n), 0
    for first in range(0, n, BATCH):
        run.checkpoint()
        batch = slice(first, first + BATCH)
        size = add_employees(
            instance.time[batch], instance.weight[batch], best[batch], heap, size
        )
    # Working backwards, nobody may come after the next employee.
    np.minimum.accumulate(best[::-1], out=best[::-1])
    return Outcome(instance.solution_of(best), complete=True)


@kernel
def add_employees(
    time: Floats, weight: Floats, best: Floats, heap: Floats, size: int
) -> int:
    """Rows of the heap are (time, change of slope). Times are only compared, so none is ever rounded."""
    for i in range(len(time)):
        owed, change = weight[i], weight[i]
        while size > 0 and heap[0, 0] > time[i] and owed > 0:
            taken = min(owed, heap[0, 1])
            owed, change, heap[0, 1] = owed - taken, change + taken, heap[0, 1] - taken
            if heap[0, 1] <= 0 and owed <= 0:
                sift_down(heap, size, time[i], change)
                change = -1.0
            elif heap[0, 1] <= 0:
                size -= 1
                sift_down(heap, size, heap[size, 0], heap[size, 1])
        if change >= 0:
            sift_up(heap, size, time[i], change)
            size += 1
        best[i] = heap[0, 0]
    return size


@subroutine
def sift_up(heap: Floats, node: int, time: float, change: float) -> None:
    while node > 0 and heap[(node - 1) // BRANCHES, 0] < time:
        parent = (node - 1) // BRANCHES
        heap[node, 0], heap[node, 1], node = heap[parent, 0], heap[parent, 1], parent
    heap[node, 0], heap[node, 1] = time, change


@subroutine
def sift_down(heap: Floats, size: int, time: float, change: float) -> None:
    """Put an entry in place of the top."""
    node = 0
    while BRANCHES * node + 1 < size:
        child = BRANCHES * node + 1
        if (
            child + BRANCHES <= size
        ):  # arithmetic in place of branches, which random times would defeat
            left = child + (heap[child + 1, 0] > heap[child, 0])
            right = child + 2 + (heap[child + 3, 0] > heap[child + 2, 0])
            child = left + (right - left) * (heap[right, 0] > heap[left, 0])
        else:
            for other in range(child + 1, size):
                child = other if heap[other, 0] > heap[child, 0] else child
        if heap[child, 0] <= time:
            break
        heap[node, 0], heap[node, 1], node = heap[child, 0], heap[child, 1], child
    heap[node, 0], heap[node, 1] = time, change
