"""Routing in PuLP: Zuo et al.'s equations 1 to 8, repaired as in `with_pyomo.py`."""

import math
from itertools import permutations

import pulp

from staffopt.instances.routing import Routing
from staffopt.models.declare_pulp import named, variables
from staffopt.models.limits import require_size
from staffopt.models.routing import sizing


def paper(instance: Routing) -> pulp.LpProblem:
    """Return the model of `pulp:paper`. Technician (k, r) is copy r of type k."""
    n = len(instance.tasks)
    # Each arc has a variable and a row for each technician. Finding the crew takes
    # time, so an instance that is too large for one technician is refused first.
    require_size(2 * n * n)
    crew = sizing.technicians(instance)
    day = sizing.day_of(instance)
    require_size(2 * n * n * len(crew))

    model = _PaperModel(instance, crew, day)
    model.add_objective()
    model.add_coverage()
    for k, r in crew:
        model.add_route(k, r)
        model.add_timing(k, r)
        model.add_skills_and_capacity(k, r)
    model.add_subtour_elimination()

    problem = model.problem
    problem.assumptions = sizing.assumptions(instance, crew)
    problem.row_tolerance = sizing.row_tolerance(instance)
    return problem


class _PaperModel:
    """The sets and the variables, with a method that adds each group of rows."""

    def __init__(
        self, instance: Routing, crew: list[tuple[int, int]], day: sizing.Day
    ) -> None:
        self.instance = instance
        self.crew = crew
        self.day = day
        n = len(instance.tasks)
        self.nodes = range(n + 1)
        self.tasks = range(1, n + 1)
        self.arcs = list(permutations(self.nodes, 2))

        self.problem = pulp.LpProblem("routing", pulp.LpMinimize)
        crew_arcs = ((i, j, k, r) for i, j in self.arcs for k, r in crew)
        crew_nodes = ((i, k, r) for i in self.nodes for k, r in crew)
        self.x = variables(self.problem, "x", crew_arcs, cat="Binary")
        self.w = variables(self.problem, "w", crew_nodes, lowBound=0)
        self.u = variables(self.problem, "u", self.tasks, lowBound=1, upBound=n)
        self.leaves = {
            (i, k, r): pulp.lpSum(self.x[i, j, k, r] for j in self.nodes if j != i)
            for i, k, r in self.w
        }

    def add_objective(self) -> None:
        """Add equation 1, with a salary only for those who leave the depot."""
        d = self.instance.distance.tolist()
        f = self.instance.salary.tolist()
        driving = pulp.lpSum(d[i][j] * x for (i, j, _, _), x in self.x.items())
        salaries = pulp.lpSum(f[k] * self.leaves[0, k, r] for k, r in self.crew)
        self.problem += driving + salaries

    def add_coverage(self) -> None:
        """Add equation 2: each task is served exactly once."""
        for i in self.tasks:
            visits = pulp.lpSum(self.leaves[i, k, r] for k, r in self.crew)
            self.problem += visits == 1, named("served_once", i)

    def add_route(self, k: int, r: int) -> None:
        """Add equations 3 to 5: a technician drives one route, within the windows."""
        self.problem += self.leaves[0, k, r] <= 1, named("one_route", k, r)  # (3)
        for i in self.nodes:
            arrives = pulp.lpSum(self.x[j, i, k, r] for j in self.nodes if j != i)
            leaves = self.leaves[i, k, r]
            self.problem += leaves == arrives, named("flow", i, k, r)  # (4)
            w = self.w[i, k, r]
            self.problem += w >= self.day.open[i], named("window", i, k, r, 0)  # (5)
            self.problem += w <= self.day.close[i], named("window", i, k, r, 1)  # (5)

    def add_timing(self, k: int, r: int) -> None:
        """Add equation 6: service and travel take their time."""
        s = self.instance.duration.tolist()
        t = self.day.travel.tolist()
        big_m = max(self.day.close) + max(s) + float(self.day.travel.max())
        for i, j in self.arcs:
            start = self.w[i, k, r] if i else 0
            lateness = start + s[i] + t[i][j] - self.w[j, k, r]
            slack_if_unused = big_m * (1 - self.x[i, j, k, r])
            self.problem += lateness <= slack_if_unused, named("timing", i, j, k, r)

    def add_skills_and_capacity(self, k: int, r: int) -> None:
        """Add equation 7 for the skills, and a capacity, which the paper lacks."""
        instance = self.instance
        for i in self.tasks:
            missing_skills = instance.needs[i] & ~instance.type_skills[k]
            st = 0 if missing_skills else 1
            self.problem += self.leaves[i, k, r] <= st, named("skills", i, k, r)
        if math.isfinite(instance.capacity):
            q = instance.demand.tolist()
            load = pulp.lpSum(q[i] * self.leaves[i, k, r] for i in self.tasks)
            self.problem += load <= instance.capacity, named("capacity", k, r)

    def add_subtour_elimination(self) -> None:
        """Forbid cycles among tasks that take no time, which equation 6 would allow."""
        n = len(self.tasks)
        u = self.u
        for i, j in self.arcs:
            if self.day.instant[i, j]:
                used = pulp.lpSum(self.x[i, j, k, r] for k, r in self.crew)
                in_order = u[i] + 1 - u[j] <= n * (1 - used)
                self.problem += in_order, named("no_subtours", i, j)
