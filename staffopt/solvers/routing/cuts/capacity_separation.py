"""Sets of tasks that a fractional solution enters less often than their load needs (Laporte et al., 1985)."""

import numpy as np

from staffopt.core.jit.decorators import kernel
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats, Ints

SEEDS = 150  # tasks from which a set is grown, in one round
LEAST_VIOLATION = 0.05


def load_shares(data: RoutingData) -> Floats:
    """By node, its share of the largest capacity, or 0 if it may be left out."""
    return np.where(
        data.penalty == np.inf,
        data.demand / (data.types.capacity.max(initial=0) or np.inf),
        0,
    )


def routes_needed(sets: Flags, shares: Floats) -> Floats:
    """For sets that each hold a task which must be served."""
    return np.maximum(np.ceil(sets @ shares - 1e-6), 1)


def overloaded_sets(
    flow: Floats, shares: Floats, must: Flags, rng: np.random.Generator
) -> Flags:
    """[set, node]. Each holds a task that must be served."""
    nodes = len(flow)
    found = np.zeros((min(SEEDS, nodes - 1), nodes), dtype=bool)
    grow_sets(
        flow + flow.T,
        shares,
        must,
        rng.permutation(nodes - 1) + 1,
        found,
        np.zeros(nodes),
    )
    return np.unique(found[found.any(axis=1)], axis=0)


@kernel
def grow_sets(
    between: Floats,
    demand: Floats,
    must: Flags,
    seeds: Ints,
    found: Flags,
    pull: Floats,
) -> None:
    """From each seed, take in the task that is most tied to the set, and keep the set that breaks its cut most."""
    row = 0
    for seed in seeds:
        members, best_size, best = found[row], 0, LEAST_VIOLATION
        for _ in range(2):  # once to find the best size, and once more to stop there
            members[:], pull[:] = False, 0.0
            task, size, inside, load, has_must, limit = (
                seed,
                0,
                0.0,
                0.0,
                False,
                best_size or len(demand) // 2 + 1,
            )
            while task and size < limit:
                members[task], size, load, has_must = (
                    True,
                    size + 1,
                    load + demand[task],
                    has_must or must[task],
                )
                inside += pull[task] + between[task, task] / 2
                violation = inside - size + max(np.ceil(load - 1e-6), 1)
                if has_must and violation > best + 1e-3:
                    best, best_size = violation, size
                newest, task, strongest = task, 0, 1e-6
                for other in range(1, len(demand)):
                    pull[other] += between[newest, other]
                    if pull[other] > strongest and not members[other]:
                        task, strongest = other, pull[other]
            if best_size == 0:
                members[:] = False
                break
        row += best_size > 0
        if row == len(found):
            return
