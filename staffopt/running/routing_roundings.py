"""Find the rule for rounding distances under which a routing solution was made.

Benchmarks and solvers round distances in different ways. A solution that is invalid
here, or whose file states another cost, is often right under another rule.
"""

import math
from decimal import Decimal
from enum import IntEnum

from staffopt.catalog import problem_of
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import format_number
from staffopt.core.notes import muted
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.instances.routing.tables import COMMON_ROUNDINGS
from staffopt.instances.solution import Solution

SAME_COST = 1e-11  # Two costs are equal within this relative tolerance.

_RULES_THAT_ROUNDING_AFFECTS = {"window", "back_in_time", "max_duration"}
# Solvers that need integers state their costs in tenths or in thousandths.
_INTEGER_SCALES = {"trunc1": 10, "round3": 1000}
# A cost that agrees to this decimal place leaves no reason to try other rules.
_CONVINCING_PRECISION = 0.01


class Fit(IntEnum):
    """How well a solution and its stated cost suit a rounding rule."""

    INVALID = 0
    VALID = 1  # but at another cost
    ROUGH = 2  # The cost agrees as far as it is printed.
    EXACT = 3  # The cost is the same, or none is stated.


def compare_roundings(
    instance: Routing, solution: Solution, verdict: Verdict, stated: Decimal | None
) -> tuple[Fit, str | None]:
    """Return the fit of the instance's own rule, and advice if another fits better."""
    own_rule = instance.conventions.get("rounding", "")
    fit = _fit(instance, verdict, stated, own_rule)
    broken_rules = {violation.rule for violation in verdict.violations}
    if fit == Fit.EXACT or not broken_rules <= _RULES_THAT_ROUNDING_AFFECTS:
        return fit, None
    is_precise = stated is not None and _last_place(stated) <= _CONVINCING_PRECISION
    if fit == Fit.ROUGH and is_precise:
        return fit, None

    fits = _fits_of_other_rules(instance, solution, stated)
    best_rule = max(fits, key=fits.__getitem__)
    best_fit = fits[best_rule]
    if best_fit <= fit:
        return fit, None

    here = "is invalid"
    if verdict.feasible:
        here = f"costs {format_number(cost_of(instance, verdict))}"
    there = "is valid"
    if stated is not None and best_fit > Fit.VALID:
        there = f"has its stated cost of {stated}"
    advice = (
        f"under the rounding {own_rule} it {here}, "
        f"but it {there} with --rounding {best_rule}"
    )
    return fit, advice


def _fits_of_other_rules(
    instance: Routing, solution: Solution, stated: Decimal | None
) -> dict[str, Fit]:
    check = problem_of(instance).checker()
    content = instance.to_dict()
    fits = {}
    with muted():
        for rule in COMMON_ROUNDINGS:
            if rule != instance.rounding:
                rounded = instance.of(instance.source, **content | {"rounding": rule})
                fits[rule] = _fit(rounded, check(rounded, solution), stated, rule)
    return fits


def _fit(instance: Routing, verdict: Verdict, stated: Decimal | None, rule: str) -> Fit:
    if not verdict.feasible:
        return Fit.INVALID
    if stated is None:
        return Fit.EXACT
    cost = cost_of(instance, verdict)
    for scale in (1, _INTEGER_SCALES.get(rule, 1)):
        if math.isclose(cost * scale, stated, rel_tol=SAME_COST):
            return Fit.EXACT
    if abs(cost - float(stated)) < min(_last_place(stated), 0.5):
        return Fit.ROUGH
    return Fit.VALID


def cost_of(instance: Instance, verdict: Verdict) -> float:
    """Return a valid solution's cost, which may be its second objective."""
    cost = verdict.secondary if instance.secondary_name == "cost" else verdict.objective
    assert cost is not None
    return cost


def _last_place(stated: Decimal) -> float:
    """Return the value of a number's last printed place, such as 0.01 for 12.34."""
    exponent = int(stated.as_tuple().exponent)
    return 10.0 ** min(0, exponent)
