"""Path optimisation (Zuo et al., section 3.3).

Each iteration disturbs a plan at random and improves it by tabu search. Simulated
annealing decides whether the next iteration goes on from the result. The numbered steps
are those of section 3.3.2.
"""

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
    NONE,
    Plan,
    copy_plan,
    refresh,
    take_out,
    total_cost,
)
from staffopt.heuristics.routing.tabu import Tabu, improves
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Ints


class StageStatus(Record):
    """A stage's temperature and counters, which last from one round to the next."""

    temperature: float
    local_cost: float = np.inf  # of the stage's `local_best`
    not_improved: int = 0  # iterations since a new best, or a return to the best
    tasks_removed: int = 0
    searches: int = 0
    worse_accepted: int = 0
    returns_to_best: int = 0


class Stage(NamedTuple):
    """The search under one of the two objectives."""

    plan: Plan  # the current plan
    local_best: Plan  # the plan from which the next iteration starts
    best: Plan  # Its cost is kept in the tabu list, which needs it for aspiration.
    tabu: Tabu
    status: StageStatus
    criteria: Criteria
    changed_at: Ints  # by route: the sweep of IPP that last changed it
    rand: float
    no_impr: int
    cooling: float
    penalty: float  # for each unserved task


def optimise_paths(network: Network, stage: Stage, iterations: int, run: Run) -> None:
    """Start from the current plan, and replace it by the best (steps 1 and 7)."""

    def copy(source: Plan, target: Plan) -> float:
        salary_weight = stage.criteria.salary_weight
        return copy_and_score(network, source, target, salary_weight, stage.penalty)

    stage.tabu.status.best_cost = copy(stage.plan, stage.best)
    stage.status.local_cost = copy(stage.plan, stage.local_best)
    stage.status.not_improved = 0
    for _, count in run.chunks(iterations):
        iterate(network, stage, count, run.rng)
    copy(stage.best, stage.plan)


def counters(stage: Stage) -> dict[str, int]:
    """Return how often each mechanism of the stage has acted."""
    return {
        "tasks_removed": int(stage.status.tasks_removed),
        "searches": int(stage.status.searches),
        "worse_accepted": int(stage.status.worse_accepted),
        "returns_to_best": int(stage.status.returns_to_best),
        "tabu_refusals": int(stage.tabu.status.refusals),
        "tabu_aspirations": int(stage.tabu.status.aspirations),
    }


@kernel
def iterate(
    network: Network, stage: Stage, count: int, rng: np.random.Generator
) -> None:
    """Run steps 2 to 6, `count` times.

    The large steps are called from here directly, because Numba optimises a function's
    code again at each level of calls above it.
    """
    network = by_reference(network)
    stage = by_reference(stage)
    plan = stage.plan
    tabu = stage.tabu
    salary_weight = stage.criteria.salary_weight
    all_tasks = len(network.open)

    for _ in range(count):
        # Step 2: take random tasks out of the local best plan, and insert them again.
        copy_plan(network, stage.local_best, plan)
        stage.status.tasks_removed += remove_random(network, plan, stage.rand, rng)
        if salary_weight:
            skill_check(network, plan)  # step 2 of section 3.4.2
        insert_up_to(network, plan, stage.criteria, all_tasks)
        tabu.status.cost = score(network, plan, salary_weight, stage.penalty)

        # Step 3 is the tabu search, to which step 4 returns after each new best.
        is_best = True
        while is_best:
            stage.status.searches += 1
            ipp(network, plan, tabu, stage.changed_at, salary_weight)
            # IPP may have made room for an unserved task.
            insert_up_to(network, plan, stage.criteria, all_tasks)
            tabu.status.cost = score(network, plan, salary_weight, stage.penalty)
            is_best = keep_if_best(network, stage)

        anneal(network, stage, rng)
        return_to_best(network, stage)
        tabu.status.iteration += 1


@subroutine
def remove_random(
    network: Network, plan: Plan, rand: float, rng: np.random.Generator
) -> int:
    """Remove each task with probability `rand`, and return how many were removed.

    This is the paper's RR (section 3.3.1).
    """
    removed = 0
    for task in range(1, len(network.open)):
        if plan.route_of[task] != NONE and rng.random() < rand:
            take_out(plan, task)
            removed += 1
    for route in range(plan.used.routes):
        refresh(network, plan, route)
    return removed


@subroutine
def keep_if_best(network: Network, stage: Stage) -> bool:
    """Return whether the current plan is a new best, and if so keep it (step 4)."""
    cost = stage.tabu.status.cost
    if not improves(stage.tabu, cost - stage.tabu.status.best_cost):
        return False
    stage.tabu.status.best_cost = cost
    stage.status.local_cost = cost
    stage.status.not_improved = 0
    copy_plan(network, stage.plan, stage.best)
    copy_plan(network, stage.plan, stage.local_best)
    return True


@subroutine
def anneal(network: Network, stage: Stage, rng: np.random.Generator) -> None:
    """Accept the current plan by the Metropolis rule, and then cool (step 5)."""
    status = stage.status
    cost = stage.tabu.status.cost
    worsening = cost - status.local_cost
    if worsening < 0 or rng.random() < np.exp(-worsening / status.temperature):
        if improves(stage.tabu, -worsening):
            status.worse_accepted += 1
        status.local_cost = cost
        copy_plan(network, stage.plan, stage.local_best)
    status.temperature *= stage.cooling
    status.not_improved += 1


@subroutine
def return_to_best(network: Network, stage: Stage) -> None:
    """Go back to the best plan after too many iterations without a gain (step 6)."""
    status = stage.status
    if status.not_improved > stage.no_impr:
        status.returns_to_best += 1
        status.local_cost = stage.tabu.status.best_cost
        status.not_improved = 0
        copy_plan(network, stage.best, stage.local_best)


@kernel
def copy_and_score(
    network: Network, source: Plan, target: Plan, salary_weight: float, penalty: float
) -> float:
    """Overwrite the target with the source, and return the target's `score`."""
    network = by_reference(network)
    source = by_reference(source)
    target = by_reference(target)
    copy_plan(network, source, target)
    return score(network, target, salary_weight, penalty)


@subroutine
def score(network: Network, plan: Plan, salary_weight: float, penalty: float) -> float:
    """Return the paper's objective f, or with salaries its f1.

    With salaries, the skill check first changes the plan so that no unused skill is
    paid for.
    """
    if salary_weight:
        skill_check(network, plan)
    return total_cost(network, plan, salary_weight, penalty)
