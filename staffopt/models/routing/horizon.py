"""How long the day is in the routing model that a variant edits.

A variant's rules may make a technician wait, so its day is the whole of the stated one.
A model needs a finite day, though, and a solver needs one of moderate length.
"""

import numpy as np

from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats

# The day is cut at this multiple of the longest that a route can take without waiting.
MOST_STRETCH = 1000


def windows(instance: Routing) -> Floats:
    """Return a row of earliest and a row of latest starts, from the time origin.

    The latest start of node 0 is the horizon, by which every route has ended.
    """
    data = instance.model_data
    horizon = min(_stated_end(instance), _longest_day(instance))
    closes = data.close.clip(0, horizon)
    closes[0] = horizon
    return np.array([data.open.clip(0, closes), closes])


def cut_at(instance: Routing) -> float | None:
    """Return the time at which the model ends a day that is longer, or else None."""
    longest_day = _longest_day(instance)
    if _stated_end(instance) <= longest_day:
        return None
    return instance.time_origin + longest_day


def _stated_end(instance: Routing) -> float:
    """Return the latest return that the shifts and the tasks' windows allow."""
    data = instance.model_data
    longest_legs = _longest_legs(instance)[1 : data.nodes]
    by_windows = (data.close[1:] + longest_legs).max(initial=0)
    return float(np.clip(data.types.close.max(initial=0), 0, max(by_windows, 0)))


def _longest_day(instance: Routing) -> float:
    data = instance.model_data
    last_opening = max(data.open.max(), data.types.open.max(initial=0))
    without_waiting = last_opening + _longest_legs(instance).sum()
    return MOST_STRETCH * float(np.ceil(max(without_waiting, 1)))


def _longest_legs(instance: Routing) -> Floats:
    """Return, by site, the longest service and travel on a road that is open."""
    leg = instance.model_data.leg
    return leg.max(axis=1, where=np.isfinite(leg), initial=0)
