"""The routing model that a variant edits.

It is the tight model with the windows as the instance states them, so that technicians
may wait as long as a rule asks. Nothing in it depends on costs: each type has its whole
head count, and an arc is left out only if no valid plan can use it.
"""

import pyomo.environ as pyo

from staffopt.instances.routing import Routing
from staffopt.models.routing import horizon
from staffopt.models.routing.tight import arc_model
from staffopt.models.routing.tight_symbols import typed_arc_count
from staffopt.models.routing.variables import decode, encode

__all__ = ["DETERMINED", "decode", "encode", "model", "size"]

DETERMINED = ("x", "left")


def model(instance: Routing) -> pyo.ConcreteModel:
    """Return the model, with `start` and `horizon` on the instance's own clock."""
    windows = horizon.windows(instance)
    m = arc_model(instance, windows)
    origin = instance.time_origin
    m.start = pyo.Expression(m.TASKS, rule=lambda m, i: origin + m.w[i])
    m.horizon = origin + float(windows[1, 0])
    return m


def size(instance: Routing) -> int:
    """Return about how many variables the model has."""
    return typed_arc_count(instance)
