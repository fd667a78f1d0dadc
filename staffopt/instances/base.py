"""The base class of every problem's instances, and the tolerances of objectives."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from staffopt.core.errors import unknown
from staffopt.core.notes import (
    gathering,
    ignored_among,
    stop_at_obstacles,
    warnings_among,
)
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances import cells, display, mappings, validating
from staffopt.instances.schema import FORMAT, Document, Floats, Origin, RawTable, Schema
from staffopt.instances.table import Table, plain

if TYPE_CHECKING:
    import networkx as nx

    from staffopt.instances.solution import Solution

# The relative error of a floating-point sum.
ROUNDOFF = 1e-14


class Instance(ABC):
    """The validated, immutable data of one planning problem.

    An instance consists of a few settings and a few tables. Get one from
    `staffopt.read` or `staffopt.generate`. Each problem has a subclass, whose
    attributes hold the same data as names and read-only arrays.

    Attributes
    ----------
    problem : str
        The name of the problem, such as "routing".
    name : str
        The name that the input states, or else the name of its file.
    notes : tuple of str
        What the reader guessed, and what it ignored without being asked to.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that is not used.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:workforce")
    >>> instance.problem
    'workforce'
    >>> instance["workers"][0]
    {'name': 'Ann', 'hours': 68}
    """

    problem: ClassVar[str]
    schema: ClassVar[Schema]
    definition: ClassVar[Any] = None  # the `Problem`, where a user defined it
    source: str  # where the data came from, for messages
    maximise: bool = False
    objective_name: str = "cost"
    # A secondary objective only breaks the ties of the first.
    secondary_name: str | None = None
    all_notes: tuple[str, ...] = ()  # the reader's notes of every kind

    def __init__(self, document: Document) -> None:
        self.prepare(document)
        self.source = document.source
        self._given_name = document.name
        with gathering():
            self._settings = validating.validated_settings(self.schema, document)
            self._tables = validating.validated_tables(self.schema, document)
        stop_at_obstacles()
        self._clock_settings = validating.clock_settings(self.schema, document)
        self._derive()
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._frozen = True

    @classmethod
    def of(cls, source: str = "", /, **content: object) -> Self:
        """Build an instance from settings and tables that are given as keywords."""
        document = mappings.document(
            {"problem": cls.problem, **content},
            source or cls.problem,
            {cls.problem: cls.schema},
        )
        return cls(document)

    def to_dict(self) -> dict[str, Any]:
        """Return the instance as its JSON file holds it, with times as numbers.

        Returns
        -------
        dict
            A new dict of the settings, and of each table as a list of rows. To
            alter an instance, change this dict and pass it to `staffopt.read`.

        Examples
        --------
        >>> import staffopt
        >>> content = staffopt.read("example:slots").to_dict()
        >>> content["activities"] = 4
        >>> staffopt.read(content)["activities"]
        4
        """
        return self._content(as_written=False)

    def __getitem__(self, key: str) -> Any:
        """Return a setting or a table, as the JSON file holds it.

        Parameters
        ----------
        key : str
            The name of a setting or of a table.

        Returns
        -------
        Any
            The value of the setting, or the table's rows as a list of dicts.

        Raises
        ------
        KeyError
            If the instance has no such setting or table.

        Examples
        --------
        >>> import staffopt
        >>> staffopt.read("example:routing")["depot"]
        {'x': 50, 'y': 50, 'open': 0, 'close': 300}
        """
        if key in self._tables:
            return self._tables[key].rows()
        head = {"format": FORMAT, "problem": self.problem, "name": self.name}
        settings = head | self._nested_settings()
        if key not in settings:
            known = [*self._tables, *self._nested_settings()]
            raise KeyError(unknown("table or setting", key, known))
        return settings[key]

    def get(self, key: str, default: object = None) -> Any:
        """Return a setting or a table, or a default if the instance lacks it.

        Parameters
        ----------
        key : str
            The name of a setting or of a table.
        default : object, optional
            What to return if there is no such setting or table.

        Returns
        -------
        Any
            The same as `instance[key]`, or else `default`.

        Examples
        --------
        >>> import staffopt
        >>> staffopt.read("example:assignment").get("sense", "min")
        'min'
        """
        try:
            return self[key]
        except KeyError:
            return default

    @abstractmethod
    def graph(self) -> "nx.Graph":
        """Return the instance as a new networkx graph.

        Returns
        -------
        networkx.Graph
            A node is a pair such as ``("worker", 0)``, and its attribute ``name``
            is the user's name for it. Each subclass describes its edges.

        Examples
        --------
        >>> import staffopt
        >>> staffopt.read("example:workforce").graph().nodes["worker", 0]["name"]
        'Ann'
        """

    @property
    def name(self) -> str:
        """The name that the input states, or else the name of its file."""
        path = self.source.replace("\\", "/").rstrip("/")
        return self._given_name or path.rpartition("/")[2]

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader guessed, and what it ignored without being asked to."""
        return tuple(warnings_among(self.all_notes))

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that is not used."""
        return ignored_among(self.all_notes)

    def with_notes(self, notes: Iterable[str]) -> Self:
        """Return a copy of the instance that carries the reader's notes."""
        twin = copy.copy(self)
        vars(twin)["all_notes"] = tuple(dict.fromkeys(notes))
        return twin

    def as_written(self) -> dict[str, Any]:
        """Return `to_dict()`, but with clock times wherever the user wrote them."""
        return self._content(as_written=True)

    @staticmethod  # noqa: B027
    def prepare(document: Document) -> None:
        """Adopt or refuse whatever implies a setting, such as a column's heading.

        A second call on the same document must change nothing.
        """

    @abstractmethod
    def _derive(self) -> None:
        """Check the rules that span several cells, and set the attributes."""

    @abstractmethod
    def names_in(self, column: str) -> Sequence[str] | None:
        """Return the names that a solution's column indexes, or None for numbers."""

    @property
    @abstractmethod
    def size(self) -> str:
        """The size in words, such as "12 workers, 12 jobs"."""

    def input_warnings(self) -> Iterator[str]:
        """Yield a warning for each valid input that has no effect or may be a slip."""
        yield from ()

    def solution_from(self, raw: RawTable) -> "Solution":
        """Validate a table as a solution of this instance, without judging it."""
        from staffopt.instances.solution import Solution  # which imports this module

        return Solution.from_table(self, raw)

    @property
    def caveats(self) -> list[str]:
        """What every verdict on this instance must say about what it rests on."""
        return []

    def remarks_on(self, solution: "Solution") -> Iterator[str]:
        """Yield what a valid solution does that the user may not expect."""
        yield from ()

    @property
    def conventions(self) -> dict[str, str]:
        """The settings that every result shows, since objectives depend on them."""
        return {}

    @cached_property
    def step(self) -> float:
        """A number that divides every solution's objective, or 0 if none is known."""
        return 0.0

    @property
    def secondary_step(self) -> float:
        """A number that divides every secondary objective, or 0 if none is known."""
        return 0.0

    def tolerance(self, value: float) -> float:
        """Return how far objectives near `value` may differ and count as equal."""
        return tolerance_at(value, self.step)

    def secondary_tolerance(self, value: float) -> float:
        """Return how far secondary objectives may differ and count as equal."""
        return tolerance_at(value, self.secondary_step)

    def cutoff(self, cost: float) -> float:
        """Return the lower bound that proves that nothing is cheaper than `cost`."""
        return cutoff_at(cost, self.step)

    def with_strict_limits(self) -> Self | None:
        """Return a copy on which methods avoid the edge of the rounding allowance.

        The result is None if methods and checker cannot disagree about that edge.
        """
        return None

    def __contains__(self, key: str) -> bool:
        return self.get(key) is not None

    def __setattr__(self, name: str, value: object) -> None:
        if "_frozen" in vars(self):
            raise AttributeError(
                "an instance is immutable; change its to_dict() and read that"
            )
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<{self.problem} instance {self.name!r}: {self.size}>"

    def _repr_html_(self) -> str:
        settings = [
            {"setting": key, "value": plain(value)}
            for key, value in self._settings.items()
        ]
        tables = {"settings": settings}
        for key, table in self._tables.items():
            tables[key] = table.rows()
        parts = [display.html_table(rows, key) for key, rows in tables.items() if rows]
        parts += display.html_notes(self.notes)
        title = f"{self.name}: {self.problem}, {self.size}"
        return display.html_block(title, parts, self.ignored)

    def _content(self, as_written: bool) -> dict[str, Any]:
        content: dict[str, Any] = {"format": FORMAT, "problem": self.problem}
        if self._given_name:
            content["name"] = self._given_name
        content |= self._nested_settings(as_written)
        for key, table in self._tables.items():
            content[key] = table.rows(as_written)
        return content

    def _nested_settings(self, as_written: bool = False) -> dict[str, Any]:
        """Return the settings as JSON nests them, with "depot.x" under "depot"."""
        nested: dict[str, Any] = {}
        for key, value in self._settings.items():
            group, _, member = key.rpartition(".")
            holder = nested.setdefault(group, {}) if group else nested
            if as_written and key in self._clock_settings:
                holder[member] = cells.as_clock_times([value])[0]
            else:
                holder[member] = plain(value)
        return nested

    def _table(self, name: str) -> Table:
        """Return a table, which is empty if it is optional and was not given."""
        if name in self._tables:
            return self._tables[name]
        layout = next(layout for layout in self.schema.tables if layout.name == name)
        return Table(layout, RawTable({}, Origin(self.source)))


def tolerance_at(value: float, step: float) -> float:
    """Return how far objectives near `value` may differ and still count as equal.

    The tolerance is relative. If every objective is a multiple of `step`, it is capped
    at half a step, as far as floating point allows, so that two multiples never tie.
    """
    relative = OPTIMALITY * abs(value)
    if not step:
        return relative
    capped = min(relative, step / 2)
    return max(capped, ROUNDOFF * abs(value), 1e-6 * step)


def cutoff_at(cost: float, step: float) -> float:
    """Return the lower bound that proves that nothing is cheaper than `cost`.

    A cheaper solution would save a whole `step`, so the bound may fall almost that
    far short of the cost.
    """
    almost_a_step = 0.99 * step - OPTIMALITY * abs(cost)
    return cost - max(almost_a_step, tolerance_at(cost, step) / 2)


def step_of(*terms: Floats) -> float:
    """Return the largest of 1, 0.1, 0.01 and 0.001 that divides all terms, or 0."""
    values = np.concatenate([np.ravel(term) for term in terms])
    for scale in (1, 10, 100, 1000):
        if np.array_equal(np.round(values * scale) / scale, values):
            return 1 / scale
    return 0.0
