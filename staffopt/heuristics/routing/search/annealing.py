"""The search's main loop: ruin, recreate, and then accept or undo.

A run has up to three phases: route minimisation, trial coolings, and one slow cooling.
Each later phase starts from the best plan so far.

While a required task is missing, cost does not count. A plan is then accepted if it
misses fewer tasks, or tasks that have been missing less often. These are the absence
counters of Christiaens and Vanden Berghe (2020). Route minimisation takes a route away
whenever no required task is missing, so that this begins again with one route less.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import below, kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.heuristics.routing.search.plan import (
    NONE,
    Plan,
    commit,
    rebuild,
    staff,
    take_out,
    undo,
)
from staffopt.heuristics.routing.search.recreate import insert, sort_removed
from staffopt.heuristics.routing.search.ruin import repair, ruin
from staffopt.heuristics.routing.search.tables import Tables
from staffopt.heuristics.routing.search.tuning import Tuning
from staffopt.instances.schema import Floats, Ints

NOT_BEGUN, ROUTE_MINIMISATION, TRIALS, COOLING = range(4)

# A new best plan must be better by this share of a typical detour.
IMPROVEMENT_TOLERANCE = 1e-9


class Status(Record):
    """The numbers that describe a run and its progress."""

    required: int  # the number of tasks that must be served
    detour: float  # a typical detour, which is the unit of temperatures
    hottest: float  # the temperature at which a trial, or a lone cooling, begins
    most_routes: int
    fewest_routes: int  # a lower bound
    minimisation_end: float  # as a share of the run
    trials_end: float  # as a share of the run
    phase: int = NOT_BEGUN
    cost: float = np.inf  # of the current plan, less the sum of all penalties
    missing: int  # the number of required tasks that the current plan leaves out
    absences: int = 0  # the sum of the missing tasks' absence counters
    best_cost: float = np.inf


class SavedPlan(NamedTuple):
    """A compact copy of a plan, which may leave out required tasks."""

    tasks: Ints  # route after route
    sizes: Ints  # by route
    type_indices: Ints  # by route


class Walk(NamedTuple):
    """The state of one run, apart from its current plan."""

    status: Status
    absences: Ints  # by node: in how many iterations the task has been missing
    sort_keys: Floats  # scratch space
    start: SavedPlan
    best: SavedPlan


@kernel
def anneal(
    tables: Tables,
    plan: Plan,
    walk: Walk,
    tuning: Tuning,
    first: int,
    count: int,
    total: int,
    rng: np.random.Generator,
) -> None:
    """Run `count` of the run's `total` iterations, from iteration `first` on."""
    tables = by_reference(tables)
    plan = by_reference(plan)
    walk = by_reference(walk)
    status = walk.status
    tolerance = IMPROVEMENT_TOLERANCE * status.detour

    for iteration in range(first, first + count):
        progress = iteration / total
        update_phase(tables, plan, walk, progress)

        # Drawing the acceptance threshold first lets a hopeless recreation stop early.
        threshold = np.inf
        if status.missing == 0:
            heat = temperature(status, tuning, progress)
            threshold = status.cost - heat * np.log(1 - rng.random())

        seed = 1 + below(rng, len(tables.tasks) - 1)
        list_unserved(tables, plan, walk, seed, int(2 * tuning.mean_removed))
        ruin(tables, plan, tuning, seed, status.most_routes, rng)
        sort_removed(tables, plan, walk.sort_keys, rng)
        is_finished = recreate(tables, plan, status, tuning, threshold, rng)

        if not (is_finished and accept(tables, plan, walk, threshold)):
            undo(tables, plan)
        if status.missing == 0 and status.cost < status.best_cost - tolerance:
            save_as_best(plan, walk)
        commit(plan)


@subroutine
def update_phase(tables: Tables, plan: Plan, walk: Walk, progress: float) -> None:
    """Load a plan where a phase begins, and remove a route where one is to go."""
    status = walk.status
    if progress < status.minimisation_end:
        phase = ROUTE_MINIMISATION
    elif progress < status.trials_end:
        phase = TRIALS
    else:
        phase = COOLING

    if status.phase == NOT_BEGUN:
        load_plan(tables, plan, status, walk.start)
    elif phase != status.phase and status.best_cost < np.inf:
        load_plan(tables, plan, status, walk.best)
    status.phase = phase

    if (
        phase == ROUTE_MINIMISATION
        and status.missing == 0
        and plan.counts.staffed > status.fewest_routes
    ):
        remove_smallest_route(plan, status)


@subroutine
def temperature(status: Status, tuning: Tuning, progress: float) -> float:
    """Return the temperature after this share of the run. Coolings are geometric."""
    warm = tuning.warm * status.detour
    if status.phase == ROUTE_MINIMISATION:
        return warm

    trials_length = status.trials_end - status.minimisation_end
    if status.phase == TRIALS:
        trials_done = (progress - status.minimisation_end) / trials_length
        within_trial = (trials_done * tuning.trials) % 1
        return status.hottest * (warm / status.hottest) ** within_trial

    hot = tuning.hot * status.detour if trials_length > 0 else status.hottest
    cold = tuning.cold * status.detour
    within_cooling = (progress - status.trials_end) / (1 - status.trials_end)
    return hot * (cold / hot) ** within_cooling


@subroutine
def recreate(
    tables: Tables,
    plan: Plan,
    status: Status,
    tuning: Tuning,
    threshold: float,
    rng: np.random.Generator,
) -> bool:
    """Insert the removed tasks in their order, and return whether that was finished.

    It stops early once the plan's cost is sure to exceed the threshold.
    """
    removed = plan.removed[: plan.counts.removed]

    # The bound is the plan's cost if the remaining insertions cost nothing. Without the
    # triangle inequality an insertion may even save a little, hence the margin.
    bound, _ = totals(plan)
    margin = status.detour
    for node in removed:
        if tables.tasks[node].penalty < np.inf:
            bound -= tables.tasks[node].penalty

    prefers_new = rng.random() < tuning.new_routes
    ignores_penalties = rng.random() < tuning.eager
    for node in removed:
        penalty = tables.tasks[node].penalty
        most_to_pay = np.inf if ignores_penalties else penalty
        cutoff = min(most_to_pay, threshold - bound + margin)
        may_open = plan.counts.staffed < status.most_routes
        cost = insert(tables, plan, tuning, node, cutoff, may_open, prefers_new, rng)
        prefers_new = False
        bound += penalty if cost == np.inf else cost
        if bound > threshold + margin:
            return False
    return True


@subroutine
def list_unserved(
    tables: Tables, plan: Plan, walk: Walk, seed: int, neighbours: int
) -> None:
    """List for insertion all missing tasks, and optional tasks near the seed."""
    status = walk.status
    if status.missing:
        status.absences = 0
        for node in range(1, len(tables.tasks)):
            if plan.route_of[node] == NONE and tables.tasks[node].penalty == np.inf:
                walk.absences[node] += 1
                status.absences += walk.absences[node]
                take_out(plan, node)

    has_optional_tasks = status.required < len(tables.tasks) - 1
    if has_optional_tasks:
        for node in tables.nearest[seed, :neighbours]:
            if plan.route_of[node] == NONE and tables.tasks[node].penalty < np.inf:
                take_out(plan, node)


@subroutine
def totals(plan: Plan) -> tuple[float, int]:
    """Return the plan's cost, and the number of required tasks that it serves."""
    cost = 0.0
    served = 0
    for route in range(plan.counts.routes):
        cost += plan.routes[route].cost
        served += plan.routes[route].required
    return cost, served


@subroutine
def accept(tables: Tables, plan: Plan, walk: Walk, threshold: float) -> bool:
    """Return whether the recreated plan is accepted, and if so update the status."""
    status = walk.status
    cost, served = totals(plan)
    missing = status.required - served
    if status.missing == 0:
        is_accepted = missing == 0 and cost <= threshold
    else:
        absences = 0
        for node in plan.removed[: plan.counts.removed]:
            if plan.route_of[node] == NONE and tables.tasks[node].penalty == np.inf:
                absences += walk.absences[node]
        is_accepted = missing < status.missing or absences <= status.absences

    if is_accepted:
        status.cost = cost
        status.missing = missing
    return is_accepted


@subroutine
def remove_smallest_route(plan: Plan, status: Status) -> None:
    """Remove the route with the fewest tasks, and allow no new route in its place."""
    smallest = NONE
    for route in range(plan.counts.routes):
        size = plan.routes[route].size
        if size and (smallest == NONE or size < plan.routes[smallest].size):
            smallest = route

    state = plan.routes[smallest]
    for position in range(1, state.size + 1):
        plan.route_of[plan.stops[smallest, position].site] = NONE
    status.missing = state.required
    status.cost = np.inf
    state.size = 0
    state.cost = 0.0
    state.required = 0
    staff(plan, smallest, NONE)
    status.most_routes = plan.counts.staffed


@subroutine
def save_as_best(plan: Plan, walk: Walk) -> None:
    """Copy the current plan to `walk.best`."""
    walk.status.best_cost = walk.status.cost
    count = 0
    for route in range(len(walk.best.sizes)):
        state = plan.routes[route]
        walk.best.sizes[route] = state.size
        walk.best.type_indices[route] = state.type_index
        for position in range(1, state.size + 1):
            walk.best.tasks[count] = plan.stops[route, position].site
            count += 1


@subroutine
def load_plan(tables: Tables, plan: Plan, status: Status, saved: SavedPlan) -> None:
    """Make a saved plan the current plan, without any tasks that do not fit."""
    plan.route_of[:] = NONE
    count = 0
    for route in range(len(saved.sizes)):
        state = plan.routes[route]
        state.size = saved.sizes[route]
        state.cost = 0.0
        state.required = 0
        staff(plan, route, saved.type_indices[route] if state.size else NONE)
        for position in range(1, state.size + 1):
            node = saved.tasks[count]
            count += 1
            plan.stops[route, position].site = node
            plan.route_of[node] = route
        while state.size and not rebuild(tables, plan, route):
            repair(tables, plan, route)
    commit(plan)

    status.cost, served = totals(plan)
    status.missing = status.required - served
    status.most_routes = len(saved.sizes)
