"""Teams in Pyomo: set packing over the triangles."""

from collections import defaultdict
from collections.abc import Sequence

import pyomo.environ as pyo

from staffopt.instances.schema import Ints
from staffopt.instances.teams import Teams
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size


def paper(instance: Teams) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    return packing(instance.triangles, instance.people)


def packing(possible: Ints, names: Sequence[str] = ()) -> pyo.ConcreteModel:
    """Return the set-packing model of some possible teams, each a row of people."""
    require_size(len(possible))
    triangles = [tuple(team) for team in possible.tolist()]
    containing = defaultdict(list)
    for team in triangles:
        for person in team:
            containing[person].append(team)

    m = new_model("teams")
    m.PEOPLE = index_set(m, sorted(containing), "P", "people, in three groups", names)
    m.TEAMS = index_set(
        m,
        triangles,
        "T",
        "possible teams: triangles of the graph, or listed triples",
        names,
        names,
        names,
    )
    teams_of = given(m, containing, "T_p", "those that person p is in", is_set=True)
    m.x = variable(
        m, m.TEAMS, r"x_t \in \{0, 1\}", "1 if team t is formed", domain=pyo.Binary
    )

    @objective(m, pyo.maximize, equation="2b", latex=r"\max \sum_{t \in T} x_t")
    def teams_formed(m: pyo.Model) -> pyo.Expression:
        """The number of teams."""
        return sum(m.x[team] for team in m.TEAMS)

    @family(
        m,
        m.PEOPLE,
        equation="2c",
        latex=r"\sum_{t \in T_p} x_t \le 1 \quad \forall p \in P",
    )
    def one_team(m: pyo.Model, p: int) -> pyo.Expression:
        """A person is in at most one team."""
        return sum(m.x[team] for team in teams_of[p]) <= 1

    return m
