"""The master's dual values, in the form that pricing uses."""

from typing import NamedTuple

from staffopt.instances.schema import Floats
from staffopt.solvers.routing.cuts.subset_row import CutBits


class Prices(NamedTuple):
    """A route's reduced cost is its cost minus its `task` prices, plus the others."""

    task: Floats  # by node: the dual value of the task's row
    departure: Floats  # by type: minus the dual values of the count rows
    arc: Floats  # [from, to]: minus the dual values of the capacity cuts it enters
    cuts: CutBits  # the subset-row cuts
    cut_penalty: Floats  # by subset-row cut: minus its dual value
