"""The one HiGHS driver."""

import math
import tempfile
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run
from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.scaling import Scaling

Status = highspy.HighsModelStatus
PRIMAL, DUAL = 4, 1  # simplex strategies
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)


class UnboundedError(UnsuitableError):
    """The objective has no limit, if the model has a solution at all."""


def checked(status: Any, action: str) -> None:
    """HiGHS reports a refused option or a dropped coefficient only in its return code."""
    if status != highspy.HighsStatus.kOk:
        raise UnsuitableError(
            f"HiGHS refused to {action}: its numbers are out of range"
        )


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()
    set_options(solver, output_flag=False, threads=1, **options)
    return solver


def loaded(matrix: Matrix, **options: Any) -> Any:
    """A solver that holds the matrix, to be minimised."""
    solver = new_solver(**options)
    _pass_model(solver, _linear_program(matrix))
    return solver


def set_options(solver: Any, /, **options: Any) -> None:
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused the option {name}={value!r}")


def add_empty_rows(solver: Any, low: Floats, high: Floats) -> Any:
    empty = np.zeros(0, np.int32)
    return solver.addRows(len(low), low, high, 0, empty, empty, empty)


def add_columns(
    solver: Any, costs: Floats, columns: sparse.csc_array, most: float = np.inf
) -> Any:
    zeros, entries = (
        np.zeros(len(costs)),
        (columns.nnz, columns.indptr[:-1], columns.indices, columns.data),
    )
    return solver.addCols(len(costs), costs, zeros, zeros + most, *entries)


def solve(
    scaling: Scaling, run: Run, start: Floats | None = None, **options: Any
) -> Answer:
    """Solve to a zero gap, or until the run ends. `start` must satisfy the matrix."""
    is_mip = bool(scaling.scaled.integer.any())
    solver = loaded(
        scaling.scaled,
        mip_rel_gap=0.0,
        mip_abs_gap=0.0,
        random_seed=run.seed % 2**31,
        **options,
    )
    if start is not None and is_mip:
        solution = highspy.HighsSolution()
        solution.col_value = start / scaling.units
        checked(solver.setSolution(solution), "take the start")
    _watch(solver, run, scaling, is_mip)

    status = run_solver(solver, run)
    if status == Status.kUnboundedOrInfeasible:  # presolve cannot tell which
        set_options(solver, presolve="off")
        status = run_solver(solver, run)
    info = solver.getInfo()
    nodes = max(0, info.mip_node_count)
    if status == Status.kInfeasible:
        return Answer(None, scaling.bound(math.inf), nodes)
    if status != Status.kOptimal and status not in _STOPPED:
        error = (
            UnboundedError
            if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible)
            else UnsuitableError
        )
        raise error(
            f"HiGHS could not solve the model: {solver.modelStatusToString(status).lower()}"
        )

    has_solution = (
        info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    )
    x = (
        np.array(solver.getSolution().col_value) * scaling.units
        if has_solution
        else None
    )
    # For a pure LP, mip_dual_bound is a meaningless zero.
    bound = info.mip_dual_bound if is_mip else info.objective_function_value
    is_valid = math.isfinite(bound) and (is_mip or status == Status.kOptimal)
    return Answer(
        x, scaling.bound(bound) if is_valid else None, nodes, status == Status.kOptimal
    )


def relaxation_bound(matrix: Matrix, run: Run) -> float | None:
    """The LP bound by the interior-point method, for models whose root is too slow for simplex.

    The bound is recomputed from the dual values, so it holds however inexact they are.
    """
    scaling = Scaling.of(matrix)
    matrix = scaling.scaled
    solver = loaded(matrix.relaxed(), solver="ipm", run_crossover="off")
    _watch(solver, run, scaling, is_mip=False)
    run_solver(solver, run)
    duals = np.array(solver.getSolution().row_dual)
    if len(duals) != len(matrix.rows) or not np.isfinite(duals).all():
        return None
    side = np.where(duals > 0, matrix.row_low, matrix.row_high)
    duals[np.isinf(side)] = 0
    reduced = matrix.cost - matrix.coefficients.T @ duals
    best = np.where(reduced > 0, matrix.column_low, matrix.column_high)
    bound = (
        duals[duals != 0] @ side[duals != 0]
        + reduced[reduced != 0] @ best[reduced != 0]
    )
    return scaling.bound(bound) if math.isfinite(bound) else None


def model_text(
    matrix: Matrix, suffix: str, rows: list[str], columns: list[str]
) -> bytes:
    """The model as an .lp or .mps file. PuLP's own MPS writer loses the sense and the constant."""
    program = _linear_program(matrix)
    program.offset_ = matrix.offset
    program.sense_ = (
        highspy.ObjSense.kMaximize if matrix.maximise else highspy.ObjSense.kMinimize
    )
    program.row_names_, program.col_names_ = rows, columns
    solver = new_solver()
    _pass_model(solver, program)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise UnsuitableError("HiGHS could not write the model")
        return path.read_bytes()


def _linear_program(matrix: Matrix) -> Any:
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.coefficients.shape
    program.col_cost_ = matrix.cost
    program.col_lower_, program.col_upper_ = matrix.column_low, matrix.column_high
    program.row_lower_, program.row_upper_ = matrix.row_low, matrix.row_high
    by_column = matrix.coefficients.tocsc()
    program.a_matrix_.start_ = by_column.indptr
    program.a_matrix_.index_ = by_column.indices
    program.a_matrix_.value_ = by_column.data
    if matrix.integer.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        program.integrality_ = [kinds[flag] for flag in matrix.integer.tolist()]
    return program


def _pass_model(solver: Any, program: Any) -> None:
    checked(solver.passModel(program), "take the model")
    if solver.getNumRow() != program.num_row_:
        raise UnsuitableError("HiGHS dropped rows of the model")


def run_solver(solver: Any, run: Run) -> Any:
    run.checkpoint()
    set_options(solver, time_limit=solver.getRunTime() + run.remaining)
    # A thread count sticks until the scheduler is reset: the user's would fail our run, and ours their next.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        solver.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    return solver.getModelStatus()


def stop_with(solver: Any, run: Run) -> None:
    """Python handles Ctrl-C only inside a callback. One for each simplex step would slow a MIP, which has its own."""

    def stop_if_due(event: Any) -> None:
        if run.expired:
            event.interrupt()

    is_mip = len(solver.getLp().integrality_) > 0
    (solver.cbMipInterrupt if is_mip else solver.cbSimplexInterrupt).subscribe(
        stop_if_due
    )
    solver.cbIpmInterrupt.subscribe(stop_if_due)


def _watch(solver: Any, run: Run, scaling: Scaling, is_mip: bool) -> None:
    def trace(event: Any) -> None:
        found = event.data_out
        run.record(
            scaling.objective(found.mip_primal_bound),
            scaling.bound(found.mip_dual_bound),
        )

    stop_with(solver, run)
    if is_mip:
        solver.cbMipInterrupt.subscribe(trace)
