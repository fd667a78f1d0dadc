"""Send technicians from a depot to every task, within its window, at the least distance plus salaries."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core.errors import InputError, counted, figure, notices
from staffopt.instances import graphs
from staffopt.instances.base import Instance, step_of
from staffopt.instances.routing.network import LENIENCY, Network, narrowed, usable_arcs
from staffopt.instances.schema import LATEST, Field, Floats, Ints, Kind, Layout, Schema
from staffopt.instances.solution import Solution

if TYPE_CHECKING:
    import networkx as nx

MOST_TASKS = 5000
MOST_SKILLS = 62  # a set of skills is the bits of one integer
MOST_SKILLS_FOR_HIRE = 12  # every subset is a type of technician
DEPOT = "depot"

Route = tuple[int, tuple[int, ...]]  # a technician type, and nodes in visiting order

X = Field("x", Kind.NUMBER, required=False, low=-1e9, high=1e9, aliases=("xcoord",))
Y = Field("y", Kind.NUMBER, required=False, low=-1e9, high=1e9, aliases=("ycoord",))
OPEN = Field("open", Kind.TIME, low=-LATEST, high=LATEST, aliases=("ready time", "earliest", "tw start"))
CLOSE = Field("close", Kind.TIME, low=-LATEST, high=LATEST, aliases=("due date", "latest", "tw end"))
SKILLS = Field("skills", Kind.NAMES, required=False)


class Routing(Instance):
    """Arrays over nodes have the depot at 0 and task t at t + 1. A set of skills is a bit mask."""

    problem = "routing"
    schema = Schema(
        settings=(
            *(field.within(DEPOT) for field in (X, Y, OPEN, CLOSE)),
            Field("rounding", Kind.CHOICE, required=False, choices=("exact", "trunc1", "round")),
            Field("salary_per_skill", Kind.NUMBER, required=False, low=0),
            Field("capacity", Kind.NUMBER, required=False, low=0),
        ),
        tables=(
            Layout(
                "tasks",
                (
                    Field("name", aliases=("task", "id")),
                    X,
                    Y,
                    OPEN,
                    CLOSE,
                    Field("duration", Kind.TIME, low=0, aliases=("service time",)),
                    SKILLS,
                    Field("demand", Kind.NUMBER, required=False, low=0),
                ),
            ),
            Layout(
                "technicians",
                (
                    Field("name", aliases=("technician",)),
                    SKILLS,
                    Field("salary", Kind.NUMBER, low=0),
                    Field("count", Kind.WHOLE, required=False, low=0),
                ),
                required=False,
            ),
            Layout(
                "travel",
                (
                    Field("from"),
                    Field("to"),
                    Field("distance", Kind.NUMBER, low=0),
                    Field("time", Kind.TIME, required=False, low=0),
                ),
                required=False,
                grid=True,
            ),
        ),
        solution=Layout("solution", (Field("route"), Field("technician"), Field("task"))),
    )

    def _derive(self) -> None:
        tasks = self._table("tasks")
        if len(tasks) > MOST_TASKS:
            raise InputError(f"{tasks.origin.source}: {len(tasks):,} tasks; the most is {MOST_TASKS:,}")
        self.tasks = tasks.names()
        self.rounding: str = self._settings.get("rounding", "exact")
        self.capacity: float = self._settings.get("capacity", np.inf)
        self.x, self.y = self._with_depot("x"), self._with_depot("y")
        self.open, self.close = self._with_depot("open"), self._with_depot("close")
        self.duration: Floats = np.append(0.0, tasks["duration"])
        self.demand: Floats = np.append(0.0, tasks.filled("demand", 0))
        if (reversed_window := self.close < self.open).any():
            node = reversed_window.argmax()
            cause = f"it closes at {figure(self.close[node])}, before it opens at {figure(self.open[node])}"
            raise InputError(f"{self._place(node)}: {cause}")
        self._derive_skills()
        self._travel = self._travel_table() if "travel" in self._tables else None
        if self._travel is None and (nowhere := np.isnan(self.x + self.y)).any():
            raise InputError(f"{self._place(nowhere.argmax())}: x and y are needed where there is no travel table")

    @cached_property
    def distance(self) -> Floats:
        if self._travel is not None:
            return self._rounded(self._travel[0])
        return self._rounded(np.hypot(self.x[:, None] - self.x, self.y[:, None] - self.y))

    @cached_property
    def travel_time(self) -> Floats:
        return self.distance if self._travel is None else self._rounded(self._travel[1])

    @cached_property
    def network(self) -> Network:
        """The view that the methods share, and so must not change."""
        binds = self.demand.sum() > self.capacity
        return narrowed(
            Network(
                distance=self.distance.copy(),
                leg=self.duration[:, None] + self.travel_time,
                open=np.maximum(self.open - self.open[0], 0),
                close=self.deadlines(LENIENCY),
                demand=self.demand.copy() if binds else np.zeros_like(self.demand),
                capacity=self.capacity * (1 + LENIENCY * 1e-9) if binds else np.inf,
                needs=self.needs.copy(),
                type_skills=self.type_skills.copy(),
                salary=self.salary.astype(float),
                head_count=np.minimum(self.head_count, len(self.tasks)),
                free_hire=self.free_hire,
            )
        )

    def deadlines(self, leniency: float = 1.0) -> Floats:
        """The latest starts, counted from the depot's opening, with room for rounding errors in sums."""
        latest = self.close - self.open[0]
        return latest + leniency * (1e-9 * np.abs(latest) + 4 * np.spacing(abs(self.open[0])))

    def solution_of(self, routes: Sequence[tuple[int, Sequence[int]]]) -> Solution:
        """A solution from (technician type, nodes in visiting order) pairs."""
        ordered = sorted((kind, list(nodes)) for kind, nodes in routes if len(nodes))
        sizes = [len(nodes) for _, nodes in ordered]
        return Solution(
            self,
            route=np.repeat(np.arange(1, len(ordered) + 1), sizes),
            technician=np.repeat([kind for kind, _ in ordered], sizes),
            task=[node - 1 for _, nodes in ordered for node in nodes],
        )

    @staticmethod
    def routes_in(solution: Solution) -> dict[int, tuple[int, list[int]]]:
        """Each route's number, with its technician type and its nodes."""
        routes: dict[int, tuple[int, list[int]]] = {}
        columns = (solution.column(name).tolist() for name in ("route", "technician", "task"))
        for route, kind, task in zip(*columns, strict=True):
            routes.setdefault(route, (kind, []))[1].append(task + 1)
        return routes

    def skill_names(self, mask: int) -> list[str]:
        return [name for bit, name in enumerate(self.skills) if mask >> bit & 1]

    @cached_property
    def step(self) -> float:
        return step_of(self.distance[0], self.salary) and step_of(self.distance, self.salary)

    @property
    def conventions(self) -> dict[str, str]:
        return {"rounding": self.rounding}

    @property
    def size(self) -> str:
        return f"{counted(len(self.tasks), 'task')}, {counted(len(self.technicians), 'technician type')}"

    def graph(self) -> "nx.Graph":
        """The arcs that the windows, the capacity and the skills leave possible."""
        graph = graphs.nodes_only({"node": [DEPOT, *self.tasks]}, directed=True)
        graph.add_edges_from(
            (("node", i), ("node", j), {"distance": float(self.distance[i, j]), "time": float(self.travel_time[i, j])})
            for i, j in np.argwhere(usable_arcs(self.network)).tolist()
        )
        return graph

    def names_in(self, column: str) -> Sequence[str] | None:
        return {"task": self.tasks, "technician": self.technicians}.get(column)

    def _with_depot(self, column: str) -> Floats:
        return np.append(self._settings.get(f"{DEPOT}.{column}", np.nan), self._table("tasks")[column])

    def _place(self, node: int | np.integer) -> str:
        return self._table("tasks").origin.at(int(node) - 1) if node else f"{self.source}, {DEPOT}"

    def _derive_skills(self) -> None:
        wanted = [skills or () for skills in self._table("tasks")["skills"]]
        self.skills = tuple(sorted({skill for skills in wanted for skill in skills}))
        self.free_hire = "technicians" not in self._tables
        most = MOST_SKILLS_FOR_HIRE if self.free_hire else MOST_SKILLS
        if len(self.skills) > most:
            advice = " when every set of them is for hire; add a technicians table" if self.free_hire else ""
            raise InputError(f"{self.source}: the tasks need {len(self.skills)} skills; the most is {most}{advice}")
        bits = {skill: 1 << bit for bit, skill in enumerate(self.skills)}

        def masks(skill_sets: Sequence[Sequence[str] | None]) -> Ints:
            return np.array([sum(bits.get(s, 0) for s in skills or ()) for skills in skill_sets], dtype=np.int64)

        self.needs = masks([(), *wanted])
        crew = self._table("technicians")
        if self.free_hire:  # type k holds the skills of mask k + 1
            self.type_skills: Ints = np.arange(1, 2 ** len(self.skills)) if self.skills else masks([()])
            held = [self.skill_names(mask) for mask in self.type_skills]
            self.technicians: Sequence[str] = tuple("+".join(names) or "any" for names in held)
            if len(set(self.technicians)) < len(held):
                raise InputError(f"{self.source}: a '+' in a skill's name gives two technician types the same name")
            self.salary: Floats = self._settings.get("salary_per_skill", 100.0) * np.array([len(h) for h in held])
            head_count = np.full(len(held), np.inf)
        else:
            self.technicians, self.type_skills, self.salary = crew.names(), masks(crew["skills"]), crew["salary"]
            head_count = crew.filled("count", np.inf)
        self.head_count: Ints = np.minimum(head_count, 10**9).astype(np.int64)

    def _travel_table(self) -> Floats:
        """Distances and times. A pair that is listed in one direction only is the same in both."""
        travel, nodes = self._table("travel"), [DEPOT, *self.tasks]
        if DEPOT in self.tasks:
            raise InputError(f"{self._place(nodes.index(DEPOT, 1))}: with a travel table no task may be named {DEPOT}")
        travel.require_unique("from", "to")
        tables = np.full((2, len(nodes), len(nodes)), np.nan)
        ends = travel.indices("from", nodes, "task"), travel.indices("to", nodes, "task")
        tables[0][ends], tables[1][ends] = travel["distance"], travel.filled("time", travel["distance"])
        tables[:, range(len(nodes)), range(len(nodes))] = 0
        missing = np.isnan(tables[0])
        if len(unlinked := np.argwhere(missing & missing.T)):
            i, j = unlinked[0]
            raise InputError(f"{travel.origin.source}: there is no row between {nodes[i]!r} and {nodes[j]!r}")
        if missing.any():
            notices.warning(f"{travel.origin.source}: a pair listed in one direction is taken as the same in both")
        return np.where(missing, tables.transpose(0, 2, 1), tables)

    def _rounded(self, values: Floats) -> Floats:
        if self.rounding == "trunc1":
            values = np.floor(values * 10 + 1e-9) / 10  # 2.3 * 10 is just under 23
        elif self.rounding == "round":
            values = np.floor(values + 0.5)
        values.flags.writeable = False
        return values
