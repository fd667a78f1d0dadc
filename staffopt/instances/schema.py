"""What a problem's settings and tables are, and what they look like before validation."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from staffopt.core.errors import InputError, listed, quoted

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

FORMAT = 1
HEAD = ("format", "problem", "name")  # the keys that every instance has
LARGEST = 1e12  # beyond this HiGHS gives wrong answers without a warning
LATEST = 2.0**53  # the last whole number up to which floats are exact
MOST_ROWS = 10_000_000


class Kind(Enum):
    NAME = auto()
    NAMES = auto()
    CHOICE = auto()
    NUMBER = auto()
    NUMBERS = auto()
    WHOLE = auto()
    TIME = auto()  # a number, or a clock time as minutes
    HOURS = auto()  # a number, or a clock time as hours


class Measure(Enum):
    """Amounts of one measure are added or compared, and so need one unit."""

    MINUTES = auto()
    HOURS = auto()
    LENGTH = auto()
    SPEED = auto()
    MONEY = auto()
    LOAD = auto()


NUMERIC = (Kind.NUMBER, Kind.WHOLE, Kind.TIME, Kind.HOURS)


@dataclass(frozen=True)
class Field:
    """A setting or a column."""

    name: str
    kind: Kind = Kind.NAME
    required: bool = True
    low: float = -LARGEST
    high: float = LARGEST
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()  # other headings that a spreadsheet may use
    measure: Measure | None = None
    hints: tuple[
        str, ...
    ] = ()  # headings that only may mean it, so that the user has to say
    may_forbid: bool = False  # a mark such as x may stand for an infinite amount

    def within(self, group: str) -> "Field":
        """The setting that JSON nests as {group: {name: value}}."""
        return replace(self, name=f"{group}.{self.name}")


@dataclass(frozen=True)
class Layout:
    """A table. With `grid`, it may also come with its first two columns' names down and across."""

    name: str
    columns: tuple[Field, ...]
    required: bool = True
    grid: bool = False
    is_log: bool = False  # its rows record the past, so a file that has any is never simply replaced
    unsupported: tuple[
        tuple[str, str], ...
    ] = ()  # patterns of headings that ask for a rule, each with that rule
    subjects: tuple[
        str, ...
    ] = ()  # other words for what a row is, as in a heading or the name of a sheet

    def field(self, name: str) -> Field:
        return next(column for column in self.columns if column.name == name)

    def unsupported_rule(self, heading: object) -> str | None:
        words = " ".join(
            re.findall(
                r"[a-z]+|\d+",
                re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading)[:200]).lower(),
            )
        )
        return next(
            (rule for pattern, rule in self.unsupported if re.search(pattern, words)),
            None,
        )

    def refuse_unsupported(self, heading: object, place: str) -> None:
        """Ignoring such a column would solve another problem than the user's."""
        if rule := self.unsupported_rule(heading):
            raise InputError(
                f"{place}: {quoted(heading)} asks for {rule}, which staffopt does not support"
            )


@dataclass(frozen=True)
class Schema:
    settings: tuple[Field, ...]
    tables: tuple[Layout, ...]
    solution: Layout


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from, for messages."""

    source: str
    unit: str = "row"
    numbers: Sequence[int] | None = None

    def at(self, row: int, column: str = "") -> str:
        number = row + 1 if self.numbers is None else self.numbers[row]
        return f"{self.source}, {self.unit} {number}" + (
            f", {column}" if column else ""
        )


@dataclass
class RawTable:
    """Columns of cells as a file holds them; None is a blank."""

    columns: dict[str, Any]
    origin: Origin
    decimal: str = "."
    headings: dict[str, Any] = field(
        default_factory=dict
    )  # as a sheet had them, by column
    title: str = ""  # what stood above them
    copies: dict[str, str] = field(
        default_factory=dict
    )  # columns that only repeat another
    is_symmetric: bool = False  # its format says that a pair stands for both directions
    from_sheet: bool = False  # it is a list under a header, in a sheet or a CSV file
    header: str = ""  # where its headings stand, for messages
    unmatched: dict[str, Any] = field(default_factory=dict)  # cells, by heading
    renamed: dict[str, str] = field(
        default_factory=dict
    )  # each heading, after --rename
    claimed: dict[str, str] = field(default_factory=dict)  # meanings, by heading
    units: dict[str, str] = field(default_factory=dict)  # as they are read, by column

    def claim(self, heading: str, meaning: str) -> Any:
        """Take the cells of an unmatched column, which then does not count as ignored.

        `meaning` completes the sentence "it is read as ...", for `inspect`.
        """
        self.claimed[heading] = meaning
        return self.unmatched.pop(heading)

    def as_written(self, heading: str) -> str:
        """Return a heading as the file has it, which is what --rename must name."""
        return next(
            (old for old, new in self.renamed.items() if new == heading), heading
        )

    def missing(self, column: str) -> str:
        """Word the error for a column that is required and absent."""
        message = (
            f"{self.header or self.origin.source}: the column {column!r} is missing"
        )
        if self.unmatched:
            others = listed(map(quoted, self.unmatched))
            message += f"; there is {others}. If one of them is it, head it {column!r} or use --rename"
        return message


@dataclass
class Document:
    """An instance as a file holds it."""

    source: str
    problem: str
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, RawTable] = field(default_factory=dict)
    name: str | None = None
    decimal: str = "."
    overrides: dict[str, Any] = field(default_factory=dict)  # settings given as options
    places: dict[str, str] = field(
        default_factory=dict
    )  # where a setting stands, if better known
    headings: dict[str, Any] = field(
        default_factory=dict
    )  # the settings' names as a sheet had them
    units: dict[str, str] = field(default_factory=dict)  # as they are read, by setting
