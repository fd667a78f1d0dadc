"""Improved post-processing, the local search of Zuo et al.'s section 3.2. With a tabu tenure it is their IPP-TS."""

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.between_routes import (
    two_exchange,
    two_opt_star,
    two_relocate,
    zero_exchange,
)
from staffopt.heuristics.routing.plan import NOBODY, Plan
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
    """Make improving moves until none is allowed. It passes over routes that have not changed since the last sweep."""
    changed_at[:] = 0
    sweep, improved = 0, True
    while improved:
        sweep, improved = sweep + 1, False
        for r in range(plan.used.routes):
            for s in range(r, plan.used.routes):
                staffed = plan.kind[r] != NOBODY and plan.kind[s] != NOBODY
                while staffed and max(changed_at[r], changed_at[s]) >= sweep - 1:
                    change = (
                        improve_route(network, plan, tabu, r)
                        if r == s
                        else improve_pair(network, plan, tabu, salary_weight, r, s)
                    )
                    if change == 0:
                        break
                    tabu.status.cost += change
                    changed_at[r], changed_at[s], improved = sweep, sweep, True
        for task in range(1, len(network.open)):
            change = (
                zero_exchange(network, plan, tabu, task)
                if plan.route[task] == NOBODY
                else 0.0
            )
            if change < 0:
                tabu.status.cost += change
                changed_at[plan.route[task]], improved = sweep, True


@subroutine
def improve_pair(
    network: Network, plan: Plan, tabu: Tabu, salary_weight: float, r: int, s: int
) -> float:
    change = two_relocate(network, plan, tabu, salary_weight, r, s)
    change = change or two_relocate(network, plan, tabu, salary_weight, s, r)
    change = change or two_opt_star(network, plan, tabu, salary_weight, r, s)
    return change or two_exchange(network, plan, tabu, r, s)


@subroutine
def improve_route(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    change = one_relocate(network, plan, tabu, route) or or_opt(
        network, plan, tabu, route
    )
    return (
        change
        or two_opt(network, plan, tabu, route)
        or one_exchange(network, plan, tabu, route)
    )
