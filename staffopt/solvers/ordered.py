"""The exact method for ordered scheduling: one pass with a heap, in O(N log N).

The least cost of the first i employees, as a function of the latest time allowed, is
convex, piecewise linear and falling. A max-heap holds its breakpoints: the times at
which its slope changes, each with the size of the change. The top of the heap is the
best time for employee i. Times are only compared, so none is ever rounded.
"""

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.run import Run
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats

# The columns of the heap, which has a row for each breakpoint.
TIME = 0
CHANGE = 1

# A wider heap is shallower, and a node's children share a cache line. `sift_down` is
# written for exactly four.
CHILDREN = 4

BATCH = 200_000  # employees between two looks at the clock


def exact(instance: Ordered, run: Run) -> Outcome:
    """Return an optimal schedule."""
    employee_count = len(instance.time)
    heap = np.empty((employee_count + CHILDREN, 2))
    heap_size = 0
    best = np.empty(employee_count)
    for first in range(0, employee_count, BATCH):
        run.checkpoint()
        batch = slice(first, first + BATCH)
        heap_size = add_employees(
            instance.time[batch], instance.weight[batch], best[batch], heap, heap_size
        )
    # Working backwards, nobody may come after the next employee.
    np.minimum.accumulate(best[::-1], out=best[::-1])
    return Outcome(instance.solution_of(best), complete=True)


@kernel
def add_employees(
    time: Floats, weight: Floats, best: Floats, heap: Floats, size: int
) -> int:
    """Add employees to the heap, write their `best` times and return its new size.

    An employee makes the cost rise after their preferred time, with their weight as the
    slope. That rise cancels the slope changes of the latest breakpoints, and what it
    cancels moves to the employee's own breakpoint.
    """
    for i in range(len(time)):
        rise = weight[i]
        change = weight[i]
        is_inserted = False
        while size > 0 and heap[0, TIME] > time[i] and rise > 0:
            cancelled = min(rise, heap[0, CHANGE])
            rise -= cancelled
            change += cancelled
            heap[0, CHANGE] -= cancelled
            if heap[0, CHANGE] <= 0 and rise <= 0:
                # Replacing the top saves a removal and an insertion.
                sift_down(heap, size, time[i], change)
                is_inserted = True
            elif heap[0, CHANGE] <= 0:
                size -= 1
                sift_down(heap, size, heap[size, TIME], heap[size, CHANGE])
        if not is_inserted:
            sift_up(heap, size, time[i], change)
            size += 1
        best[i] = heap[0, TIME]
    return size


@subroutine
def sift_up(heap: Floats, node: int, time: float, change: float) -> None:
    """Insert a breakpoint, starting from the empty node at the end of the heap."""
    while node > 0:
        parent = (node - 1) // CHILDREN
        if heap[parent, TIME] >= time:
            break
        heap[node, TIME] = heap[parent, TIME]
        heap[node, CHANGE] = heap[parent, CHANGE]
        node = parent
    heap[node, TIME] = time
    heap[node, CHANGE] = change


@subroutine
def sift_down(heap: Floats, size: int, time: float, change: float) -> None:
    """Put a breakpoint in place of the top, and restore the order of the heap."""
    node = 0
    while CHILDREN * node + 1 < size:
        first = CHILDREN * node + 1
        if first + CHILDREN <= size:
            # This finds the latest of four children by arithmetic on comparisons.
            # Branches would be slower, since random times defeat their prediction.
            left = first + (heap[first + 1, TIME] > heap[first, TIME])
            right = first + 2 + (heap[first + 3, TIME] > heap[first + 2, TIME])
            latest = left + (right - left) * (heap[right, TIME] > heap[left, TIME])
        else:
            latest = first
            for child in range(first + 1, size):
                if heap[child, TIME] > heap[latest, TIME]:
                    latest = child
        if heap[latest, TIME] <= time:
            break
        heap[node, TIME] = heap[latest, TIME]
        heap[node, CHANGE] = heap[latest, CHANGE]
        node = latest
    heap[node, TIME] = time
    heap[node, CHANGE] = change
