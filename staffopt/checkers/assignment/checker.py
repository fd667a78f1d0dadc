"""The checker of the assignment problem."""

import math

from staffopt.checkers.verdict import Verdict, Violation, pair_positions, repeats
from staffopt.core.errors import counted
from staffopt.instances.assignment import Assignment
from staffopt.instances.solution import Solution


def check(instance: Assignment, solution: Solution) -> Verdict:
    """Return the rules that an assignment breaks, and its cost."""
    workers = solution.column("worker")
    posts = solution.column("post")
    pairs = pair_positions(workers, posts, instance.pair_worker, instance.pair_post)
    is_forbidden = pairs < 0

    violations = []
    for i, j in zip(workers[is_forbidden], posts[is_forbidden], strict=True):
        message = f"{instance.workers[i]} is not allowed at {instance.posts[j]}"
        violations.append(Violation("allowed", message))
    for name, count in repeats(workers, instance.workers):
        violations.append(Violation("one_post", f"{name} has {count} posts"))
    for name, count in repeats(posts, instance.posts):
        violations.append(Violation("one_worker", f"{name} has {count} workers"))
    if len(pairs) != instance.count:
        made = counted(len(pairs), "pair")
        message = f"the solution has {made}, and must have {instance.count}"
        violations.append(Violation("pair_count", message))

    if is_forbidden.any():
        return Verdict(None, tuple(violations))
    return Verdict(math.fsum(instance.pair_cost[pairs]), tuple(violations))
