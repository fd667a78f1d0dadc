"""What the instances of every problem have in common."""

import copy
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from staffopt.core.errors import listed, nearest, quoted, unknown
from staffopt.core.notes import (
    gathering,
    ignored_among,
    obstacle,
    stop_at_obstacles,
    warnings_among,
)
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances import cells, display, mappings
from staffopt.instances.schema import (
    FORMAT,
    HEAD,
    Document,
    Floats,
    Ints,
    Kind,
    Origin,
    RawTable,
    Schema,
)
from staffopt.instances.table import Table, plain

if TYPE_CHECKING:
    import networkx as nx

    from staffopt.instances.solution import Solution


class Instance(ABC):
    """A few settings and a few tables: validated on construction, and immutable afterwards.

    `instance["workers"]` gives a table's rows, or a setting, as the JSON file holds them.
    """

    problem: ClassVar[str]
    schema: ClassVar[Schema]
    maximise = False
    objective_name = "cost"
    secondary_name: str | None = (
        None  # of an objective that only breaks the ties of the first
    )
    all_notes: tuple[str, ...] = ()  # the notes of every kind from reading it

    def __init__(self, document: Document) -> None:
        self.prepare(document)
        self.source = document.source
        self._given_name = document.name
        with gathering():
            self._settings = _validated_settings(self.schema, document)
            self._tables = _validated_tables(self.schema, document)
        stop_at_obstacles()
        given = document.settings | document.overrides
        self._clock_settings = {
            f.name
            for f in self.schema.settings
            if f.kind is Kind.TIME and cells.is_clock(given.get(f.name))
        }
        self._derive()
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._frozen = True

    @classmethod
    def of(cls, source: str = "", /, **content: Any) -> Self:
        """An instance from settings and tables given in Python."""
        return cls(
            mappings.document(
                {"problem": cls.problem, **content},
                source or cls.problem,
                {cls.problem: cls.schema},
            )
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

    def input_warnings(self) -> Iterator[str]:
        """What is valid, but has no effect or is easily meant otherwise. Reading makes a note of each."""
        yield from ()

    def remarks_on(self, solution: "Solution") -> Iterator[str]:
        """Yield what a valid solution does that the user may not expect."""
        yield from ()

    def _unpaired(self, what: str, names: Sequence[str], paired: Ints) -> Iterator[str]:
        if len(alone := np.setdiff1d(np.arange(len(names)), paired)):
            yield f"{self.source}: {what} with a row but no pair: {listed((quoted(names[i]) for i in alone), most=50)}"

    def _lookalikes(self, names: Iterable[str]) -> Iterator[str]:
        """Where no table lists the names, a slip of the hand makes one more person."""
        first: dict[str, str] = {}
        for name in names:
            key = " ".join(
                unicodedata.normalize("NFKC", name).casefold().split()
            ).rstrip(".")
            if (other := first.setdefault(key, name)) != name:
                yield f"{self.source}: {quoted(other)} and {quoted(name)} look alike, but count as two"

    def with_notes(self, notes: Iterable[str]) -> Self:
        twin = copy.copy(self)
        vars(twin)["all_notes"] = tuple(dict.fromkeys(notes))
        return twin

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading it guessed, and what it ignored without being asked to."""
        return tuple(warnings_among(self.all_notes))

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that is not used."""
        return ignored_among(self.all_notes)

    @property
    def name(self) -> str:
        return (
            self._given_name
            or self.source.replace("\\", "/").rstrip("/").rpartition("/")[2]
        )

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
        return {
            "format": FORMAT,
            "problem": self.problem,
            "name": self.name,
            **self._nested_settings(),
        }[key]

    def __contains__(self, key: str) -> bool:
        return self.get(key) is not None

    def get(self, key: str, default: Any = None) -> Any:
        try:
            return self[key]
        except KeyError:
            return default

    def __setattr__(self, name: str, value: Any) -> None:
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
        tables = {"settings": settings} | {
            key: table.rows() for key, table in self._tables.items()
        }
        parts = [display.html_table(rows, key) for key, rows in tables.items() if rows]
        parts += display.html_notes(self.notes)
        return display.html_block(
            f"{self.name}: {self.problem}, {self.size}", parts, self.ignored
        )

    def _nested_settings(self, as_written: bool = False) -> dict[str, Any]:
        nested: dict[str, Any] = {}
        for key, value in self._settings.items():
            group, _, member = key.rpartition(".")
            holder = nested.setdefault(group, {}) if group else nested
            is_clock = as_written and key in self._clock_settings
            holder[member] = (
                cells.as_clock_times([value])[0] if is_clock else plain(value)
            )
        return nested

    def _table(self, name: str) -> Table:
        """A table, empty where an optional one is absent."""
        if name in self._tables:
            return self._tables[name]
        layout = next(layout for layout in self.schema.tables if layout.name == name)
        return Table(layout, RawTable({}, Origin(self.source)))


def tolerance_at(value: float, step: float) -> float:
    relative = OPTIMALITY * abs(value)
    return (
        max(min(relative, step / 2), 1e-14 * abs(value), 1e-6 * step)
        if step
        else relative
    )


def cutoff_at(cost: float, step: float) -> float:
    """When minimising, a bound this high shows that nothing is cheaper than `cost`."""
    return cost - max(
        0.99 * step - OPTIMALITY * abs(cost), tolerance_at(cost, step) / 2
    )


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
    places = document.places | dict.fromkeys(
        document.overrides, f"{document.source}, --setting"
    )
    for key in given:
        if key not in fields:
            _refuse_setting(schema, document, key, places.get(key, document.source))
    settings = {}
    for key, field in fields.items():
        cell = given.get(key)
        place = f"{places.get(key, document.source)}, {key}"
        if cells.is_blank(cell):
            if field.required and not _is_misspelt(key, given.keys() - fields.keys()):
                obstacle(
                    f"{place}: this setting is missing; add it, or pass --setting {key}=VALUE"
                )
            continue
        try:
            value = cells.parse(
                cell, field, "." if key in document.overrides else document.decimal
            )
        except cells.CellError as error:
            obstacle(f"{place}: {error}")
            continue
        if value != ():
            settings[key] = int(value) if field.kind is Kind.WHOLE else value
    return settings


def _is_misspelt(name: str, unknown_keys: Iterable[str]) -> bool:
    """Tell whether an unknown key, which has its own error, explains a missing one."""
    return nearest(name, unknown_keys, cutoff=0.8) is not None


def _refuse_setting(schema: Schema, document: Document, key: str, place: str) -> None:
    """Refuse an unknown setting. If a sheet holds it, --rename can leave it out."""
    rules = [rule for layout in schema.tables if (rule := layout.unsupported_rule(key))]
    names = [field.name for field in schema.settings]
    if rules:
        cause = f"{quoted(key)} asks for {rules[0]}, which staffopt does not support"
    else:
        cause = unknown(
            "key", key, [*names, *(layout.name for layout in schema.tables), *HEAD]
        )
    is_misspelt = (
        nearest(key, names, cutoff=0.8) is not None
    )  # then it is meant to count
    if key in document.headings and key not in document.overrides and not is_misspelt:
        obstacle(f"{place}: {cause}", f"--rename {document.headings[key]}=")
    else:
        obstacle(f"{place}: {cause}")


def _validated_tables(schema: Schema, document: Document) -> Mapping[str, Table]:
    strangers = document.settings.keys() - {field.name for field in schema.settings}
    tables = {}
    for layout in schema.tables:
        raw: RawTable | None = document.tables.get(layout.name)
        if raw is not None:
            with gathering():
                tables[layout.name] = Table(layout, raw)
        elif layout.required and not _is_misspelt(layout.name, strangers):
            columns = ", ".join(
                field.name for field in layout.columns if field.required
            )
            obstacle(
                f"{document.source}: the table {layout.name!r} ({columns}) is missing"
            )
    return tables
