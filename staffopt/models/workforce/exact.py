"""Workforce planning to a proof: the tight model, started from a heuristic's plan."""

from staffopt.heuristics.workforce.aco import Colony, aco_half
from staffopt.instances.workforce import Workforce
from staffopt.method import Outcome, Run
from staffopt.models import milp
from staffopt.models.workforce.variables import decode, encode
from staffopt.models.workforce.with_pyomo import tight


def exact(instance: Workforce, run: Run) -> Outcome:
    start = aco_half(instance, run.part(0.1), Colony()).solution
    return milp.improve(instance, tight, decode, encode, run, start)
