"""The exact method for team building: local search, and then set packing.

The possible teams fall into connected components that share nobody, and each is solved
by itself. A component has no more teams than its smallest group has people. The search
often meets that bound; where it does not, HiGHS takes over from the search's teams.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.sparse import coo_array, csgraph

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.heuristics.teams.search import Packer, smallest_group, teams_of_the_start
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Ints
from staffopt.instances.teams import Teams
from staffopt.models.teams.with_pyomo import packing
from staffopt.solvers.mip import highs, milp
from staffopt.solvers.mip.scaling import Scaling

# Each share is of the time that is left. The first search alone meets the bound on most
# small components.
FIRST_SHARE = 0.2
FIRST_MOVES = 300  # for each triangle

# With more triangles than this, simplex is too slow for the root, and HiGHS seldom
# finds better teams. So the LP is solved apart, and the search gets more time.
MANY_TRIANGLES = 2000
RELAXATION_SHARE = 0.5
LONG_SHARE = 0.7
LONG_MOVES = 25  # for each pair of triangles

# A solver's bound may fall this far short of the integer that it stands for.
INTEGRALITY_TOLERANCE = 1e-4


def exact(instance: Teams, run: Run) -> Outcome:
    """Return a largest set of teams, or the best set and bound that the time allows."""
    components = _components(instance)
    start = teams_of_the_start(instance, run)
    packers = [Packer(triangles, start) for triangles in components]
    bounds = [smallest_group(triangles) for triangles in components]
    for packer, bound in zip(packers, bounds, strict=True):
        moves = FIRST_MOVES * len(packer.triangles)
        packer.improve(run.part(FIRST_SHARE, traced=False), moves, bound)

    teams = [packer.teams for packer in packers]
    for index, packer in enumerate(packers):
        run.record(sum(map(len, teams)), sum(bounds))
        if len(teams[index]) < bounds[index]:
            teams[index], bounds[index] = _close_gap(
                packer, teams[index], bounds[index], run.part(traced=False)
            )

    no_teams = np.zeros((0, 3), np.int64)
    solution = instance.solution_of(np.vstack([no_teams, *teams]))
    return Outcome(solution, sum(bounds), details={"components": len(components)})


def _components(instance: Teams) -> list[Ints]:
    """Return the triangles of each connected component, with the smallest first."""
    triangles = instance.triangles
    if not len(triangles):
        return []
    firsts, seconds, thirds = triangles.T
    tails = np.concatenate([firsts, firsts])
    heads = np.concatenate([seconds, thirds])
    links = np.ones(len(tails), dtype=bool)
    people = len(instance.people)
    graph = coo_array((links, (tails, heads)), shape=(people, people))
    _, component_of_person = csgraph.connected_components(graph, directed=False)

    component = component_of_person[firsts]
    order = np.argsort(component, kind="stable")
    boundaries = np.flatnonzero(np.diff(component[order])) + 1
    return sorted(np.split(triangles[order], boundaries), key=len)


def _close_gap(packer: Packer, teams: Ints, bound: int, run: Run) -> tuple[Ints, int]:
    """Return one component's teams and bound, as improved by the set-packing model."""
    triangle_count = len(packer.triangles)
    is_large = triangle_count > MANY_TRIANGLES
    with suppress(OutOfTime, UnsuitableError):
        matrix = milp.build(packing, packer.triangles, run)
        if is_large:
            lp_bound = highs.relaxation_bound(matrix, run.part(RELAXATION_SHARE))
            bound = _tightened(bound, lp_bound)
            packer.improve(run.part(LONG_SHARE), LONG_MOVES * triangle_count**2, bound)
            teams = packer.teams

        if len(teams) < bound:
            formed = {tuple(team): 1.0 for team in teams.tolist()}
            start = matrix.vector({"x": formed})
            lp_solver = "ipm" if is_large else "choose"
            answer = highs.solve(
                Scaling.of(matrix), run, start, mip_lp_solver=lp_solver
            )
            if answer.x is not None:
                found = list(matrix.values(answer.x.round())["x"])
                if len(found) > len(teams):
                    teams = np.array(found, dtype=np.int64)
            bound = _tightened(bound, answer.bound)
    return teams, bound


def _tightened(bound: int, solver_bound: float | None) -> int:
    """Return the better of an upper bound and a solver's bound, as an integer."""
    if solver_bound is None:
        return bound
    return min(bound, math.floor(solver_bound + INTEGRALITY_TOLERANCE))
