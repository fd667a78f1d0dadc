"""What a checker says of a solution."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from staffopt.checkers.breakdown import Breakdown, WithBreakdown
from staffopt.instances import display
from staffopt.instances.schema import Ints


class Violation(NamedTuple):
    rule: str
    message: str


@dataclass(frozen=True)
class Verdict(WithBreakdown):
    """The objective is None where a broken rule leaves it undefined."""

    objective: float | None
    violations: tuple[Violation, ...]
    secondary: float | None = None
    notes: list[str] = field(default_factory=list, repr=False)
    ignored: list[str] = field(default_factory=list, repr=False)
    remarks: list[str] = field(default_factory=list, repr=False)
    breakdown: Breakdown | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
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
        title = (
            f"valid, objective {display.text_of(self.objective)}"
            if self.feasible
            else "invalid"
        )
        return display.html_block(
            title,
            [
                display.html_table(self.to_dict()["violations"]),
                *display.html_notes(self.notes),
            ],
            self.ignored,
            self.remarks,
        )


def repeats(indices: Ints, names: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The names that stand more than once, each with its count."""
    return (
        (names[index], count)
        for index, count in Counter(indices.tolist()).items()
        if count > 1
    )


def pair_positions(
    left: Ints, right: Ints, allowed_left: Ints, allowed_right: Ints
) -> Ints:
    """Where each (left, right) stands among the allowed pairs; -1 if it does not."""
    position = {
        pair: p
        for p, pair in enumerate(
            zip(allowed_left.tolist(), allowed_right.tolist(), strict=True)
        )
    }
    return np.array(
        [
            position.get(pair, -1)
            for pair in zip(left.tolist(), right.tolist(), strict=True)
        ],
        int,
    )
