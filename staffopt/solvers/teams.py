"""Teams to a proof: each connected component by itself, from the local search's packing."""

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

LARGE = 2000  # triangles, from which simplex is too slow for the root and the search deserves more time
# Each share is of the time that is left.
FIRST_SHARE, FIRST_MOVES = (
    0.2,
    300,
)  # for each triangle; this alone meets the bound on most small components
RELAXATION_SHARE = 0.5
LONG_SHARE, LONG_MOVES = (
    0.7,
    25,
)  # for each pair of triangles; on a large component HiGHS seldom finds a better packing
DUST = 1e-4  # by which a solver's bound may fall short of the whole number that it stands for


def exact(instance: Teams, run: Run) -> Outcome:
    parts, start = _components(instance), teams_of_the_start(instance, run)
    packers = [Packer(part, start) for part in parts]
    bounds = [smallest_group(part) for part in parts]
    for packer, bound in zip(packers, bounds, strict=True):
        packer.improve(
            run.part(FIRST_SHARE, traced=False),
            FIRST_MOVES * len(packer.triangles),
            bound,
        )
    teams = [packer.teams for packer in packers]
    for index, packer in enumerate(packers):
        run.record(sum(map(len, teams)), sum(bounds))
        if len(teams[index]) < bounds[index]:
            teams[index], bounds[index] = _prove(
                packer, teams[index], bounds[index], run.part(traced=False)
            )
    solution = instance.solution_of(np.vstack([np.zeros((0, 3), np.int64), *teams]))
    return Outcome(solution, sum(bounds), details={"components": len(parts)})


def _components(instance: Teams) -> list[Ints]:
    """The triangles of each part that shares nobody with another, smallest first."""
    triangles = instance.triangles
    if not len(triangles):
        return []
    links = (
        np.tile(triangles[:, 0], 2),
        np.concatenate([triangles[:, 1], triangles[:, 2]]),
    )
    graph = coo_array(
        (np.ones(len(links[0]), dtype=bool), links), shape=(len(instance.people),) * 2
    )
    component = csgraph.connected_components(graph, directed=False)[1][triangles[:, 0]]
    order = np.argsort(component, kind="stable")
    return sorted(
        np.split(triangles[order], np.flatnonzero(np.diff(component[order])) + 1),
        key=len,
    )


def _prove(packer: Packer, teams: Ints, bound: int, run: Run) -> tuple[Ints, int]:
    def tightened(claim: float | None) -> int:
        return bound if claim is None else min(bound, math.floor(claim + DUST))

    with suppress(OutOfTime, UnsuitableError):
        matrix = milp.build(packing, packer.triangles, run)
        is_large = len(packer.triangles) > LARGE
        if is_large:
            bound = tightened(
                highs.relaxation_bound(matrix, run.part(RELAXATION_SHARE))
            )
            packer.improve(
                run.part(LONG_SHARE), LONG_MOVES * len(packer.triangles) ** 2, bound
            )
            teams = packer.teams
        if len(teams) < bound:
            start = matrix.vector({"x": dict.fromkeys(map(tuple, teams.tolist()), 1.0)})
            answer = highs.solve(
                Scaling.of(matrix),
                run,
                start,
                mip_lp_solver="ipm" if is_large else "choose",
            )
            found = (
                [] if answer.x is None else list(matrix.values(answer.x.round())["x"])
            )
            return max(teams, np.array(found, dtype=np.int64), key=len), tightened(
                answer.bound
            )
    return teams, bound
