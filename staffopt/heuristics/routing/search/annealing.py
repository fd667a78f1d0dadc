"""The walk from one plan to the next.

While a task that must be served is missing, a plan is better if it misses fewer, or those that were missing less
often (Christiaens and Vanden Berghe's absence counters). Taking a route away starts that anew, with one route less.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import below, kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.heuristics.routing.search.plan import (
    NOBODY,
    Plan,
    commit,
    relabel,
    staff,
    take_out,
    undo,
)
from staffopt.heuristics.routing.search.recreate import insert, sort_removed
from staffopt.heuristics.routing.search.ruin import repair, ruin
from staffopt.heuristics.routing.search.tables import Tables
from staffopt.heuristics.routing.search.tuning import Tuning
from staffopt.instances.schema import Floats, Ints

NOT_BEGUN = -1


class Status(Record):
    musts: int  # tasks that must be served
    unit: float  # a typical detour
    hottest: float
    most_routes: int
    fewest_routes: int  # no plan has fewer
    # The run is in three parts, which end at these shares of it: fewer routes, trials, and one slow cooling.
    squeeze_end: float
    trial_end: float
    part: int = NOT_BEGUN
    cost: float = np.inf  # of the plan in hand, less all penalties
    missing: int
    absences: int = 0  # of the missing tasks together
    best_cost: float = np.inf


class SavedResult(NamedTuple):
    """A plan in brief. It may leave out tasks that must be served."""

    tasks: Ints  # route after route
    sizes: Ints
    kinds: Ints


class Walk(NamedTuple):
    status: Status
    absences: Ints  # by task
    keys: Floats  # scratch space for sorting
    start: SavedResult
    best: SavedResult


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
    tables, plan, walk = by_reference(tables), by_reference(plan), by_reference(walk)
    status = walk.status
    for iteration in range(first, first + count):
        progress = iteration / total
        part = int(progress >= status.squeeze_end) + int(progress >= status.trial_end)
        if status.part == NOT_BEGUN:
            resume_from(tables, plan, status, walk.start)
        elif part != status.part and status.best_cost < np.inf:
            resume_from(tables, plan, status, walk.best)
        status.part = part
        if (
            part == 0
            and status.missing == 0
            and plan.filled.staffed > status.fewest_routes
        ):
            give_up_a_route(plan, walk)
        threshold = np.inf
        if status.missing == 0:
            threshold = status.cost - temperature(status, tuning, progress) * np.log(
                1 - rng.random()
            )
        is_whole = ruin_and_recreate(tables, plan, walk, tuning, threshold, rng)
        if not (is_whole and accept(tables, plan, walk, threshold)):
            undo(tables, plan)
        if status.missing == 0 and status.cost < status.best_cost - 1e-9 * status.unit:
            keep_as_best(plan, walk)
        commit(plan)


@subroutine
def temperature(status: Status, tuning: Tuning, progress: float) -> float:
    if progress < status.squeeze_end:
        return tuning.warm * status.unit
    if progress < status.trial_end:
        within = (
            (progress - status.squeeze_end)
            / (status.trial_end - status.squeeze_end)
            * tuning.trials
            % 1
        )
        return status.hottest * (tuning.warm * status.unit / status.hottest) ** within
    start = (
        tuning.hot * status.unit
        if status.trial_end > status.squeeze_end
        else status.hottest
    )
    return start * (tuning.cold * status.unit / start) ** (
        (progress - status.trial_end) / (1 - status.trial_end)
    )


@subroutine
def ruin_and_recreate(
    tables: Tables,
    plan: Plan,
    walk: Walk,
    tuning: Tuning,
    threshold: float,
    rng: np.random.Generator,
) -> bool:
    """False if it gave up, because the plan could no longer come in under the threshold."""
    status, seed = walk.status, 1 + below(rng, len(tables.tasks) - 1)
    offer_unserved(tables, plan, walk, seed, int(2 * tuning.mean_removed))
    ruin(tables, plan, tuning, seed, status.most_routes, rng)
    sort_removed(tables, plan, walk.keys, rng)
    least = totals(plan)[0]  # what the plan would cost if the rest went in for nothing
    for task in plan.removed[: plan.filled.removed]:
        least -= (
            tables.tasks[task].penalty if tables.tasks[task].penalty < np.inf else 0.0
        )
    prefers_new, is_eager = (
        rng.random() < tuning.new_routes,
        rng.random() < tuning.eager,
    )
    for task in plan.removed[: plan.filled.removed]:
        penalty, may_open = (
            tables.tasks[task].penalty,
            plan.filled.staffed < status.most_routes,
        )
        most = min(np.inf if is_eager else penalty, threshold - least + status.unit)
        cost = insert(tables, plan, tuning, task, most, may_open, prefers_new, rng)
        least, prefers_new = least + (penalty if cost == np.inf else cost), False
        if (
            least > threshold + status.unit
        ):  # without the triangle inequality, an insertion may save a little
            return False
    return True


@subroutine
def offer_unserved(
    tables: Tables, plan: Plan, walk: Walk, seed: int, near: int
) -> None:
    """All that must be served, and of the others those near the seed."""
    status = walk.status
    if status.missing:
        status.absences = 0
        for task in range(1, len(tables.tasks)):
            if plan.route_of[task] == NOBODY and tables.tasks[task].penalty == np.inf:
                walk.absences[task] += 1
                status.absences += walk.absences[task]
                take_out(plan, task)
    if status.musts < len(tables.tasks) - 1:
        for task in tables.nearest[seed, :near]:
            if plan.route_of[task] == NOBODY and tables.tasks[task].penalty < np.inf:
                take_out(plan, task)


@subroutine
def totals(plan: Plan) -> tuple[float, int]:
    cost, musts = 0.0, 0
    for route in range(plan.filled.tours):
        cost, musts = cost + plan.tours[route].cost, musts + plan.tours[route].musts
    return cost, musts


@subroutine
def accept(tables: Tables, plan: Plan, walk: Walk, threshold: float) -> bool:
    status, (cost, musts), absences = walk.status, totals(plan), 0
    missing = status.musts - musts
    if status.missing:
        for task in plan.removed[: plan.filled.removed]:
            if tables.tasks[task].penalty == np.inf:
                absences += walk.absences[task] if plan.route_of[task] == NOBODY else 0
    if status.missing == 0:
        is_accepted = missing == 0 and cost <= threshold
    else:
        is_accepted = missing < status.missing or absences <= status.absences
    if is_accepted:
        status.cost, status.missing = cost, missing
    return is_accepted


@subroutine
def give_up_a_route(plan: Plan, walk: Walk) -> None:
    """The one with the fewest tasks."""
    route = NOBODY
    for other in range(plan.filled.tours):
        if plan.tours[other].size and (
            route == NOBODY or plan.tours[other].size < plan.tours[route].size
        ):
            route = other
    tour, status = plan.tours[route], walk.status
    for place in range(1, tour.size + 1):
        plan.route_of[plan.stops[route, place].site] = NOBODY
    status.missing, status.cost = tour.musts, np.inf
    tour.size, tour.cost, tour.musts = 0, 0.0, 0
    staff(plan, route, NOBODY)
    status.most_routes = plan.filled.staffed


@subroutine
def keep_as_best(plan: Plan, walk: Walk) -> None:
    walk.status.best_cost, count = walk.status.cost, 0
    for route in range(len(walk.best.sizes)):
        walk.best.sizes[route], walk.best.kinds[route] = (
            plan.tours[route].size,
            plan.tours[route].kind,
        )
        for place in range(1, plan.tours[route].size + 1):
            walk.best.tasks[count], count = plan.stops[route, place].site, count + 1


@subroutine
def resume_from(tables: Tables, plan: Plan, status: Status, saved: SavedResult) -> None:
    plan.route_of[:], count = NOBODY, 0
    for route in range(len(saved.sizes)):
        tour = plan.tours[route]
        tour.size, tour.cost, tour.musts = saved.sizes[route], 0.0, 0
        staff(plan, route, saved.kinds[route] if tour.size else NOBODY)
        for place in range(1, tour.size + 1):
            task, count = saved.tasks[count], count + 1
            plan.stops[route, place].site, plan.route_of[task] = task, route
        while tour.size and not relabel(tables, plan, route):
            repair(tables, plan, route)
    commit(plan)
    status.cost, musts = totals(plan)
    status.missing, status.most_routes = status.musts - musts, len(saved.sizes)
