"""The windows of the tasks and the shifts of the crew, with what the user left blank.

A blank closing time is infinite. A blank opening time is the start of the day, which is
finite, because times are summed from it.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from staffopt.instances.routing.geography import Geography
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.schema import Floats
from staffopt.instances.table import Table

DAY = 1440  # minutes


class Hours(NamedTuple):
    """The time windows by node, and the shifts by row of the crew."""

    open: Floats
    close: Floats
    shift_open: Floats
    shift_close: Floats


def hours_of(
    settings: Mapping[str, Any], tasks: Table, crew: Table, geography: Geography
) -> Hours:
    """Return the windows and the shifts, with every blank filled in.

    The depot's hours are the default for a shift.
    """
    depot_open = settings.get(f"{DEPOT}.open")
    depot_close = settings.get(f"{DEPOT}.close", np.inf)
    close = np.append(depot_close, _latest_starts(tasks))
    shift_close = crew.filled("close", depot_close)
    if depot_open is not None:
        shift_open = crew.filled("open", depot_open)
    else:
        stated = np.concatenate([tasks["open"], close, crew["open"], shift_close])
        start_of_day = _start_of_day(stated, tasks, geography)
        shift_open = crew.filled("open", start_of_day)
        if len(crew):
            depot_open = min(shift_open.min(), depot_close)
        else:
            depot_open = start_of_day
    first_departure = shift_open.min(initial=depot_open)
    task_open = tasks.filled("open", np.minimum(first_departure, close[1:]))
    return Hours(np.append(depot_open, task_open), close, shift_open, shift_close)


def _latest_starts(tasks: Table) -> Floats:
    """Return each task's latest start, under both its `close` and its `finish_by`."""
    latest = tasks.filled("close", np.inf)
    for row in np.flatnonzero(~np.isnan(tasks["finish_by"])):
        # The subtraction is exact, since 0.3 - 0.1 in floating point is below 0.2.
        finish = Fraction(str(tasks["finish_by"][row]))
        duration = Fraction(str(tasks["duration"][row]))
        latest[row] = min(latest[row], float(finish - duration))
    return latest


def _start_of_day(stated: Floats, tasks: Table, geography: Geography) -> float:
    """Return when someone without an opening time may leave, which is normally time 0.

    Timestamps lie so far from 0 that tolerances and big-Ms would grow with them. So the
    day starts later if the longest route could still end before the first stated time,
    which rules out no plan. Negative times get the same head start.
    """
    times = stated[np.isfinite(stated)]
    if not len(times) or 0 <= times.min() < DAY:
        return 0.0
    travel = geography.travel_time
    longest_road = travel.max(where=np.isfinite(travel), initial=0)
    longest_route = tasks["duration"].sum() + (len(tasks) + 1) * longest_road
    first_time = times.min()
    day = math.floor((first_time - longest_route) / DAY)
    if first_time >= 0:
        day = max(day, 0)
    return float(DAY * day)
