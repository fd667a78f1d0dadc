"""The workforce model that a variant edits.

Unlike the tight model, it lets a job have more hours than it needs. Unlike the paper's,
it hires nobody without a job, so that y means the same in the model as in a plan.
"""

import pyomo.environ as pyo

from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.models.declare import family
from staffopt.models.variables import Values
from staffopt.models.workforce.variables import encode, plan_of
from staffopt.models.workforce.with_pyomo import add_only_if_hired, paper

__all__ = ["DETERMINED", "decode", "encode", "model", "size"]

DETERMINED = ("x", "y", "z")


def model(instance: Workforce) -> pyo.ConcreteModel:
    """Return the paper's model, in which exactly those with a job are hired."""
    m = paper(instance)
    add_only_if_hired(m)

    @family(
        m, m.WORKERS, latex=r"y_i \le \sum_{j \in A_i} x_{ij} \quad \forall i \in I"
    )
    def hired_for_a_job(m: pyo.Model, i: int) -> pyo.Expression:
        """Nobody is hired without a job."""
        return m.y[i] <= sum(m.x[i, j] for j in m.jobs_of[i])

    return m


def size(instance: Workforce) -> int:
    """Return the number of the model's variables."""
    return 2 * len(instance.pair_cost) + len(instance.workers)


def decode(instance: Workforce, values: Values) -> Solution:
    """Return the plan, with any assignment of no hours, which a rule may ask for."""
    return plan_of(instance, values, keeps_idle_pairs=True)
