"""Who drives which route, where only the routes are known."""

from collections.abc import Sequence

import numpy as np

from staffopt.core import clock
from staffopt.instances.routing.instance import Routing
from staffopt.instances.schema import Ints


def cheapest_crew(instance: Routing, routes: Sequence[Sequence[int]]) -> Ints:
    """A type for each route, within skills and head counts if that is possible at all."""
    with clock.paused():
        from scipy.optimize import linear_sum_assignment

    needs = np.array([np.bitwise_or.reduce(instance.needs[list(nodes)]) for nodes in routes], dtype=np.int64)
    breach = (instance.salary.max(initial=0) + 1) * (len(routes) + 1)
    cost = instance.salary + breach * ((needs[:, None] & ~instance.type_skills) != 0)
    if not routes or (instance.head_count >= len(routes)).all():
        return cost.argmin(axis=1) if routes else needs
    people = np.repeat(np.arange(len(instance.salary)), np.minimum(instance.head_count, len(routes)))
    overbooked = np.where(np.eye(len(routes)), cost.min(axis=1) + breach / 2, np.inf)
    chosen = linear_sum_assignment(np.hstack([cost[:, people], overbooked]))[1]
    return np.append(people, cost.argmin(axis=1))[chosen]
