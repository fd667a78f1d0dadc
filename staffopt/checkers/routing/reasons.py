"""Why no routes exist."""

from collections.abc import Iterator

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import counted, format_distinct, format_number, listed
from staffopt.instances.routing import Routing
from staffopt.instances.routing.allowances import relaxed_limits
from staffopt.instances.schema import Flags

ADVICE = "a task with a penalty may be left out at that cost"
MOST_GROUPS = 200


def evident(instance: Routing) -> str | None:
    """A task that nobody can serve, or more to do than those who could do it can manage."""
    must = np.append(False, instance.penalty[1:] == np.inf)
    stranded = np.flatnonzero(must & ~instance.data.able.any(axis=0))
    reasons = [
        f"task {instance.tasks[node - 1]} {_obstacle(instance, node)}"
        for node in stranded[:4].tolist()
    ]
    if len(stranded) > 4:
        reasons.append(f"and {len(stranded) - 4} more tasks")
    overloads = (
        _overload(instance, kinds, tasks, must)
        for kinds, tasks in _groups(instance, must)
    )
    return "; ".join(reasons) or next(filter(None, overloads), None)


def deeper(instance: Routing) -> str | None:
    """Tasks of which no two fit on one route, and fewer technicians for them."""
    with clock.paused():
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    data, must = instance.data, np.append(False, instance.penalty[1:] == np.inf)
    if len(instance.tasks) > 1000 or not len(data.types):
        return None
    earliest, latest = data.windows
    quickest = shortest_path(
        csgraph_from_dense(data.leg[: data.nodes, : data.nodes], null_value=np.inf)
    )
    in_order = earliest[:, None] + quickest <= latest
    out, back = np.min(
        [(reach.time_out, reach.time_back) for reach in data.reaches], axis=0
    )
    day = out[:, None] + np.maximum(quickest, earliest - latest[:, None]) + back
    in_order &= day <= data.types.max_duration.max()
    apart = ~(in_order | in_order.T) | (
        data.demand[:, None] + data.demand > data.types.capacity.max(initial=0)
    )
    for _, tasks in _groups(instance, must):
        group: list[int] = []
        for node in np.argsort(-apart.sum(axis=1)):
            if tasks[node] and apart[node, group].all():
                group.append(node)
        crew = int(data.types["count"][data.able[:, group].any(axis=1)].sum())
        if len(group) > crew:
            names = listed(instance.tasks[node - 1] for node in sorted(group))
            return f"no two of the tasks {names} fit on one route, and only {counted(crew, 'technician')} can serve them"
    return None


def _obstacle(instance: Routing, node: int) -> str:
    """The rules in turn, each among those whom the earlier ones left."""
    rules, data, types = instance.qualifications, instance.data, instance.types
    left = (types["count"] > 0) & (rules.held >= rules.needed[node]).all(axis=1)
    if not left.any():
        levels = zip(instance.skills, rules.needed[node], strict=True)
        skills = listed(
            name if level == 1 else f"{name} at level {format_number(level)}"
            for name, level in levels
            if level
        )
        return (
            f"needs {skills}, which no technician has"
            if skills
            else "has no technician to serve it"
        )
    if not (left := left & rules.may_serve[:, node]).any():
        names = listed((instance.technicians[kind] for kind in rules.named[node]), "or")
        return f"is for {names}, and nobody so named is on duty with the skills that it needs"
    most = types.capacity[left].max()
    if not (left := left & (data.demand[node] <= data.types.capacity)).any():
        return f"has a demand of {format_number(instance.demand[node])}, the capacity is {format_number(most)}"
    reaches = {kind: data.reach(kind) for kind in np.flatnonzero(left).tolist()}
    soonest = min(reach.earliest[node] for reach in reaches.values())
    if soonest == np.inf:
        return "cannot be reached in time without a forbidden road"
    if soonest > data.close[node]:
        earliest = instance.moment(soonest + instance.time_origin)
        return f"closes at {instance.moment(instance.close[node])}, and nobody can be there before {earliest}"
    if in_shift := [
        kind
        for kind, reach in reaches.items()
        if reach.earliest[node] <= reach.latest[node]
    ]:
        days = {
            kind: reaches[kind].time_out[node] + reaches[kind].time_back[node]
            for kind in in_shift
        }
        kind = min(in_shift, key=lambda kind: days[kind] - types.max_duration[kind])
        longest = f"the longest day of {instance.technicians[kind]} is {format_number(types.max_duration[kind])}"
        return f"takes {format_number(days[kind])} with the way there and back, and {longest}"
    last = max(
        types.close[kind]
        for kind, reach in reaches.items()
        if reach.earliest[node] <= data.close[node]
    )
    if last == np.inf or all(
        reach.latest[node] == -np.inf for reach in reaches.values()
    ):
        return "has no way back in time without a forbidden road"
    what = (
        "the last shift that can reach it ends"
        if "shifts" in instance.extensions
        else "the depot closes"
    )
    return f"leaves no time to be back by {instance.moment(last)}, when {what}"


def _groups(instance: Routing, must: Flags) -> Iterator[tuple[Flags, Flags]]:
    """Sets of types, each with the tasks that nobody else can serve: the whole crew, and those who can do one task."""
    able, scarce = instance.data.able, instance.head_count < len(instance.tasks)
    if not scarce.any():  # enough of each type for a route a task
        return
    yield np.asarray(able[:, must].any(axis=1)), must
    for kinds in np.unique(able[:, must], axis=1).T[:MOST_GROUPS]:
        yield kinds, must & ~able[~kinds].any(axis=0)


def _overload(instance: Routing, kinds: Flags, tasks: Flags, must: Flags) -> str | None:
    types, counts = instance.types[kinds], instance.head_count[kinds]
    if not tasks.any():
        return None
    who, which = "the crew has", "the tasks"
    if (tasks != must).any():
        who = f"those who can serve them ({listed(instance.technicians[k] for k in np.flatnonzero(kinds).tolist())}) have"
        which = f"the tasks {listed(instance.tasks[node - 1] for node in np.flatnonzero(tasks).tolist())}"
    demand, room = instance.demand[tasks].sum(), counts @ types.capacity
    limits = relaxed_limits(instance)
    if demand > counts @ limits.capacity[kinds]:
        crew = counted(int(counts.sum()), "technician")
        total, most = format_distinct(demand, room)
        return f"the demands of {which} add up to {total}; {crew} can carry {most}; {ADVICE}"

    work, time = (
        instance.duration[tasks].sum(),
        counts @ np.minimum(types.close - types.open, types.max_duration),
    )
    travel = np.where(
        np.eye(*instance.geography.travel_time.shape),
        np.inf,
        instance.geography.travel_time,
    )
    ways = travel[:, : len(tasks)][:, tasks].min(axis=0).sum()
    shifts = limits.shift_close[kinds] - (types.open - instance.time_origin)
    if work + ways <= counts @ np.minimum(shifts, limits.max_duration[kinds]):
        return None
    besides = "" if work > time else f" and at least {ways:,.10g} of travel"
    return f"{which} take {work:,.10g} minutes of work{besides}, and {who} {time:,.10g}; {ADVICE}"
