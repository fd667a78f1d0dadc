"""The operators of IPP that work within one route (Zuo et al., Figure 3).

Each makes the first improving move that it finds, and returns the change in cost, or 0. The stretch between
the two ends of a move grows by one task at a time as a Segment, which keeps each test constant in time.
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
    is_free,
)
from staffopt.instances.routing.network import Network


class Segment(NamedTuple):
    """Tasks in a row. Started by time t <= latest, its last task starts at max(t + span, earliest)."""

    first: int
    last: int
    span: float
    earliest: float
    latest: float
    length: float


@subroutine
def single(network: Network, task: int) -> Segment:
    return Segment(task, task, 0.0, network.open[task], network.close[task], 0.0)


@subroutine
def joined(network: Network, a: Segment, b: Segment) -> Segment:
    leg = network.leg[a.last, b.first]
    latest = (
        min(a.latest, b.latest - leg - a.span)
        if a.earliest + leg <= b.latest
        else -np.inf
    )
    length = a.length + network.distance[a.last, b.first] + b.length
    return Segment(
        a.first,
        b.last,
        a.span + leg + b.span,
        max(a.earliest + leg + b.span, b.earliest),
        latest,
        length,
    )


@subroutine
def reordering(network: Network, plan: Plan, old: Segment, new: Segment) -> float:
    """The change in length when a stretch of a route is put in another order; infinite if that is late."""
    previous, following = plan.before[old.first], plan.after[old.last]
    arrival = plan.ready[previous] + network.leg[plan.site[previous], new.first]
    onward = (
        max(arrival + new.span, new.earliest)
        + network.leg[new.last, plan.site[following]]
    )
    if arrival > new.latest or onward > plan.latest[following]:
        return np.inf
    change = (
        distance(network, plan, previous, new.first)
        + new.length
        + distance(network, plan, new.last, following)
    )
    return (
        change
        - distance(network, plan, previous, old.first)
        - old.length
        - distance(network, plan, old.last, following)
    )


@subroutine
def one_relocate(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Move one task to another place."""
    return move_chain(network, plan, tabu, route, False)


@subroutine
def or_opt(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Move two tasks in a row to another place."""
    return move_chain(network, plan, tabu, route, True)


@subroutine
def move_chain(
    network: Network, plan: Plan, tabu: Tabu, route: int, is_pair: bool
) -> float:
    i = plan.after[head(network, route)]
    while is_task(network, i) and (not is_pair or is_task(network, plan.after[i])):
        chain = (
            joined(network, single(network, i), single(network, plan.after[i]))
            if is_pair
            else single(network, i)
        )
        for forward in (True, False):
            j = plan.after[chain.last] if forward else plan.before[i]
            passed = chain
            while is_task(network, j):
                task = single(network, j)
                if forward:
                    passed = (
                        task if passed.first == i else joined(network, passed, task)
                    )
                    old, new = (
                        joined(network, chain, passed),
                        joined(network, passed, chain),
                    )
                else:
                    passed = (
                        task if passed.first == i else joined(network, task, passed)
                    )
                    old, new = (
                        joined(network, passed, chain),
                        joined(network, chain, passed),
                    )
                if (
                    passed.earliest > chain.latest
                    if forward
                    else chain.earliest > passed.latest
                ):
                    break
                change = reordering(network, plan, old, new)
                if improves(tabu, change) and (
                    not is_pair or is_free(tabu, change, OR_OPT, i, chain.last, j)
                ):
                    if is_pair:
                        forbid(tabu, OR_OPT, i, chain.last, j)
                    place = j if forward else plan.before[j]
                    link(plan, plan.before[i], plan.after[chain.last])
                    link(plan, chain.last, plan.after[place])
                    link(plan, place, i)
                    refresh(network, plan, route)
                    return change
                j = plan.after[j] if forward else plan.before[j]
        i = plan.after[i]
    return 0.0


@subroutine
def two_opt(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Reverse the stretch after i up to j."""
    i = head(network, route)
    while is_task(network, plan.after[i]):
        old = new = single(network, plan.after[i])
        while is_task(network, plan.after[old.last]) and new.latest > -np.inf:
            j = plan.after[old.last]
            old, new = (
                joined(network, old, single(network, j)),
                joined(network, single(network, j), new),
            )
            change = reordering(network, plan, old, new)
            allowed = improves(tabu, change) and is_free(tabu, change, OPT, i, j, 0)
            if allowed and is_free(tabu, change, OPT, old.first, plan.after[j], 0):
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
    """Swap two tasks."""
    i = plan.after[head(network, route)]
    while is_task(network, i):
        old = rest = single(
            network, i
        )  # rest is what would follow j: the tasks between the two, then i
        between = old
        while is_task(network, plan.after[old.last]) and rest.latest > -np.inf:
            j = plan.after[old.last]
            task = single(network, j)
            old = joined(network, old, task)
            change = reordering(network, plan, old, joined(network, task, rest))
            if improves(tabu, change) and is_free(tabu, change, EXCHANGE, i, j, 0):
                forbid(tabu, EXCHANGE, i, j, 0)
                before_i = plan.before[i]
                take_out(plan, i)
                put_after(plan, i, j)
                take_out(plan, j)
                put_after(plan, j, before_i)
                refresh(network, plan, route)
                return change
            between = task if between.first == i else joined(network, between, task)
            rest = joined(network, between, single(network, i))
        i = plan.after[i]
    return 0.0
