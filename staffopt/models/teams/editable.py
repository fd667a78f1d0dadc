"""The teams model that a variant edits. Set packing takes no shortcut."""

from staffopt.instances.teams import Teams
from staffopt.models.teams.variables import decode, encode
from staffopt.models.teams.with_pyomo import paper as model

__all__ = ["DETERMINED", "decode", "encode", "model", "size"]

DETERMINED = ("x",)


def size(instance: Teams) -> int:
    """Return the number of the model's variables."""
    return len(instance.triangles)
