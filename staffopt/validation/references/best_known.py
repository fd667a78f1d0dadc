"""Merge all results on one instance into the best solution with the best bound."""

from collections.abc import Sequence

from staffopt.core.errors import ContradictionError, format_number
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, make_result, meets, meets_secondary, sign_of
from staffopt.running.solving import Budget, merit
from staffopt.validation.references.selection import is_proved


def best_of(exact: Result, others: Sequence[Result]) -> Result:
    """Return the best solution together with the best bound.

    A result that is proved optimal or infeasible is returned as it is. Otherwise the
    merged result has the name, the time and the trace of `exact`.

    Raises
    ------
    ContradictionError
        If a valid solution beats any result's bound or its proof of infeasibility.
    """
    results = [exact, *others]
    best = min(results, key=merit)
    if best.objective is not None:
        for result in results:
            require_consistent(best, result)
    for result in results:
        if is_proved(result):
            return result

    sign = sign_of(exact.instance)
    bounds = [result.bound for result in results if result.bound is not None]
    bound = max(bounds, key=lambda value: sign * value, default=None)
    if best is exact and bound == exact.bound:
        return exact
    details = dict(exact.details)
    if best is not exact:
        details["solution_from"] = best.method
    outcome = Outcome(best.solution, bound, exact.secondary_bound, details=details)
    return make_result(
        exact.instance, exact.method, outcome, exact.seconds, exact.seed, exact.trace
    )


def require_consistent(best: Result, claim: Result) -> None:
    """Raise ContradictionError if the solution of `best` disproves the claim."""
    assert best.objective is not None
    parties = f"{best.method} contradicts {claim.method}"
    if claim.status == "infeasible":
        raise ContradictionError(
            f"{parties}: it has a valid solution of {format_number(best.objective)} "
            "where none should exist"
        )
    if claim.bound is None:
        return
    # Both of these functions raise the error if the value beats the bound.
    is_on_the_bound = meets(best.instance, best.objective, claim.bound, parties)
    if not is_on_the_bound:
        return
    if best.secondary is not None and claim.secondary_bound is not None:
        meets_secondary(best.instance, best.secondary, claim.secondary_bound, parties)


def needs_a_proof(
    proofs: Sequence[Result], known: Sequence[Result], budget: Budget
) -> bool:
    """Tell whether `exact` must run, given earlier attempts and all known results.

    An attempt that ended without a proof is repeated only if the time limit for the
    proof is longer than the time that the attempt took.
    """
    if not proofs:
        return True
    if is_proved(best_of(proofs[0], known)):
        return False
    longest_attempt = max(proof.seconds for proof in proofs)
    return (budget.proof_time_limit or 0) > longest_attempt


def best_start(results: Sequence[Result]) -> Result | None:
    """Return the result with the best solution, or None if no result has a solution."""
    solved = [result for result in results if result.solution is not None]
    return min(solved, key=merit, default=None)
