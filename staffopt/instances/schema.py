"""Declarations of a problem's settings and tables, and their form before validation.

A `Schema` of `Field`s and `Layout`s says what a problem takes. A `Document` of
`RawTable`s holds what a file gave.
"""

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

FORMAT = 1  # the version of the file format
HEAD = ("format", "problem", "name")  # the keys that every instance has
LARGEST = 1e12  # beyond this HiGHS gives wrong answers without a warning
LATEST = 2.0**53  # the limit on times, up to which floats hold every integer
MOST_ROWS = 10_000_000
_LONGEST_HEADING = 200  # characters beyond this are not searched


class Kind(Enum):
    """The type of a field's values."""

    NAME = auto()
    NAMES = auto()
    CHOICE = auto()
    BOOLEAN = auto()
    NUMBER = auto()
    NUMBERS = auto()
    INTEGER = auto()
    TIME = auto()  # a number, or a clock time as minutes
    HOURS = auto()  # a number, or a clock time as hours


class Measure(Enum):
    """A physical quantity. Fields that share a measure must be in the same unit."""

    MINUTES = auto()
    HOURS = auto()
    LENGTH = auto()
    SPEED = auto()
    MONEY = auto()
    LOAD = auto()


NUMERIC = (Kind.NUMBER, Kind.INTEGER, Kind.TIME, Kind.HOURS)


@dataclass(frozen=True)
class Field:
    """The declaration of a setting or of a column.

    Attributes
    ----------
    low, high
        The least and the greatest valid number.
    choices
        The valid words, for `Kind.CHOICE`.
    aliases
        Other headings that a spreadsheet may use for the field.
    hints
        Headings that may or may not mean the field, so that the user has to say.
    may_forbid
        Whether a mark such as x may stand for an infinite amount.
    default
        The parsed value that a blank stands for, in a field that is not required.
    refers_to
        The table among whose names each value must be, in a user's problem.
    """

    name: str
    kind: Kind = Kind.NAME
    required: bool = True
    low: float = -LARGEST
    high: float = LARGEST
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    measure: Measure | None = None
    hints: tuple[str, ...] = ()
    may_forbid: bool = False
    default: object = None
    refers_to: str = ""

    def within(self, group: str) -> "Field":
        """Return the setting that JSON nests as {group: {name: value}}."""
        return replace(self, name=f"{group}.{self.name}")


@dataclass(frozen=True)
class Layout:
    """The declaration of a table.

    Attributes
    ----------
    grid
        Whether the table may also come as a matrix, with the names of its first column
        down the side and those of its second column across the top.
    is_log
        Whether its rows record the past, so that a file with any is never overwritten.
    unsupported
        Pairs of a pattern for headings and the unsupported rule that they ask for.
    subjects
        Other words for what a row is, as a heading or a worksheet's name may have them.
    added_columns
        How many of the last columns a variant added, which its base's files lack.
    """

    name: str
    columns: tuple[Field, ...]
    required: bool = True
    grid: bool = False
    is_log: bool = False
    unsupported: tuple[tuple[str, str], ...] = ()
    subjects: tuple[str, ...] = ()
    added_columns: int = 0

    def field(self, name: str) -> Field:
        """Return the declaration of a column."""
        return next(column for column in self.columns if column.name == name)

    def unsupported_rule(self, heading: object) -> str | None:
        """Return the unsupported rule that a heading asks for, if there is any."""
        text = split_camel_case(str(heading)[:_LONGEST_HEADING]).lower()
        words = " ".join(re.findall(r"[a-z]+|\d+", text))
        for pattern, rule in self.unsupported:
            if re.search(pattern, words):
                return rule
        return None

    def refuse_unsupported(self, heading: object, place: str) -> None:
        """Raise an error if a heading asks for an unsupported rule.

        Ignoring such a column would solve a different problem from the user's.
        """
        if rule := self.unsupported_rule(heading):
            raise InputError(
                f"{place}: {quoted(heading)} asks for {rule}, "
                "which staffopt does not support"
            )


@dataclass(frozen=True)
class Schema:
    """The settings and tables of a problem's instances, and the table of a solution."""

    settings: tuple[Field, ...]
    tables: tuple[Layout, ...]
    solution: Layout


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from, for messages."""

    source: str
    unit: str = "row"  # what the source calls a row, such as "line"
    numbers: Sequence[int] | None = None  # each row's number there; by default from 1

    def at(self, row: int, column: str = "") -> str:
        """Word the place of a row or a cell, as in "plan.csv, line 3, hours"."""
        number = row + 1 if self.numbers is None else self.numbers[row]
        place = f"{self.source}, {self.unit} {number}"
        if column:
            place += f", {column}"
        return place


@dataclass
class RawTable:
    """A table as a file holds it, before validation.

    Attributes
    ----------
    columns
        The cells, by the name of their field. None is a blank.
    decimal
        The decimal mark of the numbers that are given as text.
    headings
        The heading that each column had in the sheet.
    title
        The text that stood above the headings.
    copies
        The columns that only repeat another column.
    is_symmetric
        Whether the file format says that a pair stands for both directions.
    from_sheet
        Whether the table is a list under a header, in a worksheet or a CSV file.
    header
        The place of the headings, for messages.
    unmatched
        The cells of the columns that match no field, by heading.
    renamed
        What each heading is after --rename.
    claimed
        The meaning of each column that `claim` took, by heading.
    units
        The unit in which each column is read.
    """

    columns: dict[str, Any]
    origin: Origin
    decimal: str = "."
    headings: dict[str, Any] = field(default_factory=dict)
    title: str = ""
    copies: dict[str, str] = field(default_factory=dict)
    is_symmetric: bool = False
    from_sheet: bool = False
    header: str = ""
    unmatched: dict[str, Any] = field(default_factory=dict)
    renamed: dict[str, str] = field(default_factory=dict)
    claimed: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def claim(self, heading: str, meaning: str) -> Any:
        """Take the cells of an unmatched column, which then does not count as ignored.

        `meaning` completes the sentence "it is read as ...", for `inspect`.
        """
        self.claimed[heading] = meaning
        return self.unmatched.pop(heading)

    def as_written(self, heading: str) -> str:
        """Return a heading as the file has it, which is what --rename must name."""
        for old, new in self.renamed.items():
            if new == heading:
                return old
        return heading

    def missing(self, column: str) -> str:
        """Word the error for a column that is required and absent."""
        place = self.header or self.origin.source
        message = f"{place}: the column {column!r} is missing"
        if self.unmatched:
            others = listed(map(quoted, self.unmatched))
            advice = f"If one of them is it, head it {column!r} or use --rename"
            message += f"; there is {others}. {advice}"
        return message


@dataclass
class Document:
    """An instance as a file holds it, before validation.

    Attributes
    ----------
    decimal
        The decimal mark of the settings that are given as text.
    overrides
        The settings that were given as options. They take precedence over the file's.
    places
        Where a setting stands, if that is known more exactly than `source`.
    headings
        The name that each setting had in the sheet.
    units
        The unit in which each setting is read.
    """

    source: str
    problem: str
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, RawTable] = field(default_factory=dict)
    name: str | None = None
    decimal: str = "."
    overrides: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    headings: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)


def split_camel_case(heading: str) -> str:
    """Put a space before each capital that follows a small letter."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
