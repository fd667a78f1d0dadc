"""Which of several claims about one instance counts, and which references go unused."""

import math
from collections.abc import Iterable, Mapping, Sequence

from staffopt.core.errors import listed, notices
from staffopt.running.result import Result, sign_of


def has_a_claim(result: Result) -> bool:
    """Tell whether the result holds a bound, or a proof that there is no solution."""
    return result.bound is not None or result.status == "infeasible"


def strongest(results: Sequence[Result]) -> Result:
    """Return the result that proves the most. Of equals, it is the first."""
    return max(results, key=_strength)


def _strength(result: Result) -> tuple[bool, float, float]:
    if result.status in ("optimal", "infeasible"):
        return True, 0.0, 0.0
    bound = (
        -math.inf if result.bound is None else sign_of(result.instance) * result.bound
    )
    secondary_bound = (
        -math.inf if result.secondary_bound is None else result.secondary_bound
    )
    return False, bound, secondary_bound


def unused_bounds(
    saved: Sequence[Result], results: Sequence[Result]
) -> dict[str, list[str]]:
    """Return the sources of the saved bounds that do not count, by the reason why not.

    `results` is all that is known of the instance, with `saved` among it, in the order
    in which equals are preferred.
    """
    winner = strongest(results)
    if any(result is winner for result in saved):
        reason = "another reference proves at least as much"
    else:
        reason = f"a run of {winner.method} proves at least as much"
    unused = [
        result for result in saved if has_a_claim(result) and result is not winner
    ]
    return {reason: [result.details["saved_in"] for result in unused]} if unused else {}


def warn_of_unused(
    unused: Mapping[str, Sequence[str]], results: Iterable[Result]
) -> list[str]:
    """Log and return a note on the unused bounds, and the results' own caveats.

    These become known only after the runs, and so are no error under --strict.
    """
    caveats = list(
        dict.fromkeys(caveat for result in results for caveat in result.caveats)
    )
    for reason, sources in unused.items():
        caveats.append(f"not using the bound saved in {listed(sources)}: {reason}")
    for caveat in caveats:
        notices.warning(caveat)
    return caveats
