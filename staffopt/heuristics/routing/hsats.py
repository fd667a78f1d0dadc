"""Zuo et al.'s hybrid of simulated annealing and tabu search (section 3), and its three baselines."""

import math
from typing import Annotated, NamedTuple

import msgspec
import numpy as np

from staffopt.core.compiled import kernel, step
from staffopt.core.parameters import Count, Fraction, NonNegative, Parameters, Size
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.heuristics.routing.between_routes import two_exchange, two_opt_star, two_relocate, zero_exchange
from staffopt.heuristics.routing.conversion import renew_empty_routes, skill_check, two_random_exchange
from staffopt.heuristics.routing.insertion import Criteria, insert_next
from staffopt.heuristics.routing.plan import (
    NOBODY,
    Plan,
    copy_plan,
    empty_plan,
    refresh,
    solution_of,
    take_out,
    total_cost,
    unserved_penalty,
)
from staffopt.heuristics.routing.tabu import Tabu, improves, new_tabu
from staffopt.heuristics.routing.within_route import one_exchange, one_relocate, or_opt, two_opt
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Routing
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Ints

ROUNDS = 800  # the paper's N, which it does not give


class Insertion(Parameters, frozen=True):
    """Solomon's weights. The paper does not give its own."""

    alpha1: Fraction = 1.0
    mu: NonNegative = 1.0
    lam: NonNegative = 1.0


class LocalSearch(Insertion, frozen=True):
    rand: Fraction = 0.1
    no_impr: Size = 10
    ph: Fraction = 0.3
    pl: Fraction = 0.1
    tabu_length: Size = 20
    # The paper gives none of these three. Many short conversions come closest to its Table 11.
    path_iterations: Count = 1500
    conversion_iterations: Count = 3
    empty_routes: Annotated[int, msgspec.Meta(ge=0, le=100)] = 10


class Annealing(LocalSearch, frozen=True):
    t0: NonNegative = 10.0
    alpha: Fraction = 0.999


class Status(Record):
    temperature: float
    local_cost: float = np.inf
    not_improved: int = 0


class Stage(NamedTuple):
    """One run of section 3.3's path optimisation."""

    plan: Plan
    local_best: Plan
    best: Plan
    tabu: Tabu
    status: Status
    changed_at: Ints  # for each route, the pass of IPP that last changed it
    rand: float
    no_impr: int
    cooling: float
    penalty: float


def insertion(instance: Routing, run: Run, parameters: Insertion) -> Outcome:
    """Solomon insertion alone, with each route given the cheapest able technician."""
    network = instance.network
    plan = empty_plan(network, spare_routes=1)
    _construct(network, plan, _criteria(parameters, 0.0, True), run)
    scored(network, plan, plan, 1.0, 0.0)
    return Outcome(solution_of(instance, plan))


def ls(instance: Routing, run: Run, parameters: LocalSearch) -> Outcome:
    return _hybrid(instance, run, parameters, t0=0.0, cooling=1.0, tenure=0)


def ls_sa(instance: Routing, run: Run, parameters: Annealing) -> Outcome:
    return _hybrid(instance, run, parameters, parameters.t0, parameters.alpha, tenure=0)


def hsats(instance: Routing, run: Run, parameters: Annealing) -> Outcome:
    return _hybrid(instance, run, parameters, parameters.t0, parameters.alpha, parameters.tabu_length)


def _hybrid(instance: Routing, run: Run, settings: LocalSearch, t0: float, cooling: float, tenure: int) -> Outcome:
    """Section 3.5. `overall` is the best solution under distance plus salaries."""
    network = instance.network
    plan, local_best, best, overall = (empty_plan(network, settings.empty_routes + 1) for _ in range(4))
    tabu = new_tabu(tenure, epsilon=1e-10 * float(network.distance.max() + network.salary.max(initial=0)))
    status, changed_at, penalty = Status(temperature=t0), np.zeros(len(plan.kind), np.int64), unserved_penalty(network)
    stage = Stage(plan, local_best, best, tabu, status, changed_at, settings.rand, settings.no_impr, cooling, penalty)
    frozen_until = np.zeros(len(plan.kind))
    least, details = math.inf, {"iterations": 0}

    def optimise(criteria: Criteria, iterations: int, rand: float) -> None:
        tabu.status.best = status.local_cost = math.inf
        for first, count in run.chunks(iterations):
            optimise_paths(network, stage._replace(rand=rand), criteria, first, count, run.rng)
        if tabu.status.best < math.inf:
            scored(network, best, plan, 0.0, penalty)

    def keep_if_best() -> None:
        nonlocal least
        if (cost := scored(network, plan, best, 1.0, penalty)) < least:
            least = scored(network, best, overall, 1.0, penalty)
            details["iterations_to_best"] = details["iterations"]
            run.record(cost if cost < penalty else None)

    # Step 1: Solomon insertion and IPP, with the most skilled technicians.
    _construct(network, plan, _criteria(settings, 0.0, True), run)
    optimise(_criteria(settings, 0.0, True), 1, rand=0.0)
    keep_if_best()
    for round_number in range(1, (ROUNDS if run.iterations is None else run.iterations) + 1):
        if run.expired:
            break
        details["iterations"] = round_number
        # Step 2: path optimisation, on length alone. After the first round the paths need only settle again.
        is_first = round_number == 1
        optimise(_criteria(settings, 0.0, is_first), settings.path_iterations if is_first else 1, settings.rand)
        if is_first:
            status.temperature = t0
        keep_if_best()
        # Step 3: conversion of personnel types, on length plus salaries.
        changed = frozen_until <= tabu.status.iteration
        two_random_exchange(network, plan, changed, settings.ph, settings.pl, run.rng)
        frozen_until[changed] = tabu.status.iteration + settings.tabu_length
        renew_empty_routes(network, plan, settings.empty_routes, run.rng)
        optimise(_criteria(settings, 1.0, False), settings.conversion_iterations, settings.rand)
        keep_if_best()
        scored(network, overall, plan, 1.0, penalty)
        renew_empty_routes(network, plan, 0, run.rng)
    return Outcome(solution_of(instance, overall), details=details)


def _criteria(weights: Insertion, salary_weight: float, most_skilled: bool) -> Criteria:
    return Criteria(weights.alpha1, weights.mu, weights.lam, salary_weight, most_skilled)


def _construct(network: Network, plan: Plan, criteria: Criteria, run: Run) -> None:
    for _, count in run.chunks(len(network.open) - 1):
        insert_some(network, plan, criteria, count)


@kernel
def insert_some(network: Network, plan: Plan, criteria: Criteria, most: int) -> None:
    for _ in range(most):
        if not insert_next(network, plan, criteria):
            return


@kernel
def scored(network: Network, source: Plan, target: Plan, salary_weight: float, penalty: float) -> float:
    """Copy a plan and return its cost. Where salaries count, the copy goes through the skill check."""
    copy_plan(network, source, target)
    if salary_weight:
        skill_check(network, target)
    return total_cost(network, target, salary_weight, penalty)


@kernel
def optimise_paths(
    network: Network, stage: Stage, criteria: Criteria, first: int, count: int, rng: np.random.Generator
) -> None:
    """Steps 2 to 7 of section 3.3.2, for `count` iterations."""
    plan, tabu, status = stage.plan, stage.tabu, stage.status
    for iteration in range(first, first + count):
        if iteration > 0:  # the first settles the plan as it was handed over
            remove_random(network, plan, stage.rand, rng)
        insert_some(network, plan, criteria, len(network.open))
        ipp(network, stage, criteria.salary_weight)
        insert_some(network, plan, criteria, len(network.open))
        if criteria.salary_weight:
            skill_check(network, plan)
        cost = total_cost(network, plan, criteria.salary_weight, stage.penalty)

        status.not_improved += 1
        if improves(tabu, cost - tabu.status.best):
            tabu.status.best, status.not_improved = cost, 0
            copy_plan(network, plan, stage.best)
        if cost < status.local_cost or rng.random() < np.exp((status.local_cost - cost) / status.temperature):
            status.local_cost = cost
            copy_plan(network, plan, stage.local_best)
        if status.not_improved > stage.no_impr and tabu.status.best < np.inf:
            status.local_cost, status.not_improved = tabu.status.best, 0
            copy_plan(network, stage.best, stage.local_best)
        if status.local_cost < np.inf:
            copy_plan(network, stage.local_best, plan)
        status.temperature *= stage.cooling
        tabu.status.iteration += 1


@step
def remove_random(network: Network, plan: Plan, rand: float, rng: np.random.Generator) -> None:
    """RR (section 3.3.1): each task leaves its route with probability `rand`."""
    for task in range(1, len(network.open)):
        if plan.route[task] != NOBODY and rng.random() < rand:
            take_out(plan, task)
    for route in range(plan.used.routes):
        refresh(network, plan, route)


@step
def ipp(network: Network, stage: Stage, salary_weight: float) -> None:
    """Improved post-processing (section 3.2), under the tabu rules. It passes over routes that have not changed."""
    plan, tabu, changed_at = stage.plan, stage.tabu, stage.changed_at
    tabu.status.cost = total_cost(network, plan, salary_weight, stage.penalty)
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
            change = zero_exchange(network, plan, tabu, task) if plan.route[task] == NOBODY else 0.0
            if change < 0:
                tabu.status.cost += change
                changed_at[plan.route[task]], improved = sweep, True


@step
def improve_pair(network: Network, plan: Plan, tabu: Tabu, salary_weight: float, r: int, s: int) -> float:
    change = two_relocate(network, plan, tabu, salary_weight, r, s)
    change = change or two_relocate(network, plan, tabu, salary_weight, s, r)
    change = change or two_opt_star(network, plan, tabu, salary_weight, r, s)
    return change or two_exchange(network, plan, tabu, r, s)


@step
def improve_route(network: Network, plan: Plan, tabu: Tabu, route: int) -> float:
    change = one_relocate(network, plan, tabu, route) or or_opt(network, plan, tabu, route)
    return change or two_opt(network, plan, tabu, route) or one_exchange(network, plan, tabu, route)
