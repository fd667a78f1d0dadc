"""Our search for workforce planning: simulated annealing over the assigned pairs.

Jobs may lack hours during the search, at a price for each hour of shortfall. The price
rises while the plan has a shortfall, and falls while it has none.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.heuristics.workforce.forest import (
    WORKER,
    Forest,
    Score,
    empty_forest,
    share_all_hours,
    share_hours,
    toggle,
)
from staffopt.heuristics.workforce.moves import Neighbourhood, neighbourhood_of, propose
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce

ITERATIONS_PER_PAIR = 100
MOVES_PER_ITERATION = 100

# The cost scale is a pair's typical excess over the cheapest pair of its job, plus this
# share of a pair's typical cost.
TYPICAL_COST_SHARE = 0.2

# The first and last temperatures, as shares of the cost scale
HOT = 0.2
COLD = 0.015
HOT_WITH_START = 0.02
COLD_WITH_START = 0.002

# The price and the temperature are updated after so many moves, or more often if a run
# would otherwise have fewer updates than FEWEST_UPDATES.
MOVES_PER_UPDATE = 500
FEWEST_UPDATES = 1000
PRICE_RISE = 1.02
PRICE_FALL = 0.98

# These three are shares of the cost scale.
LEAST_PRICE = 1e-9
HIGHEST_PRICE = 1e9
IMPROVEMENT_TOLERANCE = 1e-9

# The running total of the shortfall drifts, so fewer hours than this may be none.
DRIFT_TOLERANCE = 1e-7


class Status(Record):
    """The numbers that describe a run and its progress."""

    shortfall: float  # of the current plan, in hours
    price: float  # of an hour of shortfall
    least_price: float
    hot: float = HOT
    cold: float = COLD
    cost: float = 0.0  # of the current plan
    best_cost: float = np.inf


class Walk(NamedTuple):
    """The state of one run, apart from its current plan."""

    moves: Neighbourhood
    max_workers: int
    cost_scale: float
    vacancy_cost: float  # the penalty for a job without any worker
    status: Status
    best_hours: Floats  # by pair


def search(instance: Workforce, run: Run) -> Outcome:
    """Search for a cheap plan by simulated annealing."""
    iterations = run.iterations
    if iterations is None:
        iterations = ITERATIONS_PER_PAIR * len(instance.pair_cost)
    start = None if run.start is None else pairs_of(instance, run.start)
    return anneal_for(instance, run, MOVES_PER_ITERATION * iterations, start=start)


def pairs_of(instance: Workforce, solution: Solution) -> Ints:
    """Return the indices of the pairs that a solution assigns."""
    jobs = len(instance.jobs)
    assigned_keys = solution.column("worker") * jobs + solution.column("job")
    pair_keys = instance.pair_worker * jobs + instance.pair_job
    return np.flatnonzero(np.isin(pair_keys, assigned_keys))


def anneal_for(
    instance: Workforce,
    run: Run,
    total: int,
    weights: Ints | None = None,
    start: Ints | None = None,
) -> Outcome:
    """Cool once, and return the best feasible plan that was met.

    Parameters
    ----------
    instance
        The instance to solve.
    run
        The time limit and the random numbers.
    total
        The number of moves to try.
    weights
        Each pair is proposed in proportion to its weight. By default all are equal.
    start
        Pairs to begin with, which need not make a complete plan. So as not to lose
        them, the search then stays cool and keeps the price of a shortfall high.
    """
    if not instance.job_hours.any():
        return Outcome(Solution(instance, worker=[], job=[], hours=[]))
    if not len(instance.pair_cost):
        return Outcome()

    forest = empty_forest(instance)
    walk = _new_walk(instance, neighbourhood_of(forest, weights))
    status = walk.status
    if start is not None:
        status.hot = HOT_WITH_START
        status.cold = COLD_WITH_START
        status.price = status.least_price = walk.cost_scale / 2
        assign_start(forest, walk, start)

    for first, count in run.schedule(total):
        anneal(forest, walk, first, count, total, run.rng)
        run.record(status.best_cost)
    if status.best_cost == np.inf:
        return Outcome()

    is_assigned = walk.best_hours > 0
    solution = Solution(
        instance,
        worker=instance.pair_worker[is_assigned],
        job=instance.pair_job[is_assigned],
        hours=walk.best_hours[is_assigned],
    )
    return Outcome(solution)


def _new_walk(instance: Workforce, moves: Neighbourhood) -> Walk:
    # A pair's full cost is what it costs if its worker does the job alone.
    full_cost = instance.pair_cost
    if instance.hourly:
        hours = np.maximum(instance.job_hours, instance.min_hours)
        full_cost = full_cost * hours[instance.pair_job]
    cost_scale = _cost_scale(instance, full_cost)
    return Walk(
        moves=moves,
        max_workers=instance.max_workers,
        cost_scale=cost_scale,
        vacancy_cost=2 * float(full_cost.max()) + cost_scale,
        status=Status(
            shortfall=instance.job_hours.sum(),
            price=cost_scale / instance.job_hours.mean(),
            least_price=LEAST_PRICE * cost_scale,
        ),
        best_hours=np.zeros(len(full_cost)),
    )


def _cost_scale(instance: Workforce, full_cost: Floats) -> float:
    """Return a positive number that is typical of a move's change in cost."""
    cheapest = np.full(len(instance.jobs), np.inf)
    np.minimum.at(cheapest, instance.pair_job, full_cost)
    excess = full_cost - cheapest[instance.pair_job]
    # Medians keep a prohibitive cost from setting the temperature.
    scale = np.median(excess) + TYPICAL_COST_SHARE * np.median(full_cost)
    return float(scale or full_cost.max() or 1.0)


@kernel
def assign_start(forest: Forest, walk: Walk, pairs: Ints) -> None:
    """Assign these pairs, except any that would close a cycle or break a limit."""
    for pair in pairs:
        worker = forest.ends[pair, WORKER]
        toggle(forest, pair)
        forest.counts.stamp += 1
        is_within_limits = (
            forest.counts.hired <= walk.max_workers
            and forest.degree[worker] <= forest.max_degree[worker]
        )
        if not is_within_limits or share_hours(forest, worker).cost == np.inf:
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
    """Try `count` of the run's `total` moves, from move `first` on."""
    status = walk.status
    period = min(MOVES_PER_UPDATE, 1 + total // FEWEST_UPDATES)
    tolerance = IMPROVEMENT_TOLERANCE * walk.cost_scale
    temperature = 0.0
    for number in range(first, first + count):
        since_update = number % period
        if number == first or since_update == 0:
            progress = (number - since_update) / total
            cooling = (status.cold / status.hot) ** progress
            temperature = walk.cost_scale * status.hot * cooling
        if since_update == 0:
            update_price(forest, walk)

        length = propose(forest, walk.moves, rng)
        if length == 0:
            continue
        allowance = -temperature * np.log(1 - rng.random())
        if (
            try_move(forest, walk, length, allowance)
            and status.shortfall < DRIFT_TOLERANCE
            and status.cost < status.best_cost - tolerance
        ):
            keep_if_best(forest, walk)


@inlined
def update_price(forest: Forest, walk: Walk) -> None:
    """Recompute the running totals, and adjust the price of a shortfall."""
    status = walk.status
    status.cost, status.shortfall = share_all_hours(forest)
    price = status.price * (PRICE_RISE if status.shortfall else PRICE_FALL)
    status.price = min(max(price, status.least_price), HIGHEST_PRICE * walk.cost_scale)


@inlined
def keep_if_best(forest: Forest, walk: Walk) -> None:
    """Recompute the running totals, and keep the plan if it is feasible and best."""
    status = walk.status
    status.cost, status.shortfall = share_all_hours(forest)
    if status.shortfall == 0 and status.cost < status.best_cost:
        status.best_cost = status.cost
        for pair in range(len(forest.hours)):
            walk.best_hours[pair] = forest.hours[pair] if forest.assigned[pair] else 0.0


@inlined
def try_move(forest: Forest, walk: Walk, length: int, allowance: float) -> bool:
    """Make the proposed move if it is acceptable, and return whether it was.

    It must keep the limits, and raise the penalised cost by at most the allowance.
    """
    move = walk.moves.move[:length]
    status = walk.status

    # With fixed costs and no shortfall, the pairs' costs alone can rule a move out.
    if not forest.hourly and status.shortfall < DRIFT_TOLERANCE:
        change = 0.0
        for pair in move:
            change += -forest.cost[pair] if forest.assigned[pair] else forest.cost[pair]
        if change > allowance:
            return False

    old = score_around(forest, move)
    for pair in move:
        toggle(forest, pair)
    is_within_limits = forest.counts.hired <= walk.max_workers
    for pair in move:
        worker = forest.ends[pair, WORKER]
        is_within_limits &= forest.degree[worker] <= forest.max_degree[worker]

    if is_within_limits:
        new = score_around(forest, move)
        extra_cost = new.cost - old.cost
        extra_shortfall = new.shortfall - old.shortfall
        change = extra_cost + status.price * extra_shortfall
        change += walk.vacancy_cost * (new.vacant - old.vacant)
        if change <= allowance:
            status.cost += extra_cost
            status.shortfall += extra_shortfall
            return True

    for index in range(length - 1, -1, -1):
        toggle(forest, move[index])
    return False


@inlined
def score_around(forest: Forest, move: Ints) -> Score:
    """Return the total score of the trees that a move's pairs touch."""
    forest.counts.stamp += 1
    cost = 0.0
    shortfall = 0.0
    vacant = 0
    for end in range(2 * len(move)):
        score = share_hours(forest, forest.ends[move[end // 2], end % 2])
        cost += score.cost
        shortfall += score.shortfall
        vacant += score.vacant
    return Score(cost, shortfall, vacant)
