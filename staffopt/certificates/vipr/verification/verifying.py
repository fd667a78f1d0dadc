"""Does this certificate hold, and is it about this instance? No solver is involved, and nothing that writes one."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import numpy as np

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.statement import HEADING, Claim, Statement
from staffopt.certificates.vipr.verification.rules import RESTS_ON_ROUNDING, Certificate
from staffopt.certificates.vipr.verification.tokens import (
    OUT_OF_TIME,
    Rejected,
    Vector,
    Words,
)
from staffopt.core.errors import UnsuitableError, format_number, quoted
from staffopt.core.run import OutOfTime, Run
from staffopt.core.tolerances import OPTIMALITY
from staffopt.formats.files import disk
from staffopt.instances.base import Instance
from staffopt.running.result import run_checker

ANOTHER_MODEL = "its model is not this instance's"


@dataclass(frozen=True, kw_only=True)
class Verification(Claim):
    """Where the certificate fails, `reason` says why, and nothing is claimed."""

    verified: bool
    method: str | None = None
    notes: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)


def verify(instance: Instance, path: Path, time_limit: float) -> Verification:
    run, notes = Run(time_limit), list(instance.notes)
    words = Words(disk.read_bytes(path), run)
    try:
        certificate = Certificate(words)
        statement = _statement(instance, words.comments.decode("latin-1"), run)
        column_of = _require_same_model(certificate, statement)
        is_infeasible, bound, solution, slack = certificate.check(statement.slacks)
        if bound is not None:
            _require_firm(statement, bound, slack)
        x = (
            None
            if solution is None
            else {column_of[index]: value for index, value in solution.items()}
        )
        if x is not None:
            _require_valid(statement, x)
    except Rejected as rejection:
        return Verification(
            "unknown",
            f"{path}: {rejection}",
            verified=False,
            notes=notes,
            ignored=instance.ignored,
        )
    claim = statement.claim(is_infeasible, bound, x)
    return Verification(
        **vars(claim),
        verified=True,
        method=statement.method,
        notes=notes,
        ignored=instance.ignored,
    )


def _statement(instance: Instance, comments: str, run: Run) -> Statement:
    """A comment chooses among our formulations. Without one it is the tightest."""
    named = re.search(rf"{HEADING} (\S+)", comments)
    if named and named[1] not in problem_of(instance).formulations:
        raise Rejected(
            f"{ANOTHER_MODEL}: {instance.problem} has no formulation {quoted(named[1])}"
        )
    try:
        return Statement(instance, named[1] if named else None, run)
    except UnsuitableError as error:
        raise Rejected(
            f"{ANOTHER_MODEL}: its formulation cannot take the instance: {error}"
        ) from None
    except OutOfTime:
        raise Rejected(OUT_OF_TIME) from None


def _require_same_model(certificate: Certificate, statement: Statement) -> list[int]:
    """Name for name and number for number, in any order. Gives our column for each of the certificate's variables."""

    def require(holds: bool, otherwise: str) -> None:
        if not holds:
            raise Rejected(f"{ANOTHER_MODEL} {statement.method}: {otherwise}")

    def as_ours(terms: Vector) -> Vector:
        return {column_of[index]: value for index, value in terms.items()}

    require(
        sorted(certificate.variables) == sorted(statement.variables),
        "the variables differ",
    )
    column = {name: index for index, name in enumerate(statement.variables)}
    column_of = [column[name] for name in certificate.variables]
    require(
        {column_of[index] for index in certificate.integers} == statement.integers,
        "the integer variables differ",
    )
    require(
        certificate.maximise == statement.matrix.maximise,
        "the objective has the other direction",
    )
    require(
        as_ours(certificate.objective) == statement.objective, "the objective differs"
    )
    for ours in statement.constraints:
        row = certificate.constraints.get(ours.name)
        is_same = row is not None and (as_ours(row.terms), row.sense, row.side) == (
            ours.terms,
            ours.sense,
            ours.side,
        )
        require(
            is_same, f"the constraint {ours.name} {'differs' if row else 'is missing'}"
        )
    require(
        certificate.constraints.keys() == {ours.name for ours in statement.constraints},
        "it has more constraints",
    )
    return column_of


def _require_firm(statement: Statement, bound: Fraction, slack: Fraction) -> None:
    """The bound must also hold for the plans that keep the rows only up to rounding."""
    claimed = statement.sign * bound
    proved = claimed - slack
    if statement.step:
        proved = math.ceil(proved / statement.step) * statement.step
    if claimed - proved > 2 * statement.negligible(claimed):
        raise Rejected(RESTS_ON_ROUNDING)


def _require_valid(statement: Statement, x: Vector) -> None:
    """The solution keeps the model's rows. The problem's own checker must accept it too, at the same cost."""
    instance, matrix = statement.instance, statement.matrix
    values = np.array(
        [float(x.get(column, 0)) for column in range(len(matrix.columns))]
    )
    verdict = run_checker(
        instance, problem_of(instance).decoder()(instance, matrix.values(values))
    )
    if not verdict.feasible:
        raise Rejected(
            f"the checker refuses its solution: {verdict.violations[0].message}"
        )
    # The checker works in floating point, where each number is off by up to a bit.
    sizes = np.abs(matrix.cost) * np.nan_to_num(matrix.column_high, posinf=0)
    dust = 1e-15 * sizes[: -1 if statement.weight else None].sum()
    for exact, checked in zip(
        statement.levels_at(x), (verdict.objective, verdict.secondary), strict=True
    ):
        if exact is not None and (
            checked is None
            or abs(exact - Fraction(checked)) > OPTIMALITY * abs(checked) + dust
        ):
            raise Rejected(
                f"its solution is worth {format_number(float(exact))} in the model, and {checked} to the checker"
            )
