"""Our search for routing: ruin and recreate under simulated annealing."""

from typing import NamedTuple

import numpy as np

from staffopt.core.compiled import below, kernel, step
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.heuristics.routing.plan import (
    NOBODY,
    Plan,
    cheapest_type,
    copy_plan,
    copy_route,
    empty_plan,
    refresh,
    solution_of,
    staff,
    total_cost,
    unserved_penalty,
)
from staffopt.heuristics.routing.recreate import recreate
from staffopt.heuristics.routing.ruin import Change, Filled, hold, remove_skill, remove_strings
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Routing
from staffopt.instances.routing.network import Network

NEIGHBOURS = 100
MEAN_REMOVED, LONGEST_STRING = 15.0, 10.0
SKILL_RUINS = 0.2  # the share of ruins that begin by taking one skill off a route
HOT, WARM, COLD = 6.0, 3.0, 1.2  # temperatures, in units of a typical detour
# The crew settles early and seldom changes afterwards. So the first part of a run goes to quick trials from hot
# to warm, and only the best of them is cooled slowly. Large instances need all their time for one cooling.
TRIALS, TRIAL_SHARE, MOST_TASKS_FOR_TRIALS = 10, 0.6, 200


class Settings(NamedTuple):
    unit: float  # a typical detour
    hottest: float
    trial_share: float
    penalty: float  # for each unserved task


class Status(Record):
    current_cost: float
    best_cost: float
    is_in_trials: bool = True


class Walk(NamedTuple):
    plan: Plan
    accepted: Plan
    best: Plan
    change: Change
    status: Status


def search(instance: Routing, run: Run) -> Outcome:
    return anneal_for(instance, run, 600 * len(instance.tasks) ** 2 if run.iterations is None else run.iterations)


def anneal_for(instance: Routing, run: Run, total: int) -> Outcome:
    network, n = instance.network, len(instance.tasks)
    if not n:
        return Outcome(instance.solution_of([]))
    plan, accepted, best = [empty_plan(network) for _ in range(3)]
    routes = len(plan.kind)
    nearest = np.argsort(network.distance[:, 1:], axis=1, kind="stable")[:, :NEIGHBOURS] + 1
    change = Change(
        nearest=nearest,
        removed=np.zeros(n, np.int64),
        order=np.zeros(n),
        touched=np.zeros(routes, np.int64),
        is_touched=np.zeros(routes, dtype=bool),
        filled=Filled(),
    )
    penalty = unserved_penalty(network)
    walk = Walk(plan, accepted, best, change, Status(current_cost=n * penalty, best_cost=n * penalty))
    # Where salaries dwarf the distances, the walk must be hot enough to change the crew as well.
    unit = network.distance[np.arange(n + 1), nearest[:, min(2, n - 1)]].mean() / 2 or 1e-6 * penalty
    hottest = max(HOT * unit, 0.8 * np.min(network.salary, initial=penalty))
    settings = Settings(unit, hottest, TRIAL_SHARE if n <= MOST_TASKS_FOR_TRIALS else 0.0, penalty)
    done = 0
    for first, count in run.schedule(total):
        anneal(network, walk, settings, first, count, total, run.rng)
        done += count
        run.record(walk.status.best_cost if walk.status.best_cost < penalty else None)
    return Outcome(solution_of(instance, walk.best), details={"iterations": done})


@kernel
def anneal(
    network: Network, walk: Walk, settings: Settings, first: int, count: int, total: int, rng: np.random.Generator
) -> None:
    plan, change, status = walk.plan, walk.change, walk.status
    for iteration in range(first, first + count):
        if status.is_in_trials and iteration >= settings.trial_share * total:
            status.is_in_trials, status.current_cost = False, status.best_cost
            copy_plan(network, walk.best, plan)
            copy_plan(network, walk.best, walk.accepted)
        temperature = temperature_at(settings, iteration / total)
        threshold = status.current_cost - temperature * np.log(1 - rng.random())
        ruin(network, plan, change, rng)
        allowance = threshold - total_cost(network, plan, 1.0, 0.0)
        cost = np.inf
        if recreate(network, plan, change, allowance, settings.penalty, rng) < np.inf:
            cost = total_cost(network, plan, 1.0, settings.penalty)
        if cost <= threshold:
            status.current_cost = cost
            copy_change(network, change, plan, walk.accepted)
            if cost < status.best_cost:
                status.best_cost = cost
                copy_plan(network, plan, walk.best)
        else:
            copy_change(network, change, walk.accepted, plan)


@step
def temperature_at(settings: Settings, progress: float) -> float:
    if progress < settings.trial_share:
        return settings.hottest * (WARM * settings.unit / settings.hottest) ** (
            progress / settings.trial_share * TRIALS % 1
        )
    start = HOT * settings.unit if settings.trial_share else settings.hottest
    return start * (COLD * settings.unit / start) ** ((progress - settings.trial_share) / (1 - settings.trial_share))


@step
def ruin(network: Network, plan: Plan, change: Change, rng: np.random.Generator) -> None:
    for route in change.touched[: change.filled.touched]:
        change.is_touched[route] = False
    change.filled.removed = change.filled.touched = 0
    tasks, served, routes = len(network.open) - 1, 0, 0
    for route in range(plan.used.routes):
        served, routes = served + plan.size[route], routes + (plan.size[route] > 0)
    if served < tasks:
        for task in range(1, tasks + 1):
            if plan.route[task] == NOBODY:
                hold(change, task)
    seed = 1 + below(rng, tasks)
    if plan.route[seed] != NOBODY and rng.random() < SKILL_RUINS:
        remove_skill(network, plan, change, seed)
    remove_strings(network, plan, change, seed, MEAN_REMOVED, min(LONGEST_STRING, served / max(routes, 1)), rng)
    for route in change.touched[: change.filled.touched]:
        refresh(network, plan, route)
        staff(
            plan,
            route,
            cheapest_type(network, plan, plan.needs[route], plan.kind[route]) if plan.size[route] else NOBODY,
        )


@step
def copy_change(network: Network, change: Change, source: Plan, target: Plan) -> None:
    for task in change.removed[: change.filled.removed]:
        target.route[task] = NOBODY
    for route in change.touched[: change.filled.touched]:
        copy_route(network, source, target, route)
