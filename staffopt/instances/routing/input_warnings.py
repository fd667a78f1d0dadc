"""What a routing instance may hold, but that has no effect or is easily meant otherwise."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core.errors import listed, quoted
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.schema import Flags
from staffopt.instances.table import Table

if TYPE_CHECKING:
    from staffopt.instances.routing.instance import Routing


def about(instance: "Routing", tasks: Table, crew: Table) -> Iterator[str]:
    yield from (f"{instance.source}, {said}" for said in _idle_settings(instance, crew))
    if instance.demand.any() and np.isinf(instance.types.capacity).all():
        yield f"{instance.source}: it carries no capacity, so demands have no effect; --setting capacity=N gives it one"
    for row, name in enumerate(instance.tasks):
        if name.casefold() == DEPOT:
            yield f"{tasks.origin.at(row)}: {name!r} is read as a task, as only the settings give a depot"
    yield from _out_of_reach(instance, tasks)
    if not instance.free_hire:
        yield from _about_the_crew(instance, tasks, crew)


def _out_of_reach(instance: "Routing", tasks: Table) -> Iterator[str]:
    """Name the tasks with a penalty that no route can serve, though someone is qualified.

    A task without a penalty makes the instance infeasible, which has its own message.
    """
    suspects = (instance.penalty < np.inf) & instance.qualifications.may_serve.any(
        axis=0
    )
    if suspects.any():
        suspects &= ~_fits_a_route_alone(instance)
    if suspects.any():  # only now is it worth searching for a quicker way round
        suspects &= ~instance.data.able.any(axis=0)
    nodes = np.flatnonzero(suspects).tolist()
    if not nodes:
        return
    names = listed(quoted(instance.tasks[node - 1]) for node in nodes)
    said = f"{tasks.origin.at(nodes[0] - 1)}: always left out, as nobody has the time or the capacity for it: {names}"
    distance = instance.geography.distance[instance.types.start, nodes[0]].min()
    said += f". The nearest start is {distance:,.6g}"
    if instance.geography.in_degrees:
        yield f"{said} km from {quoted(instance.tasks[nodes[0] - 1])}; x is the longitude, and y the latitude"
    else:
        yield f"{said} from {quoted(instance.tasks[nodes[0] - 1])}"


def _fits_a_route_alone(instance: "Routing") -> Flags:
    """Return, by node, whether someone can drive straight there, serve it and return."""
    nodes = len(instance.open)
    travel = instance.geography.travel_time
    fits = np.zeros(nodes, dtype=bool)
    for who, may_serve in zip(
        instance.types, instance.qualifications.may_serve, strict=True
    ):
        way_out = travel[who.start, :nodes]
        rest = instance.duration + travel[:nodes, who.end]
        start = np.maximum(who.open + way_out, instance.open)
        in_time = (
            (start <= instance.close)
            & (start + rest <= who.close)
            & (way_out + rest <= who.max_duration)
        )
        in_time &= np.isfinite(
            way_out + rest
        )  # a forbidden road is no way, even without a closing time
        fits |= (
            may_serve & in_time & (instance.demand <= who.capacity) & (who["count"] > 0)
        )
    return fits


def _idle_settings(instance: "Routing", crew: Table) -> Iterator[str]:
    if "salary_per_skill" in instance and not (instance.free_hire and instance.skills):
        cause = (
            "no task needs a skill"
            if instance.free_hire
            else "the technicians are given, with their own salaries"
        )
        yield f"salary_per_skill: it has no effect, as {cause}"
    if np.isfinite(instance.types.capacity).any() and not instance.demand.any():
        yield "capacity: it has no effect, as no task has a demand"
    elif "capacity" in instance and len(crew) and not np.isnan(crew["capacity"]).any():
        yield "capacity: it has no effect, as every technician has one of their own"


def blank_counts(tasks: Table, crew: Table) -> Iterator[str]:
    # An agency, or a row that is named after its skills, is evidently a type, and no person.
    unlimited = [
        row
        for row in np.flatnonzero(np.isnan(crew["count"])).tolist()
        if crew["name"][row]
        not in ("any", "agency", "+".join(crew["skills"][row] or ()))
    ]
    if unlimited and len(tasks) > 1:
        names = listed(quoted(crew["name"][row]) for row in unlimited)
        yield (
            f"{crew.origin.at(unlimited[0], 'count')}: a blank count means no limit, so {names} can be on several "
            "routes at once; write 1 for one person"
        )


def _about_the_crew(instance: "Routing", tasks: Table, crew: Table) -> Iterator[str]:
    rows = np.flatnonzero(np.isnan(crew["open"]))
    if 0 < len(rows) < len(crew) and "open" not in instance.get(DEPOT, {}):
        names = listed(quoted(crew["name"][row]) for row in rows)
        earliest = instance.moment(instance.types.open[rows[0]])
        yield f"{crew.origin.at(rows[0], 'open')}: it is blank, so {names} may leave as early as {earliest}"
    may_serve = instance.qualifications.may_serve[:, 1:]
    if len(tasks) and len(idle := np.flatnonzero(~may_serve.any(axis=1))):
        yield f"{crew.origin.at(idle[0])}: qualified for no task: {listed(quoted(crew['name'][row]) for row in idle)}"
    # With a penalty, a misspelt skill would only show as a dearer plan.
    if len(
        rows := np.flatnonzero((instance.penalty[1:] < np.inf) & ~may_serve.any(axis=0))
    ):
        needs = ", ".join(instance.skill_names(instance.needs[rows[0] + 1]))
        yield (
            f"{tasks.origin.at(rows[0])}: nobody is qualified for {instance.tasks[rows[0]]!r} ({needs}), so it is "
            f"always left out; tasks like it: {len(rows)} of {len(tasks)}"
        )
