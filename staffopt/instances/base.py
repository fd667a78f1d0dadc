"""What the instances of every problem have in common."""

import copy
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from staffopt.core.errors import InputError, listed, quoted, unknown
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances import cells, display, mappings
from staffopt.instances.schema import FORMAT, HEAD, Document, Floats, Ints, Kind, Origin, RawTable, Schema
from staffopt.instances.table import Table, plain

if TYPE_CHECKING:
    import networkx as nx


class Instance(ABC):
    """A few settings and a few tables: validated on construction, and immutable afterwards.

    `instance["workers"]` gives a table's rows, or a setting, as the JSON file holds them.
    """

    problem: ClassVar[str]
    schema: ClassVar[Schema]
    maximise = False
    objective_name = "cost"
    secondary_name: str | None = None  # of an objective that only breaks the ties of the first
    notes: tuple[str, ...] = ()  # what was guessed or ignored in reading it

    def __init__(self, document: Document) -> None:
        self.prepare(document)
        self.source = document.source
        self._given_name = document.name
        self._settings = _validated_settings(self.schema, document)
        given = document.settings | document.overrides
        self._clock_settings = {
            f.name for f in self.schema.settings if f.kind is Kind.TIME and cells.is_clock(given.get(f.name))
        }
        self._tables = _validated_tables(self.schema, document)
        self._derive()
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._frozen = True

    @classmethod
    def of(cls, source: str = "", /, **content: Any) -> Self:
        """An instance from settings and tables given in Python."""
        return cls(
            mappings.document({"problem": cls.problem, **content}, source or cls.problem, {cls.problem: cls.schema})
        )

    @staticmethod  # noqa: B027
    def prepare(document: Document) -> None:
        """Honour or refuse what stands for a setting, such as a heading. A second call changes nothing."""

    @abstractmethod
    def _derive(self) -> None:
        """Check what spans several cells, and set the arrays that the methods use."""

    @abstractmethod
    def graph(self) -> "nx.Graph":
        """The networkx view. A node is a (kind, index) pair, with the user's name as `name`."""

    @abstractmethod
    def names_in(self, column: str) -> Sequence[str] | None:
        """The names that a column of a solution refers to, or None where it holds numbers."""

    @property
    @abstractmethod
    def size(self) -> str:
        """The size in words."""

    def doubts(self) -> Iterator[str]:
        """What is valid, but has no effect or is easily meant otherwise. Reading makes a note of each."""
        yield from ()

    def _unpaired(self, what: str, names: Sequence[str], paired: Ints) -> Iterator[str]:
        if len(alone := np.setdiff1d(np.arange(len(names)), paired)):
            yield f"{self.source}: {what} with a row but no pair: {listed((quoted(names[i]) for i in alone), most=50)}"

    def _lookalikes(self, names: Iterable[str]) -> Iterator[str]:
        """Where no table lists the names, a slip of the hand makes one more person."""
        first: dict[str, str] = {}
        for name in names:
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            if (other := first.setdefault(key, name)) != name:
                yield f"{self.source}: {quoted(other)} and {quoted(name)} look alike, but count as two"

    def with_notes(self, notes: Iterable[str]) -> Self:
        twin = copy.copy(self)
        vars(twin)["notes"] = tuple(dict.fromkeys(notes))
        return twin

    @property
    def name(self) -> str:
        return self._given_name or self.source.replace("\\", "/").rstrip("/").rpartition("/")[2]

    @property
    def conventions(self) -> dict[str, str]:
        """Settings without which an objective cannot be compared, and so are shown in every result."""
        return {}

    @cached_property
    def step(self) -> float:
        """Every solution's objective is a multiple of this; 0 where no such number is known."""
        return 0.0

    def tolerance(self, value: float) -> float:
        """How far apart two objectives near `value` may be and still count as equal."""
        return tolerance_at(value, self.step)

    @property
    def secondary_step(self) -> float:
        """Every second objective is a multiple of this; 0 where no such number is known."""
        return 0.0

    def secondary_tolerance(self, value: float) -> float:
        """How far apart two second objectives near `value` may be and still count as equal."""
        return tolerance_at(value, self.secondary_step)

    def with_strict_limits(self) -> Self | None:
        """Return a twin on which methods stay clear of the edge of the rounding allowance.

        It is None where methods and checker cannot disagree about that edge.
        """
        return None

    def cutoff(self, cost: float) -> float:
        return cutoff_at(cost, self.step)

    def to_dict(self) -> dict[str, Any]:
        """The instance as a JSON file holds it, with every time as a number."""
        return self._content(as_written=False)

    def as_written(self) -> dict[str, Any]:
        """The same with clock times where the user wrote them."""
        return self._content(as_written=True)

    def _content(self, as_written: bool) -> dict[str, Any]:
        head = {"format": FORMAT, "problem": self.problem}
        name = {"name": self._given_name} if self._given_name else {}
        tables = {key: table.rows(as_written) for key, table in self._tables.items()}
        return head | name | self._nested_settings(as_written) | tables

    def __getitem__(self, key: str) -> Any:
        if key in self._tables:
            return self._tables[key].rows()
        return {"format": FORMAT, "problem": self.problem, "name": self.name, **self._nested_settings()}[key]

    def __contains__(self, key: str) -> bool:
        return self.get(key) is not None

    def get(self, key: str, default: Any = None) -> Any:
        try:
            return self[key]
        except KeyError:
            return default

    def __setattr__(self, name: str, value: Any) -> None:
        if "_frozen" in vars(self):
            raise AttributeError("an instance is immutable; change its to_dict() and read that")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<{self.problem} instance {self.name!r}: {self.size}>"

    def _repr_html_(self) -> str:
        settings = [{"setting": key, "value": plain(value)} for key, value in self._settings.items()]
        tables = {"settings": settings} | {key: table.rows() for key, table in self._tables.items()}
        parts = [display.html_table(rows, key) for key, rows in tables.items() if rows]
        parts += display.html_notes(self.notes)
        return display.html_block(f"{self.name}: {self.problem}, {self.size}", parts)

    def _nested_settings(self, as_written: bool = False) -> dict[str, Any]:
        nested: dict[str, Any] = {}
        for key, value in self._settings.items():
            group, _, member = key.rpartition(".")
            holder = nested.setdefault(group, {}) if group else nested
            is_clock = as_written and key in self._clock_settings
            holder[member] = cells.as_clock_times([value])[0] if is_clock else plain(value)
        return nested

    def _table(self, name: str) -> Table:
        """A table, empty where an optional one is absent."""
        if name in self._tables:
            return self._tables[name]
        layout = next(layout for layout in self.schema.tables if layout.name == name)
        return Table(layout, RawTable({}, Origin(self.source)))


def tolerance_at(value: float, step: float) -> float:
    relative = OPTIMALITY * abs(value)
    return max(min(relative, step / 2), 1e-14 * abs(value), 1e-6 * step) if step else relative


def cutoff_at(cost: float, step: float) -> float:
    """When minimising, a bound this high shows that nothing is cheaper than `cost`."""
    return cost - max(0.99 * step - OPTIMALITY * abs(cost), tolerance_at(cost, step) / 2)


def step_of(*terms: Floats) -> float:
    """The largest of 1, 0.1, 0.01 and 0.001 that divides all the terms, or 0."""
    values = np.concatenate([np.ravel(term) for term in terms])
    for scale in (1, 10, 100, 1000):
        if np.array_equal(np.round(values * scale) / scale, values):
            return 1 / scale
    return 0.0


def _validated_settings(schema: Schema, document: Document) -> Mapping[str, Any]:
    fields = {field.name: field for field in schema.settings}
    given = document.settings | document.overrides
    places = document.places | dict.fromkeys(document.overrides, f"{document.source}, --setting")
    for key in given:
        if key not in fields:
            schema.refuse_unsupported(key, places.get(key, document.source))
            known = [*fields, *(layout.name for layout in schema.tables), *HEAD]
            raise InputError(f"{places.get(key, document.source)}: {unknown('key', key, known)}")
    settings = {}
    for key, field in fields.items():
        cell, place = given.get(key), f"{places.get(key, document.source)}, {key}"
        if cells.is_blank(cell):
            if field.required:
                raise InputError(f"{place}: this setting is missing; add it, or pass --setting {key}=VALUE")
            continue
        try:
            value = cells.parse(cell, field, "." if key in document.overrides else document.decimal)
        except cells.CellError as error:
            raise InputError(f"{place}: {error}") from None
        if value != ():
            settings[key] = int(value) if field.kind is Kind.WHOLE else value
    return settings


def _validated_tables(schema: Schema, document: Document) -> Mapping[str, Table]:
    tables = {}
    for layout in schema.tables:
        raw: RawTable | None = document.tables.get(layout.name)
        if raw is not None:
            tables[layout.name] = Table(layout, raw)
        elif layout.required:
            columns = ", ".join(field.name for field in layout.columns if field.required)
            raise InputError(f"{document.source}: the table {layout.name!r} ({columns}) is missing")
    return tables
