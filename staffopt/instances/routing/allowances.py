"""A routing instance's limits on time and load, with the room that rounding needs.

The checker's limits define a valid plan. The others are derived from the same numbers,
for whatever must accept every valid plan, or nothing but valid plans.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from staffopt.core import tolerances
from staffopt.instances.schema import Floats

if TYPE_CHECKING:
    from staffopt.instances.routing.instance import Routing

# The length of a day is the difference of two times, and errs by this share of them.
TIME_DIFFERENCE_ERROR = 2.0**-46

# The arc models' windows and capacities are this much wider than the instance's, and a
# longest day also gains a share of the latest return. Stored certificates state those
# numbers, so both margins must stay as they are.
MODEL_MARGIN = 5e-10
MODEL_RETURN_MARGIN = 5e-14

# This stands for a blank closing time. It is finite so that a route over a forbidden
# road, which takes infinitely long, is still late.
NEVER = 1e100


class Limits(NamedTuple):
    """Upper limits on times and loads.

    Times count from the time origin. An absent duration or capacity is infinite.
    """

    task_close: Floats  # by node
    shift_close: Floats  # this and the others by technician type
    max_duration: Floats
    capacity: Floats


def stated_limits(instance: "Routing") -> Limits:
    """Return the limits as the instance states them."""
    types = instance.types
    return Limits(
        task_close=np.minimum(instance.close - instance.time_origin, NEVER),
        shift_close=np.minimum(types.close - instance.time_origin, NEVER),
        max_duration=np.array(types.max_duration),
        capacity=np.array(types.capacity),
    )


def checked_limits(instance: "Routing") -> Limits:
    """Return the limits that a valid plan keeps."""
    stated = stated_limits(instance)
    time_error = timestamp_error(instance)
    duration_error = 2 * time_error + TIME_DIFFERENCE_ERROR * _latest_returns(instance)
    data_errors = Limits(time_error, time_error, duration_error, np.zeros(1))
    limits = [
        limit + tolerances.allowance(limit, error)
        for limit, error in zip(stated, data_errors, strict=True)
    ]
    return Limits(*limits)


def relaxed_limits(instance: "Routing") -> Limits:
    """Return limits that every valid plan keeps, in any order of summation."""
    pairs = zip(instance.limits, _summation_errors(instance), strict=True)
    return Limits(*(limit + error for limit, error in pairs))


def strict_limits(instance: "Routing") -> Limits:
    """Return limits that only valid plans keep, in any order of summation."""
    errors = _summation_errors(instance)
    triples = zip(stated_limits(instance), instance.limits, errors, strict=True)
    limits = [np.maximum(stated, checked - error) for stated, checked, error in triples]
    return Limits(*limits)


def model_limits(instance: "Routing") -> Limits:
    """Return the limits of the arc models, which are wider than the checker's."""
    stated = stated_limits(instance)
    time_error = timestamp_error(instance)

    def widened(close: Floats) -> Floats:
        return close + (MODEL_MARGIN * np.abs(close) + time_error)

    duration_room = (
        MODEL_MARGIN * stated.max_duration
        + MODEL_RETURN_MARGIN * _latest_returns(instance)
        + 2 * time_error
    )
    return Limits(
        task_close=widened(stated.task_close),
        shift_close=widened(stated.shift_close),
        max_duration=stated.max_duration + duration_room,
        capacity=stated.capacity * (1 + MODEL_MARGIN),
    )


def timestamp_error(instance: "Routing") -> Floats:
    """Return the error that a time takes on by being stored as a large timestamp."""
    return 2 * np.spacing(np.abs(instance.time_origin))


def _latest_returns(instance: "Routing") -> Floats:
    """Return, for each type, the latest time at which its longest day can matter."""
    types = instance.types
    latest = np.minimum(types.close, instance.open.max() + types.max_duration)
    return np.abs(latest - instance.time_origin)


def _summation_errors(instance: "Routing") -> Limits:
    """Return, for each limit, how much the order of a route's sum can change it."""
    sizes = stated_limits(instance)._replace(max_duration=_latest_returns(instance))
    terms = 2 * len(instance.tasks)  # a service and a trip for each task
    share = tolerances.summation_error(terms)
    return Limits(*(share * np.nan_to_num(np.abs(size), posinf=0) for size in sizes))
