"""The moves of the workforce search.

A move is a short list of pairs to toggle. Each move is built around a random pair, and
need not be feasible: the search tests that. Workers and jobs are nodes of the forest.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import below, inlined
from staffopt.heuristics.assignment import require_cells
from staffopt.heuristics.workforce.forest import JOB, NONE, WORKER, Forest
from staffopt.instances.schema import Ints

LONGEST_MOVE = 64
# Replacing a worker toggles up to four pairs for each of the worker's jobs.
MOST_JOBS_HANDED_OVER = LONGEST_MOVE // 4
TRADE_TRIES = 8

# One random number from 0 to 1 decides the shape of a move, by these thresholds.
# Below this, the worker shares the job with its holders, and otherwise takes it over.
SHARE_JOB_BELOW = 0.2
# From this on, a newly hired worker takes over all jobs of the former holder.
REPLACE_WORKER_FROM = 0.6
# Between these two, a hired worker keeps their other jobs, and otherwise gives one up.
KEEP_JOBS_ABOVE = 0.1
KEEP_JOBS_BELOW = 0.3
# Above this, the job that is given up goes to the former holder, which makes a swap.
SWAP_ABOVE = 0.5
# Between these two, it is left to the workers who share it. Otherwise anyone gets it.
LEAVE_FROM = 0.05
LEAVE_UP_TO = 0.35


class Neighbourhood(NamedTuple):
    """The pairs that a move may assign, and the move that was last proposed."""

    pair_of: Ints  # [worker, job], or NONE; here jobs count from zero
    first: Ints  # Node v's pairs are options[first[v]:first[v + 1]].
    options: Ints
    move: Ints


def neighbourhood_of(forest: Forest, weights: Ints | None) -> Neighbourhood:
    """Return a neighbourhood that proposes pairs in proportion to integer weights."""
    nodes = len(forest.degree)
    jobs = nodes - forest.workers
    require_cells(forest.workers * jobs)
    pairs = np.arange(len(forest.cost))
    if weights is not None:
        pairs = np.repeat(pairs, weights)
    ends = forest.ends[pairs]

    pair_of = np.full((forest.workers, jobs), NONE)
    pair_of[ends[:, WORKER], ends[:, JOB] - forest.workers] = pairs
    options_by_node = np.bincount(ends.ravel(), minlength=nodes)
    ends_by_node = np.argsort(ends.ravel(), kind="stable")
    return Neighbourhood(
        pair_of=pair_of,
        first=np.append(0, np.cumsum(options_by_node)),
        options=pairs[ends_by_node // 2],
        move=np.zeros(LONGEST_MOVE, np.int64),
    )


@inlined
def propose(forest: Forest, moves: Neighbourhood, rng: np.random.Generator) -> int:
    """Write a random move to `moves.move`, and return its length, which may be 0."""
    draw = rng.random()
    new_pair = moves.options[below(rng, len(moves.options))]
    moves.move[0] = new_pair
    length = 1
    if forest.assigned[new_pair]:
        return length  # The move releases the pair.

    worker = forest.ends[new_pair, WORKER]
    old_pair = random_assigned_pair(forest, forest.ends[new_pair, JOB], rng)
    former_holder = NONE
    if old_pair != NONE and draw >= SHARE_JOB_BELOW:
        former_holder = forest.ends[old_pair, WORKER]
        moves.move[1] = old_pair
        length = 2

    if forest.degree[worker] == 0:
        if former_holder != NONE and draw >= REPLACE_WORKER_FROM:
            return replace_worker(forest, moves, former_holder, worker, rng)
        return length
    if KEEP_JOBS_ABOVE < draw < KEEP_JOBS_BELOW:
        return length
    return give_up_a_job(forest, moves, length, worker, former_holder, draw, rng)


@inlined
def give_up_a_job(
    forest: Forest,
    moves: Neighbourhood,
    length: int,
    worker: int,
    former_holder: int,
    draw: float,
    rng: np.random.Generator,
) -> int:
    """Extend a move so that the worker gives up a random job, and return its length.

    The length is 0 if nobody is found to do that job.
    """
    given_up = random_assigned_pair(forest, worker, rng)
    job = forest.ends[given_up, JOB]
    moves.move[length] = given_up
    if LEAVE_FROM <= draw <= LEAVE_UP_TO:
        is_shared = forest.degree[job] > 1
        return length + 1 if is_shared else 0

    if draw <= SWAP_ABOVE:
        taken_up = random_pair(moves, job, rng)
    elif former_holder != NONE:
        taken_up = moves.pair_of[former_holder, job - forest.workers]
    else:
        return 0
    if taken_up == NONE or forest.assigned[taken_up]:
        return 0
    moves.move[length + 1] = taken_up
    return length + 2


@inlined
def replace_worker(
    forest: Forest,
    moves: Neighbourhood,
    old_worker: int,
    new_worker: int,
    rng: np.random.Generator,
) -> int:
    """Write a move that hands a worker's jobs to a new worker, and return its length.

    A job that the new worker cannot do is traded with a third worker, for a job that
    the new worker can do. If no trade is found, the job is only released.
    """
    move = moves.move
    length = 0
    for index in range(min(forest.degree[old_worker], MOST_JOBS_HANDED_OVER)):
        old_pair = forest.pairs_at[old_worker, index]
        takers = moves.pair_of[:, forest.ends[old_pair, JOB] - forest.workers]
        move[length] = old_pair
        length += 1
        if takers[new_worker] != NONE:
            move[length] = takers[new_worker]
            length += 1
            continue

        for _ in range(TRADE_TRIES):
            new_pair = random_pair(moves, new_worker, rng)
            traded_pair = random_assigned_pair(forest, forest.ends[new_pair, JOB], rng)
            if traded_pair == NONE:
                continue
            third_worker = forest.ends[traded_pair, WORKER]
            if third_worker != old_worker and takers[third_worker] != NONE:
                move[length] = new_pair
                move[length + 1] = traded_pair
                move[length + 2] = takers[third_worker]
                length += 3
                break
    return length


@inlined
def random_assigned_pair(forest: Forest, node: int, rng: np.random.Generator) -> int:
    """Return one of a node's assigned pairs, or NONE if it has none."""
    if forest.degree[node] == 0:
        return NONE
    return forest.pairs_at[node, below(rng, forest.degree[node])]


@inlined
def random_pair(moves: Neighbourhood, node: int, rng: np.random.Generator) -> int:
    """Return one of a node's pairs, whether it is assigned or not."""
    options = moves.first[node + 1] - moves.first[node]
    return moves.options[moves.first[node] + below(rng, options)]
