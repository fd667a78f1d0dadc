"""The Hungarian method, in its matrix form.

It follows section 5 of M. Klimek, "The problem of random assignment of workers to
workplaces with regard to job rotation" (in Polish). `assign` is the method itself, and
`solve_by_matrix` turns an instance into the matrix that the method needs.
"""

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
MOST_ROWS_WITH_STEPS = 40
UNASSIGNED = -1


class Step(NamedTuple):
    """A reduced matrix, with the lines that cover its zeros if the step draws any."""

    action: str
    matrix: Floats
    covered_rows: Flags | None = None
    covered_columns: Flags | None = None


class Options(Parameters, frozen=True):
    """The parameters of the Hungarian method."""

    steps: bool = False  # whether the result's details show each reduced matrix


def hungarian(instance: Assignment, run: Run, parameters: Options) -> Outcome:
    """Solve an assignment problem to optimality by the Hungarian method."""
    steps: list[Step] | None = [] if parameters.steps else None

    def solver(matrix: Floats) -> Ints:
        column_of = assign(_padded_to_square(matrix), run, steps)
        return column_of[: len(matrix)]

    outcome = solve_by_matrix(instance, solver)
    if steps:
        outcome.details = _details(instance, steps)
    return outcome


def assign(cost: Floats, run: Run, steps: list[Step] | None = None) -> Ints:
    """Return each row's column in a cheapest assignment of a square matrix.

    An infinite cost forbids a pair. If `steps` is a list, each step is appended to it.
    """
    size = len(cost)
    if steps is not None and size > MOST_ROWS_WITH_STEPS:
        raise UnsuitableError(
            f"steps are shown for at most {MOST_ROWS_WITH_STEPS} rows, "
            f"and this has {size}"
        )
    method = _HungarianMethod(cost, steps)
    method.reduce_rows()
    method.reduce_columns()
    while (method.column_of == UNASSIGNED).any():
        run.checkpoint()
        column, reached_from = method.find_augmenting_path()
        method.augment(column, reached_from)
    return method.column_of


class _HungarianMethod:
    """A partial assignment on the zeros of a reduced matrix.

    The reduced matrix is cost - row_price - column_price. It is written out only where
    the steps are to be shown.
    """

    def __init__(self, cost: Floats, steps: list[Step] | None) -> None:
        self.cost = cost
        self.steps = steps
        self.row_price = np.zeros(len(cost))
        self.column_price = np.zeros(len(cost))
        self.column_of = np.full(len(cost), UNASSIGNED)
        self.row_of = np.full(len(cost), UNASSIGNED)

    def reduce_rows(self) -> None:
        self.row_price = self.cost.min(axis=1)
        self._show("Subtract from each row its least element.")

    def reduce_columns(self) -> None:
        self.column_price += (self.cost - self.row_price[:, None]).min(axis=0)
        self._show("Subtract from each column its least element.")

    def find_augmenting_path(self) -> tuple[int, Ints]:
        """Follow zeros from the unassigned rows until they reach an unassigned column.

        Return that column, and the row from which each column was reached. The covering
        lines are König's: they go through the columns that have been reached, and
        through the rows that have not.
        """
        is_uncovered_row = self.column_of == UNASSIGNED
        is_covered_column = np.zeros(len(self.cost), dtype=bool)
        rows = np.flatnonzero(is_uncovered_row)
        reduced = self.cost[rows] - self.row_price[rows, None] - self.column_price
        least_uncovered = reduced.min(axis=0)  # by column
        reached_from = rows[reduced.argmin(axis=0)]

        while True:
            column = int(least_uncovered.argmin())
            least = least_uncovered[column]
            if least > 0:
                self._create_zero(least, is_uncovered_row, is_covered_column)
                least_uncovered -= least
            row = self.row_of[column]
            if row == UNASSIGNED:
                return column, reached_from

            # Move the line from the assigned zero's row to its column.
            is_covered_column[column] = True
            is_uncovered_row[row] = True
            least_uncovered[column] = np.inf
            reduced_row = self.cost[row] - self.row_price[row] - self.column_price
            is_less = (reduced_row < least_uncovered) & ~is_covered_column
            least_uncovered[is_less] = reduced_row[is_less]
            reached_from[is_less] = row

    def augment(self, column: int, reached_from: Ints) -> None:
        """Assign one more row, by reassigning each row on the path to this column."""
        while column != UNASSIGNED:
            row = reached_from[column]
            former_column = self.column_of[row]
            self.row_of[column] = row
            self.column_of[row] = column
            column = former_column

    def _create_zero(
        self, least: float, is_uncovered_row: Flags, is_covered_column: Flags
    ) -> None:
        """Subtract the least uncovered element from all uncovered elements."""
        is_covered_row = ~is_uncovered_row
        lines = is_covered_row.sum() + is_covered_column.sum()
        self._show(
            f"{lines} lines cover the zeros, fewer than {len(self.cost)}.",
            is_covered_row,
            is_covered_column.copy(),
        )
        self.row_price[is_uncovered_row] += least
        self.column_price[is_covered_column] -= least
        self._show(
            f"Subtract {format_number(least)} from the uncovered elements, "
            "and add it where lines cross."
        )

    def _show(self, action: str, *covered: Flags) -> None:
        if self.steps is not None:
            reduced = self.cost - self.row_price[:, None] - self.column_price
            self.steps.append(Step(action, reduced, *covered))


def solve_by_matrix(instance: Assignment, solver: Callable[[Floats], Ints]) -> Outcome:
    """Solve an instance by a solver for cost matrices.

    The solver gets a matrix with no more rows than columns. It must return each row's
    column in a cheapest assignment of all rows.
    """
    if instance.count > instance.most_pairs:
        return Outcome(complete=True)
    if instance.count == 0:
        return Outcome(Solution(instance, worker=[], post=[]), complete=True)

    rows, columns = sorted((len(instance.workers), len(instance.posts)))
    width = columns + rows - instance.count
    require_cells(rows * width)
    cost = -instance.pair_cost if instance.maximise else instance.pair_cost
    matrix = np.full((rows, width), np.inf)
    # Rows that stay unpaired take spare columns, which no real pair undercuts.
    matrix[:, columns:] = cost.min()
    if _rows_are_posts(instance):
        matrix[instance.pair_post, instance.pair_worker] = cost
    else:
        matrix[instance.pair_worker, instance.pair_post] = cost

    column_of = solver(matrix)

    # A real pair can tie with a spare column, so there may be more pairs than wanted.
    paired = np.flatnonzero(column_of < columns)
    cheapest_first = np.argsort(matrix[paired, column_of[paired]], kind="stable")
    kept = np.sort(paired[cheapest_first[: instance.count]])
    worker = column_of[kept] if _rows_are_posts(instance) else kept
    post = kept if _rows_are_posts(instance) else column_of[kept]
    by_worker = np.argsort(worker)
    solution = Solution(instance, worker=worker[by_worker], post=post[by_worker])
    return Outcome(solution, complete=True)


def require_cells(cells: int) -> None:
    """Refuse an instance whose dense matrix would take too much memory."""
    if cells > MOST_CELLS:
        raise UnsuitableError(
            f"its cost matrix would have {cells:,} cells; the most is {MOST_CELLS:,}"
        )


def _rows_are_posts(instance: Assignment) -> bool:
    return len(instance.workers) > len(instance.posts)


def _padded_to_square(matrix: Floats) -> Floats:
    rows, columns = matrix.shape
    require_cells(columns**2)
    return np.vstack([matrix, np.zeros((columns - rows, columns))])


def _details(instance: Assignment, steps: list[Step]) -> dict[str, object]:
    """Return the steps as JSON data, with the names of their rows and columns."""
    rows = instance.posts if _rows_are_posts(instance) else instance.workers
    columns = instance.workers if _rows_are_posts(instance) else instance.posts
    spares = ["(spare)"] * len(steps[0].matrix)
    return {
        "rows": [*rows, *spares[len(rows) :]],
        "columns": [*columns, *spares[len(columns) :]],
        "steps": [_step_as_json(step) for step in steps],
    }


def _step_as_json(step: Step) -> dict[str, object]:
    matrix = [
        [cell if cell < np.inf else None for cell in row]
        for row in step.matrix.tolist()
    ]
    return {
        "action": step.action,
        "matrix": matrix,
        "covered_rows": _indices(step.covered_rows),
        "covered_columns": _indices(step.covered_columns),
    }


def _indices(flags: Flags | None) -> list[int]:
    return [] if flags is None else np.flatnonzero(flags).tolist()
