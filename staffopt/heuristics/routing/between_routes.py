"""The operators of IPP that work between two routes, or with an unserved task (Zuo et al., Figures 2 and 4).

Each makes the first improving move that it finds, and returns the change in cost, or 0.
"""

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.plan import (
    NOBODY,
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
    is_free,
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
        if has_room(network, plan, s, i, 0.0) and can_follow(
            network, plan, plan.before[i], plan.after[i]
        ):
            saving = (
                detour(network, plan, plan.before[i], i, plan.after[i])
                - salary_weight * salaries
            )
            j = head(network, s)
            while plan.after[j] != NOBODY and plan.ready[j] <= network.close[i]:
                change = detour(network, plan, j, i, plan.after[j]) - saving
                feasible = improves(tabu, change) and fits_between(
                    network, plan, j, i, plan.after[j]
                )
                if feasible and is_free(tabu, change, RELOCATE, s, i, 0):
                    forbid(tabu, RELOCATE, r, i, 0)
                    take_out(plan, i)
                    put_after(plan, i, j)
                    return refreshed(network, plan, r, s, change)
                j = plan.after[j]
        i = plan.after[i]
    return 0.0


@subroutine
def two_opt_star(
    network: Network, plan: Plan, tabu: Tabu, salary_weight: float, r: int, s: int
) -> float:
    """Swap the tails of two routes, after i and after j. Walking backwards keeps their loads and skills at hand."""
    end_r, end_s = head(network, r) + 1, head(network, s) + 1
    i_next, load_r, needs_r = end_r, 0.0, 0
    for moved_r in range(plan.size[r] + 1):
        i = plan.before[i_next]
        j_next, load_s, needs_s = end_s, 0.0, 0
        for moved_s in range(plan.size[s] + 1):
            j = plan.before[j_next]
            if (
                not covers(network, plan.kind[r], needs_s)
                or plan.ready[i] > plan.latest[j_next]
            ):
                break
            if can_follow(network, plan, j, i_next) and can_follow(
                network, plan, i, j_next
            ):
                change = distance(network, plan, i, j_next) + distance(
                    network, plan, j, i_next
                )
                change -= distance(network, plan, i, i_next) + distance(
                    network, plan, j, j_next
                )
                salaries = salary_change(network, plan, r, moved_s - moved_r)
                change += salary_weight * (
                    salaries + salary_change(network, plan, s, moved_r - moved_s)
                )
                heavier = max(
                    plan.load[r] - load_r + load_s, plan.load[s] - load_s + load_r
                )
                feasible = improves(tabu, change) and heavier <= network.capacity
                if (
                    feasible
                    and is_free(tabu, change, OPT, i, j, 0)
                    and is_free(tabu, change, OPT, i_next, j_next, 0)
                ):
                    forbid(tabu, OPT, i, j, 0)
                    forbid(tabu, OPT, i_next, j_next, 0)
                    last_r, last_s = plan.before[end_r], plan.before[end_s]
                    link(plan, i, j_next)
                    link(plan, j, i_next)
                    link(plan, last_s if moved_s else i, end_r)
                    link(plan, last_r if moved_r else j, end_s)
                    return refreshed(network, plan, r, s, change)
            j_next, load_s, needs_s = (
                j,
                load_s + network.demand[plan.site[j]],
                needs_s | network.needs[plan.site[j]],
            )
        i_next, load_r, needs_r = (
            i,
            load_r + network.demand[plan.site[i]],
            needs_r | network.needs[plan.site[i]],
        )
        if not covers(network, plan.kind[s], needs_r):
            break
    return 0.0


@subroutine
def two_exchange(network: Network, plan: Plan, tabu: Tabu, r: int, s: int) -> float:
    """Swap a task of route r with one of route s."""
    i = plan.after[head(network, r)]
    while is_task(network, i):
        j = plan.after[head(network, s)]
        while is_task(network, j) and plan.ready[plan.before[j]] <= network.close[i]:
            if can_replace(network, plan, j, i) and can_replace(network, plan, i, j):
                change = replacing(network, plan, i, j) + replacing(network, plan, j, i)
                if improves(tabu, change) and is_free(tabu, change, EXCHANGE, i, j, 0):
                    forbid(tabu, EXCHANGE, i, j, 0)
                    before_i, before_j = plan.before[i], plan.before[j]
                    take_out(plan, i)
                    take_out(plan, j)
                    put_after(plan, j, before_i)
                    put_after(plan, i, before_j)
                    return refreshed(network, plan, r, s, change)
            j = plan.after[j]
        i = plan.after[i]
    return 0.0


@subroutine
def zero_exchange(network: Network, plan: Plan, tabu: Tabu, i: int) -> float:
    """Serve the unserved task i in place of a served one."""
    for j in range(1, len(network.open)):
        if plan.route[j] != NOBODY and can_replace(network, plan, j, i):
            change = replacing(network, plan, j, i)
            if improves(tabu, change) and is_free(tabu, change, EXCHANGE, i, j, 0):
                forbid(tabu, EXCHANGE, i, j, 0)
                route = plan.route[j]
                put_after(plan, i, j)
                take_out(plan, j)
                return refreshed(network, plan, route, route, change)
    return 0.0


@subroutine
def can_follow(network: Network, plan: Plan, first: int, second: int) -> bool:
    return (
        plan.ready[first] + network.leg[plan.site[first], plan.site[second]]
        <= plan.latest[second]
    )


@subroutine
def has_room(network: Network, plan: Plan, route: int, task: int, freed: float) -> bool:
    light = plan.load[route] - freed + network.demand[task] <= network.capacity
    return light and covers(network, plan.kind[route], network.needs[task])


@subroutine
def can_replace(network: Network, plan: Plan, old: int, new: int) -> bool:
    in_time = fits_between(network, plan, plan.before[old], new, plan.after[old])
    return in_time and has_room(
        network, plan, plan.route[old], new, network.demand[old]
    )


@subroutine
def replacing(network: Network, plan: Plan, old: int, new: int) -> float:
    previous, following = plan.before[old], plan.after[old]
    return detour(network, plan, previous, new, following) - detour(
        network, plan, previous, old, following
    )


@subroutine
def salary_change(network: Network, plan: Plan, route: int, more_tasks: int) -> float:
    return network.salary[plan.kind[route]] * (
        int(plan.size[route] + more_tasks > 0) - int(plan.size[route] > 0)
    )


@subroutine
def refreshed(network: Network, plan: Plan, r: int, s: int, change: float) -> float:
    refresh(network, plan, r)
    refresh(network, plan, s)
    return change
