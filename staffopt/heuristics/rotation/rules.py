"""Klimek's two methods (section 5): random ranks with the Hungarian method, and the priority rule in use."""

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.assignment import assign, require_cells
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Floats, Ints


def random_rank(instance: Rotation, run: Run) -> Outcome:
    """A heuristic, as the paper's abstract says: a sum of ranks need not order rosters as their penalties do."""
    workers, posts = len(instance.workers), int(instance.post_count.sum())
    size = max(workers, posts)
    require_cells(size * size)
    if not size:
        return Outcome(instance.solution_of(np.zeros(0, np.int64)))
    post_of_column = np.repeat(
        np.arange(len(instance.posts) + 1), [*instance.post_count, size - posts]
    )
    penalty = np.full((size, size), np.inf)
    penalty[:workers] = penalty_matrix(instance, post_of_column, idle_cost=np.inf)
    columns = assign(random_ranks(penalty, run.rng), run)[:workers]
    qualified = penalty[np.arange(workers), columns] < np.inf
    return Outcome(
        instance.solution_of(np.where(qualified, post_of_column[columns], -1))
    )


def random_ranks(penalty: Floats, rng: np.random.Generator) -> Floats:
    """Tables 4 and 5: the numbers 0 to n^2 - 1 in the order of the penalties, and at random among equal ones."""
    ranks = np.empty(penalty.size)
    ranks[np.lexsort((rng.random(penalty.size), penalty.ravel()))] = np.arange(
        penalty.size
    )
    return ranks.reshape(penalty.shape)


def priority(instance: Rotation, run: Run) -> Outcome:
    """The least qualified worker first, each to the open post with the fewest candidates left; ties at random.

    The paper says only that the workers' random order heeds their numbers of qualifications. This order is our guess.
    """
    qualified = (
        penalty_matrix(instance, np.arange(len(instance.posts)), idle_cost=np.inf)
        < np.inf
    )
    vacancies, candidates = instance.post_count.copy(), qualified.sum(axis=0)
    post_of = np.full(len(instance.workers), -1)
    for worker in np.lexsort((run.rng.random(len(post_of)), qualified.sum(axis=1))):
        if len(posts := np.flatnonzero(qualified[worker] & (vacancies > 0))):
            post_of[worker] = posts[
                (candidates[posts] + run.rng.random(len(posts))).argmin()
            ]
            vacancies[post_of[worker]] -= 1
        candidates -= qualified[worker]
    return Outcome(instance.solution_of(post_of))


def penalty_matrix(
    instance: Rotation, post_of_column: Ints, idle_cost: float
) -> Floats:
    """Table 3: a row a worker and a column a post, infinite where unqualified. The type after the last is 'idle'."""
    require_cells(len(instance.workers) * max(len(post_of_column), len(instance.posts)))
    by_type = np.full((len(instance.workers), len(instance.posts) + 1), np.inf)
    by_type[:, -1] = idle_cost
    by_type[instance.pair_worker, instance.pair_post] = instance.pair_penalty
    return by_type[:, post_of_column]
