"""The operators of IPP between two routes, or with an unserved task.

They are those of Zuo et al.'s Figures 2 and 4. Each operator makes the first improving
move that it finds, and returns the change in cost, or 0. The routes are r and s; node i
is on r, and node j on s.
"""

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.plan import (
    NONE,
    Plan,
    covers,
    detour,
    distance,
    fits_between,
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
    RELOCATE,
    Tabu,
    forbid,
    improves,
    is_allowed,
)
from staffopt.instances.routing.network import Network


@subroutine
def two_relocate(
    network: Network, plan: Plan, tabu: Tabu, salary_weight: float, r: int, s: int
) -> float:
    """Move a task from route r to route s."""
    salaries = salary_change(network, plan, s, 1) + salary_change(network, plan, r, -1)
    i = plan.after[head(network, r)]
    while is_task(network, i):
        before_i = plan.before[i]
        after_i = plan.after[i]
        fits_on_s = can_take(network, plan, s, i, 0.0)
        if fits_on_s and can_follow(network, plan, before_i, after_i):
            saving = detour(network, plan, before_i, i, after_i)
            saving -= salary_weight * salaries
            j = head(network, s)
            while plan.after[j] != NONE and plan.earliest[j] <= network.close[i]:
                change = detour(network, plan, j, i, plan.after[j]) - saving
                if (
                    improves(tabu, change)
                    and fits_between(network, plan, j, i, plan.after[j])
                    and is_allowed(tabu, change, RELOCATE, s, i, 0)
                ):
                    forbid(tabu, RELOCATE, r, i, 0)
                    take_out(plan, i)
                    put_after(plan, i, j)
                    refresh(network, plan, r)
                    refresh(network, plan, s)
                    return change
                j = plan.after[j]
        i = after_i
    return 0.0


@subroutine
def two_opt_star(
    network: Network, plan: Plan, tabu: Tabu, salary_weight: float, r: int, s: int
) -> float:
    """Swap the tail of route r after node i with the tail of route s after node j.

    The tails grow from the routes' ends, so their loads and skills are running totals.
    """
    after_i = head(network, r) + 1
    load_r = 0.0
    needs_r = 0
    for size_r in range(plan.size[r] + 1):
        i = plan.before[after_i]
        after_j = head(network, s) + 1
        load_s = 0.0
        needs_s = 0
        for size_s in range(plan.size[s] + 1):
            j = plan.before[after_j]
            is_too_late = plan.earliest[i] > plan.latest[after_j]
            if is_too_late or not covers(network, plan.type_of[r], needs_s):
                break

            s_is_in_time = can_follow(network, plan, j, after_i)
            if s_is_in_time and can_follow(network, plan, i, after_j):
                added = distance(network, plan, i, after_j)
                added += distance(network, plan, j, after_i)
                removed = distance(network, plan, i, after_i)
                removed += distance(network, plan, j, after_j)
                salaries = salary_change(network, plan, r, size_s - size_r)
                salaries += salary_change(network, plan, s, size_r - size_s)
                change = added - removed + salary_weight * salaries
                new_load_r = plan.load[r] - load_r + load_s
                new_load_s = plan.load[s] - load_s + load_r
                if (
                    improves(tabu, change)
                    and max(new_load_r, new_load_s) <= network.capacity
                    and is_allowed(tabu, change, OPT, i, j, 0)
                    and is_allowed(tabu, change, OPT, after_i, after_j, 0)
                ):
                    forbid(tabu, OPT, i, j, 0)
                    forbid(tabu, OPT, after_i, after_j, 0)
                    swap_tails(network, plan, r, i, s, j)
                    return change

            after_j = j
            load_s += network.demand[plan.site[j]]
            needs_s |= network.needs[plan.site[j]]

        after_i = i
        load_r += network.demand[plan.site[i]]
        needs_r |= network.needs[plan.site[i]]
        if not covers(network, plan.type_of[s], needs_r):
            break
    return 0.0


@subroutine
def swap_tails(network: Network, plan: Plan, r: int, i: int, s: int, j: int) -> None:
    """Relink the tails after i and j. Each route keeps its own end depot."""
    end_r = head(network, r) + 1
    end_s = head(network, s) + 1
    last_r = plan.before[end_r]
    last_s = plan.before[end_s]
    after_i = plan.after[i]
    link(plan, i, plan.after[j])
    link(plan, j, after_i)
    link(plan, i if last_s == j else last_s, end_r)
    link(plan, j if last_r == i else last_r, end_s)
    refresh(network, plan, r)
    refresh(network, plan, s)


@subroutine
def two_exchange(network: Network, plan: Plan, tabu: Tabu, r: int, s: int) -> float:
    """Swap a task of route r with a task of route s."""
    i = plan.after[head(network, r)]
    while is_task(network, i):
        j = plan.after[head(network, s)]
        while is_task(network, j) and plan.earliest[plan.before[j]] <= network.close[i]:
            if can_replace(network, plan, j, i) and can_replace(network, plan, i, j):
                change = replacement_cost(network, plan, i, j)
                change += replacement_cost(network, plan, j, i)
                is_gain = improves(tabu, change)
                if is_gain and is_allowed(tabu, change, EXCHANGE, i, j, 0):
                    forbid(tabu, EXCHANGE, i, j, 0)
                    before_i = plan.before[i]
                    before_j = plan.before[j]
                    take_out(plan, i)
                    take_out(plan, j)
                    put_after(plan, j, before_i)
                    put_after(plan, i, before_j)
                    refresh(network, plan, r)
                    refresh(network, plan, s)
                    return change
            j = plan.after[j]
        i = plan.after[i]
    return 0.0


@subroutine
def zero_exchange(network: Network, plan: Plan, tabu: Tabu, i: int) -> float:
    """Serve the unserved task i in place of a served task."""
    for j in range(1, len(network.open)):
        route = plan.route_of[j]
        if route != NONE and can_replace(network, plan, j, i):
            change = replacement_cost(network, plan, j, i)
            if improves(tabu, change) and is_allowed(tabu, change, EXCHANGE, i, j, 0):
                forbid(tabu, EXCHANGE, i, j, 0)
                put_after(plan, i, j)
                take_out(plan, j)
                refresh(network, plan, route)
                return change
    return 0.0


@subroutine
def can_follow(network: Network, plan: Plan, first: int, second: int) -> bool:
    """Return whether a route up to `first` can go on in time from `second`."""
    leg = network.leg[plan.site[first], plan.site[second]]
    return plan.earliest[first] + leg <= plan.latest[second]


@subroutine
def can_take(network: Network, plan: Plan, route: int, task: int, freed: float) -> bool:
    """Return whether a route with `freed` less load has room and skills for a task."""
    load = plan.load[route] - freed + network.demand[task]
    if load > network.capacity:
        return False
    return covers(network, plan.type_of[route], network.needs[task])


@subroutine
def can_replace(network: Network, plan: Plan, old: int, new: int) -> bool:
    """Return whether a route stays feasible with a new task in an old task's place."""
    if not fits_between(network, plan, plan.before[old], new, plan.after[old]):
        return False
    return can_take(network, plan, plan.route_of[old], new, network.demand[old])


@subroutine
def replacement_cost(network: Network, plan: Plan, old: int, new: int) -> float:
    """Return the change in length when a new task takes an old task's place."""
    previous = plan.before[old]
    following = plan.after[old]
    new_detour = detour(network, plan, previous, new, following)
    return new_detour - detour(network, plan, previous, old, following)


@subroutine
def salary_change(network: Network, plan: Plan, route: int, more_tasks: int) -> float:
    """Return the change in pay when a route gains tasks. An empty route is not paid."""
    salary = network.salary[plan.type_of[route]]
    old_pay = salary if plan.size[route] > 0 else 0.0
    new_pay = salary if plan.size[route] + more_tasks > 0 else 0.0
    return new_pay - old_pay
