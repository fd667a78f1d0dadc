"""InterCriteria Analysis: how often two criteria put pairs of objects in the same order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.instances.schema import Floats
from staffopt.validation.statistics.ties import merged

MOST_OBJECTS, MOST_CRITERIA = 20_000, 500
# The shares of the pairs tied on both criteria that count toward mu and toward nu, as in the ICrAData program
TIE_SHARES = {
    "mu-biased": (1, 0),
    "unbiased": (0, 0),
    "nu-biased": (0, 1),
    "balanced": (0.5, 0.5),
    "weighted": (0, 0),
}
# The workforce paper's Table 9: each meaning holds up to its value of mu
SCALE = (
    (0.05, "strong negative consonance"),
    (0.15, "negative consonance"),
    (0.25, "weak negative consonance"),
    (0.33, "weak dissonance"),
    (0.43, "dissonance"),
    (0.57, "strong dissonance"),
    (0.67, "dissonance"),
    (0.75, "weak dissonance"),
    (0.85, "weak positive consonance"),
    (0.95, "positive consonance"),
    (1.00, "strong positive consonance"),
)
CONSONANCE_LIMITS = (
    0.25,
    0.75,
)  # negative up to the first, and positive above the second
WIDEST_DOUBT = 0.1  # about one step of the scale
NO_INFORMATION, TOO_MANY_TIES = "no information", "too many ties"


@dataclass(frozen=True)
class Agreement:
    criteria: Sequence[str]
    variant: str
    mu: Floats
    nu: Floats
    untied_mu: Floats  # among the pairs of objects that neither criterion ties; NaN where there are none

    @property
    def pi(self) -> Floats:
        return (1 - self.mu - self.nu).round(12) + 0.0

    def verdict(self, a: int, b: int) -> str:
        """The scale reads mu alone, as if the other pairs all disagreed. With ties, that can say the opposite."""
        if np.isnan(self.untied_mu[a, b]):
            return NO_INFORMATION
        readings = np.round(
            [self.mu[a, b], 1 - self.nu[a, b], self.untied_mu[a, b]], 12
        )
        kinds = np.searchsorted(CONSONANCE_LIMITS, readings)
        if np.ptp(kinds) and round(np.ptp(readings), 12) > WIDEST_DOUBT:
            return TOO_MANY_TIES
        return meaning(self.mu[a, b])

    def pairs(self) -> list[dict[str, Any]]:
        pi = self.pi
        return [
            {
                "criterion": self.criteria[a],
                "with": self.criteria[b],
                "mu": float(self.mu[a, b]),
            }
            | {
                "nu": float(self.nu[a, b]),
                "pi": float(pi[a, b]),
                "meaning": self.verdict(a, b),
            }
            for a, b in combinations(range(len(self.criteria)), 2)
        ]

    def to_dict(self) -> dict[str, Any]:
        squares = {name: getattr(self, name).tolist() for name in ("mu", "nu", "pi")}
        return {
            "criteria": list(self.criteria),
            "variant": self.variant,
            **squares,
            "pairs": self.pairs(),
        }


def analyse(
    criteria: Sequence[str],
    values: Floats,
    variant: str = "mu-biased",
    source: str = "table",
) -> Agreement:
    """`values` has a row for each object and a column for each criterion."""
    if variant not in TIE_SHARES:
        raise InputError(unknown("variant", variant, TIE_SHARES))
    if not (2 <= len(values) <= MOST_OBJECTS and 2 <= len(criteria) <= MOST_CRITERIA):
        raise InputError(
            f"{source}: it needs 2 to {MOST_OBJECTS:,} objects (rows) and 2 to {MOST_CRITERIA} criteria (columns), "
            f"and has {len(values):,} and {len(criteria):,}"
        )
    values = np.column_stack([merged(column) for column in values.T])
    net, strict, tied = np.zeros((3, len(criteria), len(criteria)))
    for index, row in enumerate(values[:-1]):
        order = (values[index + 1 :] > row).astype(float) - (values[index + 1 :] < row)
        size = np.abs(order)
        net, strict, tied = (
            net + order.T @ order,
            strict + size.T @ size,
            tied + (1 - size).T @ (1 - size),
        )
    agree, disagree = (strict + net) / 2, (strict - net) / 2
    untied_mu = np.divide(
        agree, strict, out=np.full_like(agree, np.nan), where=strict > 0
    )
    if variant == "weighted":
        mu = np.nan_to_num(untied_mu, nan=0.5)
        return Agreement(criteria, variant, mu, 1 - mu, untied_mu)
    pairs, (to_mu, to_nu) = len(values) * (len(values) - 1) / 2, TIE_SHARES[variant]
    return Agreement(
        criteria,
        variant,
        (agree + to_mu * tied) / pairs,
        (disagree + to_nu * tied) / pairs,
        untied_mu,
    )


def meaning(mu: float) -> str:
    return next(words for limit, words in SCALE if mu <= limit + 1e-12)
