"""The recreate step of `search`: greedy insertion with blinks, in which a route's type follows its tasks."""

import numpy as np

from staffopt.core.compiled import inlined, step
from staffopt.heuristics.routing.plan import (
    NOBODY,
    Plan,
    cheapest_type,
    covers,
    detour,
    fits_between,
    head,
    is_task,
    put_after,
    staff,
    unstaffed_route,
)
from staffopt.heuristics.routing.ruin import Change, touch
from staffopt.instances.routing.network import Network

BLINK = 0.02  # the chance of overlooking a best position


@step
def recreate(
    network: Network, plan: Plan, change: Change, allowance: float, penalty: float, rng: np.random.Generator
) -> float:
    """Insert the removed tasks, and return the added cost. It gives up once that exceeds the allowance."""
    sort_removed(network, change, rng)
    added = 0.0
    for task in change.removed[: change.filled.removed]:
        added += min(insert(network, plan, change, task, rng), penalty)
        if added > allowance:
            return np.inf
    return added


@step
def sort_removed(network: Network, change: Change, rng: np.random.Generator) -> None:
    rule, tasks, keys = rng.random(), change.removed, change.order
    for count in range(change.filled.removed):
        task = tasks[count]
        if rule < 0.4:
            key = rng.random()
        elif rule < 0.6:
            key = -network.distance[0, task]
        elif rule < 0.8:
            key = network.close[task] - network.open[task] - network.demand[task]
        else:
            key = network.open[task] if rule < 0.9 else -network.close[task]
        place = count
        while place > 0 and keys[place - 1] > key:
            keys[place], tasks[place] = keys[place - 1], tasks[place - 1]
            place -= 1
        keys[place], tasks[place] = key, task


@inlined
def insert(network: Network, plan: Plan, change: Change, task: int, rng: np.random.Generator) -> float:
    needs, opens, closes = network.needs[task], network.open[task], network.close[task]
    least, place, hire, route = np.inf, NOBODY, NOBODY, NOBODY
    for r in range(plan.used.routes):
        kind, extra = plan.kind[r], 0.0
        if kind == NOBODY or plan.load[r] + network.demand[task] > network.capacity:
            continue
        if not covers(network, kind, needs):
            kind = cheapest_type(network, plan, plan.needs[r] | needs, kind)
            extra = np.inf if kind == NOBODY else network.salary[kind] - network.salary[plan.kind[r]]
        if extra >= least:
            continue
        previous = head(network, r)
        for _ in range(plan.size[r] + 1):
            if plan.ready[previous] > closes:
                break
            following = plan.after[previous]
            if plan.latest[following] >= opens and fits_between(network, plan, previous, task, following):
                cost = extra + detour(network, plan, previous, task, following)
                if cost < least and rng.random() > BLINK:
                    least, place, hire, route = cost, previous, kind, r
            previous = following

    kind = cheapest_type(network, plan, needs, NOBODY)
    if kind != NOBODY and network.salary[kind] + network.distance[0, task] + network.distance[task, 0] < least:
        spare = unstaffed_route(plan)
        depot = head(network, spare)
        if (
            spare != NOBODY
            and fits_between(network, plan, depot, task, depot + 1)
            and network.demand[task] <= network.capacity
        ):
            place, hire, route = depot, kind, spare
    if place == NOBODY:
        return np.inf
    before = route_cost(network, plan, route)
    touch(change, route)
    staff(plan, route, hire)
    put_after(plan, task, place)
    relabel_around(network, plan, route, task)
    return route_cost(network, plan, route) - before


@inlined
def relabel_around(network: Network, plan: Plan, route: int, task: int) -> None:
    """As `refresh`, for a task just inserted where it fits. Labels change only until a window absorbs the shift."""
    plan.route[task], plan.ready[task], plan.latest[task] = route, np.nan, np.nan
    plan.size[route] += 1
    plan.needs[route] |= network.needs[task]
    plan.load[route] += network.demand[task]
    plan.length[route] += detour(network, plan, plan.before[task], task, plan.after[task])
    node = task
    while is_task(network, node):
        previous = plan.before[node]
        ready = max(plan.ready[previous] + network.leg[plan.site[previous], node], network.open[node])
        if ready == plan.ready[node]:
            break
        plan.ready[node], node = ready, plan.after[node]
    node = task
    while is_task(network, node):
        following = plan.after[node]
        latest = min(plan.latest[following] - network.leg[node, plan.site[following]], network.close[node])
        if latest == plan.latest[node]:
            break
        plan.latest[node], node = latest, plan.before[node]


@inlined
def route_cost(network: Network, plan: Plan, route: int) -> float:
    return plan.length[route] + network.salary[plan.kind[route]] if plan.size[route] else 0.0
