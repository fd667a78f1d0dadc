"""The figures that can be measured of a run, and their summaries over several runs.

A mean is over the valid runs, so a table always shows it beside their count.
"""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean

from staffopt.running.result import Result
from staffopt.validation.gap_entries import GapEntry
from staffopt.validation.statistics.ties import ROUNDING_TOLERANCE


def _seconds_to_best(entry: GapEntry) -> float | None:
    if entry.result is None or entry.seconds is None:
        return None
    return entry.result.seconds_to_best


def _iterations_to_best(entry: GapEntry) -> float | None:
    if entry.result is None:
        return None
    return entry.result.details.get("iterations_to_best")


MEASURES: dict[str, Callable[[GapEntry], float | None]] = {
    "objective": lambda entry: entry.objective,
    "secondary": lambda entry: entry.secondary,
    "gap": lambda entry: entry.gap,
    "gap_at_most": lambda entry: entry.gap_at_most,
    "seconds_to_best": _seconds_to_best,
    "iterations_to_best": _iterations_to_best,
}


def values_of(entries: Iterable[GapEntry], measure: str) -> list[float]:
    """Return the measure of each valid run that has it."""
    values = [MEASURES[measure](entry) for entry in entries if entry.feasible]
    return [value for value in values if value is not None]


def noise_of(reference: Result, measure: str, value: float) -> float:
    """Return how far rounding may have moved one value of a measure.

    An objective is as precise as the instance's tolerance, unless all objectives are
    multiples of a step. A gap inherits that precision. Any other value has only the
    error of floating-point arithmetic.
    """
    if measure == "gap" and reference.objective:
        size = abs(reference.objective)
        return noise_of(reference, "objective", size * (1 + value)) / size
    if measure == "objective" and not reference.instance.step:
        return reference.instance.tolerance(value)
    return ROUNDING_TOLERANCE * abs(value)


def mean_or_none(values: Sequence[float]) -> float | None:
    """Return the mean, or None if there are no values."""
    if not values:
        return None
    return fmean(values)


def count_columns(entries: Sequence[GapEntry]) -> dict[str, float]:
    """Return the columns that count all runs, the valid runs and the failed runs."""
    valid = [entry for entry in entries if entry.feasible]
    failed = [entry for entry in entries if entry.result and entry.result.failure]
    return {
        "runs": len(entries),
        "valid": len(valid),
        "failed": len(failed),
        "share_feasible": len(valid) / len(entries),
    }


def quality_columns(
    entries: Sequence[GapEntry], with_proved_optimum: Sequence[GapEntry]
) -> dict[str, float | None]:
    """Return the columns with the share of optimal runs, the mean gaps and the time.

    The share is among all runs on instances with a proved optimum, failures included.
    """
    is_optimal = [entry.is_best for entry in with_proved_optimum]
    columns = {"share_optimal": mean_or_none(is_optimal)}
    valid = [entry for entry in entries if entry.feasible]
    for measure in ("gap", "gap_at_most", "seconds_to_best"):
        values = values_of(valid, measure)
        # If a valid run lacks the measure, a mean of the rest would flatter the method.
        is_complete = len(values) == len(valid)
        columns[f"mean_{measure}"] = mean_or_none(values) if is_complete else None
    return columns
