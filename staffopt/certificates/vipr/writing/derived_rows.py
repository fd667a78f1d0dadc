"""The text of rows and derivations in a VIPR file."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from staffopt.certificates.vipr.statement import AT_LEAST, AT_MOST, EQUAL

ABSURDITY = "G 1 0"  # the row 0 >= 1

_SENSE_LETTERS = {AT_LEAST: "G", EQUAL: "E", AT_MOST: "L"}

Multipliers = Mapping[int, Fraction]  # by the index of a constraint or a derived row


def format_vector(vector: Mapping[int, Fraction]) -> str:
    """Write a sparse vector as a count, and that many pairs of index and value."""
    entries = [f"{index} {value}" for index, value in vector.items()]
    return " ".join([str(len(vector)), *entries])


def format_row(terms: Mapping[int, Fraction], sense: int, rhs: Fraction | int) -> str:
    """Write a linear constraint."""
    return f"{_SENSE_LETTERS[sense]} {rhs} {format_vector(terms)}"


def format_variable_bound(column: int, is_lower: bool, value: Fraction | int) -> str:
    """Write a lower or upper bound on one variable."""
    sense = AT_LEAST if is_lower else AT_MOST
    return f"{_SENSE_LETTERS[sense]} {value} 1 {column} 1"


def format_objective_bound(sense: int, value: Fraction) -> str:
    """Write a bound on the objective."""
    return f"{_SENSE_LETTERS[sense]} {value} OBJ"


class DerivedRows:
    """The section DER of a certificate, with a method for each rule of derivation.

    Each such method takes the text of the new row, and returns that row's index.
    Indices go on from those of the constraints.
    """

    def __init__(self, constraint_count: int) -> None:
        self._first_index = constraint_count
        self._lines: list[str] = []
        self._last_use: dict[int, int] = {}

    def assume(self, row: str) -> int:
        """Add a row as an assumption."""
        return self._add(row, "asm", ())

    def combine(self, row: str, multipliers: Multipliers) -> int:
        """Add a row that follows from a linear combination of earlier rows."""
        return self._add(row, f"lin {format_vector(multipliers)}", multipliers)

    def combine_and_round(self, row: str, multipliers: Multipliers) -> int:
        """Add a row that follows from rounding a linear combination."""
        return self._add(row, f"rnd {format_vector(multipliers)}", multipliers)

    def unsplit(self, row: str, cases: list[int]) -> int:
        """Add a row that follows on both sides of a branching.

        `cases` holds the index of the conclusion and of the assumption on each side.
        """
        return self._add(row, "uns " + " ".join(map(str, cases)), cases)

    def lines(self) -> Iterator[str]:
        """Yield the section. Each line ends with the last row to use it, or -1."""
        yield f"DER {len(self._lines)}"
        for index, line in enumerate(self._lines, start=self._first_index):
            yield f"D{index} {line} {self._last_use.get(index, -1)}"

    def _add(self, row: str, reason: str, used: Iterable[int]) -> int:
        index = self._first_index + len(self._lines)
        self._lines.append(f"{row} {{ {reason} }}")
        self._last_use.update(dict.fromkeys(used, index))
        return index
