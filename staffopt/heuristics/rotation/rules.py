"""Klimek's two methods (section 5): random ranks, and the priority rule in use."""

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.assignment import assign, require_cells
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Floats, Ints

IDLE = -1  # the post of a worker who gets none


def random_rank(instance: Rotation, run: Run) -> Outcome:
    """Draw a roster by the Hungarian method on random ranks of the penalties.

    This is a heuristic, as the paper's abstract says, because sums of ranks need not
    order rosters as their penalties do.
    """
    workers = len(instance.workers)
    places = int(instance.post_count.sum())
    size = max(workers, places)
    require_cells(size * size)
    if not size:
        return Outcome(instance.solution_of(np.zeros(0, np.int64)))

    # Each place is a column. Further rows or columns make the matrix square.
    columns_by_post = [*instance.post_count, size - places]
    post_of_column = np.repeat(np.arange(len(columns_by_post)), columns_by_post)
    penalty = np.full((size, size), np.inf)
    penalty[:workers] = penalty_matrix(instance, post_of_column, idle_cost=np.inf)

    column_of = assign(random_ranks(penalty, run.rng), run)[:workers]
    is_qualified = penalty[np.arange(workers), column_of] < np.inf
    post_of = np.where(is_qualified, post_of_column[column_of], IDLE)
    return Outcome(instance.solution_of(post_of))


def random_ranks(penalty: Floats, rng: np.random.Generator) -> Floats:
    """Rank the penalties from 0 to n^2 - 1, with ties at random (Tables 4 and 5)."""
    tie_breaker = rng.random(penalty.size)
    order = np.lexsort((tie_breaker, penalty.ravel()))
    ranks = np.empty(penalty.size)
    ranks[order] = np.arange(penalty.size)
    return ranks.reshape(penalty.shape)


def priority(instance: Rotation, run: Run) -> Outcome:
    """Give each worker in turn the open post that has the fewest candidates left.

    Workers with fewer qualifications come first, and all ties are broken at random.
    This order is our guess: the paper says only that the workers' random order heeds
    their numbers of qualifications.
    """
    all_posts = np.arange(len(instance.posts))
    is_qualified = penalty_matrix(instance, all_posts, idle_cost=np.inf) < np.inf
    vacancies = instance.post_count.copy()
    candidates = is_qualified.sum(axis=0)
    post_of = np.full(len(instance.workers), IDLE)

    tie_breaker = run.rng.random(len(post_of))
    for worker in np.lexsort((tie_breaker, is_qualified.sum(axis=1))):
        open_posts = np.flatnonzero(is_qualified[worker] & (vacancies > 0))
        if len(open_posts):
            keys = candidates[open_posts] + run.rng.random(len(open_posts))
            post = open_posts[keys.argmin()]
            post_of[worker] = post
            vacancies[post] -= 1
        candidates -= is_qualified[worker]
    return Outcome(instance.solution_of(post_of))


def penalty_matrix(
    instance: Rotation, post_of_column: Ints, idle_cost: float
) -> Floats:
    """Return each worker's penalty in each column, as in the paper's Table 3.

    The penalty is infinite where the worker is not qualified. In `post_of_column`, the
    index after the last post stands for being idle.
    """
    workers = len(instance.workers)
    posts = len(instance.posts)
    require_cells(workers * max(len(post_of_column), posts))
    by_post = np.full((workers, posts + 1), np.inf)
    by_post[:, posts] = idle_cost
    by_post[instance.pair_worker, instance.pair_post] = instance.pair_penalty
    return by_post[:, post_of_column]
