"""Verify that a certificate holds, and that it is about the given instance.

The proof is checked with no solver, and none of the code that writes certificates.
"""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

import numpy as np

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.claims import Claim
from staffopt.certificates.vipr.names import as_word
from staffopt.certificates.vipr.statement import HEADING, Statement, problem_word
from staffopt.certificates.vipr.verification.rules import RESTS_ON_ROUNDING, Certificate
from staffopt.certificates.vipr.verification.tokens import (
    OUT_OF_TIME,
    Rejected,
    Tokens,
    Vector,
)
from staffopt.core.errors import UnsuitableError, format_distinct, format_number, quoted
from staffopt.core.run import OutOfTime, Run
from staffopt.core.tolerances import OPTIMALITY
from staffopt.formats.files import disk
from staffopt.instances.base import Instance
from staffopt.running.result import run_checker

ANOTHER_MODEL = "its model is not this instance's"

# The checker works in floating point, where each term of a sum has this relative error.
_FLOAT_ERROR = 1e-15


@dataclass(frozen=True, kw_only=True)
class Verification(Claim):
    """Whether a certificate holds for an instance, and what it proves.

    Each number is the float nearest to the exact one. If the certificate does not
    hold, the numbers are all None.

    Attributes
    ----------
    verified : bool
        Whether the certificate holds, and is about this instance.
    status : {"optimal", "feasible", "infeasible", "unknown"}
        What the certificate proves, with the meanings that `Result.status` has. It is
        "unknown" if the certificate does not hold.
    reason : str
        What the certificate proves in words, or else where and why it fails.
    objective : float or None
        The objective value of the certificate's solution.
    bound : float or None
        A value that no solution's objective beats.
    secondary : float or None
        The solution's second objective, if the problem has one.
    secondary_bound : float or None
        A lower bound on the second objective, among solutions whose first is optimal.
    method : str or None
        The formulation that the certificate states.
    notes : list of str
        Each guess that was made in reading the instance, and each thing ignored.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that is not used.
    remarks : list of str
        What the claim rests on, if the problem is your own or a variant.

    Examples
    --------
    >>> import staffopt
    >>> _ = staffopt.certify("example:workforce", "proof.vipr")
    >>> verification = staffopt.verify("example:workforce", "proof.vipr")
    >>> verification.verified, verification.reason
    (True, 'cost 541 is exactly the optimum')
    >>> staffopt.verify("example:assignment", "proof.vipr").verified
    False
    """

    verified: bool
    method: str | None = None
    notes: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def verify(instance: Instance, path: Path, time_limit: float) -> Verification:
    """Check the certificate at `path` against an instance."""
    run = Run(time_limit)
    tokens = Tokens(disk.read_bytes(path), run)
    method = None
    remarks = []
    try:
        certificate = Certificate(tokens)
        comments = tokens.comments.decode("latin-1")
        statement = _expected_statement(instance, comments, run)
        claim = _proved_claim(certificate, statement)
        method = statement.method
        remarks = statement.remarks
    except Rejected as rejection:
        claim = Claim("unknown", f"{path}: {rejection}")
    return Verification(
        **vars(claim),
        verified=method is not None,
        method=method,
        notes=list(instance.notes),
        ignored=instance.ignored,
        remarks=remarks,
    )


def _expected_statement(instance: Instance, comments: str, run: Run) -> Statement:
    """Build the formulation that the file's heading names, or else the tightest.

    The heading only chooses among the formulations of the problem that the user gave.
    """
    heading = dict(reversed(re.findall(rf"{HEADING} (\S+) (\S+)", comments)))
    _require_same_problem(heading.get("problem"), instance)
    by_word = {as_word(name): name for name in problem_of(instance).formulations}
    word = heading.get("formulation")
    if word and word not in by_word:
        raise Rejected(
            f"{ANOTHER_MODEL}: {instance.problem} has no formulation {quoted(word)}"
        )
    try:
        statement = Statement(instance, by_word[word] if word else None, run)
    except UnsuitableError as error:
        raise Rejected(
            f"{ANOTHER_MODEL}: its formulation cannot take the instance: {error}"
        ) from None
    except OutOfTime:
        raise Rejected(OUT_OF_TIME) from None
    for key in ("constant", "secondary_constant"):
        if heading.get(key) != statement.heading.get(key):
            _reject_model(statement, "the objective's constant differs")
    return statement


def _require_same_problem(stated: str | None, instance: Instance) -> None:
    """Tell a variant from its base, even where their models are the same."""
    if stated == problem_word(instance):
        return
    owner = "one of staffopt's own problems"
    if stated is not None:
        owner = f"the problem {quoted(stated)}"
    raise Rejected(f"{ANOTHER_MODEL}: it is about {owner}, not {instance.problem}")


def _proved_claim(certificate: Certificate, statement: Statement) -> Claim:
    """Return what a certificate proves about the instance, or raise `Rejected`."""
    our_columns = _require_same_model(certificate, statement)
    their_names = _require_same_constraints(certificate, statement, our_columns)
    slacks = {their_names[name]: slack for name, slack in statement.slacks.items()}
    proved = certificate.check(slacks)
    if proved.bound is not None:
        _require_safe_bound(statement, proved.bound, proved.slack)
    if proved.solution is None:
        return statement.claim(proved.is_infeasible, proved.bound, None)
    x = _renumbered(proved.solution, our_columns)
    claim = statement.claim(proved.is_infeasible, proved.bound, x)
    _require_valid_solution(statement, x, claim)
    return claim


def _require_same_model(certificate: Certificate, statement: Statement) -> list[int]:
    """Require the same variables and objective in both models, in any order.

    Return our column for each of the certificate's variables.
    """
    if sorted(certificate.variables) != sorted(statement.variables):
        _reject_model(statement, "the variables differ")
    column_of = {name: column for column, name in enumerate(statement.variables)}
    our_columns = [column_of[name] for name in certificate.variables]

    if {our_columns[index] for index in certificate.integers} != statement.integers:
        _reject_model(statement, "the integer variables differ")
    if certificate.maximise != statement.matrix.maximise:
        _reject_model(statement, "the objective has the other direction")
    if _renumbered(certificate.objective, our_columns) != statement.objective:
        _reject_model(statement, "the objective differs")
    return our_columns


def _require_same_constraints(
    certificate: Certificate, statement: Statement, our_columns: list[int]
) -> dict[str, str]:
    """Require the same constraints, and return the file's name for each of ours.

    Two rows may swap their names, since a model that loops over a set numbers its rows
    differently in each process.
    """
    names_by_content = defaultdict(list)
    for name, theirs in reversed(certificate.constraints.items()):
        terms = frozenset(_renumbered(theirs.terms, our_columns).items())
        names_by_content[terms, theirs.sense, theirs.rhs].append(name)

    their_names = {}
    for ours in statement.constraints:
        names = names_by_content[frozenset(ours.terms.items()), ours.sense, ours.rhs]
        if ours.name not in certificate.constraints:
            _reject_model(statement, f"the constraint {ours.name} is missing")
        if not names:
            _reject_model(statement, f"the constraint {ours.name} differs")
        their_names[ours.name] = names.pop()
    if len(certificate.constraints) > len(their_names):
        _reject_model(statement, "it has more constraints")
    return their_names


def _reject_model(statement: Statement, difference: str) -> NoReturn:
    raise Rejected(f"{ANOTHER_MODEL} {statement.method}: {difference}")


def _renumbered(vector: Vector, our_columns: list[int]) -> Vector:
    """Index a vector by our columns, in place of the certificate's variables."""
    return {our_columns[index]: value for index, value in vector.items()}


def _require_safe_bound(statement: Statement, bound: Fraction, slack: Fraction) -> None:
    """Require the bound to hold also for plans that keep the rows up to rounding."""
    claimed = statement.sign * bound
    proved = claimed - slack
    if statement.step:
        proved = math.ceil(proved / statement.step) * statement.step
    if claimed - proved > 2 * statement.negligible(claimed):
        raise Rejected(RESTS_ON_ROUNDING)


def _require_valid_solution(statement: Statement, x: Vector, claim: Claim) -> None:
    """Require the problem's own checker to accept the solution, at the same cost."""
    matrix = statement.matrix
    solution = statement.decoded(statement.as_floats(x))
    verdict = run_checker(statement.instance, solution)
    if not verdict.feasible:
        cause = verdict.violations[0].message
        raise Rejected(f"the checker refuses its solution: {cause}")
    if statement.is_users:
        _require_value_within_claim(statement, verdict.objective, claim)
        return

    largest_terms = np.abs(matrix.cost) * np.nan_to_num(matrix.column_high, posinf=0)
    if statement.weight:
        largest_terms = largest_terms[: statement.level_column]
    rounding_error = _FLOAT_ERROR * largest_terms.sum()

    first, second = statement.objectives_at(x)
    _require_same_value(first, verdict.objective, rounding_error)
    if second is not None:
        _require_same_value(second, verdict.secondary, rounding_error)


def _require_value_within_claim(
    statement: Statement, checked: float | None, claim: Claim
) -> None:
    """Require the checker's value to lie between the model's value and the bound.

    A user's model may pay for more than its solution uses, unless that is optimal.
    """
    assert checked is not None
    assert claim.objective is not None
    tolerance = statement.instance.tolerance(checked)
    is_worse = statement.sign * (checked - claim.objective) > tolerance
    beats_bound = (
        claim.bound is not None and statement.sign * (claim.bound - checked) > tolerance
    )
    if is_worse or beats_bound:
        in_model, to_checker = format_distinct(claim.objective, checked)
        raise Rejected(
            f"its solution is worth {in_model} in the model, "
            f"and {to_checker} to the checker"
        )


def _require_same_value(
    exact: Fraction, checked: float | None, rounding_error: float
) -> None:
    """Require an objective's value in the model to match the checker's value."""
    if checked is not None:
        tolerance = OPTIMALITY * abs(checked) + rounding_error
        if abs(exact - Fraction(checked)) <= tolerance:
            return
    raise Rejected(
        f"its solution is worth {format_number(float(exact))} in the model, "
        f"and {checked} to the checker"
    )
