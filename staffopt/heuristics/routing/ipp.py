"""Improved post-processing (IPP), the local search of Zuo et al.'s section 3.2.

With a positive tabu tenure, it is the paper's IPP-TS (section 3.3.2).
"""

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.between_routes import (
    two_exchange,
    two_opt_star,
    two_relocate,
    zero_exchange,
)
from staffopt.heuristics.routing.plan import NONE, Plan
from staffopt.heuristics.routing.tabu import Tabu
from staffopt.heuristics.routing.within_route import (
    one_exchange,
    one_relocate,
    or_opt,
    two_opt,
)
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Ints


@subroutine
def ipp(
    network: Network, plan: Plan, tabu: Tabu, changed_at: Ints, salary_weight: float
) -> None:
    """Make improving moves until no such move is allowed.

    A sweep tries every route, every pair of routes and every unserved task. It skips
    routes that have not changed since the last sweep, as `changed_at` records.
    """
    changed_at[:] = 0
    sweep = 0
    improved = True
    while improved:
        sweep += 1
        improved = False
        for r in range(plan.used.routes):
            for s in range(r, plan.used.routes):
                are_staffed = plan.type_of[r] != NONE and plan.type_of[s] != NONE
                while are_staffed and max(changed_at[r], changed_at[s]) >= sweep - 1:
                    if r == s:
                        change = improve_route(network, plan, tabu, r)
                    else:
                        change = improve_pair(network, plan, tabu, salary_weight, r, s)
                    if change == 0:
                        break
                    tabu.status.cost += change
                    changed_at[r] = changed_at[s] = sweep
                    improved = True

        for task in range(1, len(network.open)):
            if plan.route_of[task] != NONE:
                continue
            change = zero_exchange(network, plan, tabu, task)
            if change < 0:
                tabu.status.cost += change
                changed_at[plan.route_of[task]] = sweep
                improved = True


@subroutine
def improve_pair(
    network: Network, plan: Plan, tabu: Tabu, salary_weight: float, r: int, s: int
) -> float:
    """Make one improving move between two routes. Return the change in cost, or 0."""
    return (
        two_relocate(network, plan, tabu, salary_weight, r, s)
        or two_relocate(network, plan, tabu, salary_weight, s, r)
        or two_opt_star(network, plan, tabu, salary_weight, r, s)
        or two_exchange(network, plan, tabu, r, s)
    )


@subroutine
def improve_route(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    """Make one improving move within a route. Return the change in cost, or 0."""
    return (
        one_relocate(network, plan, tabu, route)
        or or_opt(network, plan, tabu, route)
        or two_opt(network, plan, tabu, route)
        or one_exchange(network, plan, tabu, route)
    )
