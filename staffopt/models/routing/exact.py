"""Routing to a proof: the tight model, started from a heuristic's routes."""

from staffopt.heuristics.routing.hsats import Annealing, hsats
from staffopt.instances.routing import Routing
from staffopt.method import Outcome, Run
from staffopt.models import milp
from staffopt.models.routing.variables import decode, encode
from staffopt.models.routing.with_pyomo import tight


def exact(instance: Routing, run: Run) -> Outcome:
    start = hsats(instance, run.part(0.1, 5), Annealing()).solution
    return milp.improve(instance, tight, decode, encode, run, start)
