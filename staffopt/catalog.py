"""The one table of problems and their methods.

Code is named as 'module:function' and imported on first use: Pyomo and Numba take a second to load.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from staffopt.core import clock
from staffopt.core.errors import InputError, unknown
from staffopt.instances.assignment import Assignment
from staffopt.instances.base import Instance
from staffopt.instances.ordered import Ordered
from staffopt.instances.rotation import Rotation
from staffopt.instances.routing import Routing
from staffopt.instances.slots import Slots
from staffopt.instances.teams import Teams
from staffopt.instances.workforce import Workforce


@dataclass(frozen=True)
class Method:
    """A `model`'s target builds a Pyomo or PuLP model. Any other takes (instance, run) to an Outcome."""

    name: str
    kind: Literal["exact", "model", "heuristic"]
    target: str
    summary: str
    shows_steps: bool = False  # it takes steps=True, and `explain` prints them


@dataclass(frozen=True)
class Problem:
    instance_type: type[Instance]
    summary: str
    methods: tuple[Method, ...]
    objective: str = "cost"
    secondary: str | None = None
    can_be_infeasible: bool = True
    exact_model: str | None = None  # the formulation behind `exact`, where it has its own

    @property
    def name(self) -> str:
        return self.instance_type.problem

    def method(self, name: str) -> Method:
        by_name = {method.name: method for method in self.methods}
        if name not in by_name:
            raise InputError(f"{self.name}: {unknown('method', name, by_name)}")
        return by_name[name]

    def formulation(self, name: str | None = None) -> Method:
        """The named model, or the tightest."""
        models = {method.name: method for method in self.methods if method.kind == "model"}
        name = name or ("milp:tight" if "milp:tight" in models else "milp:paper")
        if name not in models:
            raise InputError(f"{self.name}: {unknown('formulation', name, models)}")
        return models[name]

    def load(self, part: str) -> Any:
        """One of the parts that every problem keeps under its own name."""
        return clock.load(_PARTS[part].format(self.name))


_PARTS = {
    "generate": "instances.{}:generate",
    "tiny": "instances.{}:tiny",
    "check": "checkers.{}.checker:check",
    "evident_reason": "checkers.{}.reasons:evident",
    "deeper_reason": "checkers.{}.reasons:deeper",
    "decode": "models.{}.variables:decode",
    "draw": "report.plots.{}:draw",
}


def _standard(problem: str, exact: str, target: str = "", tight: str = "") -> tuple[Method, ...]:
    """The methods that every problem has."""
    tighter = [Method("milp:tight", "model", f"models.{problem}.with_pyomo:tight", tight)] if tight else []
    return (
        Method("exact", "exact", target or f"solvers.{problem}:exact", exact),
        Method("milp:paper", "model", f"models.{problem}.with_pyomo:paper", "the model in Pyomo, on HiGHS"),
        Method("pulp:paper", "model", f"models.{problem}.with_pulp:paper", "the same in PuLP, on HiGHS"),
        *tighter,
        Method("brute", "exact", f"checkers.{problem}.brute:brute", "enumeration, for tiny instances"),
    )


def _heuristic(name: str, target: str, summary: str) -> Method:
    return Method(name, "heuristic", f"heuristics.{target}", summary)


def _algorithm(name: str, target: str, summary: str) -> Method:
    return Method(name, "exact", f"heuristics.{target}", summary)


_TABLE = (
    Problem(
        Teams,
        "Form as many teams as possible, each of three compatible people from three groups",
        (
            *_standard("teams", "set packing on each connected component, from `search`"),
            _heuristic("aco", "teams.aco:aco", "Schiff's two-stage ants"),
            _heuristic("aco-3d", "teams.aco:aco_3d", "the older ants, with pheromone on triples"),
            _heuristic("search", "teams.search:search", "our annealed walk over swaps of teams"),
        ),
        objective="teams",
        can_be_infeasible=False,
    ),
    Problem(
        Assignment,
        "Pair workers with posts, one to one, at the best total cost",
        (
            *_standard("assignment", "SciPy's shortest augmenting paths"),
            Method("hungarian", "exact", "heuristics.assignment:hungarian", "the Hungarian method", shows_steps=True),
        ),
    ),
    Problem(
        Rotation,
        "Fill as many posts as possible, then keep workers off the posts that they have had most",
        (
            *_standard("rotation", "a maximum flow, then SciPy's assignment solver"),
            _algorithm("uniform", "rotation.uniform:uniform", "our draw: each optimal roster is equally likely"),
            _heuristic("random-rank", "rotation.rules:random_rank", "Klimek's random ranks, by the Hungarian method"),
            _heuristic("priority", "rotation.rules:priority", "the priority rule that the paper sets out to replace"),
        ),
        objective="posts filled",
        secondary="penalty",
        can_be_infeasible=False,
    ),
    Problem(
        Workforce,
        "Hire workers and share the jobs' hours among them, at least cost",
        (
            *_standard(
                "workforce",
                "`search`, a Lagrangian bound, then the tight model",
                "solvers.workforce.exact:exact",
                tight="smaller big-Ms, and x <= y",
            ),
            _heuristic("aco", "workforce.aco:aco", "the paper's ant colony"),
            _heuristic("aco-quarter", "workforce.aco:aco_quarter", "a failed ant replaces a quarter of its hires"),
            _heuristic("aco-half", "workforce.aco:aco_half", "a failed ant replaces half of its hires"),
            _heuristic("aco-restart", "workforce.aco:aco_restart", "a failed ant starts again"),
            _heuristic("search", "workforce.search:search", "our annealing over who does what"),
        ),
    ),
    Problem(
        Ordered,
        "Schedule employees in a given order, each as near their preferred time as possible",
        (
            *_standard("ordered", "a heap of slope changes, O(N log N)"),
            _algorithm("dp", "ordered.dp:dp", "Andreica's table, O(N Tmax), for whole times"),
            _algorithm("greedy", "ordered.greedy:greedy", "Andreica's delays of suffixes, O(N^2)"),
            _algorithm("segment-tree", "ordered.greedy:segment_tree", "the same on segment trees, O(N log N)"),
        ),
        objective="dissatisfaction",
        can_be_infeasible=False,
    ),
    Problem(
        Slots,
        "Hold k activities at the times that dissatisfy employees and employer least",
        (
            *_standard("slots", "the same as deque", target="heuristics.slots.dp:deque"),
            _algorithm("dp", "slots.dp:dp", "Andreica's recurrences, O(N^2 k)"),
            _algorithm("deque", "slots.dp:deque", "the same with a deque of candidates, O(N k)"),
        ),
        objective="dissatisfaction",
    ),
    Problem(
        Routing,
        "Route skilled technicians to tasks with time windows, at least distance plus salaries",
        (
            *_standard(
                "routing",
                "branch, cut and price",
                "solvers.routing.exact:exact",
                tight="arcs by type, pruned, with a big-M for each",
            ),
            _heuristic("insertion", "routing.hsats:insertion", "Solomon's insertion heuristic"),
            _heuristic("ls", "routing.hsats:ls", "HSATS without annealing and without tabu rules"),
            _heuristic("ls-sa", "routing.hsats:ls_sa", "HSATS without tabu rules"),
            _heuristic("hsats", "routing.hsats:hsats", "the paper's hybrid of annealing and tabu search"),
            _heuristic("search", "routing.search:search", "our ruin and recreate, which knows about skills"),
        ),
        exact_model="models.routing.set_partitioning:master",
    ),
)

PROBLEMS: Mapping[str, Problem] = {problem.name: problem for problem in _TABLE}
SCHEMAS = {name: problem.instance_type.schema for name, problem in PROBLEMS.items()}


def problem_named(name: str) -> Problem:
    if name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))
    return PROBLEMS[name]


def problem_of(instance: Instance) -> Problem:
    return PROBLEMS[instance.problem]
