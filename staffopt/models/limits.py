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
    """Refuse a model that would be too large to build."""
    if variables_and_rows > LARGEST_MODEL:
        raise UnsuitableError(
            f"the model would have about {variables_and_rows:,.0f} variables and rows; "
            f"the most is {LARGEST_MODEL:,}"
        )


@contextmanager
def timed_by(run: Run) -> Iterator[None]:
    """Make `checkpoint` watch this run's time limit while a model is built."""
    token = _building.set(run)
    # Pyomo logs any exception in a rule to standard output, even ours for a time-out.
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
        _building.reset(token)


def checkpoint() -> None:
    """Raise if the run that is building a model has to stop."""
    run = _building.get()
    if run is not None:
        run.checkpoint()
