"""The driver of HiGHS. Every use of that solver goes through this module."""

import math
import tempfile
from pathlib import Path
from typing import Any, TypeAlias

import highspy
import numpy as np
from highspy import Highs, HighsStatus
from scipy import sparse

from staffopt.core.errors import UnboundedError, UnsuitableError
from staffopt.core.run import Run
from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.scaling import Scaling

Status: TypeAlias = highspy.HighsModelStatus
Option = bool | int | float | str

# Values of the option `simplex_strategy`
DUAL = 1
PRIMAL = 4

_STOPPED_EARLY = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
_SEED_LIMIT = 2**31


def checked(status: HighsStatus, action: str) -> None:
    """Raise an error unless a call succeeded.

    HiGHS reports a refused value or a dropped coefficient only in its return code.
    """
    if status != HighsStatus.kOk:
        raise UnsuitableError(
            f"HiGHS refused to {action}: its numbers are out of range"
        )


def new_solver(**options: Option) -> Highs:
    """Return an empty solver that prints nothing and uses one thread."""
    solver = highspy.Highs()
    set_options(solver, output_flag=False, threads=1, **options)
    return solver


def loaded(matrix: Matrix, **options: Option) -> Highs:
    """Return a solver that holds the matrix, and minimises its cost."""
    solver = new_solver(**options)
    _pass_model(solver, _highs_model(matrix))
    return solver


def set_options(solver: Highs, /, **options: Option) -> None:
    """Set options by their names in HiGHS, and raise an error if one is refused."""
    for name, value in options.items():
        if solver.setOptionValue(name, value) != HighsStatus.kOk:
            raise ValueError(f"HiGHS refused the option {name}={value!r}")


def add_empty_rows(solver: Highs, low: Floats, high: Floats) -> HighsStatus:
    """Add rows that have limits but no terms yet."""
    empty = np.zeros(0, np.int32)
    return solver.addRows(len(low), low, high, 0, empty, empty, empty)


def add_columns(
    solver: Highs, costs: Floats, columns: sparse.csc_array, most: float = np.inf
) -> HighsStatus:
    """Add continuous variables that range from 0 to `most`."""
    count = len(costs)
    low = np.zeros(count)
    high = low + most
    starts = columns.indptr[:-1]
    return solver.addCols(
        count, costs, low, high, columns.nnz, starts, columns.indices, columns.data
    )


def solve(
    scaling: Scaling, run: Run, start: Floats | None = None, **options: Option
) -> Answer:
    """Solve to a zero gap, or until the run ends. `start` must be feasible."""
    is_mip = bool(scaling.scaled.integer.any())
    solver = loaded(
        scaling.scaled,
        mip_rel_gap=0.0,
        mip_abs_gap=0.0,
        random_seed=run.seed % _SEED_LIMIT,
        **options,
    )
    if start is not None and is_mip:
        solution = highspy.HighsSolution()
        solution.col_value = start / scaling.units
        checked(solver.setSolution(solution), "take the start")
    stop_with(solver, run)
    if is_mip:
        _record_progress(solver, run, scaling)

    status = run_solver(solver, run)
    if status == Status.kUnboundedOrInfeasible:  # Presolve cannot tell which.
        set_options(solver, presolve="off")
        status = run_solver(solver, run)
    return _read_answer(solver, status, scaling, is_mip)


def _read_answer(
    solver: Highs, status: Status, scaling: Scaling, is_mip: bool
) -> Answer:
    """Return what a finished solver found, in the units of the unscaled model."""
    info = solver.getInfo()
    nodes = max(0, info.mip_node_count)
    if status == Status.kInfeasible:
        return Answer(None, scaling.bound(math.inf), nodes)
    is_optimal = status == Status.kOptimal
    if not is_optimal and status not in _STOPPED_EARLY:
        cause = solver.modelStatusToString(status).lower()
        message = f"HiGHS could not solve the model: {cause}"
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            raise UnboundedError(message)
        raise UnsuitableError(message)

    x = None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        x = np.array(solver.getSolution().col_value) * scaling.units

    # For a pure LP, `mip_dual_bound` is a meaningless zero, and the objective is a
    # bound only at the optimum.
    scaled_bound = info.mip_dual_bound if is_mip else info.objective_function_value
    bound = None
    if math.isfinite(scaled_bound) and (is_mip or is_optimal):
        bound = scaling.bound(scaled_bound)
    return Answer(x, bound, nodes, is_optimal)


def relaxation_bound(matrix: Matrix, run: Run) -> float | None:
    """Return the LP bound by the interior-point method, where simplex is too slow.

    The bound is computed from the dual values by weak duality, so it holds however
    inexact they are.
    """
    scaling = Scaling.of(matrix)
    scaled = scaling.scaled
    solver = loaded(scaled.relaxed(), solver="ipm", run_crossover="off")
    stop_with(solver, run)
    run_solver(solver, run)
    duals = np.array(solver.getSolution().row_dual)
    if len(duals) != len(scaled.rows) or not np.isfinite(duals).all():
        return None

    rhs = np.where(duals > 0, scaled.row_low, scaled.row_high)
    duals[np.isinf(rhs)] = 0  # These have the wrong sign for their rows.
    reduced_costs = scaled.cost - scaled.coefficients.T @ duals
    cheaper_bounds = np.where(reduced_costs > 0, scaled.column_low, scaled.column_high)
    bound = _sparse_dot(duals, rhs) + _sparse_dot(reduced_costs, cheaper_bounds)
    if not math.isfinite(bound):
        return None
    return scaling.bound(bound)


def _sparse_dot(multipliers: Floats, limits: Floats) -> float:
    """Return a dot product in which zero times an infinite limit is zero."""
    is_nonzero = multipliers != 0
    return multipliers[is_nonzero] @ limits[is_nonzero]


def model_text(
    matrix: Matrix, suffix: str, rows: list[str], columns: list[str]
) -> bytes:
    """Return a model as the text of an .lp or .mps file, with the given names.

    PuLP's own MPS writer loses the objective's direction and its constant.
    """
    model = _highs_model(matrix)
    model.offset_ = matrix.offset
    if matrix.maximise:
        model.sense_ = highspy.ObjSense.kMaximize
    else:
        model.sense_ = highspy.ObjSense.kMinimize
    model.row_names_ = rows
    model.col_names_ = columns
    solver = new_solver()
    _pass_model(solver, model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        if solver.writeModel(str(path)) == HighsStatus.kError:
            raise UnsuitableError("HiGHS could not write the model")
        return path.read_bytes()


def _highs_model(matrix: Matrix) -> highspy.HighsLp:
    """Convert a matrix, apart from its objective's direction and constant."""
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.coefficients.shape
    model.col_cost_ = matrix.cost
    model.col_lower_ = matrix.column_low
    model.col_upper_ = matrix.column_high
    model.row_lower_ = matrix.row_low
    model.row_upper_ = matrix.row_high
    by_column = matrix.coefficients.tocsc()
    model.a_matrix_.start_ = by_column.indptr
    model.a_matrix_.index_ = by_column.indices
    model.a_matrix_.value_ = by_column.data
    if matrix.integer.any():
        variable_type = {
            True: highspy.HighsVarType.kInteger,
            False: highspy.HighsVarType.kContinuous,
        }
        model.integrality_ = [variable_type[flag] for flag in matrix.integer.tolist()]
    return model


def _pass_model(solver: Highs, model: highspy.HighsLp) -> None:
    checked(solver.passModel(model), "take the model")
    if solver.getNumRow() != model.num_row_:
        raise UnsuitableError("HiGHS dropped rows of the model")


def run_solver(solver: Highs, run: Run) -> Status:
    """Run a solver for at most the run's remaining time, and return its status."""
    run.checkpoint()
    set_options(solver, time_limit=solver.getRunTime() + run.remaining)
    # A thread count sticks until the scheduler is reset. The count of a user's own
    # solver would make our run fail, and ours their next one.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        solver.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    return solver.getModelStatus()


def stop_with(solver: Highs, run: Run) -> None:
    """Make a solver stop when the run expires, which includes Ctrl-C.

    While HiGHS runs, Python can handle Ctrl-C only inside a callback.
    """

    def stop_if_expired(event: Any) -> None:
        if run.expired:
            event.interrupt()

    is_mip = len(solver.getLp().integrality_) > 0
    if is_mip:  # A callback at each simplex iteration would slow a MIP down.
        solver.cbMipInterrupt.subscribe(stop_if_expired)
    else:
        solver.cbSimplexInterrupt.subscribe(stop_if_expired)
    solver.cbIpmInterrupt.subscribe(stop_if_expired)


def _record_progress(solver: Highs, run: Run, scaling: Scaling) -> None:
    """Make a MIP solver add its incumbents and bounds to the run's trace."""

    def record(event: Any) -> None:
        state = event.data_out
        objective = scaling.objective(state.mip_primal_bound)
        run.record(objective, scaling.bound(state.mip_dual_bound))

    solver.cbMipInterrupt.subscribe(record)
