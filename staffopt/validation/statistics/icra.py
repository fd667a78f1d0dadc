"""InterCriteria Analysis (ICrA): how often two criteria order objects alike.

For two criteria, mu is the share of the pairs of objects that both put in the same
order, nu is the share that they put in opposite orders, and pi is the rest. The
variants differ in how they count a pair that is tied on both criteria.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.instances.schema import Floats
from staffopt.validation.statistics.ties import merge_ties

MOST_OBJECTS = 20_000
MOST_CRITERIA = 500
# The shares of the pairs tied on both criteria that count toward mu and toward nu, as
# in the ICrAData program.
TIE_SHARES = {
    "mu-biased": (1, 0),
    "unbiased": (0, 0),
    "nu-biased": (0, 1),
    "balanced": (0.5, 0.5),
    "weighted": (0, 0),
}
# The workforce paper's Table 9. Each meaning holds up to its value of mu.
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
# Consonance is negative up to the first limit, and positive above the second.
CONSONANCE_LIMITS = (0.25, 0.75)
# How far ties may move mu before a verdict is withheld: about one step of the scale.
LARGEST_TIE_EFFECT = 0.1
NO_INFORMATION = "no information"
TOO_MANY_TIES = "too many ties"
_DECIMALS = 12  # Beyond these, a share holds only rounding noise.
_SCALE_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Agreement:
    """The result of ICrA. Each matrix has a row and a column for each criterion.

    Attributes
    ----------
    criteria
        The names of the criteria.
    variant
        The rule for ties, which is a key of `TIE_SHARES`.
    mu
        The degrees of agreement.
    nu
        The degrees of disagreement.
    untied_mu
        The agreement among the pairs of objects that neither criterion ties, or NaN
        where there is no such pair.
    """

    criteria: Sequence[str]
    variant: str
    mu: Floats
    nu: Floats
    untied_mu: Floats

    @property
    def pi(self) -> Floats:
        """The degrees of uncertainty."""
        uncertainty = (1 - self.mu - self.nu).round(_DECIMALS)
        return uncertainty + 0.0  # This turns -0.0 into 0.0.

    def verdict(self, first: int, second: int) -> str:
        """Return the scale's words for two criteria, unless ties make them unsafe.

        The scale reads mu alone, as if all other pairs disagreed. With many ties that
        can say the opposite of the data. So mu is compared with two other readings:
        that the other pairs all agree, and that only untied pairs count.
        """
        mu = self.mu[first, second]
        nu = self.nu[first, second]
        untied_mu = self.untied_mu[first, second]
        if np.isnan(untied_mu):
            return NO_INFORMATION
        readings = np.round([mu, 1 - nu, untied_mu], _DECIMALS)
        zones = np.searchsorted(CONSONANCE_LIMITS, readings)
        tie_effect = round(np.ptp(readings), _DECIMALS)
        if np.ptp(zones) > 0 and tie_effect > LARGEST_TIE_EFFECT:
            return TOO_MANY_TIES
        return meaning(mu)

    def pairs(self) -> list[dict[str, Any]]:
        """Return a table row for each pair of criteria."""
        pi = self.pi
        return [
            {
                "criterion": self.criteria[first],
                "with": self.criteria[second],
                "mu": float(self.mu[first, second]),
                "nu": float(self.nu[first, second]),
                "pi": float(pi[first, second]),
                "meaning": self.verdict(first, second),
            }
            for first, second in combinations(range(len(self.criteria)), 2)
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `icra --json` prints."""
        return {
            "criteria": list(self.criteria),
            "variant": self.variant,
            "mu": self.mu.tolist(),
            "nu": self.nu.tolist(),
            "pi": self.pi.tolist(),
            "pairs": self.pairs(),
        }


def analyse(
    criteria: Sequence[str],
    values: Floats,
    variant: str = "mu-biased",
    source: str = "table",
) -> Agreement:
    """Run ICrA on a table with a row for each object and a column for each criterion.

    `source` names the table in error messages.
    """
    if variant not in TIE_SHARES:
        raise InputError(unknown("variant", variant, TIE_SHARES))
    object_count = len(values)
    if not (2 <= object_count <= MOST_OBJECTS and 2 <= len(criteria) <= MOST_CRITERIA):
        raise InputError(
            f"{source}: it needs 2 to {MOST_OBJECTS:,} objects (rows) and 2 to "
            f"{MOST_CRITERIA} criteria (columns), and has {object_count:,} and "
            f"{len(criteria):,}"
        )
    values = np.column_stack([merge_ties(column) for column in values.T])
    agreeing, disagreeing, tied = _count_pairs(values)

    untied = agreeing + disagreeing
    untied_mu = np.full_like(agreeing, np.nan)
    np.divide(agreeing, untied, out=untied_mu, where=untied > 0)
    if variant == "weighted":
        mu = np.nan_to_num(untied_mu, nan=0.5)
        nu = 1 - mu
    else:
        pair_count = object_count * (object_count - 1) / 2
        share_to_mu, share_to_nu = TIE_SHARES[variant]
        mu = (agreeing + share_to_mu * tied) / pair_count
        nu = (disagreeing + share_to_nu * tied) / pair_count
    return Agreement(criteria, variant, mu, nu, untied_mu)


def _count_pairs(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Count the pairs of objects that two criteria order alike, reverse or tie."""
    shape = (values.shape[1], values.shape[1])
    balance = np.zeros(shape)  # The agreeing pairs less the disagreeing pairs.
    untied = np.zeros(shape)
    tied = np.zeros(shape)
    for index, row in enumerate(values[:-1]):
        later_rows = values[index + 1 :]
        # The sign of the difference would be NaN between two infinite values.
        signs = (later_rows > row).astype(float)
        signs -= later_rows < row
        differs = np.abs(signs)
        is_equal = 1 - differs
        balance += signs.T @ signs
        untied += differs.T @ differs
        tied += is_equal.T @ is_equal
    agreeing = (untied + balance) / 2
    disagreeing = (untied - balance) / 2
    return agreeing, disagreeing, tied


def meaning(mu: float) -> str:
    """Return the words that the scale has for this degree of agreement."""
    return next(words for limit, words in SCALE if mu <= limit + _SCALE_TOLERANCE)
