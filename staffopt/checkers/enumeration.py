"""The size up to which brute force is allowed."""

from staffopt.core.errors import UnsuitableError

MOST_CASES = 2_000_000
DEEPEST = 100


def require_few(cases: float, depth: int = 0) -> None:
    if cases > MOST_CASES or depth > DEEPEST:
        raise UnsuitableError("there are too many solutions to try them all")
