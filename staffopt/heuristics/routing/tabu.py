"""The tabu objects of Zuo et al.'s Table 2, with their aspiration criterion."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.core.records import Record
from staffopt.instances.schema import Ints

# The rows of Table 2. 1-relocate has no tabu object.
OPT, OR_OPT, EXCHANGE, RELOCATE = range(4)


class Status(Record):
    epsilon: float  # the least gain that counts
    iteration: int = 0
    cost: float = np.inf  # of the plan in hand
    best: float = np.inf
    refusals: int = 0
    aspirations: int = 0


class Tabu(NamedTuple):
    until: (
        Ints  # a hash table from an object to the iteration at which it is free again
    )
    tenure: int
    status: Status


def new_tabu(tenure: int, epsilon: float) -> Tabu:
    return Tabu(np.zeros(2**18, np.int64), tenure, Status(epsilon=epsilon))


@subroutine
def improves(tabu: Tabu, change: float) -> bool:
    return change < -tabu.status.epsilon


@subroutine
def is_free(tabu: Tabu, change: float, row: int, i: int, j: int, k: int) -> bool:
    """A move is allowed unless its object is tabu; by aspiration, always if it beats the best solution."""
    if tabu.until[_slot(tabu, row, i, j, k)] <= tabu.status.iteration:
        return True
    aspires = improves(tabu, tabu.status.cost + change - tabu.status.best)
    tabu.status.aspirations += aspires
    tabu.status.refusals += not aspires
    return aspires


@subroutine
def forbid(tabu: Tabu, row: int, i: int, j: int, k: int) -> None:
    tabu.until[_slot(tabu, row, i, j, k)] = tabu.status.iteration + tabu.tenure


@subroutine
def _slot(tabu: Tabu, row: int, i: int, j: int, k: int) -> int:
    if row in (OPT, EXCHANGE) and i > j:
        i, j = j, i
    return (
        (((row * 7919 + i) * 1_000_003 + j) * 10_007 + k)
        * 40_503
        // 64
        % len(tabu.until)
    )
