"""Keep the building of a model within the time limit and within memory."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run

LARGEST_MODEL = 1_500_000  # variables plus rows; each takes about 1 kB in Pyomo or PuLP

_building: ContextVar[Run | None] = ContextVar("building", default=None)


def require_size(variables_and_rows: float) -> None:
    if variables_and_rows > LARGEST_MODEL:
        raise UnsuitableError(
            f"the model would have about {variables_and_rows:,.0f} variables and rows; the most is {LARGEST_MODEL:,}"
        )


@contextmanager
def timed_by(run: Run) -> Iterator[None]:
    # Pyomo logs any exception in a rule to standard output, ours for the time limit too.
    logger = logging.getLogger("pyomo")
    token, level = _building.set(run), logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
        _building.reset(token)


def checkpoint() -> None:
    if run := _building.get():
        run.checkpoint()
