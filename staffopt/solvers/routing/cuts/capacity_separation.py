"""Separation of rounded capacity cuts (Laporte, Nobert and Desrochers, 1985).

A set of tasks whose load needs r routes must be entered at least r times. A greedy
heuristic looks for sets that a fractional solution enters less often.
"""

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats, Ints

MAX_SETS = 150  # that one round of separation returns
MIN_VIOLATION = 0.05
MIN_IMPROVEMENT = 1e-3  # in violation, for which a larger set replaces a smaller one
LOAD_TOLERANCE = 1e-6  # so that a load which just fills its vehicles needs no more
ZERO_TOLERANCE = 1e-6  # for the flow on an arc


def load_shares(data: RoutingData) -> Floats:
    """Return each node's share of the largest capacity, or 0 if it may be left out."""
    capacity = data.types.capacity.max(initial=0) or np.inf
    return np.where(data.penalty == np.inf, data.demand / capacity, 0)


def routes_needed(sets: Flags, shares: Floats) -> Floats:
    """Return how many routes each set needs, given that it holds a required task."""
    return np.maximum(np.ceil(sets @ shares - LOAD_TOLERANCE), 1)


def separate_capacity_cuts(
    flow: Floats, shares: Floats, is_required: Flags, rng: np.random.Generator
) -> Flags:
    """Find sets of tasks whose capacity cuts the flow violates.

    Parameters
    ----------
    flow
        The value of each arc, as [from, to].
    shares
        Each node's share of the capacity, from `load_shares`.
    is_required
        Whether each node must be served.
    rng
        Chooses the order of the tasks from which sets are grown.

    Returns
    -------
    Flags
        The members, as [set, node]. Each set holds a required task.
    """
    nodes = len(flow)
    seeds = rng.permutation(nodes - 1) + 1
    sets = np.zeros((min(MAX_SETS, nodes - 1), nodes), dtype=bool)
    grow_sets(flow + flow.T, shares, is_required, seeds, sets, np.zeros(nodes))
    return np.unique(sets[sets.any(axis=1)], axis=0)


@kernel
def grow_sets(
    edge_flow: Floats,
    shares: Floats,
    is_required: Flags,
    seeds: Ints,
    sets: Flags,
    flow_to_set: Floats,
) -> None:
    """Fill the rows of `sets` with the most violated set that grows from each seed."""
    row = 0
    for seed in seeds:
        members = sets[row]
        size = len(shares) // 2 + 1
        # The first pass finds the best size, and the second pass stops there. A size
        # of 0 leaves the row empty.
        for _ in range(2):
            size = grow_set(
                edge_flow, shares, is_required, seed, size, members, flow_to_set
            )
        if size > 0:
            row += 1
        if row == len(sets):
            return


@subroutine
def grow_set(
    edge_flow: Floats,
    shares: Floats,
    is_required: Flags,
    seed: int,
    max_size: int,
    members: Flags,
    flow_to_set: Floats,
) -> int:
    """Grow `members` from the seed, always by the task with the most flow to them.

    Return the size at which the cut was most violated, or 0 if it never was.
    `flow_to_set` is scratch space.
    """
    members[:] = False
    flow_to_set[:] = 0.0
    size = 0
    flow_inside = 0.0
    load = 0.0
    has_required = False
    best_size = 0
    best_violation = MIN_VIOLATION
    task = seed
    while task and size < max_size:
        members[task] = True
        size += 1
        load += shares[task]
        has_required |= is_required[task]
        flow_inside += flow_to_set[task] + edge_flow[task, task] / 2
        # Each task is entered once, so the set is entered size - flow_inside times.
        violation = flow_inside - size + max(np.ceil(load - LOAD_TOLERANCE), 1)
        if has_required and violation > best_violation + MIN_IMPROVEMENT:
            best_violation = violation
            best_size = size

        next_task = 0
        most_flow = ZERO_TOLERANCE
        for other in range(1, len(shares)):
            flow_to_set[other] += edge_flow[task, other]
            if flow_to_set[other] > most_flow and not members[other]:
                next_task = other
                most_flow = flow_to_set[other]
        task = next_task
    return best_size
