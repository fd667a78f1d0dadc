"""Our search for workforce planning: annealing over who does what, with a moving price on hours that are lacking."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import below, inlined, kernel
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.heuristics.assignment import require_cells
from staffopt.heuristics.workforce.forest import (
    Forest,
    empty_forest,
    share_all_hours,
    share_hours,
    toggle,
)
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce

HOT, COLD = 0.2, 0.015  # temperatures, as shares of the spread of a job's costs
FROM_A_START = 0.02, 0.002
MOVES = 100  # in one iteration
REVIEW = 500  # moves between adjustments of the price, unless the run is short
LONGEST_MOVE = 64
TRADE_TRIES = 8
NONE = -1


class Status(Record):
    lacking: float  # hours
    price: float  # of an hour that is lacking
    least_price: float
    hot: float = HOT
    cold: float = COLD
    cost: float = 0.0
    best: float = np.inf


class Walk(NamedTuple):
    pair_of: Ints  # [worker, job], or NONE
    first: Ints  # node v's pairs are options[first[v]:first[v + 1]]
    options: Ints
    max_workers: int
    spread: float
    vacancy_cost: float  # of a job that nobody has
    move: Ints  # the pairs that it toggles
    status: Status
    best_hours: Floats


def search(instance: Workforce, run: Run) -> Outcome:
    total = MOVES * (
        100 * len(instance.pair_cost) if run.iterations is None else run.iterations
    )
    return anneal_for(
        instance,
        run,
        total,
        start=None if run.start is None else pairs_of(instance, run.start),
    )


def pairs_of(instance: Workforce, solution: Solution) -> Ints:
    jobs = len(instance.jobs)
    held = solution.column("worker") * jobs + solution.column("job")
    return np.flatnonzero(
        np.isin(instance.pair_worker * jobs + instance.pair_job, held)
    )


def anneal_for(
    instance: Workforce,
    run: Run,
    total: int,
    weights: Ints | None = None,
    start: Ints | None = None,
) -> Outcome:
    """A pair is proposed in proportion to its sampling weight, which is one unless given.

    The pairs of a start need not make a whole plan. The walk then stays cool, and lacking hours dear, so as not to
    lose it.
    """
    if not instance.job_hours.any():
        return Outcome(Solution(instance, worker=[], job=[], hours=[]))
    if not len(instance.pair_cost):
        return Outcome()
    forest = empty_forest(instance)
    walk = _new_walk(
        instance,
        forest,
        np.repeat(
            np.arange(len(instance.pair_cost)), 1 if weights is None else weights
        ),
    )
    if start is not None:
        walk.status.hot, walk.status.cold = FROM_A_START
        walk.status.price = walk.status.least_price = walk.spread / 2
        begin_with(forest, walk, start)
    for first, count in run.schedule(total):
        anneal(forest, walk, first, count, total, run.rng)
        run.record(walk.status.best)
    if walk.status.best == np.inf:
        return Outcome()
    used = walk.best_hours > 0
    return Outcome(
        Solution(
            instance,
            worker=instance.pair_worker[used],
            job=instance.pair_job[used],
            hours=walk.best_hours[used],
        )
    )


def _new_walk(instance: Workforce, forest: Forest, draws: Ints) -> Walk:
    require_cells(len(instance.workers) * len(instance.jobs))
    pair_of = np.full((len(instance.workers), len(instance.jobs)), NONE)
    pair_of[instance.pair_worker[draws], instance.pair_job[draws]] = draws
    stint = np.maximum(instance.job_hours, instance.min_hours)[instance.pair_job]
    whole = instance.pair_cost * (stint if instance.hourly else 1)
    cheapest = np.full(len(instance.jobs), np.inf)
    np.minimum.at(cheapest, instance.pair_job, whole)
    # Medians, so that a prohibitive cost does not set the temperature
    spread = (
        float(np.median(whole - cheapest[instance.pair_job]) + 0.2 * np.median(whole))
        or float(whole.max())
        or 1.0
    )
    return Walk(
        pair_of=pair_of,
        first=np.append(
            0,
            np.cumsum(
                np.bincount(forest.ends[draws].ravel(), minlength=len(forest.degree))
            ),
        ),
        options=draws[np.argsort(forest.ends[draws].ravel(), kind="stable") // 2],
        max_workers=instance.max_workers,
        spread=spread,
        vacancy_cost=2 * float(whole.max()) + spread,
        move=np.zeros(LONGEST_MOVE, np.int64),
        status=Status(
            lacking=instance.job_hours.sum(),
            price=spread / instance.job_hours.mean(),
            least_price=1e-9 * spread,
        ),
        best_hours=np.zeros(len(whole)),
    )


@kernel
def begin_with(forest: Forest, walk: Walk, pairs: Ints) -> None:
    """Leave out any that would close a cycle, or break a limit."""
    for pair in pairs:
        worker = forest.ends[pair, 0]
        toggle(forest, pair)
        forest.counts.stamp += 1
        is_allowed = (
            forest.counts.hired <= walk.max_workers
            and forest.degree[worker] <= forest.room[worker]
        )
        if not is_allowed or share_hours(forest, worker)[0] == np.inf:
            toggle(forest, pair)


@kernel
def anneal(
    forest: Forest,
    walk: Walk,
    first: int,
    count: int,
    total: int,
    rng: np.random.Generator,
) -> None:
    status, temperature, review = walk.status, 0.0, min(REVIEW, 1 + total // 1000)
    for iteration in range(first, first + count):
        if iteration == first or iteration % review == 0:
            temperature = (
                walk.spread
                * status.hot
                * (status.cold / status.hot)
                ** ((iteration - iteration % review) / total)
            )
        if iteration % review == 0:
            status.cost, status.lacking = share_all_hours(forest)
            status.price *= 1.02 if status.lacking else 0.98
            status.price = min(max(status.price, status.least_price), 1e9 * walk.spread)
        length = propose(forest, walk, rng)
        moved = length > 0 and try_move(
            forest, walk, length, -temperature * np.log(1 - rng.random())
        )
        if (
            moved
            and status.lacking < 1e-7
            and status.cost < status.best - 1e-9 * walk.spread
        ):
            status.cost, status.lacking = share_all_hours(forest)
            if status.lacking == 0 and status.cost < status.best:
                status.best = status.cost
                for pair in range(len(forest.hours)):
                    walk.best_hours[pair] = forest.hours[pair] * forest.assigned[pair]


@inlined
def try_move(forest: Forest, walk: Walk, length: int, allowance: float) -> bool:
    move, status = walk.move, walk.status
    if (
        not forest.hourly and status.lacking < 1e-7
    ):  # nothing but its cost can speak for the move
        change = 0.0
        for index in range(length):
            change += (
                -forest.cost[move[index]]
                if forest.assigned[move[index]]
                else forest.cost[move[index]]
            )
        if change > allowance:
            return False
    cost, lacking, vacant = around(forest, move, length)
    for index in range(length):
        toggle(forest, move[index])
    allowed = forest.counts.hired <= walk.max_workers
    for index in range(length):
        allowed &= (
            forest.degree[forest.ends[move[index], 0]]
            <= forest.room[forest.ends[move[index], 0]]
        )
    if allowed:
        new_cost, new_lacking, new_vacant = around(forest, move, length)
        if (
            new_cost
            - cost
            + status.price * (new_lacking - lacking)
            + walk.vacancy_cost * (new_vacant - vacant)
            <= allowance
        ):
            status.cost += new_cost - cost
            status.lacking += new_lacking - lacking
            return True
    for index in range(length - 1, -1, -1):
        toggle(forest, move[index])
    return False


@inlined
def around(forest: Forest, move: Ints, length: int) -> tuple[float, float, int]:
    """The sums over every tree that the move touches."""
    forest.counts.stamp += 1
    cost, lacking, vacant = 0.0, 0.0, 0
    for end in range(2 * length):
        tree = share_hours(forest, forest.ends[move[end // 2], end % 2])
        cost, lacking, vacant = cost + tree[0], lacking + tree[1], vacant + tree[2]
    return cost, lacking, vacant


@inlined
def propose(forest: Forest, walk: Walk, rng: np.random.Generator) -> int:
    """Fill `walk.move` around a random pair, and return its length."""
    move, draw = walk.move, rng.random()
    new = walk.options[below(rng, len(walk.options))]
    worker, job = forest.ends[new, 0], forest.ends[new, 1]
    move[0], length = new, 1
    if forest.assigned[new]:
        return 1
    old = held_pair(forest, job, rng)
    if (
        old == NONE or draw < 0.2
    ):  # the worker joins the job; otherwise they take it over
        former = NONE
    else:
        former, move[1], length = forest.ends[old, 0], old, 2
    if forest.degree[worker] == 0:
        return (
            length
            if former == NONE or draw < 0.6
            else replace_worker(forest, walk, former, worker, rng)
        )
    if 0.1 < draw < 0.3:
        return length
    # To make room, the worker gives up a job: to the former holder, to anyone, or to those who share it.
    given_up = held_pair(forest, worker, rng)
    other_job, move[length] = forest.ends[given_up, 1], given_up
    if draw > 0.5:
        taker = (
            walk.pair_of[former, other_job - forest.workers] if former != NONE else NONE
        )
    elif draw > 0.35 or draw < 0.05:
        taker = any_pair(walk, other_job, rng)
    else:
        return length + 1 if forest.degree[other_job] > 1 else 0
    move[length + 1] = taker
    return 0 if taker == NONE or forest.assigned[taker] else length + 2


@inlined
def replace_worker(
    forest: Forest, walk: Walk, former: int, worker: int, rng: np.random.Generator
) -> int:
    """Hire one worker for another. A job that the new one cannot do is traded with a third for one they can."""
    move, length = walk.move, 0
    for place in range(min(forest.degree[former], LONGEST_MOVE // 4)):
        old = forest.held[former, place]
        job = forest.ends[old, 1] - forest.workers
        move[length], move[length + 1], length = (
            old,
            walk.pair_of[worker, job],
            length + 2,
        )
        for _ in range(TRADE_TRIES):
            if move[length - 1] != NONE:
                break
            new = any_pair(walk, worker, rng)
            traded = held_pair(forest, forest.ends[new, 1], rng)
            if (
                traded != NONE
                and forest.ends[traded, 0] != former
                and walk.pair_of[forest.ends[traded, 0], job] != NONE
            ):
                move[length - 1], move[length], move[length + 1] = (
                    new,
                    traded,
                    walk.pair_of[forest.ends[traded, 0], job],
                )
                length += 2
        if move[length - 1] == NONE:
            length -= 1
    return length


@inlined
def held_pair(forest: Forest, node: int, rng: np.random.Generator) -> int:
    return (
        forest.held[node, below(rng, forest.degree[node])]
        if forest.degree[node]
        else NONE
    )


@inlined
def any_pair(walk: Walk, node: int, rng: np.random.Generator) -> int:
    return walk.options[
        walk.first[node] + below(rng, walk.first[node + 1] - walk.first[node])
    ]
