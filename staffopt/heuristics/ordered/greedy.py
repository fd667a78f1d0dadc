"""Andreica's greedy algorithm for ordered scheduling (section 2), in O(N^2), and with segment trees in O(N log N).

Both work on the ranks of the preferred times. They only ever shift employees onto a preferred time, so the
schedule is the same, it starts from zero as the paper's does, and no time is rounded.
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
    incsum: Tree
    wait: Tree  # te - tasgn of those who would still gain from a delay; the paper keeps its negative
    tasgn: Tree


def greedy(instance: Ordered, run: Run) -> Outcome:
    moments, te = np.unique(instance.time, return_inverse=True)
    tasgn = np.zeros_like(te)
    finished = any(
        delay_suffixes(te, instance.weight, tasgn, count)
        for _, count in run.chunks(np.inf)
    )
    return Outcome(instance.solution_of(moments[tasgn]), complete=finished)


def segment_tree(instance: Ordered, run: Run) -> Outcome:
    moments, te = np.unique(instance.time, return_inverse=True)
    dinc = np.where(te > 0, -instance.weight, instance.weight)
    incsum = np.cumsum(dinc[::-1])[::-1]
    trees = Trees(
        new_tree(incsum),
        new_tree(np.where(te > 0, te, np.inf)),
        new_tree(np.zeros(len(te))),
    )
    finished = any(
        delay_with_trees(trees, instance.weight, count)
        for _, count in run.chunks(np.inf)
    )
    return Outcome(
        instance.solution_of(moments[read_times(trees.tasgn, np.zeros_like(te))]),
        complete=finished,
    )


@kernel
def delay_suffixes(te: Ints, w: Floats, tasgn: Ints, iterations: int) -> bool:
    """Steps 2 to 7. True once no delay lowers the dissatisfaction."""
    for _ in range(iterations):
        p = steepest_suffix(te, w, tasgn)
        if p == len(te):
            return True
        # The shift closest to zero, as the prose has it. Step 5's minimum overshoots.
        shift = len(te)
        for q in range(p, len(te)):
            if te[q] > tasgn[q]:
                shift = min(shift, te[q] - tasgn[q])
        for q in range(p, len(te)):
            tasgn[q] += shift
    return False


@subroutine
def steepest_suffix(te: Ints, w: Floats, tasgn: Ints) -> int:
    """Where incsum is least, if it is negative there."""
    incsum, lowest, p = 0.0, 0.0, len(te)
    for j in range(len(te) - 1, -1, -1):
        incsum += w[j] if te[j] <= tasgn[j] else -w[j]
        if incsum < lowest:
            lowest, p = incsum, j
    return p


@kernel
def delay_with_trees(trees: Trees, w: Floats, iterations: int) -> bool:
    n = len(w)
    for _ in range(iterations):
        vmin, pozmin = least_from(trees.incsum, 0)
        if vmin >= 0:
            return True
        shift, pozshift = least_from(trees.wait, pozmin)
        if shift == np.inf:  # only rounding made vmin negative
            return True
        add(trees.wait, pozmin, n, -shift)
        add(trees.tasgn, pozmin, n, shift)
        add(trees.wait, pozshift, pozshift + 1, np.inf)
        add(trees.incsum, 0, pozshift + 1, 2 * w[pozshift])
    return False


@kernel
def read_times(tasgn: Tree, times: Ints) -> Ints:
    for i in range(len(times)):
        times[i] = value_at(tasgn, i)
    return times
