"""Routing: serve tasks in their windows, for least distance, salaries and penalties."""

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
from staffopt.instances import cells, name_warnings
from staffopt.instances.base import Instance, step_of
from staffopt.instances.routing import (
    allowances,
    input_warnings,
    other_columns,
    people,
    technician_types,
    views,
)
from staffopt.instances.routing.allowances import Limits
from staffopt.instances.routing.degrees import adopt_degrees
from staffopt.instances.routing.geography import Geography
from staffopt.instances.routing.hours import DAY, Hours, hours_of
from staffopt.instances.routing.network import Network, network_of
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.skills import Qualifications, as_masks, skills_in
from staffopt.instances.routing.tables import DEPOT, SCHEMA
from staffopt.instances.schema import Document, Floats, Ints
from staffopt.instances.solution import Solution

if TYPE_CHECKING:
    import networkx as nx

MOST_TASKS = 5000

Route = tuple[int, tuple[int, ...]]  # a technician type, and nodes in visiting order


class Routing(Instance):
    """An instance of multi-skill technician routing with time windows.

    Qualified technicians serve tasks within their windows, at the least sum of
    distance, salaries and penalties. Arrays by node have the depot at index 0 and task
    t at index t + 1. A clock time is held as minutes.

    Attributes
    ----------
    tasks : sequence of str
        The names of the tasks.
    technicians : sequence of str
        The names of the technician types. Without a table of technicians, every set
        of skills is a type.
    salary : numpy.ndarray of float
        The fixed cost of a route, by technician type.
    capacity : float
        The capacity of a technician who has none of their own; infinite for none.
    distance : numpy.ndarray of float
        The matrix of distances between nodes. Without a depot, row 0 holds the
        distances from the nearest home.
    travel_time : numpy.ndarray of float
        The matrix of travel times between nodes; infinite on a forbidden road.
    open, close : numpy.ndarray of float
        The earliest and the latest start of service, by node. `close` is infinite
        where there is no latest start.
    duration, demand : numpy.ndarray of float
        The service time and the load, by node.
    penalty : numpy.ndarray of float
        The cost of leaving a task out, by node; infinite if it must be served.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:routing")
    >>> len(instance.tasks), instance.distance.shape
    (9, (10, 10))
    >>> float(instance.open[1]), float(instance.close[1])  # the first task's window
    (105.0, 123.0)
    """

    problem = "routing"
    schema = SCHEMA

    tasks: Sequence[str]
    technicians: Sequence[str]
    salary: Floats
    capacity: float
    open: Floats
    close: Floats
    duration: Floats
    demand: Floats
    penalty: Floats

    x: Floats  # by node; NaN where it is not given
    y: Floats
    geography: Geography
    rounding: str
    counts_routes: bool  # whether the number of routes is the first objective
    free_hire: bool  # whether every set of skills is for hire, in any number
    types: Any  # a record array of TechnicianType
    head_count: Ints  # by technician type
    qualifications: Qualifications
    skills: Sequence[str]  # bit b of a mask of skills stands for skills[b]
    needs: Ints  # a mask of skills for each node
    type_skills: Ints  # a mask of skills for each technician type
    has_clock_times: bool
    time_origin: float  # the earliest departure, from which times are summed
    _is_strict = False

    prepare = staticmethod(adopt_degrees)

    def __init__(self, document: Document) -> None:
        # These two describe the file and not the problem, so `to_dict()` lacks them.
        self.other_columns = other_columns.of(document)
        self._are_counts_confirmed = False
        if "technicians" in document.tables:
            crew = document.tables["technicians"]
            self._are_counts_confirmed = bool(people.uncounted_people(crew))
        super().__init__(document)

    def _derive(self) -> None:
        self.rounding = self._settings.get("rounding", "exact")
        self.capacity = self._settings.get("capacity", np.inf)
        self.free_hire = "technicians" not in self._tables
        self.counts_routes = self._settings.get("objective") == "routes"
        if self.counts_routes:
            self.objective_name = "routes"
            self.secondary_name = "cost"
        self._derive_tasks()
        self._derive_skills()

        tasks = self._table("tasks")
        crew = self._table("technicians")
        places = self._table("places")
        travel = self._tables.get("travel")
        self.geography = Geography(
            self.source, self._settings, tasks, places, crew, travel
        )
        clock_columns = tasks.clock_columns | crew.clock_columns
        self.has_clock_times = bool(
            self._clock_settings or clock_columns & {"open", "close", "finish_by"}
        )
        hours = hours_of(self._settings, tasks, crew, self.geography)
        self.open = hours.open
        self.close = hours.close
        self._refuse_empty_windows()
        self._derive_types(hours)
        self.time_origin = float(self.types.open.min(initial=self.open[0]))

    def _derive_tasks(self) -> None:
        tasks = self._table("tasks")
        if len(tasks) > MOST_TASKS:
            cause = f"{len(tasks):,} tasks; the most is {MOST_TASKS:,}"
            raise InputError(f"{tasks.origin.source}: {cause}")
        self.tasks = tasks.names()
        self.x = self._by_node("x")
        self.y = self._by_node("y")
        self.duration = np.append(0.0, tasks["duration"])
        self.demand = np.append(0.0, tasks.filled("demand", 0))
        self.penalty = np.append(np.inf, tasks.filled("penalty", np.inf))

    def _derive_skills(self) -> None:
        self.qualifications = Qualifications(
            self.source,
            self._table("tasks"),
            self._tables.get("technicians"),
            self._table("levels"),
            self._table("required_levels"),
        )
        self.skills = self.qualifications.skills
        self.technicians = self.qualifications.technicians
        self.needs = as_masks(self.qualifications.needed)
        self.type_skills = as_masks(self.qualifications.held)

    def _derive_types(self, hours: Hours) -> None:
        settings = self._settings
        crew = self._table("technicians")
        if self.free_hire:
            types = technician_types.for_free_hire(settings, self.qualifications, hours)
        else:
            types = technician_types.of_crew(settings, crew, self.geography, hours)
        ends_first = types.close < types.open
        if ends_first.any():
            row = ends_first.argmax()
            cause = self._closes_before_opening(types.open[row], types.close[row])
            raise crew.error(row, "", cause)
        self.types = types
        self.salary = np.array(types.salary)
        self.head_count = np.array(types["count"])

    def input_warnings(self) -> Iterator[str]:
        tasks = self._table("tasks")
        crew = self._table("technicians")
        yield from name_warnings.lookalikes(self.source, self.skills)
        yield from input_warnings.about(self, tasks, crew)
        if not self._are_counts_confirmed:
            yield from input_warnings.blank_counts(tasks, crew)

    def remarks_on(self, solution: Solution) -> Iterator[str]:
        if not self.free_hire:
            routes = self.routes_in(solution).values()
            drivers = [type_index for type_index, _ in routes]
            yield from people.on_several_routes(self._table("technicians"), drivers)

    @property
    def distance(self) -> Floats:
        """The matrix of distances between nodes."""
        nodes = len(self.open)
        return self.geography.distance[:nodes, :nodes]

    @property
    def travel_time(self) -> Floats:
        """The matrix of travel times between nodes; infinite on a forbidden road."""
        nodes = len(self.open)
        return self.geography.travel_time[:nodes, :nodes]

    @cached_property
    def limits(self) -> Limits:
        """The limits on time and load that a valid plan keeps."""
        return allowances.checked_limits(self)

    @cached_property
    def data(self) -> RoutingData:
        """The arrays that our algorithms share, and therefore must not change."""
        if self._is_strict:
            return views.routing_data(self, allowances.strict_limits(self))
        return views.routing_data(self, allowances.relaxed_limits(self))

    @cached_property
    def model_data(self) -> RoutingData:
        """The arrays for the arc models, whose limits have a wider margin."""
        return views.routing_data(self, allowances.model_limits(self))

    @cached_property
    def network(self) -> Network:
        """The arrays for the paper's algorithms, which take no `extensions`."""
        if self.extensions:
            features = listed(self.extensions.values(), "or")
            raise UnsuitableError(f"it keeps to the paper, which has no {features}")
        return network_of(self.data)

    @cached_property
    def extensions(self) -> dict[str, str]:
        """The features in use beyond the paper's, by the generator's name for each."""
        return views.extensions(self)

    def with_strict_limits(self) -> Self:
        twin = copy.copy(self)
        vars(twin)["_is_strict"] = True
        for cached_view in ("data", "network"):
            vars(twin).pop(cached_view, None)
        return twin

    def format_time(self, time: float) -> str:
        """Format a time as the user writes times: on the clock, or as a number."""
        return cells.clock_text(time) if self.has_clock_times else format_number(time)

    def solution_of(self, routes: Sequence[tuple[int, Sequence[int]]]) -> Solution:
        """Build a solution from pairs of a technician type and the nodes it visits."""
        used = sorted(
            (type_index, list(nodes)) for type_index, nodes in routes if len(nodes)
        )
        lengths = [len(nodes) for _, nodes in used]
        return Solution(
            self,
            route=np.repeat(np.arange(1, len(used) + 1), lengths),
            technician=np.repeat([type_index for type_index, _ in used], lengths),
            task=[node - 1 for _, nodes in used for node in nodes],
        )

    @staticmethod
    def routes_in(solution: Solution) -> dict[int, tuple[int, list[int]]]:
        """Return each route's technician type and nodes, by the route's number."""
        visits = zip(
            solution.column("route").tolist(),
            solution.column("technician").tolist(),
            solution.column("task").tolist(),
            strict=True,
        )
        routes: dict[int, tuple[int, list[int]]] = {}
        for route, type_index, task in visits:
            _, nodes = routes.setdefault(route, (type_index, []))
            nodes.append(task + 1)
        return routes

    def skill_names(self, mask: int) -> list[str]:
        """Return the names of the skills in a bit mask."""
        return skills_in(mask, self.skills)

    @cached_property
    def step(self) -> float:
        return 1.0 if self.counts_routes else self.cost_step

    @property
    def secondary_step(self) -> float:
        return self.cost_step

    @cached_property
    def cost_step(self) -> float:
        """A number that divides every solution's cost, or 0 if none is known."""
        penalties = self.penalty[self.penalty < np.inf]
        distance = self.geography.distance
        # One row is enough to show that most instances have no step.
        if not step_of(distance[0], self.salary, penalties):
            return 0.0
        return step_of(distance, self.salary, penalties)

    @property
    def conventions(self) -> dict[str, str]:
        return {"rounding": self.rounding}

    @property
    def size(self) -> str:
        tasks = counted(len(self.tasks), "task")
        return f"{tasks}, {counted(len(self.technicians), 'technician type')}"

    def graph(self) -> "nx.Graph":
        """Return the arcs that the windows, capacities and skills leave possible.

        Returns
        -------
        networkx.DiGraph
            The nodes are ``("node", index)``, each with a ``name``: the depot at 0 if
            there is one, then the tasks, then any places and homes. Each arc has a
            ``distance`` and a travel ``time``.
        """
        return views.graph(self)

    def names_in(self, column: str) -> Sequence[str] | None:
        return {"task": self.tasks, "technician": self.technicians}.get(column)

    def _by_node(self, column: str) -> Floats:
        """Return a column of the tasks, preceded by the depot's value or by NaN."""
        at_depot = self._settings.get(f"{DEPOT}.{column}", np.nan)
        return np.append(at_depot, self._table("tasks")[column])

    def _refuse_empty_windows(self) -> None:
        is_empty = self.close < self.open
        if not is_empty.any():
            return
        node = int(is_empty.argmax())
        opens = self.open[node]
        duration = self.duration[node]
        finish_by = self._by_node("finish_by")[node]
        if finish_by < opens + duration:
            cause = (
                f"it opens at {self.format_time(opens)} and takes "
                f"{format_number(duration)}, so it cannot finish by "
                f"{self.format_time(finish_by)}"
            )
        else:
            cause = self._closes_before_opening(opens, self.close[node])
        raise InputError(f"{self.geography.place_of(node)}: {cause}")

    def _closes_before_opening(self, opens: float, closes: float) -> str:
        """Word the error for a window or a shift that ends before it starts."""
        cause = (
            f"it closes at {self.format_time(closes)}, "
            f"before it opens at {self.format_time(opens)}"
        )
        if self.has_clock_times:
            next_day = self.format_time(closes + DAY)
            cause += f"; if that is on the next day, write {next_day}"
        return cause
