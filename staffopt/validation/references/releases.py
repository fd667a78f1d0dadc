"""Results that another release of staffopt stored.

That release's checkers and proofs may have had other tolerances. So a stored result
that does not hold today is no contradiction: it loses its claims, and its `caveats`
say why.
"""

from collections.abc import Sequence
from dataclasses import replace

from staffopt.core.errors import ContradictionError, format_number
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, make_result
from staffopt.running.solving import no_worse_than
from staffopt.validation.references.best_known import best_start

# The key in a result's `details` that marks its claims as those of another release.
OTHER_RELEASE = "other_release"

# Releases up to fa4db75 called a second objective proved within a relative 1e-8, even
# if that was many units, and then stored it as its own bound. The slack is a little
# less, so that a proof which needs all of today's tolerance still stands.
_SECONDARY_SLACK = 0.999e-8


def rechecked(checked: Result, claims: Outcome, status: str) -> Result:
    """Join another release's claims to its solution, as far as they still hold.

    Parameters
    ----------
    checked
        The stored solution as today's checker judges it, without any claim.
    claims
        The stored bounds, and the details of the result.
    status
        The stored status.
    """
    if checked.failure:
        problem = f"this release's checker rejects it ({checked.reason})"
        return _with_caveat(checked, problem)
    if claims.bound is None and not claims.complete:
        return checked

    secondary_bound = claims.secondary_bound
    if status == "optimal" and secondary_bound is not None:
        secondary_bound -= _SECONDARY_SLACK * abs(secondary_bound)
    details = claims.details | {OTHER_RELEASE: True}
    outcome = Outcome(
        checked.solution, claims.bound, secondary_bound, claims.complete, details
    )
    try:
        result = _with_outcome(checked, outcome)
    except ContradictionError:
        problem = "its own solution beats its bound, which is not used"
        return _with_caveat(checked, problem)
    if status == "optimal" and result.status != "optimal":
        problem = (
            "its proof falls short of this release's rule, so only its solution is used"
        )
        return _with_caveat(checked, problem)
    return result


def without_beaten_claims(
    results: Sequence[Result], rivals: Sequence[Result]
) -> list[Result]:
    """Return the results, less each claim of another release that a solution disproves.

    The solutions are those of the results themselves and of the rivals.
    """
    best = best_start([*results, *rivals])
    if best is None:
        return list(results)
    return [_unless_beaten(result, best) for result in results]


def _unless_beaten(result: Result, best: Result) -> Result:
    """Return the result, without another release's claims if `best` disproves them."""
    if OTHER_RELEASE not in result.details:
        return result
    try:
        no_worse_than(best, result)
    except ContradictionError:
        assert best.objective is not None
        details = dict(result.details)
        del details[OTHER_RELEASE]
        solution_only = _with_outcome(result, Outcome(result.solution, details=details))
        problem = (
            f"a valid solution of {format_number(best.objective)} from {best.method} "
            "disproves its claim, which is not used"
        )
        return _with_caveat(solution_only, problem)
    return result


def _with_outcome(result: Result, outcome: Outcome) -> Result:
    return make_result(
        result.instance, result.method, outcome, result.seconds, result.seed
    )


def _with_caveat(result: Result, problem: str) -> Result:
    source = result.details.get("saved_in") or f"the stored run of {result.method}"
    caveat = (
        f"{source}: another release of staffopt made this result for "
        f"{result.instance.name}, and {problem}"
    )
    return replace(result, caveats=(caveat,))
