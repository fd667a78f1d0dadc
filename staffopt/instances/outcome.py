"""The unchecked answer of a method."""

from dataclasses import dataclass, field
from typing import Any

from staffopt.instances.solution import Solution


@dataclass
class Outcome:
    """What a method claims. It reaches a user only after the checker has seen it.

    Attributes
    ----------
    solution
        The best solution found, if any.
    bound, secondary_bound
        Proven bounds on the objective and on the secondary objective, if any.
    complete
        Whether an exact algorithm ran to its end. Then the solution is optimal or,
        if there is no solution, the instance is infeasible.
    details
        Statistics of the method, which become `Result.details`.
    reason
        Why the method has no solution, if it knows more than that it found none.
    """

    solution: Solution | None = None
    bound: float | None = None
    secondary_bound: float | None = None
    complete: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    reason: str | None = None
