"""Why no routes exist.

A task is required if it has no penalty for being left out. Sets of tasks are flags by
node, and sets of technician types are flags by type.
"""

from collections.abc import Iterator

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import counted, format_distinct, format_number, listed
from staffopt.instances.routing import Routing
from staffopt.instances.routing.allowances import relaxed_limits
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags

ADVICE = "a task with a penalty may be left out at that cost"
MAX_NAMED_TASKS = 4
MAX_GROUPS = 200
MAX_TASKS_FOR_CLIQUES = 1000  # they need the quickest way between every two tasks


def evident(instance: Routing) -> str | None:
    """Return a reason if nobody can serve some task, or some types are overloaded."""
    required = _required(instance)
    unservable = np.flatnonzero(required & ~instance.data.able.any(axis=0)).tolist()
    if unservable:
        reasons = [
            f"task {instance.tasks[node - 1]} {_obstacle(instance, node)}"
            for node in unservable[:MAX_NAMED_TASKS]
        ]
        if len(unservable) > MAX_NAMED_TASKS:
            reasons.append(f"and {len(unservable) - MAX_NAMED_TASKS} more tasks")
        return "; ".join(reasons)

    for types, tasks in _groups(instance):
        if not tasks.any():
            continue
        reason = _too_much_load(instance, types, tasks)
        reason = reason or _too_much_work(instance, types, tasks)
        if reason:
            return f"{reason}; {ADVICE}"
    return None


def deeper(instance: Routing) -> str | None:
    """Return a reason if some tasks need a route each, and technicians are too few.

    Such tasks form a clique in the conflict graph, which is searched greedily.
    """
    data = instance.data
    if len(instance.tasks) > MAX_TASKS_FOR_CLIQUES or not len(data.types):
        return None
    conflicts = _conflicts(data)
    by_degree = np.argsort(-conflicts.sum(axis=1))
    for _, tasks in _groups(instance):
        clique: list[int] = []
        for node in by_degree:
            if tasks[node] and conflicts[node, clique].all():
                clique.append(node)
        can_serve = data.able[:, clique].any(axis=1)
        head_count = int(data.types["count"][can_serve].sum())
        if len(clique) > head_count:
            names = listed(instance.tasks[node - 1] for node in sorted(clique))
            return (
                f"no two of the tasks {names} fit on one route, "
                f"and only {counted(head_count, 'technician')} can serve them"
            )
    return None


def _required(instance: Routing) -> Flags:
    return np.append(False, instance.penalty[1:] == np.inf)


def _conflicts(data: RoutingData) -> Flags:
    """Return, for every two nodes, whether time or load keeps them off one route."""
    with clock.paused():
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    earliest, latest = data.windows
    legs = data.leg[: data.nodes, : data.nodes]
    quickest = shortest_path(csgraph_from_dense(legs, null_value=np.inf))
    meets_window = earliest[:, None] + quickest <= latest

    time_out = np.min([reach.time_out for reach in data.reaches], axis=0)
    time_back = np.min([reach.time_back for reach in data.reaches], axis=0)
    time_between = np.maximum(quickest, earliest - latest[:, None])
    shortest_day = time_out[:, None] + time_between + time_back
    may_precede = meets_window & (shortest_day <= data.types.max_duration.max())

    joint_demand = data.demand[:, None] + data.demand
    exceeds_capacity = joint_demand > data.types.capacity.max(initial=0)
    return ~(may_precede | may_precede.T) | exceeds_capacity


def _obstacle(instance: Routing, node: int) -> str:
    """Return why nobody can serve a task, as the rest of a sentence that names it.

    The rules are tried in turn, each on the types that passed the earlier ones.
    """
    rules = instance.qualifications
    is_skilled = (rules.held >= rules.needed[node]).all(axis=1)
    types = (instance.types["count"] > 0) & is_skilled
    if not types.any():
        return _skill_obstacle(instance, node)

    types &= rules.may_serve[:, node]
    if not types.any():
        names = listed((instance.technicians[k] for k in rules.named[node]), "or")
        return (
            f"is for {names}, and nobody so named is on duty "
            "with the skills that it needs"
        )

    largest_capacity = instance.types.capacity[types].max()
    types &= instance.data.demand[node] <= instance.data.types.capacity
    if not types.any():
        demand = format_number(instance.demand[node])
        capacity = format_number(largest_capacity)
        return f"has a demand of {demand}, the capacity is {capacity}"

    type_indices = np.flatnonzero(types).tolist()
    return (
        _arrival_obstacle(instance, node, type_indices)
        or _duration_obstacle(instance, node, type_indices)
        or _return_obstacle(instance, node, type_indices)
    )


def _skill_obstacle(instance: Routing, node: int) -> str:
    """Return the skills of a task for which no technician on duty is skilled."""
    levels = instance.qualifications.needed[node]
    skills = []
    for skill, level in zip(instance.skills, levels, strict=True):
        if level == 1:
            skills.append(skill)
        elif level:
            skills.append(f"{skill} at level {format_number(level)}")
    if not skills:
        return "has no technician to serve it"
    return f"needs {listed(skills)}, which no technician has"


def _arrival_obstacle(
    instance: Routing, node: int, type_indices: list[int]
) -> str | None:
    """Return a reason if none of these types can reach a task before it closes."""
    data = instance.data
    soonest = min(data.reach(k).earliest[node] for k in type_indices)
    if soonest == np.inf:
        return "cannot be reached in time without a forbidden road"
    if soonest > data.close[node]:
        closes = instance.format_time(instance.close[node])
        earliest = instance.format_time(soonest + instance.time_origin)
        return f"closes at {closes}, and nobody can be there before {earliest}"
    return None


def _duration_obstacle(
    instance: Routing, node: int, type_indices: list[int]
) -> str | None:
    """Return a reason if a task fits some shift, so that only the day is too short."""
    round_trips = {}
    for type_index in type_indices:
        reach = instance.data.reach(type_index)
        if reach.earliest[node] <= reach.latest[node]:
            round_trips[type_index] = reach.time_out[node] + reach.time_back[node]
    if not round_trips:
        return None
    max_duration = instance.types.max_duration
    closest = min(round_trips, key=lambda k: round_trips[k] - max_duration[k])
    return (
        f"takes {format_number(round_trips[closest])} with the way there and back, "
        f"and the longest day of {instance.technicians[closest]} "
        f"is {format_number(max_duration[closest])}"
    )


def _return_obstacle(instance: Routing, node: int, type_indices: list[int]) -> str:
    """Return why the types that can reach a task in time cannot get back from it."""
    data = instance.data
    last_close = max(
        instance.types.close[k]
        for k in type_indices
        if data.reach(k).earliest[node] <= data.close[node]
    )
    is_cut_off = all(data.reach(k).latest[node] == -np.inf for k in type_indices)
    if last_close == np.inf or is_cut_off:
        return "has no way back in time without a forbidden road"
    event = "the depot closes"
    if "shifts" in instance.extensions:
        event = "the last shift that can reach it ends"
    return (
        f"leaves no time to be back by {instance.format_time(last_close)}, when {event}"
    )


def _groups(instance: Routing) -> Iterator[tuple[Flags, Flags]]:
    """Yield sets of types, each with the required tasks that no other type can serve.

    The first set is the whole crew. Each further set is the types that can serve one
    particular task.
    """
    can_run_out = instance.head_count < len(instance.tasks)
    if not can_run_out.any():
        return
    able = instance.data.able
    required = _required(instance)
    yield np.asarray(able[:, required].any(axis=1)), required
    for types in np.unique(able[:, required], axis=1).T[:MAX_GROUPS]:
        others_can_serve = able[~types].any(axis=0)
        yield types, required & ~others_can_serve


def _too_much_load(instance: Routing, types: Flags, tasks: Flags) -> str | None:
    """Return a reason if these tasks' demands exceed what these types can carry."""
    head_count = instance.head_count[types]
    demand = instance.demand[tasks].sum()
    if demand <= head_count @ relaxed_limits(instance).capacity[types]:
        return None
    total, most = format_distinct(demand, head_count @ instance.types[types].capacity)
    crew = counted(int(head_count.sum()), "technician")
    which = _task_names(instance, tasks)
    return f"the demands of {which} add up to {total}; {crew} can carry {most}"


def _too_much_work(instance: Routing, types: Flags, tasks: Flags) -> str | None:
    """Return a reason if these tasks take more time than these types have."""
    crew = instance.types[types]
    head_count = instance.head_count[types]
    work = instance.duration[tasks].sum()
    travel = _least_travel(instance, tasks)
    limits = relaxed_limits(instance)
    shifts = limits.shift_close[types] - (crew.open - instance.time_origin)
    if work + travel <= head_count @ np.minimum(shifts, limits.max_duration[types]):
        return None

    available = head_count @ np.minimum(crew.close - crew.open, crew.max_duration)
    needs = f"{_task_names(instance, tasks)} take {work:,.10g} minutes of work"
    if work <= available:
        needs += f" and at least {travel:,.10g} of travel"
    if (tasks == _required(instance)).all():
        return f"{needs}, and the crew has {available:,.10g}"
    names = listed(instance.technicians[k] for k in np.flatnonzero(types).tolist())
    return f"{needs}, and those who can serve them ({names}) have {available:,.10g}"


def _least_travel(instance: Routing, tasks: Flags) -> float:
    """Return the sum over these tasks of the quickest way in from any other site."""
    travel_time = instance.geography.travel_time
    from_elsewhere = np.where(np.eye(*travel_time.shape), np.inf, travel_time)
    to_nodes = from_elsewhere[:, : len(tasks)]
    return to_nodes[:, tasks].min(axis=0).sum()


def _task_names(instance: Routing, tasks: Flags) -> str:
    """Return "the tasks", with their names if they are only some of those required."""
    if (tasks == _required(instance)).all():
        return "the tasks"
    nodes = np.flatnonzero(tasks).tolist()
    return f"the tasks {listed(instance.tasks[node - 1] for node in nodes)}"
