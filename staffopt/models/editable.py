"""What each problem's `editable.py` provides, for the variants of that problem."""

from typing import Any, Protocol

from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


class Editable(Protocol):
    """A module with a model that a variant may edit in any way.

    Each function takes an instance of the module's own problem.

    Attributes
    ----------
    DETERMINED
        The families of variables whose values a solution determines. To check a
        solution these are fixed, and the solver chooses the others.
    """

    DETERMINED: tuple[str, ...]

    def model(self, instance: Any) -> Any:
        """Return a Pyomo model of which every valid plan is a solution."""

    def size(self, instance: Any) -> int:
        """Return about how many variables the model has, without building it."""

    def decode(self, instance: Any, values: Values) -> Solution:
        """Return the solution that the non-zero values of the variables stand for."""

    def encode(self, instance: Any, solution: Solution) -> Values:
        """Return the non-zero values of the determined variables, or more."""
