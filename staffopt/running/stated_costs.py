"""A solution's file against the checker: a stated cost that differs, and the rounding rule that would explain it."""

import math
import os
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from staffopt.catalog import problem_of
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import format_number
from staffopt.core.notes import muted, note, noting
from staffopt.formats.reading import read_solution_and_cost
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.instances.routing.tables import COMMON_ROUNDINGS
from staffopt.instances.solution import Solution

_DEPEND_ON_ROUNDING = {"window", "back_in_time", "max_duration"}
_WHOLE_UNITS = {
    "trunc1": 10,
    "round3": 1000,
}  # solvers that need whole numbers state tenths or thousandths
_INVALID, _VALID, _ROUGHLY, _EXACTLY = range(
    4
)  # how well a solution and its stated cost fit a rule


def load_solution(
    instance: Instance,
    source: Any,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """Read a user's solution. A file whose stated cost or rounding is off gets a note."""
    with noting() as notes:
        solution, stated = read_solution_and_cost(instance, source, encoding, decimal)
        if isinstance(source, str | os.PathLike):
            _compare(instance, solution, str(source), stated)
    solution.notes = tuple(notes)
    return solution


def _compare(
    instance: Instance, solution: Solution, source: str, stated: Decimal | None
) -> None:
    """`stated` keeps the digits that the file shows."""
    check = problem_of(instance).checker()
    if stated is None and not isinstance(instance, Routing):
        return
    verdict = check(instance, solution)
    if not {violation.rule for violation in verdict.violations} <= _DEPEND_ON_ROUNDING:
        return
    rule = instance.conventions.get("rounding", "")
    fit = _fit(instance, verdict, rule, stated)
    if fit >= _EXACTLY or (
        fit == _ROUGHLY and stated is not None and _last_digit(stated) <= 0.01
    ):
        return
    others = _under_other_rules(instance, lambda other: check(other, solution))
    fits = {
        other: _fit(instance, found, other, stated) for other, found in others.items()
    }
    best = max(fits, key=fits.__getitem__, default="")
    if best and fits[best] > fit and (fits[best] > _VALID or not verdict.feasible):
        here = (
            f"costs {format_number(_cost(instance, verdict))}"
            if verdict.feasible
            else "is invalid"
        )
        there = (
            f"has its stated cost of {stated}"
            if stated is not None and fits[best] > _VALID
            else "is valid"
        )
        note(
            f"{source}: under the rounding {rule} it {here}, but it {there} with --rounding {best}"
        )
    elif fit == _VALID:
        note(
            f"{source}: its stated cost of {stated} is ignored; the checker finds {format_number(_cost(instance, verdict))}"
        )


def _fit(
    instance: Instance, verdict: Verdict, rule: str, stated: Decimal | None
) -> int:
    if not verdict.feasible or stated is None:
        return _EXACTLY if verdict.feasible else _INVALID
    cost = _cost(instance, verdict)
    if any(
        math.isclose(cost * scale, stated, rel_tol=1e-11)
        for scale in (1, _WHOLE_UNITS.get(rule, 1))
    ):
        return _EXACTLY
    is_near = abs(cost - float(stated)) < min(_last_digit(stated), 0.5) and isinstance(
        instance, Routing
    )
    return _ROUGHLY if is_near else _VALID


def _cost(instance: Instance, verdict: Verdict) -> float:
    cost = verdict.secondary if instance.secondary_name == "cost" else verdict.objective
    assert cost is not None
    return cost


def _last_digit(stated: Decimal) -> float:
    return 10.0 ** min(0, int(stated.as_tuple().exponent))


def _under_other_rules(
    instance: Instance, check: Callable[[Instance], Verdict]
) -> dict[str, Verdict]:
    if not isinstance(instance, Routing):
        return {}
    content = instance.to_dict()
    with muted():
        rules = (rule for rule in COMMON_ROUNDINGS if rule != instance.rounding)
        return {
            rule: check(Routing.of(instance.source, **content | {"rounding": rule}))
            for rule in rules
        }
