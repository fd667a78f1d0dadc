"""A program's matrix, and the way between the matrix and the program's solutions.

Each variable and row is labelled with its whole name, and has no index.
"""

import numpy as np
from scipy import sparse

from staffopt.catalog.mip.instance import Program
from staffopt.checkers.verdict import Verdict
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values
from staffopt.solvers.mip.completion import complete
from staffopt.solvers.mip.matrix import Matrix

# Other solvers' continuous values are off by up to this much, or this share of a value.
SOLVER_TOLERANCE = 1e-6
CORRECTED = (
    "the values hold only within a solver's tolerance, but a solution beside them "
    "holds exactly; the objective is the worse of the two"
)


def matrix_of(program: Program) -> Matrix:
    """Return the matrix of a program's tables, without any row that has no limit."""
    variables = program.variables
    entries = program.coefficients
    row_names = program.rows["name"]
    positions = (
        entries.indices("row", row_names),
        entries.indices("variable", variables["name"]),
    )
    shape = (len(row_names), len(variables))
    coefficients = sparse.csr_array((entries["value"], positions), shape)
    coefficients.eliminate_zeros()

    row_low = program.rows.filled("lower", -np.inf)
    row_high = program.rows.filled("upper", np.inf)
    rows = np.flatnonzero(np.isfinite(row_low) | np.isfinite(row_high))
    return Matrix(
        cost=np.array(variables["cost"]),
        offset=float(program["constant"] or 0),
        maximise=program.maximise,
        coefficients=coefficients[rows],
        row_low=row_low[rows],
        row_high=row_high[rows],
        column_low=variables.filled("lower", -np.inf),
        column_high=variables.filled("upper", np.inf),
        integer=np.array(variables["integer"], dtype=bool),
        rows=[(row_names[row], None) for row in rows],
        columns=[(name, None) for name in variables["name"]],
    )


def formulation(program: Program) -> Matrix:
    """Return the model to solve, which needs no modelling library."""
    return program.built().matrix


def check(program: Program, solution: Solution) -> Verdict:
    """Test a solution against the bounds, the integrality and the rows."""
    matrix = program.built().matrix
    x = _vector(program, solution)
    given = dict(enumerate(x.tolist()))
    completion = complete(matrix, given, tolerance=SOLVER_TOLERANCE)
    remarks = []
    if completion.x is not None and not matrix.is_feasible(x):
        remarks.append(CORRECTED)
    return Verdict(completion.objective, completion.violations, remarks=remarks)


def decode(program: Program, values: Values) -> Solution:
    """Return the nonzero variables. A live Pyomo model has their names as indices."""
    by_name = {}
    for family, entries in values.items():
        for index, value in entries.items():
            by_name[family if index is None else index] = value
    x = np.array([by_name.get(name, 0.0) for name in program.variables["name"]])
    nonzero = np.flatnonzero(x)
    return Solution(program, variable=nonzero, value=x[nonzero])


def encode(program: Program, solution: Solution) -> Values:
    """Return a solution as the values of the matrix's variables."""
    return program.built().matrix.values(_vector(program, solution))


def _vector(program: Program, solution: Solution) -> Floats:
    """Return a value for each variable, which is 0 if the solution has none."""
    x = np.zeros(len(program.variables))
    x[solution.column("variable")] = solution.column("value")
    return x
