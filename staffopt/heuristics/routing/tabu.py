"""The tabu list of HSATS (Zuo et al., Table 2), with its aspiration criterion.

A tabu object is a kind of move, which is a row of the table, and up to three numbers
i, j and k of nodes or routes.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.core.records import Record
from staffopt.instances.schema import Ints

# The rows of Table 2. 1-relocate has no tabu object.
OPT, OR_OPT, EXCHANGE, RELOCATE = range(4)

HASH_SLOTS = 2**18


class TabuStatus(Record):
    """The costs that aspiration compares, and counters for the result's details."""

    tolerance: float  # the least gain that counts as an improvement
    iteration: int = 0
    cost: float = np.inf  # of the current plan
    best_cost: float = np.inf
    refusals: int = 0
    aspirations: int = 0


class Tabu(NamedTuple):
    """A tabu list. With a tenure of zero, it forbids nothing."""

    until: Ints  # a hash table from an object to the iteration that frees it
    tenure: int
    status: TabuStatus


def new_tabu(tenure: int, tolerance: float) -> Tabu:
    """Return an empty tabu list."""
    until = np.zeros(HASH_SLOTS, np.int64)
    return Tabu(until, tenure, TabuStatus(tolerance=tolerance))


@subroutine
def improves(tabu: Tabu, change: float) -> bool:
    """Return whether a change in cost is a gain beyond rounding error."""
    return change < -tabu.status.tolerance


@subroutine
def is_allowed(tabu: Tabu, change: float, move: int, i: int, j: int, k: int) -> bool:
    """Return whether a move's object is free, or the move beats the best plan."""
    status = tabu.status
    if tabu.until[_slot(tabu, move, i, j, k)] <= status.iteration:
        return True
    if improves(tabu, status.cost + change - status.best_cost):
        status.aspirations += 1
        return True
    status.refusals += 1
    return False


@subroutine
def forbid(tabu: Tabu, move: int, i: int, j: int, k: int) -> None:
    """Make an object tabu for the length of the tenure."""
    tabu.until[_slot(tabu, move, i, j, k)] = tabu.status.iteration + tabu.tenure


@subroutine
def _slot(tabu: Tabu, move: int, i: int, j: int, k: int) -> int:
    """Hash a tabu object. The multipliers serve only to scatter the objects."""
    is_symmetric = move in (OPT, EXCHANGE)
    key = move * 7919 + (min(i, j) if is_symmetric else i)
    key = key * 1_000_003 + (max(i, j) if is_symmetric else j)
    key = key * 10_007 + k
    return key * 40_503 // 64 % len(tabu.until)
