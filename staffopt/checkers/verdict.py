"""What a checker says of a solution, and two helpers that several checkers use."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from staffopt.checkers.breakdown import Breakdown, WithBreakdown
from staffopt.instances import display
from staffopt.instances.schema import Ints


class Violation(NamedTuple):
    """One place at which a solution breaks a rule of its problem.

    Attributes
    ----------
    rule : str
        The name of the rule, such as "capacity" or "one_post".
    message : str
        What is wrong, in the names that the instance uses.

    Examples
    --------
    >>> import staffopt
    >>> verdict = staffopt.check("example:assignment", [("W1", "P1"), ("W1", "P2")])
    >>> violation = verdict.violations[0]
    >>> violation.rule
    'one_post'
    >>> violation.message
    'W1 has 2 posts'
    """

    rule: str
    message: str


@dataclass(frozen=True)
class Verdict(WithBreakdown):
    """Whether a solution is valid, and what it scores. `staffopt.check` returns this.

    Attributes
    ----------
    feasible : bool
        Whether the solution keeps every rule.
    objective : float or None
        The objective value, worked out from the instance. An invalid solution has one
        too, unless a broken rule leaves it undefined.
    violations : tuple of Violation
        Every place at which the solution breaks a rule.
    secondary : float or None
        The value that breaks ties in the objective, where there is one: the penalty in
        rotation, or the cost in routing when the objective is the number of routes.
    notes : list of str
        What was guessed or ignored in reading the input, and any other warnings.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that was not used.
    remarks : list of str
        Remarks on the input that cannot change the answer.
    unserved : list of str or None
        In routing, the names of the tasks that are left out. Otherwise None.
    timetable : list of dict or None
        In routing, a row for each visit with its arrival, start and end. Otherwise
        None.
    routes : list of dict or None
        In routing, a row for each route with its departure and return. Otherwise None.
    breakdown : Breakdown or None
        The object behind `unserved`, `timetable` and `routes`, which reports use.

    Examples
    --------
    >>> import staffopt
    >>> result = staffopt.solve("example:assignment")
    >>> verdict = staffopt.check("example:assignment", result)
    >>> verdict.feasible, verdict.objective
    (True, 54.0)

    A solution that breaks a rule is still scored:

    >>> verdict = staffopt.check("example:assignment", [("W1", "P2")])
    >>> verdict.feasible, verdict.objective
    (False, 18.0)
    >>> [violation.message for violation in verdict.violations]
    ['the solution has 1 pair, and must have 7']
    """

    objective: float | None
    violations: tuple[Violation, ...]
    secondary: float | None = None
    notes: list[str] = field(default_factory=list, repr=False)
    ignored: list[str] = field(default_factory=list, repr=False)
    remarks: list[str] = field(default_factory=list, repr=False)
    breakdown: Breakdown | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the solution keeps every rule."""
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as the JSON document of `staffopt check`."""
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "secondary": self.secondary,
            "violations": [violation._asdict() for violation in self.violations],
            "notes": self.notes,
            "ignored": self.ignored,
            "remarks": self.remarks,
            **self.breakdown_keys(),
        }

    def _repr_html_(self) -> str:
        title = "invalid"
        if self.feasible:
            title = f"valid, objective {display.text_of(self.objective)}"
        table = display.html_table(self.to_dict()["violations"])
        parts = [table, *display.html_notes(self.notes)]
        return display.html_block(title, parts, self.ignored, self.remarks)


def repeats(indices: Ints, names: Sequence[str]) -> Iterator[tuple[str, int]]:
    """Yield the name and the count of each index that occurs more than once."""
    for index, count in Counter(indices.tolist()).items():
        if count > 1:
            yield names[index], count


def pair_positions(
    left: Ints, right: Ints, allowed_left: Ints, allowed_right: Ints
) -> Ints:
    """Return the position of each pair (left, right) among the allowed pairs, or -1."""
    allowed = zip(allowed_left.tolist(), allowed_right.tolist(), strict=True)
    position_of = {pair: position for position, pair in enumerate(allowed)}
    pairs = zip(left.tolist(), right.tolist(), strict=True)
    return np.array([position_of.get(pair, -1) for pair in pairs], int)
