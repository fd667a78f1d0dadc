"""Convert a Pyomo model to a matrix.

Pyomo's own HiGHS interfaces drop every row when one coefficient is out of range.
"""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.var import VarData
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import (
    LinearStandardFormCompiler,
    LinearStandardFormInfo,
    StandardFormFormat,
)
from scipy import sparse

from staffopt.core.errors import InputError, format_number, listed
from staffopt.instances.schema import Floats
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.matrix import Matrix

# A user may fix variables at a solver's values, which are off by up to these amounts.
_FEASIBILITY_TOLERANCE = 1e-9  # relative
_INTEGRALITY_TOLERANCE = 1e-6


def matrix_of(model: pyo.Model) -> Matrix:
    """Return the matrix of a model, which must be a mixed-integer linear program."""
    checkpoint()
    if not model.is_constructed():
        raise InputError("the model is abstract; return its create_instance()")
    objectives = _objectives(model)
    variables = list(model.component_data_objects(pyo.Var))
    _require_interval_domains(variables)
    fixed = [var for var in variables if var.fixed]
    _require_fixed_within_domain(fixed)

    constant_rows = _constant_rows(model) if fixed else []
    try:
        form = _standard_form(model, objectives, constant_rows)
    except InfeasibleConstraintException:
        constant_rows = _constant_rows(model)
        form = _standard_form(model, objectives, constant_rows)
    _require_own_variables(form, variables)

    in_matrix = set(map(id, form.columns))
    without_column = [var for var in variables if id(var) not in in_matrix]
    constants = {_label(var): _value_nearest_zero(var) for var in without_column}
    ranges = {_label(var): _range(var) for var in without_column}
    impossible = [_label(row) for row in constant_rows if not _is_satisfied(row)]
    for (family, index), value in constants.items():
        if math.isnan(value):
            impossible.append((f"bounds_of_{family}", index))
            constants[family, index] = 0.0
    matrix = _with_impossible_rows(_assemble(form, objectives, constants), impossible)
    return replace(matrix, ranges_without_column=ranges)


def load_values(model: pyo.Model, values: Values) -> None:
    """Set each variable of a model to its value in a solution."""
    for var in model.component_data_objects(pyo.Var):
        family, index = _label(var)
        var.set_value(values[family].get(index, 0.0), skip_validation=True)


def _standard_form(
    model: pyo.Model, objectives: list[ObjectiveData], left_out: list[ConstraintData]
) -> LinearStandardFormInfo:
    """Run Pyomo's compiler, and leave the model as it was."""
    try:
        with _all_active(objectives), _deactivated(left_out):
            return LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
            )
    except InfeasibleConstraintException:
        raise  # This PyomoException is a verdict, and no fault of the model's form.
    except (ValueError, PyomoException) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"the model is not a linear program: {cause}") from None


def _assemble(
    form: LinearStandardFormInfo,
    objectives: list[ObjectiveData],
    constants: dict[Label, float],
) -> Matrix:
    cost, offset = _costs_and_offset(form, objectives[0])
    secondary = None
    secondary_offset = 0.0
    if len(objectives) > 1:
        secondary, secondary_offset = _costs_and_offset(form, objectives[1])
        if objectives[1].sense == pyo.maximize:  # A matrix always minimises it.
            secondary = -secondary
            secondary_offset = -secondary_offset

    # A bound type is -1 for "at least", 0 for "equal to" and 1 for "at most".
    bound_types = np.array([row.bound_type for row in form.rows])
    rhs = np.array(form.rhs, dtype=float)
    bounds = np.array([_bounds(var) for var in form.columns], dtype=float)
    column_low, column_high = bounds.reshape(-1, 2).T
    return Matrix(
        cost=cost,
        offset=offset,
        maximise=objectives[0].sense == pyo.maximize,
        coefficients=sparse.csr_array(form.A, dtype=float),
        row_low=np.where(bound_types <= 0, rhs, -np.inf),
        row_high=np.where(bound_types >= 0, rhs, np.inf),
        column_low=column_low,
        column_high=column_high,
        integer=np.array([var.is_integer() for var in form.columns], dtype=bool),
        rows=[_label(row.constraint) for row in form.rows],
        columns=[_label(var) for var in form.columns],
        secondary=secondary,
        secondary_offset=secondary_offset,
        fixed=constants,
    )


def _costs_and_offset(
    form: LinearStandardFormInfo, objective: ObjectiveData
) -> tuple[Floats, float]:
    position = [id(each) for each in form.objectives].index(id(objective))
    costs = form.c.toarray().astype(float)
    return costs[position], float(form.c_offset[position])


def _objectives(model: pyo.Model) -> list[ObjectiveData]:
    """Return the active objective, and any inactive one that breaks its ties.

    The model's attribute `secondary` holds the name of that second objective.
    """
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if len(active) != 1:
        names = f": {listed(each.name for each in active)}" if active else ""
        raise InputError(
            f"the model must have one active objective, and has {len(active)}{names}"
        )
    name = getattr(model, "secondary", None)
    secondary = model.component(name) if isinstance(name, str) else None
    if secondary is None or secondary is active[0]:
        return active
    return [*active, secondary]


@contextmanager
def _all_active(objectives: list[ObjectiveData]) -> Iterator[None]:
    """Activate the second objective for a while, so that it is compiled too."""
    with ExitStack() as restore:
        for objective in objectives[1:]:
            objective.activate()
            restore.callback(objective.deactivate)
        yield


@contextmanager
def _deactivated(rows: list[ConstraintData]) -> Iterator[None]:
    with ExitStack() as restore:
        for row in rows:
            row.deactivate()
            restore.callback(row.activate)
        yield


def _constant_rows(model: pyo.Model) -> list[ConstraintData]:
    """Return the rows without a free variable, which we judge in place of Pyomo.

    Pyomo would call a rounding error an infeasibility, and then compile nothing.
    """
    constant = []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        checkpoint()
        if generate_standard_repn(row.body).is_constant():
            constant.append(row)
    return constant


def _is_satisfied(row: ConstraintData) -> bool:
    """Tell whether a constant row holds, up to rounding."""
    value = generate_standard_repn(row.body).constant
    sizes = [abs(var.value) for var in identify_variables(row.body) if var.fixed]
    return _is_within_bounds(value, row, max(sizes, default=0))


def _require_interval_domains(variables: list[VarData]) -> None:
    """Refuse a domain that is not a range of real numbers or of integers.

    Pyomo would pass on only the bounds of any other domain.
    """
    one_per_domain = {id(var.domain): var for var in variables}
    for var in one_per_domain.values():
        low, _, step = var.domain.get_interval() or (None, None, None)
        is_real_range = step == 0
        is_integer_range = step == 1 and (low or 0) % 1 == 0
        if not (is_real_range or is_integer_range):
            raise InputError(
                f"the domain of {var.name}, {var.domain}, "
                "is no range of real or whole numbers; "
                "write it with an integer variable and a linear row"
            )


def _require_fixed_within_domain(fixed: list[VarData]) -> None:
    for var in fixed:
        if var.value is None:
            raise InputError(f"the variable {var.name} is fixed, but has no value")
        is_fractional = (
            var.is_integer()
            and abs(var.value - round(var.value)) > _INTEGRALITY_TOLERANCE
        )
        if is_fractional or not _is_within_bounds(var.value, var, 1.0):
            raise InputError(
                f"the variable {var.name} is fixed at {format_number(var.value)}, "
                "outside its bounds or domain"
            )


def _require_own_variables(
    form: LinearStandardFormInfo, variables: list[VarData]
) -> None:
    own = set(map(id, variables))
    for var in form.columns:
        if id(var) not in own:
            raise InputError(f"the variable {var.name} belongs to another model")


def _is_within_bounds(
    value: float, member: VarData | ConstraintData, size: float
) -> bool:
    """Test a value against bounds, with a tolerance relative to it or to `size`."""
    low, high = _bounds(member)
    tolerance = _FEASIBILITY_TOLERANCE * max(abs(value), size)
    return low - tolerance <= value <= high + tolerance


def _value_nearest_zero(var: VarData) -> float:
    """Return a value for a variable without a column, or NaN if it can have none."""
    if var.fixed:
        return round(var.value) if var.is_integer() else var.value
    low, high = _bounds(var)
    if var.is_integer():
        low = np.ceil(low)
        high = np.floor(high)
    if low <= high:
        return float(min(max(0, low), high))
    return math.nan


def _range(var: VarData) -> tuple[float, float]:
    """Return the least and the greatest value that a variable may take."""
    return (var.value, var.value) if var.fixed else _bounds(var)


def _bounds(member: VarData | ConstraintData) -> tuple[float, float]:
    try:
        low = member.lb
        high = member.ub
    except ValueError as error:  # Pyomo names the member whose bound is NaN.
        raise InputError(str(error)) from None
    if low is None:
        low = -math.inf
    if high is None:
        high = math.inf
    return low, high


def _label(member: VarData | ConstraintData) -> Label:
    """Return the family and the index of a variable or a constraint."""
    component = member.parent_component()
    # The full name keeps the `x` of a nested block apart from the model's own `x`.
    is_nested = component.parent_block().parent_block() is not None
    family = component.name if is_nested else component.local_name
    return family, member.index()


def _with_impossible_rows(matrix: Matrix, labels: list[Label]) -> Matrix:
    """Add the row 0 = 1 under each label, so that a conflict can name it."""
    if not labels:
        return matrix
    empty = sparse.csr_array((len(labels), len(matrix.columns)))
    return replace(
        matrix,
        coefficients=sparse.vstack([matrix.coefficients, empty], "csr"),
        row_low=np.append(matrix.row_low, np.ones(len(labels))),
        row_high=np.append(matrix.row_high, np.ones(len(labels))),
        rows=[*matrix.rows, *labels],
    )
