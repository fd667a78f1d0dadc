"""Is this a valid assignment, and what does it cost?"""

import math

from staffopt.checkers.verdict import Verdict, Violation, pair_positions, repeats
from staffopt.core.errors import counted
from staffopt.instances.assignment import Assignment
from staffopt.instances.solution import Solution


def check(instance: Assignment, solution: Solution) -> Verdict:
    worker, post = solution.column("worker"), solution.column("post")
    pairs = pair_positions(worker, post, instance.pair_worker, instance.pair_post)
    violations = [
        Violation(
            "allowed", f"{instance.workers[i]} is not allowed at {instance.posts[j]}"
        )
        for i, j in zip(worker[pairs < 0], post[pairs < 0], strict=True)
    ]
    for name, count in repeats(worker, instance.workers):
        violations.append(Violation("one_post", f"{name} has {count} posts"))
    for name, count in repeats(post, instance.posts):
        violations.append(Violation("one_worker", f"{name} has {count} workers"))
    if len(pairs) != instance.count:
        message = f"the solution has {counted(len(pairs), 'pair')}, and must have {instance.count}"
        violations.append(Violation("pair_count", message))
    cost = math.fsum(instance.pair_cost[pairs]) if (pairs >= 0).all() else None
    return Verdict(cost, tuple(violations))
