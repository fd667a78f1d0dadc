"""How a model's variables are named and valued, whichever library declared them."""

from typing import Any, NamedTuple

from staffopt.core import tolerances

Label = tuple[str, Any]  # a variable's or a family's name, and an index
Values = dict[str, dict[Any, float]]  # the variables' values, as values[name][index]


class Assumption(NamedTuple):
    """A shortcut that keeps an instance's optimum, but perhaps not an edited model's.

    A model lists its shortcuts as `assumptions`.
    """

    sentence: str
    variables: tuple[str, ...]  # only an edit that involves one of these is affected


class RowTolerance(NamedTuple):
    """By how much a valid plan may miss a model's rows that hold real numbers.

    The checker allows for rounding, and a row's own coefficients are rounded too. A
    model states this as `row_tolerance`, and `verify` accepts only proofs that still
    hold with every such row widened by it.
    """

    relative: float = 0.0  # a share of the sum of the row's largest terms
    absolute: float = 0.0


# For a model whose only error is the rounding of its own coefficients.
ROUNDED_COEFFICIENTS = RowTolerance(tolerances.summation_error(2))
