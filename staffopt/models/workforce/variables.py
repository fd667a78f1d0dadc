"""Conversion between the workforce models' variables and a solution."""

import numpy as np

from staffopt.core import tolerances
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.models.variables import RowTolerance, Values

# Hours are often whole thousandths or whole seconds.
PARTS_OF_AN_HOUR = (1000, 3600)


def decode(instance: Workforce, values: Values) -> Solution:
    """Return the solution that the non-zero values of the variables stand for."""
    return plan_of(instance, values, keeps_idle_pairs=bool(instance.min_hours))


def plan_of(instance: Workforce, values: Values, keeps_idle_pairs: bool) -> Solution:
    """Return the plan of these values, with or without its assignments of no hours."""
    hours = {}
    for pair in sorted(values["x"]):
        amount = max(values["z"].get(pair, 0), 0)
        # Twelve digits keep every real difference, and turn 27.999999999999996 into 28.
        amount = float(f"{amount:.12g}")
        if amount or keeps_idle_pairs:
            hours[pair] = amount
    workers = [i for i, _ in hours]
    jobs = [j for _, j in hours]
    return Solution(instance, worker=workers, job=jobs, hours=list(hours.values()))


def encode(instance: Workforce, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    workers = solution.column("worker").tolist()
    pairs = list(zip(workers, solution.column("job").tolist(), strict=True))
    hours = dict(zip(pairs, solution.column("hours").tolist(), strict=True))
    return {
        "x": dict.fromkeys(pairs, 1.0),
        "y": dict.fromkeys(workers, 1.0),
        "z": hours,
    }


def row_tolerance(instance: Workforce) -> RowTolerance:
    """Return by how much a valid plan can miss the rows on hours.

    Where all hours are whole seconds or thousandths, assignments that ask too much do
    so by at least one of those. All allowances together are less, and so decide
    nothing.
    """
    hours = np.concatenate(
        [instance.worker_hours, instance.job_hours, [instance.min_hours]]
    )
    total_allowance = tolerances.allowance(hours).sum()
    for parts in PARTS_OF_AN_HOUR:
        is_on_grid = np.array_equal(np.round(hours * parts) / parts, hours)
        if is_on_grid and total_allowance < 0.5 / parts:
            return RowTolerance()
    return RowTolerance(tolerances.FEASIBILITY + tolerances.summation_error(1))
