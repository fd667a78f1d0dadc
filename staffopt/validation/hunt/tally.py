"""Count what a hunt compared and what it passed over, so that it claims no more."""

from dataclasses import dataclass, field

from staffopt.core.errors import ContradictionError, InputError, counted, notices

# A failure of a user's problem on one instance, as opposed to a fault of the target.
ProblemError = InputError | ContradictionError


@dataclass
class Tally:
    """What became of the instances of a hunt.

    Attributes
    ----------
    compared
        How often the target was held against a proof.
    errors
        What a user's problem raised on each instance that it could not handle.
    caveats
        What the verdicts on these instances rest on.
    """

    compared: int = 0
    errors: list[ProblemError] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)

    def require_a_comparison(self) -> None:
        """Raise the first error if nothing was compared, which suggests a mistake."""
        if self.errors and not self.compared:
            raise self.errors[0]

    def require_no_contradiction(self) -> None:
        """Raise the latest error if it is a contradiction.

        This is for the instances of the user's own generator, which they vouch for.
        """
        if self.errors and isinstance(self.errors[-1], ContradictionError):
            raise self.errors[-1]

    def warn_of_few_comparisons(self, tried: int) -> list[str]:
        """Log and return a warning if most of the instances tested nothing."""
        if 2 * self.compared >= tried:
            return []
        warning = (
            f"only {self.compared:,} of the {counted(tried, 'instance')} had a proved "
            "optimum to compare with"
        )
        notices.warning(warning)
        return [warning]

    def warn_of_errors(self) -> list[str]:
        """Log and return a warning for each kind of error that was passed over."""
        causes = {
            InputError: "that the problem refused or failed on",
            ContradictionError: "on which the problem's definition contradicts itself",
        }
        warnings = []
        for error_type, cause in causes.items():
            errors = [error for error in self.errors if isinstance(error, error_type)]
            if errors:
                instances = counted(len(errors), "instance")
                warnings.append(f"passed over {instances} {cause}; first: {errors[0]}")
        for warning in warnings:
            notices.warning(warning)
        return warnings
