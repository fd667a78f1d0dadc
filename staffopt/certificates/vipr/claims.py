"""What a certificate proves, in the terms of its instance."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from staffopt.core.errors import format_number
from staffopt.instances import display
from staffopt.running.result import Status


@dataclass(frozen=True)
class Claim:
    """The attributes that the results of `certify` and `verify` have in common.

    Each number is the float nearest to the exact one.
    """

    status: Status
    reason: str
    objective: float | None = None
    bound: float | None = None
    secondary: float | None = None
    secondary_bound: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that the command prints with `--json`."""
        return dict(vars(self))

    def _repr_html_(self) -> str:
        facts = [
            {"": key, "value": value}
            for key, value in self.to_dict().items()
            if value not in (None, [])
        ]
        table = display.html_table(facts, most=len(facts))
        return display.html_block(self.reason, [table])


def describe_objective(
    name: str, value: Fraction | None, bound: Fraction | None, is_optimal: bool
) -> str:
    """Say in words what a solution's value and a bound prove about one objective."""
    if value is None:
        if bound is None:
            return "no solution and no bound"
        return f"no solution is better than {name} {format_number(float(bound))}"

    found = f"{name} {format_number(float(value))}"
    if bound is None:
        return f"{found} is reached"
    if value == bound:
        return f"{found} is exactly the optimum"
    if is_optimal:
        return f"{found} is within {float(abs(value - bound)):.1e} of the optimum"
    bound_text = format_number(float(bound))
    return f"{found} is reached, and no solution is better than {bound_text}"
