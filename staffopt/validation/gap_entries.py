"""The distance of one solution from the reference."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from staffopt.running.result import Result, relative_gap
from staffopt.validation.specs import assignments

# The attributes of a run's Result that an entry's JSON document repeats.
_RESULT_KEYS = ("status", "seconds", "seconds_to_best", "failure", "details")


@dataclass(frozen=True)
class GapEntry:
    """The distance of one run, or of one given solution, from the reference.

    Gaps are fractions, so 0.05 means 5%. All figures are None if there is no valid
    solution, and a gap is also None where it would mean a division by zero.

    Attributes
    ----------
    method : str
        The label of the method, or the name of the given solution.
    feasible : bool
        Whether there is a solution that passed the checker.
    objective : float or None
        The objective value, as the checker computes it.
    secondary : float or None
        The value of the second objective, if the problem has one.
    gap : float or None
        The relative gap to the best valid solution known.
    gap_at_most : float or None
        The relative gap to the best bound known, which the gap to the optimum cannot
        exceed. It is None if there is no bound.
    secondary_gap : float or None
        The absolute excess of the second objective over the reference's. It is None
        unless the first objectives are equal.
    difference : float or None
        The absolute difference from the best objective known. It is defined even
        where `gap` is not.
    error : str or None
        What went wrong with the run or the solution, if anything did.
    result : Result or None
        The full result, with the solution, the status, the time and any failure.
    parameters : mapping of str to object
        The parameters that the user gave the method.

    Examples
    --------
    >>> import staffopt
    >>> entry = staffopt.gap("example:assignment", ["hungarian"]).entries[0]
    >>> entry.method, entry.objective, entry.gap
    ('hungarian', 54.0, 0.0)
    >>> entry.is_best
    True
    """

    method: str
    feasible: bool
    objective: float | None = None
    secondary: float | None = None
    gap: float | None = None
    gap_at_most: float | None = None
    secondary_gap: float | None = None
    difference: float | None = None
    error: str | None = None
    result: Result | None = field(default=None, repr=False)
    parameters: Mapping[str, object] = field(default_factory=dict)

    @property
    def parameters_column(self) -> dict[str, dict[str, object]]:
        """The `parameters` column of a table row, which is left out if it is empty."""
        if not self.parameters:
            return {}
        return {"parameters": dict(self.parameters)}

    @property
    def parameters_not_in_label(self) -> str | None:
        """The parameters that the method's label does not show, as text, or None."""
        label = self.method.replace(" ", "")
        missing = {
            key: value
            for key, value in self.parameters.items()
            if f"{key}=" not in label
        }
        return assignments(missing) or None

    @property
    def seconds(self) -> float | None:
        """The running time, or None for a solution that was given and not computed."""
        # Only a run has a seed.
        if self.result is None or self.result.seed is None:
            return None
        return self.result.seconds

    @property
    def is_best(self) -> bool:
        """Whether the solution is as good as the reference in both objectives."""
        if self.result is None or self.objective is None or self.difference is None:
            return False
        tolerance = self.result.instance.tolerance(self.objective)
        return self.difference <= tolerance and not self.secondary_gap

    def to_dict(self) -> dict[str, Any]:
        """Return the entry as ``staffopt gap --json`` prints it.

        Returns
        -------
        dict
            The entry's figures, with the `status`, `seconds`, `seconds_to_best`,
            `failure`, `details` and `violations` of its result. The key `parameters`
            is present only if the user gave any.
        """
        document = dict(vars(self))
        del document["result"], document["parameters"]
        document |= self.parameters_column
        if self.result is not None:
            for key in _RESULT_KEYS:
                document[key] = getattr(self.result, key)
            violations = self.result.violations
            document["violations"] = [violation._asdict() for violation in violations]
        return document


def entry_for(
    result: Result, reference: Result, parameters: Mapping[str, object] | None = None
) -> GapEntry:
    """Return the distance of a result from the reference."""
    if result.objective is None or reference.objective is None:
        return GapEntry(
            result.method,
            feasible=False,
            error=result.reason,
            result=result,
            parameters=parameters or {},
        )
    gap_at_most = None
    if reference.bound is not None:
        gap_at_most = relative_gap(result.objective, reference.bound)
    return GapEntry(
        result.method,
        feasible=True,
        objective=result.objective,
        secondary=result.secondary,
        gap=relative_gap(result.objective, reference.objective),
        gap_at_most=gap_at_most,
        secondary_gap=_secondary_gap(result, reference),
        difference=abs(result.objective - reference.objective),
        error=result.reason,
        result=result,
        parameters=parameters or {},
    )


def _secondary_gap(result: Result, reference: Result) -> float | None:
    """Return the excess in the second objective, if the first objectives are equal."""
    if result.secondary is None or reference.secondary is None:
        return None
    if result.objective != reference.objective:
        return None
    if relative_gap(result.secondary, reference.secondary) == 0:
        return 0.0
    return result.secondary - reference.secondary
