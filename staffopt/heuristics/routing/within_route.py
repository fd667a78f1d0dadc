"""The operators of IPP that work within one route (Zuo et al., Figure 3).

Each operator makes the first improving move that it finds, and returns the change in
cost, or 0. The tasks between the two ends of a move are summarised in a `Segment`,
which grows by one task at a time, so that each test takes constant time.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.plan import (
    Plan,
    distance,
    head,
    is_task,
    link,
    put_after,
    refresh,
    take_out,
)
from staffopt.heuristics.routing.tabu import (
    EXCHANGE,
    OPT,
    OR_OPT,
    Tabu,
    forbid,
    improves,
    is_allowed,
)
from staffopt.instances.routing.network import Network


class Segment(NamedTuple):
    """A summary of consecutive tasks.

    If the first task is reached at a time t <= latest, the last task starts at
    max(t + span, earliest). Where no time will do, `latest` is minus infinity.
    """

    first: int
    last: int
    span: float
    earliest: float
    latest: float
    length: float


@subroutine
def single(network: Network, task: int) -> Segment:
    """Return the segment of one task."""
    return Segment(task, task, 0.0, network.open[task], network.close[task], 0.0)


@subroutine
def joined(network: Network, a: Segment, b: Segment) -> Segment:
    """Return segment a followed by segment b."""
    leg = network.leg[a.last, b.first]
    span = a.span + leg + b.span
    earliest = max(a.earliest + leg + b.span, b.earliest)
    latest = -np.inf
    if a.earliest + leg <= b.latest:
        latest = min(a.latest, b.latest - leg - a.span)
    length = a.length + network.distance[a.last, b.first] + b.length
    return Segment(a.first, b.last, span, earliest, latest, length)


@subroutine
def reordering_cost(network: Network, plan: Plan, old: Segment, new: Segment) -> float:
    """Return the change in length when a part of a route is put in a new order.

    The change is infinite if the route would be late.
    """
    previous = plan.before[old.first]
    following = plan.after[old.last]
    arrival = plan.earliest[previous] + network.leg[plan.site[previous], new.first]
    last_start = max(arrival + new.span, new.earliest)
    next_arrival = last_start + network.leg[new.last, plan.site[following]]
    if arrival > new.latest or next_arrival > plan.latest[following]:
        return np.inf
    return (
        distance(network, plan, previous, new.first)
        + new.length
        + distance(network, plan, new.last, following)
        - distance(network, plan, previous, old.first)
        - old.length
        - distance(network, plan, old.last, following)
    )


@subroutine
def one_relocate(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Move one task to another position."""
    i = plan.after[head(network, route)]
    while is_task(network, i):
        change = move_chain(network, plan, tabu, single(network, i))
        if change:
            return change
        i = plan.after[i]
    return 0.0


@subroutine
def or_opt(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Move two consecutive tasks to another position."""
    i = plan.after[head(network, route)]
    while is_task(network, i) and is_task(network, plan.after[i]):
        pair = joined(network, single(network, i), single(network, plan.after[i]))
        change = move_chain(network, plan, tabu, pair)
        if change:
            return change
        i = plan.after[i]
    return 0.0


@subroutine
def move_chain(network: Network, plan: Plan, tabu: Tabu, chain: Segment) -> float:
    """Move a chain of one or two tasks later on its route, or else earlier."""
    # Try the chain after each later task j. It overtakes the tasks of `passed`.
    j = plan.after[chain.last]
    passed = chain  # Numba needs a value before the loop.
    while is_task(network, j):
        if j == plan.after[chain.last]:
            passed = single(network, j)
        else:
            passed = joined(network, passed, single(network, j))
        if passed.earliest > chain.latest:
            break
        old = joined(network, chain, passed)
        change = reordering_cost(network, plan, old, joined(network, passed, chain))
        if improves(tabu, change) and relink(network, plan, tabu, change, chain, j, j):
            return change
        j = plan.after[j]

    # Try the chain before each earlier task j.
    j = plan.before[chain.first]
    while is_task(network, j):
        if j == plan.before[chain.first]:
            passed = single(network, j)
        else:
            passed = joined(network, single(network, j), passed)
        if chain.earliest > passed.latest:
            break
        old = joined(network, passed, chain)
        change = reordering_cost(network, plan, old, joined(network, chain, passed))
        previous = plan.before[j]
        if improves(tabu, change) and relink(
            network, plan, tabu, change, chain, j, previous
        ):
            return change
        j = previous
    return 0.0


@subroutine
def relink(
    network: Network,
    plan: Plan,
    tabu: Tabu,
    change: float,
    chain: Segment,
    j: int,
    previous: int,
) -> bool:
    """Move a chain past task j to follow `previous`, or return False if that is tabu.

    Only the move of a pair has a tabu object.
    """
    if chain.first != chain.last:
        if not is_allowed(tabu, change, OR_OPT, chain.first, chain.last, j):
            return False
        forbid(tabu, OR_OPT, chain.first, chain.last, j)
    link(plan, plan.before[chain.first], plan.after[chain.last])
    link(plan, chain.last, plan.after[previous])
    link(plan, previous, chain.first)
    refresh(network, plan, plan.route_of[j])
    return True


@subroutine
def two_opt(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Reverse the tasks after node i, up to and including task j."""
    i = head(network, route)
    while is_task(network, plan.after[i]):
        old = new = single(network, plan.after[i])
        while is_task(network, plan.after[old.last]) and new.latest > -np.inf:
            j = plan.after[old.last]
            old = joined(network, old, single(network, j))
            new = joined(network, single(network, j), new)
            change = reordering_cost(network, plan, old, new)
            if (
                improves(tabu, change)
                and is_allowed(tabu, change, OPT, i, j, 0)
                and is_allowed(tabu, change, OPT, old.first, plan.after[j], 0)
            ):
                forbid(tabu, OPT, i, j, 0)
                forbid(tabu, OPT, old.first, plan.after[j], 0)
                while plan.after[i] != j:
                    task = plan.after[i]
                    take_out(plan, task)
                    put_after(plan, task, j)
                refresh(network, plan, route)
                return change
        i = plan.after[i]
    return 0.0


@subroutine
def one_exchange(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Swap a task i with a later task j."""
    i = plan.after[head(network, route)]
    while is_task(network, i):
        # After the swap, j is followed by `rest`: the tasks `between`, and then i.
        old = rest = between = single(network, i)
        while is_task(network, plan.after[old.last]) and rest.latest > -np.inf:
            j = plan.after[old.last]
            only_j = single(network, j)
            old = joined(network, old, only_j)
            change = reordering_cost(network, plan, old, joined(network, only_j, rest))
            if improves(tabu, change) and is_allowed(tabu, change, EXCHANGE, i, j, 0):
                forbid(tabu, EXCHANGE, i, j, 0)
                before_i = plan.before[i]
                take_out(plan, i)
                put_after(plan, i, j)
                take_out(plan, j)
                put_after(plan, j, before_i)
                refresh(network, plan, route)
                return change
            between = only_j if j == plan.after[i] else joined(network, between, only_j)
            rest = joined(network, between, single(network, i))
        i = plan.after[i]
    return 0.0
