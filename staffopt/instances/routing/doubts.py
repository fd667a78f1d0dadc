"""What a routing instance may hold, but that has no effect or is easily meant otherwise."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core.errors import listed, quoted
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.table import Table

if TYPE_CHECKING:
    from staffopt.instances.routing.instance import Routing


def about(instance: "Routing", tasks: Table, crew: Table) -> Iterator[str]:
    yield from (f"{instance.source}, {said}" for said in _idle_settings(instance, crew))
    if instance.demand.any() and np.isinf(instance.types.capacity).all():
        yield f"{instance.source}: it carries no capacity, so demands have no effect; --setting capacity=N gives it one"
    for row, name in enumerate(instance.tasks):
        if name.casefold() == DEPOT:
            yield f"{tasks.origin.at(row)}: {name!r} is read as a task, as the settings give the depot"
    if not instance.free_hire:
        yield from _about_the_crew(instance, tasks, crew)


def _idle_settings(instance: "Routing", crew: Table) -> Iterator[str]:
    if "salary_per_skill" in instance and not (instance.free_hire and instance.skills):
        cause = "no task needs a skill" if instance.free_hire else "the technicians are given, with their own salaries"
        yield f"salary_per_skill: it has no effect, as {cause}"
    if np.isfinite(instance.types.capacity).any() and not instance.demand.any():
        yield "capacity: it has no effect, as no task has a demand"
    elif "capacity" in instance and len(crew) and not np.isnan(crew["capacity"]).any():
        yield "capacity: it has no effect, as every technician has one of their own"


def _about_the_crew(instance: "Routing", tasks: Table, crew: Table) -> Iterator[str]:
    # An agency, or a row that is named after its skills, is evidently a type, and no person.
    unlimited = [
        row
        for row in np.flatnonzero(np.isnan(crew["count"])).tolist()
        if crew["name"][row] not in ("any", "agency", "+".join(crew["skills"][row] or ()))
    ]
    if unlimited and len(tasks) > 1:
        names = listed(quoted(crew["name"][row]) for row in unlimited)
        yield (
            f"{crew.origin.at(unlimited[0], 'count')}: a blank count means no limit, so {names} can be on several "
            "routes at once; write 1 for one person"
        )
    may_serve = instance.qualifications.may_serve[:, 1:]
    if len(tasks) and len(idle := np.flatnonzero(~may_serve.any(axis=1))):
        yield f"{crew.origin.at(idle[0])}: qualified for no task: {listed(quoted(crew['name'][row]) for row in idle)}"
    # With a penalty, a misspelt skill would only show as a dearer plan.
    if len(rows := np.flatnonzero((instance.penalty[1:] < np.inf) & ~may_serve.any(axis=0))):
        needs = ", ".join(instance.skill_names(instance.needs[rows[0] + 1]))
        yield (
            f"{tasks.origin.at(rows[0])}: nobody is qualified for {instance.tasks[rows[0]]!r} ({needs}), so it is "
            f"always left out; tasks like it: {len(rows)} of {len(tasks)}"
        )
