"""The greedy algorithm for ordered scheduling (section 2).

All employees start at time zero. The algorithm repeatedly delays the suffix of
employees whose dissatisfaction falls fastest. dinc[i] is the rate at which employee i's
dissatisfaction grows with a delay, and incsum[i] is the sum of dinc from i on.

Both versions work on the ranks of the preferred times. Employees only ever move onto a
preferred time, so the schedule is the same. With ranks, it starts from zero as the
paper's does, and no time is rounded.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.run import Run
from staffopt.heuristics.ordered.trees import Tree, add, least_from, new_tree, value_at
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints


class Trees(NamedTuple):
    """The paper's three segment trees over the employees.

    `wait` is te - tasgn for an employee who would still gain from a delay, and infinite
    for the others. The paper keeps its negative.
    """

    incsum: Tree
    wait: Tree
    tasgn: Tree


def greedy(instance: Ordered, run: Run) -> Outcome:
    """Schedule the employees optimally, in O(N^2) time."""
    moments, te = np.unique(instance.time, return_inverse=True)
    tasgn = np.zeros_like(te)  # step 1
    is_finished = False
    for _, count in run.chunks(np.inf):
        is_finished = delay_suffixes(te, instance.weight, tasgn, count)
        if is_finished:
            break
    return Outcome(instance.solution_of(moments[tasgn]), complete=is_finished)


def segment_tree(instance: Ordered, run: Run) -> Outcome:
    """Schedule the employees optimally, in O(N log N) time."""
    moments, te = np.unique(instance.time, return_inverse=True)
    is_early = te > 0
    dinc = np.where(is_early, -instance.weight, instance.weight)
    trees = Trees(
        incsum=new_tree(np.cumsum(dinc[::-1])[::-1]),
        wait=new_tree(np.where(is_early, te, np.inf)),
        tasgn=new_tree(np.zeros(len(te))),
    )
    is_finished = False
    for _, count in run.chunks(np.inf):
        is_finished = delay_with_trees(trees, instance.weight, count)
        if is_finished:
            break
    tasgn = read_times(trees.tasgn, np.zeros_like(te))
    return Outcome(instance.solution_of(moments[tasgn]), complete=is_finished)


@kernel
def delay_suffixes(te: Ints, w: Floats, tasgn: Ints, iterations: int) -> bool:
    """Repeat steps 2 to 7, and return True once no delay lowers the dissatisfaction."""
    n = len(te)
    for _ in range(iterations):
        p = steepest_suffix(te, w, tasgn)
        if p == n:  # step 4
            return True

        # Step 5. We take the shift closest to zero, as the paper's prose does. The
        # minimum in its pseudocode overshoots.
        shift = n
        for q in range(p, n):
            if te[q] > tasgn[q]:
                shift = min(shift, te[q] - tasgn[q])

        for q in range(p, n):  # step 6
            tasgn[q] += shift
    return False


@subroutine
def steepest_suffix(te: Ints, w: Floats, tasgn: Ints) -> int:
    """Return where incsum is least, or N if it is nowhere negative (steps 2 and 3)."""
    incsum = 0.0
    least = 0.0
    p = len(te)
    for i in range(len(te) - 1, -1, -1):
        dinc = w[i] if te[i] <= tasgn[i] else -w[i]
        incsum += dinc
        if incsum < least:
            least = incsum
            p = i
    return p


@kernel
def delay_with_trees(trees: Trees, w: Floats, iterations: int) -> bool:
    """Delay suffixes, and return True once no delay lowers the dissatisfaction."""
    n = len(w)
    for _ in range(iterations):
        vmin, pozmin = least_from(trees.incsum, 0)
        if vmin >= 0:
            return True
        shift, pozshift = least_from(trees.wait, pozmin)
        if shift == np.inf:  # Only rounding made vmin negative.
            return True
        add(trees.wait, pozmin, n, -shift)
        add(trees.tasgn, pozmin, n, shift)

        # Employee pozshift has reached their preferred time, so dinc changes its sign.
        add(trees.wait, pozshift, pozshift + 1, np.inf)
        add(trees.incsum, 0, pozshift + 1, 2 * w[pozshift])
    return False


@kernel
def read_times(tasgn: Tree, times: Ints) -> Ints:
    """Fill `times` with the tree's values, and return it."""
    for i in range(len(times)):
        times[i] = value_at(tasgn, i)
    return times
