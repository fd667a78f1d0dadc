"""What a method hands back."""

from dataclasses import dataclass, field
from typing import Any

from staffopt.instances.solution import Solution


@dataclass
class Outcome:
    """What a method claims. Nothing here reaches a user before the checker has seen the solution."""

    solution: Solution | None = None
    bound: float | None = None
    secondary_bound: float | None = None
    # An exact algorithm ran to its end: the solution is optimal or, where there is none, none exists.
    complete: bool = False
    details: dict[str, Any] = field(default_factory=dict)
