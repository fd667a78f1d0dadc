"""Results that another release of staffopt stored.

Its checkers and proofs may have had other tolerances. So a result of its making that
does not hold today is no contradiction: it loses its claims, and `caveats` says why.
"""

from collections.abc import Sequence
from dataclasses import replace

from staffopt.core.errors import ContradictionError, format_number
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, make_result
from staffopt.running.solving import merit, no_worse_than

OTHER_RELEASE = (
    "other_release"  # the key in `details` that marks such a result's claims
)

# Releases up to fa4db75 called a second objective proved within a relative 1e-8, even
# if that was many whole units, and then stored it as its own bound. The slack is a
# little less, so that a proof which needs all of today's tolerance still stands.
_SECOND_LEVEL_SLACK = 0.999e-8


def rechecked(found: Result, claims: Outcome, status: str) -> Result:
    """Join another release's claims to its solution, as far as they still hold.

    Args:
        found: The stored solution as today's checker judges it, without any claim.
        claims: The stored bounds, and the details of the result.
        status: The stored status.
    """
    if found.failure:
        return _with_caveat(
            found, f"this release's checker rejects it ({found.reason})"
        )
    if claims.bound is None and not claims.complete:
        return found
    secondary_bound = claims.secondary_bound
    if status == "optimal" and secondary_bound is not None:
        secondary_bound -= _SECOND_LEVEL_SLACK * abs(secondary_bound)
    details = claims.details | {OTHER_RELEASE: True}
    outcome = Outcome(
        found.solution, claims.bound, secondary_bound, claims.complete, details
    )
    try:
        result = make_result(
            found.instance, found.method, outcome, found.seconds, found.seed
        )
    except ContradictionError:
        return _with_caveat(
            found, "its own solution beats its bound, which is not used"
        )
    if status == "optimal" and result.status != "optimal":
        return _with_caveat(
            found,
            "its proof falls short of this release's rule, so only its solution is used",
        )
    return result


def without_beaten_claims(
    results: Sequence[Result], rivals: Sequence[Result]
) -> list[Result]:
    """Return the results, less each claim of another release that a solution disproves.

    The solutions are those of the results themselves and of the rivals.
    """
    solved = [result for result in (*results, *rivals) if result.solution is not None]
    if not solved:
        return list(results)
    best = min(solved, key=merit)
    return [_unless_beaten(result, best) for result in results]


def _unless_beaten(result: Result, best: Result) -> Result:
    if OTHER_RELEASE not in result.details:
        return result
    try:
        no_worse_than(best, result)
    except ContradictionError:
        assert best.objective is not None
        details = {
            key: value for key, value in result.details.items() if key != OTHER_RELEASE
        }
        outcome = Outcome(result.solution, details=details)
        found = make_result(
            result.instance, result.method, outcome, result.seconds, result.seed
        )
        disproof = (
            f"a valid solution of {format_number(best.objective)} from {best.method}"
        )
        return _with_caveat(found, f"{disproof} disproves its claim, which is not used")
    return result


def _with_caveat(result: Result, what: str) -> Result:
    source = result.details.get("saved_in") or f"the stored run of {result.method}"
    caveat = f"{source}: another release of staffopt made this result for {result.instance.name}, and {what}"
    return replace(result, caveats=(caveat,))
