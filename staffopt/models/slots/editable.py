"""The slots model that a variant edits.

The paper's model may hold an activity that nobody attends, since sending someone there
costs nothing. A variant's rules may forbid just that, so a row rules it out here.
"""

import pyomo.environ as pyo

from staffopt.instances.slots import Slots
from staffopt.models.declare import family
from staffopt.models.slots.variables import decode, encode
from staffopt.models.slots.with_pyomo import paper

__all__ = ["DETERMINED", "decode", "encode", "model", "size"]

DETERMINED = ("x", "y")


def model(instance: Slots) -> pyo.ConcreteModel:
    """Return the paper's model, in which someone attends each activity."""
    m = paper(instance)

    @family(m, m.MOMENTS, latex=r"y_j \le \sum_{i \in I} x_{ij} \quad \forall j \in J")
    def attended(m: pyo.Model, j: int) -> pyo.Expression:
        """An activity is held only if someone attends it."""
        return m.y[j] <= sum(m.x[i, j] for i in m.EMPLOYEES)

    return m


def size(instance: Slots) -> int:
    """Return the number of the model's variables."""
    return (len(instance.time) + 1) * len(instance.moments)
