"""The Hungarian method, in the matrix form of Klimek's section 5."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from staffopt.core.errors import UnsuitableError, format_number
from staffopt.core.parameters import Parameters
from staffopt.core.run import Run
from staffopt.instances.assignment import Assignment
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.solution import Solution

MOST_CELLS = 50_000_000
LARGEST_TRACED = 40


class Step(NamedTuple):
    """A reduced matrix, with the lines that cover its zeros where the next step needs them."""

    action: str
    matrix: Floats
    covered_rows: Flags | None = None
    covered_columns: Flags | None = None


class Options(Parameters, frozen=True):
    steps: bool = False  # put each reduced matrix into the result's details


def hungarian(instance: Assignment, run: Run, parameters: Options) -> Outcome:
    steps: list[Step] | None = [] if parameters.steps else None
    outcome = solve_by_matrix(
        instance, lambda matrix: assign(_squared(matrix), run, steps)[: len(matrix)]
    )
    if steps:
        rows, columns = instance.workers, instance.posts
        if _is_transposed(instance):
            rows, columns = columns, rows
        spares = ["(spare)"] * len(steps[0].matrix)
        outcome.details = {
            "rows": [*rows, *spares[len(rows) :]],
            "columns": [*columns, *spares[len(columns) :]],
            "steps": [_as_plain(step) for step in steps],
        }
    return outcome


def assign(cost: Floats, run: Run, steps: list[Step] | None = None) -> Ints:
    """Each row's column in a cheapest assignment of a square matrix, where infinity forbids a pair.

    The reduced matrix is cost - row_price - column_price; it is only written out for `steps`.
    """
    size = len(cost)
    if steps is not None and size > LARGEST_TRACED:
        raise UnsuitableError(
            f"steps are shown for at most {LARGEST_TRACED} rows, and this has {size}"
        )
    row_price, column_price = cost.min(axis=1), np.zeros(size)

    def show(action: str, *lines: Flags) -> None:
        if steps is not None:
            steps.append(Step(action, cost - row_price[:, None] - column_price, *lines))

    show("Subtract from each row its least element.")
    column_price += (cost - row_price[:, None]).min(axis=0)
    show("Subtract from each column its least element.")

    column_of, row_of = np.full(size, -1), np.full(size, -1)
    while (column_of < 0).any():
        run.checkpoint()
        # König's construction: lines go through the columns that zeros lead to from an unassigned row,
        # and through the rows that they do not lead to.
        uncovered_row, covered_column = column_of < 0, np.zeros(size, dtype=bool)
        free = np.flatnonzero(uncovered_row)
        reduced = cost[free] - row_price[free, None] - column_price
        least, reached_from = reduced.min(axis=0), free[reduced.argmin(axis=0)]
        while True:
            column = int(least.argmin())
            if (shift := least[column]) > 0:
                lines = ~uncovered_row, covered_column.copy()
                show(
                    f"{sum(line.sum() for line in lines)} lines cover the zeros, fewer than {size}.",
                    *lines,
                )
                row_price[uncovered_row] += shift
                column_price[covered_column] -= shift
                least -= shift
                show(
                    f"Subtract {format_number(shift)} from the uncovered elements, and add it where lines cross."
                )
            if (row := row_of[column]) < 0:
                break
            covered_column[column], uncovered_row[row], least[column] = (
                True,
                True,
                np.inf,
            )
            through_row = cost[row] - row_price[row] - column_price
            closer = (through_row < least) & ~covered_column
            least[closer], reached_from[closer] = through_row[closer], row
        while column >= 0:
            row = reached_from[column]
            row_of[column], column_of[row], column = row, column, column_of[row]
    return column_of


def solve_by_matrix(instance: Assignment, solver: Callable[[Floats], Ints]) -> Outcome:
    """Reduce the instance to giving every row of a wide matrix its own column, at least cost."""
    if instance.count > instance.most_pairs:
        return Outcome(complete=True)
    if instance.count == 0:
        return Outcome(Solution(instance, worker=[], post=[]), complete=True)
    order = -1 if _is_transposed(instance) else 1
    rows, columns = sorted((len(instance.workers), len(instance.posts)))
    require_cells(rows * (columns + rows - instance.count))
    cost = -instance.pair_cost if instance.maximise else instance.pair_cost
    # Rows that stay unpaired take spare columns, which no real pair undercuts.
    matrix = np.full((rows, columns + rows - instance.count), np.inf)
    matrix[:, columns:] = cost.min()
    matrix[(instance.pair_worker, instance.pair_post)[::order]] = cost

    column_of = solver(matrix)
    paired = np.flatnonzero(column_of < columns)
    paired = np.sort(
        paired[
            np.argsort(matrix[paired, column_of[paired]], kind="stable")[
                : instance.count
            ]
        ]
    )
    worker, post = (paired, column_of[paired])[::order]
    by_worker = np.argsort(worker)
    return Outcome(
        Solution(instance, worker=worker[by_worker], post=post[by_worker]),
        complete=True,
    )


def _is_transposed(instance: Assignment) -> bool:
    return len(instance.workers) > len(instance.posts)


def _squared(matrix: Floats) -> Floats:
    rows, columns = matrix.shape
    require_cells(columns**2)
    return np.vstack([matrix, np.zeros((columns - rows, columns))])


def require_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise UnsuitableError(
            f"its cost matrix would have {cells:,} cells; the most is {MOST_CELLS:,}"
        )


def _as_plain(step: Step) -> dict[str, object]:
    lines = [
        [] if flags is None else np.flatnonzero(flags).tolist() for flags in step[2:]
    ]
    matrix = [
        [cell if cell < np.inf else None for cell in row]
        for row in step.matrix.tolist()
    ]
    return {
        "action": step.action,
        "matrix": matrix,
        "covered_rows": lines[0],
        "covered_columns": lines[1],
    }
