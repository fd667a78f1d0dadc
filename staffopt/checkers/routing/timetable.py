"""When a route's technician leaves, arrives and returns.

A day is the list of a route's stops: the departure, each visit, and the return.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from staffopt.checkers.breakdown import Rows
from staffopt.instances import cells
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats
from staffopt.instances.table import plain


class Stop(NamedTuple):
    """One stop of a route. Its times are counted from the instance's time origin."""

    site: int
    arrival: float
    start: float
    end: float
    distance: float  # from the stop before


def stops(
    instance: Routing,
    type_index: int,
    nodes: Sequence[int],
    departure: float | None = None,
) -> list[Stop]:
    """Return the day of a route that serves each task as early as possible.

    By default the technician leaves as the shift opens.
    """
    technician_type = instance.types[type_index]
    geography = instance.geography
    if departure is None:
        departure = technician_type.open - instance.time_origin
    departure = float(departure)

    day = [Stop(int(technician_type.start), departure, departure, departure, 0.0)]
    for position, site in enumerate([*nodes, int(technician_type.end)]):
        previous = day[-1]
        travel_time = geography.travel_time.item(previous.site, site)
        distance = geography.distance.item(previous.site, site)
        if math.isinf(travel_time):
            # The checker names a forbidden road, and judges the rest without it.
            travel_time = distance = 0.0
        arrival = start = end = previous.end + travel_time
        is_task = position < len(nodes)
        if is_task:
            start = max(arrival, instance.open.item(site) - instance.time_origin)
            end = start + instance.duration.item(site)
        day.append(Stop(site, arrival, start, end, distance))
    return day


def useful_delay(day: Sequence[Stop], closes: Floats) -> float:
    """Return how much later a route can leave, missing no window and ending no later.

    This is the route's forward time slack, capped at its total waiting time. Leaving
    that much later gives the shortest possible day.
    """
    waited = 0.0
    delay = math.inf
    for stop in day[1:-1]:
        waited += stop.start - stop.arrival
        slack = max(closes.item(stop.site) - stop.start, 0)
        delay = min(delay, waited + slack)
    return min(delay, waited)


def planned(instance: Routing, type_index: int, nodes: Sequence[int]) -> list[Stop]:
    """Return the day that is shown to the user.

    The technician leaves just in time for the first task, or later if the limit on the
    length of the day needs that.
    """
    day = stops(instance, type_index, nodes)
    departure = day[0].end
    first_wait = day[1].start - day[1].arrival
    excess = day[-1].arrival - departure - instance.types.max_duration[type_index]
    slack = useful_delay(day, instance.close - instance.time_origin)
    delay = max(first_wait, min(excess, slack))
    return stops(instance, type_index, nodes, departure + delay)


def visit_rows(
    instance: Routing, route: int, type_index: int, day: Sequence[Stop]
) -> Rows:
    """Return a row of the timetable for each visit of a day."""
    return [
        {
            "route": route,
            "technician": instance.technicians[type_index],
            "task": instance.tasks[stop.site - 1],
            "arrival": _shown_time(instance, stop.arrival),
            "start": _shown_time(instance, stop.start),
            "end": _shown_time(instance, stop.end),
            "distance": plain(stop.distance),
            **_other_cells(instance, "tasks", stop.site - 1),
        }
        for stop in day[1:-1]
    ]


def route_row(
    instance: Routing, route: int, type_index: int, day: Sequence[Stop]
) -> dict[str, Any]:
    """Return the row that sums up a day in the table of routes."""
    distance = sum(stop.distance for stop in day)
    return {
        "route": route,
        "technician": instance.technicians[type_index],
        "from": instance.geography.name_in_plan(day[0].site),
        "departure": _shown_time(instance, day[0].end),
        "to": instance.geography.name_in_plan(day[-1].site),
        "return": _shown_time(instance, day[-1].arrival),
        "distance": plain(float(f"{distance:.15g}")),
        **_other_cells(instance, "technicians", type_index),
    }


def _other_cells(instance: Routing, table: str, row: int) -> dict[str, str | None]:
    """Return a row's cells in the user's own columns, such as an address."""
    columns = instance.other_columns[table]
    return {heading: column[row] for heading, column in columns.items()}


def _shown_time(instance: Routing, since_origin: float) -> str | float:
    """Return a time as the instance writes its own: on the clock, or as a number."""
    if instance.has_clock_times:
        return cells.clock_text(instance.time_origin + since_origin)
    rounded = float(f"{since_origin:.14g}")
    return plain(instance.time_origin + rounded)
