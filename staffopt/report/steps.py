"""The steps that an algorithm recorded in a result, for `explain`."""

from collections.abc import Callable, Iterator

from staffopt.report.algorithms import column_generation, hungarian
from staffopt.report.documents import Block, Line
from staffopt.report.terminal import headline
from staffopt.running.result import Result

# An algorithm is known by the key of `details` under which it records its steps.
_DESCRIPTIONS: dict[str, Callable[[Result], Iterator[Block]]] = {
    "rounds": column_generation.describe,
    "steps": hungarian.describe,
}


def steps(result: Result) -> Iterator[Block]:
    """Yield the recorded steps, and then the result's status."""
    for key, describe in _DESCRIPTIONS.items():
        if key in result.details:
            yield from describe(result)
    yield Line(headline(result))
