"""The values of variables with two indices in an LP relaxation, as a shaded grid."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from staffopt.instances.base import Instance
from staffopt.report.plots import canvas

# Each variable has an `index`, the `names` behind that index, and a `value`.
Variables = Sequence[Mapping[str, Any]]

LONGEST_SIDE = 30  # The most rows, and the most columns.
INTEGRALITY_TOLERANCE = 1e-6
_FRACTIONAL_TEXT: Mapping[str, Any] = {"color": "#A33500", "weight": "bold"}


def is_one(value: float) -> bool:
    """Return whether the value of a binary variable counts as 1."""
    return abs(value - 1) < INTEGRALITY_TOLERANCE


def draw_variable_grid(axes: Axes, _: Instance, variables: Variables) -> bool:
    """Draw the first index down and the second across. Return whether the grid fits.

    Values are summed over any further index, such as the technician.
    """
    row_names = _names_by_index(variables, 0)
    column_names = _names_by_index(variables, 1)
    if max(len(row_names), len(column_names)) > LONGEST_SIDE:
        return False

    totals: dict[tuple[int, int], float] = defaultdict(float)
    for variable in variables:
        first, second, *_further = variable["index"]
        row = list(row_names).index(first)
        column = list(column_names).index(second)
        totals[row, column] += variable["value"]

    grid = np.full((len(row_names), len(column_names)), np.nan)
    font_size = 8 if len(column_names) < 18 else 5
    for (row, column), value in totals.items():
        grid[row, column] = value
        style = {} if is_one(value) else _FRACTIONAL_TEXT
        text = f"{value:.2g}"
        axes.text(
            column, row, text, ha="center", va="center", fontsize=font_size, **style
        )
    shades = canvas.pale_blues()
    axes.imshow(grid, shades, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    canvas.label_rows(axes, list(row_names.values()))
    canvas.label_columns(axes, list(column_names.values()))
    axes.set_title("x; red are fractional")
    return True


def _names_by_index(variables: Variables, position: int) -> dict[int, str]:
    """Return the name behind each value of the first or second index, in order."""
    pairs = {(each["index"][position], each["names"][position]) for each in variables}
    return dict(sorted(pairs))
