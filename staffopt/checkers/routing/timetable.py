"""When a route's technician leaves, arrives and returns."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from staffopt.instances import cells
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats
from staffopt.instances.table import plain


class Stop(NamedTuple):
    """Times are counted from the instance's dawn."""

    site: int
    arrival: float
    start: float
    end: float
    distance: float  # from the stop before


def stops(
    instance: Routing, kind: int, nodes: Sequence[int], departure: float | None = None
) -> list[Stop]:
    """The departure, each task as early as possible, and the return. By default it leaves as its shift opens."""
    who, geography = instance.types[kind], instance.geography
    leaves = float(who.open - instance.time_origin if departure is None else departure)
    day = [Stop(int(who.start), leaves, leaves, leaves, 0.0)]
    for site in [*nodes, int(who.end)]:
        time = geography.travel_time.item(day[-1].site, site)
        distance = geography.distance.item(day[-1].site, site)
        if math.isinf(
            time
        ):  # The checker names a forbidden road, and judges the rest without it.
            time = distance = 0.0
        arrival = start = end = day[-1].end + time
        if len(day) <= len(nodes):
            start = max(arrival, instance.open.item(site) - instance.time_origin)
            end = start + instance.duration.item(site)
        day.append(Stop(site, arrival, start, end, distance))
    return day


def useful_delay(day: Sequence[Stop], closes: Floats) -> float:
    """How much later the route can leave, missing no window and returning no later. That shortens the day most."""
    waited, delay = 0.0, float("inf")
    for stop in day[1:-1]:
        waited += stop.start - stop.arrival
        delay = min(delay, waited + max(closes.item(stop.site) - stop.start, 0))
    return min(delay, waited)


def planned(instance: Routing, kind: int, nodes: Sequence[int]) -> list[Stop]:
    """The day that is shown: just in time for the first task, or later if the longest day needs that."""
    day = stops(instance, kind, nodes)
    excess = day[-1].arrival - day[0].end - instance.types.max_duration[kind]
    delay = max(
        day[1].start - day[1].arrival,
        min(excess, useful_delay(day, instance.close - instance.time_origin)),
    )
    return stops(instance, kind, nodes, day[0].end + delay)


def visit_rows(
    instance: Routing, route: int, kind: int, day: Sequence[Stop]
) -> list[dict[str, Any]]:
    return [
        {
            "route": route,
            "technician": instance.technicians[kind],
            "task": instance.tasks[stop.site - 1],
        }
        | {
            key: _shown(instance, getattr(stop, key))
            for key in ("arrival", "start", "end")
        }
        | {"distance": plain(stop.distance)}
        | _carried_along(instance, "tasks", stop.site - 1)
        for stop in day[1:-1]
    ]


def route_row(
    instance: Routing, route: int, kind: int, day: Sequence[Stop]
) -> dict[str, Any]:
    return {
        "route": route,
        "technician": instance.technicians[kind],
        "from": instance.geography.called(day[0].site),
        "departure": _shown(instance, day[0].end),
        "to": instance.geography.called(day[-1].site),
        "return": _shown(instance, day[-1].arrival),
        "distance": plain(float(f"{sum(stop.distance for stop in day):.15g}")),
    } | _carried_along(instance, "technicians", kind)


def _carried_along(instance: Routing, table: str, row: int) -> dict[str, str | None]:
    return {
        heading: column[row]
        for heading, column in instance.other_columns[table].items()
    }


def _shown(instance: Routing, since_origin: float) -> Any:
    time = instance.time_origin + since_origin
    return (
        cells.clock_text(time)
        if instance.has_clock_times
        else plain(instance.time_origin + float(f"{since_origin:.14g}"))
    )
