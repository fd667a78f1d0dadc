"""Warnings about valid routing input that has no effect or may be a mistake."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core.errors import listed, quoted
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.schema import Flags
from staffopt.instances.table import Table

if TYPE_CHECKING:
    from staffopt.instances.routing.instance import Routing

_NOON = 12 * 60


def about(instance: "Routing", tasks: Table, crew: Table) -> Iterator[str]:
    """Yield the warnings about an instance's settings, tasks and crew."""
    yield from _unused_salary_per_skill(instance)
    yield from _unused_capacity_or_demand(instance, crew)
    yield from _tasks_named_depot(tasks)
    yield from _out_of_reach(instance, tasks)
    if not instance.free_hire:
        yield from _blank_shift_starts(instance, crew)
        yield from _unmatched_skills(instance, tasks, crew)


def blank_counts(tasks: Table, crew: Table) -> Iterator[str]:
    """Warn about rows of the crew that look like people but have no count."""
    rows = []
    for row in np.flatnonzero(np.isnan(crew["count"])).tolist():
        # An agency, or a row that is named after its skills, is evidently no person.
        skill_set = "+".join(crew["skills"][row] or ())
        if crew["name"][row] not in ("any", "agency", skill_set):
            rows.append(row)
    if rows and len(tasks) > 1:
        yield (
            f"{crew.origin.at(rows[0], 'count')}: a blank count means no limit, so "
            f"{_names(crew, rows)} can be on several routes at once; "
            "write 1 for one person"
        )


def _names(table: Table, rows: Iterable[int]) -> str:
    """List the names in some rows of a table, for a message."""
    return listed(quoted(table["name"][row]) for row in rows)


def _unused_salary_per_skill(instance: "Routing") -> Iterator[str]:
    if "salary_per_skill" not in instance:
        return
    no_effect = f"{instance.source}, salary_per_skill: it has no effect"
    if not instance.free_hire:
        yield f"{no_effect}, as the technicians are given, with their own salaries"
    elif not instance.skills:
        yield f"{no_effect}, as no task needs a skill"


def _unused_capacity_or_demand(instance: "Routing", crew: Table) -> Iterator[str]:
    has_capacity = np.isfinite(instance.types.capacity).any()
    has_demand = instance.demand.any()
    all_have_their_own = len(crew) > 0 and not np.isnan(crew["capacity"]).any()
    no_effect = f"{instance.source}, capacity: it has no effect"
    if has_capacity and not has_demand:
        yield f"{no_effect}, as no task has a demand"
    elif "capacity" in instance and all_have_their_own:
        yield f"{no_effect}, as every technician has one of their own"
    if has_demand and not has_capacity:
        yield (
            f"{instance.source}: it carries no capacity, so demands have no effect; "
            "--setting capacity=N gives it one"
        )


def _tasks_named_depot(tasks: Table) -> Iterator[str]:
    for row, name in enumerate(tasks["name"]):
        if name.casefold() == DEPOT:
            yield (
                f"{tasks.origin.at(row)}: {name!r} is read as a task, "
                "as only the settings give a depot"
            )


def _out_of_reach(instance: "Routing", tasks: Table) -> Iterator[str]:
    """Warn about optional tasks that no route can serve, though someone is qualified.

    A task without a penalty makes the instance infeasible, which has its own message.
    """
    has_qualified_type = instance.qualifications.may_serve.any(axis=0)
    is_suspect = (instance.penalty < np.inf) & has_qualified_type
    if is_suspect.any():
        is_suspect &= ~_fits_a_route_alone(instance)
    # A detour may be quicker than the direct road, but searching for one is slow.
    if is_suspect.any():
        is_suspect &= ~instance.data.able.any(axis=0)
    if not is_suspect.any():
        return
    is_off_hours = is_suspect & ~_opens_in_working_hours(instance)
    if rows := np.flatnonzero(is_off_hours[1:]).tolist():
        yield _outside_working_hours(instance, tasks, rows)
    is_too_far = is_suspect & ~is_off_hours
    if rows := np.flatnonzero(is_too_far[1:]).tolist():
        yield _too_far_or_heavy(instance, tasks, rows)


def _opens_in_working_hours(instance: "Routing") -> Flags:
    """Return, by node, whether its window meets the shift of someone qualified."""
    has_begun = instance.types.open[:, None] <= instance.close
    has_not_ended = instance.types.close[:, None] >= instance.open
    return (instance.qualifications.may_serve & has_begun & has_not_ended).any(axis=0)


def _outside_working_hours(instance: "Routing", tasks: Table, rows: list[int]) -> str:
    """Word the warning about tasks whose windows meet no qualified person's shift."""
    node = rows[0] + 1
    warning = (
        f"{tasks.origin.at(rows[0])}: always left out, as nobody qualified is at work "
        f"during its window: {_names(tasks, rows)}"
    )
    closes = instance.close[node]
    qualified = instance.types[instance.qualifications.may_serve[:, node]]
    if closes < qualified.open.min():
        warning += (
            f". {quoted(instance.tasks[rows[0]])} closes at "
            f"{instance.format_time(closes)}, and work begins at "
            f"{instance.format_time(qualified.open.min())}"
        )
        if instance.has_clock_times and closes < _NOON:
            afternoon = instance.format_time(closes + _NOON)
            warning += f"; for the afternoon, write {afternoon}"
    return warning


def _too_far_or_heavy(instance: "Routing", tasks: Table, rows: list[int]) -> str:
    """Word the warning about tasks that nobody can reach in time, or carry."""
    first = rows[0]
    distance = instance.geography.distance[instance.types.start, first + 1].min()
    warning = (
        f"{tasks.origin.at(first)}: always left out, as nobody has the time or the "
        f"capacity for it: {_names(tasks, rows)}. The nearest start is {distance:,.6g}"
    )
    name = quoted(instance.tasks[first])
    if instance.geography.in_degrees:
        return f"{warning} km from {name}; x is the longitude, and y the latitude"
    return f"{warning} from {name}"


def _fits_a_route_alone(instance: "Routing") -> Flags:
    """Return, by node, whether someone can drive straight there, serve and return."""
    nodes = len(instance.open)
    travel_time = instance.geography.travel_time
    fits = np.zeros(nodes, dtype=bool)
    for type_index, technician in enumerate(instance.types):
        if technician["count"] == 0:
            continue
        time_out = travel_time[technician.start, :nodes]
        time_back = instance.duration + travel_time[:nodes, technician.end]
        round_trip = time_out + time_back
        start = np.maximum(technician.open + time_out, instance.open)
        # A forbidden road is ruled out even where nothing has a closing time.
        in_time = np.isfinite(round_trip)
        in_time &= round_trip <= technician.max_duration
        in_time &= start <= instance.close
        in_time &= start + time_back <= technician.close
        can_carry = instance.demand <= technician.capacity
        fits |= instance.qualifications.may_serve[type_index] & in_time & can_carry
    return fits


def _blank_shift_starts(instance: "Routing", crew: Table) -> Iterator[str]:
    """Warn if only some shifts have a start, and the depot gives no default."""
    rows = np.flatnonzero(np.isnan(crew["open"])).tolist()
    if 0 < len(rows) < len(crew) and "open" not in instance.get(DEPOT, {}):
        earliest = instance.format_time(instance.types.open[rows[0]])
        yield (
            f"{crew.origin.at(rows[0], 'open')}: it is blank, so "
            f"{_names(crew, rows)} may leave as early as {earliest}"
        )


def _unmatched_skills(instance: "Routing", tasks: Table, crew: Table) -> Iterator[str]:
    """Warn about technicians who suit no task, and optional tasks that suit nobody."""
    may_serve = instance.qualifications.may_serve[:, 1:]
    idle = np.flatnonzero(~may_serve.any(axis=1)).tolist()
    if idle and len(tasks):
        yield f"{crew.origin.at(idle[0])}: qualified for no task: {_names(crew, idle)}"

    # With a penalty, a misspelt skill would only show as a more costly plan.
    is_optional = instance.penalty[1:] < np.inf
    rows = np.flatnonzero(is_optional & ~may_serve.any(axis=0)).tolist()
    if rows:
        first = rows[0]
        needs = ", ".join(instance.skill_names(instance.needs[first + 1]))
        yield (
            f"{tasks.origin.at(first)}: nobody is qualified for "
            f"{instance.tasks[first]!r} ({needs}), so it is always left out; "
            f"tasks like it: {len(rows)} of {len(tasks)}"
        )
