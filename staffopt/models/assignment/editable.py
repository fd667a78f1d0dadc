"""The assignment model that a variant edits. The paper's takes no shortcut."""

from staffopt.instances.assignment import Assignment
from staffopt.models.assignment.variables import decode, encode
from staffopt.models.assignment.with_pyomo import paper as model

__all__ = ["DETERMINED", "decode", "encode", "model", "size"]

DETERMINED = ("x",)


def size(instance: Assignment) -> int:
    """Return the number of the model's variables."""
    return len(instance.pair_cost)
