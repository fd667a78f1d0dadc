"""Path optimisation (Zuo et al., section 3.3): tabu search from random disturbances, under simulated annealing."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.heuristics.routing.conversion import skill_check
from staffopt.heuristics.routing.insertion import Criteria, insert_up_to
from staffopt.heuristics.routing.ipp import ipp
from staffopt.heuristics.routing.plan import (
    NOBODY,
    Plan,
    copy_plan,
    refresh,
    take_out,
    total_cost,
)
from staffopt.heuristics.routing.tabu import Tabu, improves
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Ints


class Status(Record):
    """The temperature and the counters last from one round to the next."""

    temperature: float
    local_cost: float = np.inf
    not_improved: int = 0
    tasks_removed: int = 0
    searches: int = 0
    worse_accepted: int = 0
    returns_to_best: int = 0


class Stage(NamedTuple):
    """The search under one objective. The cost of `best` is kept with the tabu list, whose aspiration needs it."""

    plan: Plan
    local_best: Plan
    best: Plan
    tabu: Tabu
    status: Status
    criteria: Criteria
    changed_at: Ints  # for each route, the sweep of IPP that last changed it
    rand: float
    no_impr: int
    cooling: float
    penalty: float


def optimise_paths(network: Network, stage: Stage, iterations: int, run: Run) -> None:
    """Steps 1 and 7 of section 3.3.2: start from the plan in hand, and leave the best one in its place."""
    salary_weight, status = stage.criteria.salary_weight, stage.status
    stage.tabu.status.best = scored_copy(
        network, stage.plan, stage.best, salary_weight, stage.penalty
    )
    status.local_cost = scored_copy(
        network, stage.plan, stage.local_best, salary_weight, stage.penalty
    )
    status.not_improved = 0
    for _, count in run.chunks(iterations):
        iterate(network, stage, count, run.rng)
    scored_copy(network, stage.best, stage.plan, salary_weight, stage.penalty)


def counters(stage: Stage) -> dict[str, int]:
    """How often each mechanism has acted."""
    status, tabu = stage.status, stage.tabu.status
    return {
        "tasks_removed": int(status.tasks_removed),
        "searches": int(status.searches),
        "worse_accepted": int(status.worse_accepted),
        "returns_to_best": int(status.returns_to_best),
        "tabu_refusals": int(tabu.refusals),
        "tabu_aspirations": int(tabu.aspirations),
    }


@kernel
def iterate(
    network: Network, stage: Stage, count: int, rng: np.random.Generator
) -> None:
    """Steps 2 to 6, so many times."""
    network, stage = by_reference(network), by_reference(stage)
    plan, tabu, status, criteria = stage.plan, stage.tabu, stage.status, stage.criteria
    for _ in range(count):
        # Step 2
        copy_plan(network, stage.local_best, plan)
        status.tasks_removed += remove_random(network, plan, stage.rand, rng)
        if criteria.salary_weight:  # Step 2 of section 3.4.2
            skill_check(network, plan)
        insert_up_to(network, plan, criteria, len(network.open))
        tabu.status.cost = score(network, plan, criteria.salary_weight, stage.penalty)
        # Step 3, to which Step 4 returns after each new best
        is_best = True
        while is_best:
            status.searches += 1
            ipp(network, plan, tabu, stage.changed_at, criteria.salary_weight)
            insert_up_to(
                network, plan, criteria, len(network.open)
            )  # IPP may have made room for an unserved task
            tabu.status.cost = score(
                network, plan, criteria.salary_weight, stage.penalty
            )
            is_best = keep_if_best(network, stage, tabu.status.cost)
        anneal(network, stage, tabu.status.cost, rng)
        return_to_best(network, stage)
        tabu.status.iteration += 1


@subroutine
def remove_random(
    network: Network, plan: Plan, rand: float, rng: np.random.Generator
) -> int:
    """RR (section 3.3.1): each task leaves its route with probability `rand`. Returns how many did."""
    removed = 0
    for task in range(1, len(network.open)):
        if plan.route[task] != NOBODY and rng.random() < rand:
            take_out(plan, task)
            removed += 1
    for route in range(plan.used.routes):
        refresh(network, plan, route)
    return removed


@subroutine
def keep_if_best(network: Network, stage: Stage, cost: float) -> bool:
    """Step 4."""
    if not improves(stage.tabu, cost - stage.tabu.status.best):
        return False
    stage.tabu.status.best, stage.status.local_cost, stage.status.not_improved = (
        cost,
        cost,
        0,
    )
    copy_plan(network, stage.plan, stage.best)
    copy_plan(network, stage.plan, stage.local_best)
    return True


@subroutine
def anneal(
    network: Network, stage: Stage, cost: float, rng: np.random.Generator
) -> None:
    """Step 5: go on from a worse plan with probability exp(-worsening / temperature), and cool."""
    status = stage.status
    worsening = cost - status.local_cost
    if worsening < 0 or rng.random() < np.exp(-worsening / status.temperature):
        status.worse_accepted += improves(stage.tabu, -worsening)
        status.local_cost = cost
        copy_plan(network, stage.plan, stage.local_best)
    status.temperature *= stage.cooling
    status.not_improved += 1


@subroutine
def return_to_best(network: Network, stage: Stage) -> None:
    """Step 6."""
    status = stage.status
    if status.not_improved > stage.no_impr:
        status.returns_to_best += 1
        status.local_cost, status.not_improved = stage.tabu.status.best, 0
        copy_plan(network, stage.best, stage.local_best)


@kernel
def scored_copy(
    network: Network, source: Plan, target: Plan, salary_weight: float, penalty: float
) -> float:
    network, source, target = (
        by_reference(network),
        by_reference(source),
        by_reference(target),
    )
    copy_plan(network, source, target)
    return score(network, target, salary_weight, penalty)


@subroutine
def score(network: Network, plan: Plan, salary_weight: float, penalty: float) -> float:
    """The paper's f, or with salaries its f1. The skill check comes first, so that no idle skill is paid for."""
    if salary_weight:
        skill_check(network, plan)
    return total_cost(network, plan, salary_weight, penalty)
