"""Choose the strongest claim about an instance, and report the unused saved bounds."""

import math
from collections.abc import Iterable, Mapping, Sequence

from staffopt.core.errors import listed, notices
from staffopt.running.result import Result, sign_of


def is_proved(result: Result) -> bool:
    """Tell whether the result proves an optimum, or that there is no solution."""
    return result.status in ("optimal", "infeasible")


def has_a_claim(result: Result) -> bool:
    """Tell whether the result holds a bound, or a proof that there is no solution."""
    return result.bound is not None or result.status == "infeasible"


def strongest(results: Sequence[Result]) -> Result:
    """Return the result that proves the most. A tie goes to the earliest."""
    return max(results, key=_strength)


def _strength(result: Result) -> tuple[bool, float, float]:
    """Return a key that sorts by proof, then by bound, then by secondary bound."""
    if is_proved(result):
        return True, 0.0, 0.0
    bound = -math.inf
    if result.bound is not None:
        bound = sign_of(result.instance) * result.bound
    if result.secondary_bound is None:
        return False, bound, -math.inf
    return False, bound, result.secondary_bound


def unused_bounds(
    saved: Sequence[Result], results: Sequence[Result]
) -> dict[str, list[str]]:
    """Return the sources of the saved bounds that are not used, keyed by the reason.

    `results` is all that is known of the instance, including `saved`, in the order in
    which equally strong results are preferred.
    """
    winner = strongest(results)
    sources = [
        result.details["saved_in"]
        for result in saved
        if has_a_claim(result) and result is not winner
    ]
    if not sources:
        return {}
    if any(result is winner for result in saved):
        return {"another reference proves at least as much": sources}
    return {f"a run of {winner.method} proves at least as much": sources}


def warn_of_unused(
    unused: Mapping[str, Sequence[str]], results: Iterable[Result]
) -> list[str]:
    """Log and return the results' caveats, and a warning about the unused bounds.

    These become known only after the runs, and so are no error under --strict.
    """
    of_results = [caveat for result in results for caveat in result.caveats]
    caveats = list(dict.fromkeys(of_results))
    for reason, sources in unused.items():
        caveats.append(f"not using the bound saved in {listed(sources)}: {reason}")
    for caveat in caveats:
        notices.warning(caveat)
    return caveats
