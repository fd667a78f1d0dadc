"""Send technicians to tasks, each within its window, at the least distance plus salaries plus penalties."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from staffopt.core.errors import (
    InputError,
    UnsuitableError,
    counted,
    format_number,
    listed,
)
from staffopt.instances import cells, graphs
from staffopt.instances.base import Instance, step_of
from staffopt.instances.routing import allowances, input_warnings, other_columns, people
from staffopt.instances.routing.allowances import Limits
from staffopt.instances.routing.geography import Geography, adopt_degrees
from staffopt.instances.routing.hours import DAY, Hours, hours_of
from staffopt.instances.routing.network import Network, network_of
from staffopt.instances.routing.routing_data import RoutingData, TechnicianType
from staffopt.instances.routing.skills import Qualifications, as_masks
from staffopt.instances.routing.tables import DEPOT, SCHEMA
from staffopt.instances.schema import Document, Floats, Ints
from staffopt.instances.solution import Solution

if TYPE_CHECKING:
    import networkx as nx

MOST_TASKS = 5000

Route = tuple[int, tuple[int, ...]]  # a technician type, and nodes in visiting order


class Routing(Instance):
    """Arrays over nodes have the depot at 0 and task t at t + 1. A set of skills is a bit mask."""

    problem = "routing"
    schema = SCHEMA
    _is_strict = False

    prepare = staticmethod(adopt_degrees)

    def __init__(self, document: Document) -> None:
        # Neither belongs to the problem, so neither is in `to_dict()`.
        self.other_columns = other_columns.of(document)
        crew = document.tables.get("technicians")
        self._are_counts_confirmed = crew is not None and bool(
            people.uncounted_people(crew)
        )
        super().__init__(document)

    def _derive(self) -> None:
        tasks, crew = self._table("tasks"), self._table("technicians")
        if len(tasks) > MOST_TASKS:
            raise InputError(
                f"{tasks.origin.source}: {len(tasks):,} tasks; the most is {MOST_TASKS:,}"
            )
        self.tasks = tasks.names()
        self.rounding: str = self._settings.get("rounding", "exact")
        self.capacity: float = self._settings.get("capacity", np.inf)
        self.counts_routes = self._settings.get("objective") == "routes"
        if self.counts_routes:
            self.objective_name, self.secondary_name = "routes", "cost"
        self.x, self.y = self._with_depot("x"), self._with_depot("y")
        self.duration: Floats = np.append(0.0, tasks["duration"])
        self.demand: Floats = np.append(0.0, tasks.filled("demand", 0))
        self.penalty: Floats = np.append(np.inf, tasks.filled("penalty", np.inf))

        self.free_hire = "technicians" not in self._tables
        self.qualifications = Qualifications(
            self.source,
            tasks,
            None if self.free_hire else crew,
            self._table("levels"),
            self._table("required_levels"),
        )
        self.skills, self.technicians = (
            self.qualifications.skills,
            self.qualifications.technicians,
        )
        self.needs, self.type_skills = (
            as_masks(self.qualifications.needed),
            as_masks(self.qualifications.held),
        )
        self.geography = Geography(
            self.source,
            self._settings,
            tasks,
            self._table("places"),
            crew,
            self._tables.get("travel"),
        )
        self.has_clock_times = bool(
            self._clock_settings
            or {"open", "close", "finish_by"}
            & (tasks.clock_columns | crew.clock_columns)
        )
        hours = hours_of(self._settings, tasks, crew, self.geography)
        self.open = hours.open
        self.close = hours.close
        self._require_windows()
        self.types = self._types(hours)
        self.salary: Floats = np.array(self.types.salary)
        self.head_count: Ints = np.array(self.types["count"])
        self.time_origin = float(
            self.types.open.min(initial=self.open[0])
        )  # from which times are summed

    def input_warnings(self) -> Iterator[str]:
        yield from self._lookalikes(self.skills)
        yield from input_warnings.about(
            self, self._table("tasks"), self._table("technicians")
        )
        if not self._are_counts_confirmed:
            yield from input_warnings.blank_counts(
                self._table("tasks"), self._table("technicians")
            )

    def remarks_on(self, solution: Solution) -> Iterator[str]:
        if not self.free_hire:
            drivers = (kind for kind, _ in self.routes_in(solution).values())
            yield from people.on_several_routes(self._table("technicians"), drivers)

    @property
    def distance(self) -> Floats:
        return self.geography.distance[: len(self.open), : len(self.open)]

    @property
    def travel_time(self) -> Floats:
        return self.geography.travel_time[: len(self.open), : len(self.open)]

    @cached_property
    def limits(self) -> Limits:
        """The limits on time and load that a valid plan keeps."""
        return allowances.checked_limits(self)

    @cached_property
    def data(self) -> RoutingData:
        """The view that our algorithms share, and so must not change."""
        if self._is_strict:
            return self._data_within(allowances.strict_limits(self))
        return self._data_within(allowances.relaxed_limits(self))

    @cached_property
    def model_data(self) -> RoutingData:
        """The same view for the arc models, whose limits have a wider margin."""
        return self._data_within(allowances.model_limits(self))

    def with_strict_limits(self) -> Self:
        twin = copy.copy(self)
        vars(twin)["_is_strict"] = True
        for view in ("data", "network"):
            vars(twin).pop(view, None)
        return twin

    def _data_within(self, limits: Limits) -> RoutingData:
        sites = len(self.geography.names)
        types = self.types.copy()
        types.open = types.open - self.time_origin
        types.close = limits.shift_close
        # A limit that cannot bind is dropped, which spares the methods a resource.
        types.max_duration = np.where(
            types.max_duration < types.close - types.open, limits.max_duration, np.inf
        )
        types.capacity = np.where(
            types.capacity < self.demand.sum(), limits.capacity, np.inf
        )
        types["count"] = np.minimum(types["count"], len(self.tasks))
        return RoutingData(
            distance=self.geography.distance,
            leg=np.pad(self.duration, (0, sites - len(self.open)))[:, None]
            + self.geography.travel_time,
            open=np.maximum(self.open - self.time_origin, 0),
            close=limits.task_close,
            demand=self.demand.copy()
            if (types.capacity < np.inf).any()
            else np.zeros_like(self.demand),
            penalty=self.penalty.copy(),
            types=types,
            may_serve=self.qualifications.may_serve,
            needs=self.needs.copy(),
            type_skills=self.type_skills.copy(),
            free_hire=self.free_hire,
        )

    @cached_property
    def network(self) -> Network:
        """The view of the paper's models and algorithms, which take nothing beyond the paper."""
        if self.extensions:
            raise UnsuitableError(
                f"it keeps to the paper, which has no {listed(self.extensions.values(), 'or')}"
            )
        return network_of(self.data)

    @cached_property
    def extensions(self) -> dict[str, str]:
        """What it uses beyond the paper's problem, under the generator's name for each."""
        types, qualifications = self.types, self.qualifications
        by_skills_alone = (self.needs & ~self.type_skills[:, None]) == 0
        unnamed = ~np.isin(np.arange(len(self.open)), list(qualifications.named))
        found = (
            ("homes", "places (start, end)", (types.start + types.end).any()),
            (
                "shifts",
                "shifts (open, close)",
                ((types.open != self.open[0]) | (types.close != self.close[0])).any(),
            ),
            (
                "max_duration",
                "longest day (max_duration)",
                (types.max_duration < np.inf).any(),
            ),
            (
                "capacities",
                "capacity by technician",
                (types.capacity != self.capacity).any(),
            ),
            ("penalties", "penalty for a task left out", (self.penalty < np.inf).any()),
            ("named", "named technicians", bool(qualifications.named)),
            (
                "levels",
                "skill levels",
                (qualifications.may_serve != by_skills_alone)[:, unnamed].any(),
            ),
            ("fewest_routes", "objective=routes", self.counts_routes),
        )
        return {name: words for name, words, is_used in found if is_used}

    def moment(self, time: float) -> str:
        """A time in a sentence, as the user writes it."""
        return cells.clock_text(time) if self.has_clock_times else format_number(time)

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
        columns = (
            solution.column(name).tolist() for name in ("route", "technician", "task")
        )
        for route, kind, task in zip(*columns, strict=True):
            routes.setdefault(route, (kind, []))[1].append(task + 1)
        return routes

    def skill_names(self, mask: int) -> list[str]:
        return [name for bit, name in enumerate(self.skills) if mask >> bit & 1]

    @cached_property
    def step(self) -> float:
        return 1.0 if self.counts_routes else self.cost_step

    @property
    def secondary_step(self) -> float:
        return self.cost_step

    @cached_property
    def cost_step(self) -> float:
        amounts, distance = (
            (self.salary, self.penalty[self.penalty < np.inf]),
            self.geography.distance,
        )
        return step_of(distance[0], *amounts) and step_of(
            distance, *amounts
        )  # one row settles most instances

    @property
    def conventions(self) -> dict[str, str]:
        return {"rounding": self.rounding}

    @property
    def size(self) -> str:
        return f"{counted(len(self.tasks), 'task')}, {counted(len(self.technicians), 'technician type')}"

    def graph(self) -> "nx.Graph":
        """The arcs that the windows, the capacity and the skills leave possible. Places follow the tasks."""
        geography, data = self.geography, self.data
        arcs = np.zeros(geography.distance.shape, dtype=bool)
        arcs[1 : data.nodes, 1 : data.nodes] = data.arcs[1:, 1:]
        for start, end in set(zip(self.types.start, self.types.end, strict=True)):
            served = data.able[
                (self.types.start == start) & (self.types.end == end)
            ].any(axis=0)
            arcs[start, : data.nodes] |= data.arcs[0] & served
            arcs[: data.nodes, end] |= data.arcs[:, 0] & served
        graph = graphs.nodes_only({"node": geography.names}, directed=True)
        graph.add_edges_from(
            (
                ("node", i),
                ("node", j),
                {
                    "distance": geography.distance.item(i, j),
                    "time": geography.travel_time.item(i, j),
                },
            )
            for i, j in np.argwhere(arcs).tolist()
        )
        if not geography.has_depot:
            graph.remove_node(("node", 0))
        return graph

    def names_in(self, column: str) -> Sequence[str] | None:
        return {"task": self.tasks, "technician": self.technicians}.get(column)

    def _with_depot(self, column: str) -> Floats:
        return np.append(
            self._settings.get(f"{DEPOT}.{column}", np.nan),
            self._table("tasks")[column],
        )

    def _require_windows(self) -> None:
        if not (backwards := self.close < self.open).any():
            return
        node = int(backwards.argmax())
        cause = self._closes_first(self.open[node], self.close[node])
        finish = self._with_depot("finish_by")[node]
        if finish < self.open[node] + self.duration[node]:
            work = f"it opens at {self.moment(self.open[node])} and takes {format_number(self.duration[node])}"
            cause = f"{work}, so it cannot finish by {self.moment(finish)}"
        raise InputError(f"{self.geography.place_of(node)}: {cause}")

    def _closes_first(self, opens: float, closes: float) -> str:
        cause = f"it closes at {self.moment(closes)}, before it opens at {self.moment(opens)}"
        if self.has_clock_times:
            return f"{cause}; if that is on the next day, write {self.moment(closes + DAY)}"
        return cause

    def _types(self, hours: Hours) -> Any:
        types, crew = (
            TechnicianType.array(len(self.technicians)).view(np.recarray),
            self._table("technicians"),
        )
        defaults = {
            "open": self.open[0],
            "close": self.close[0],
            "max_duration": np.inf,
            "capacity": self.capacity,
        }
        for column, default in (defaults | {"salary": 0, "count": 10**9}).items():
            values = default if self.free_hire else crew.filled(column, default)
            types[column] = np.minimum(values, 10**9) if column == "count" else values
        if self.free_hire:
            types.salary = self._settings.get(
                "salary_per_skill", 100.0
            ) * self.qualifications.held.sum(axis=1)
        else:
            types.start, types.end = self.geography.starts, self.geography.ends
            types.open = hours.shift_open
            types.close = hours.shift_close
        if (backwards := types.close < types.open).any():
            kind = backwards.argmax()
            raise crew.error(
                kind, "", self._closes_first(types.open[kind], types.close[kind])
            )
        return types
