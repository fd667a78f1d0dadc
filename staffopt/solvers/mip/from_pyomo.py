"""A Pyomo model's matrix. Pyomo's own HiGHS interfaces drop every row when one coefficient is out of range."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import (
    LinearStandardFormCompiler,
    StandardFormFormat,
)
from scipy import sparse

from staffopt.core.errors import InputError, format_number
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.matrix import Matrix

DUST = 1e-9  # relative: what a solver's values may be off by, once the user fixes them


def matrix_of(m: pyo.Model) -> Matrix:
    checkpoint()
    objectives = _objectives(m)
    maximise = objectives[0].sense == pyo.maximize
    variables = list(m.component_data_objects(pyo.Var))
    _require_intervals(variables)
    fixed = [var for var in variables if var.fixed]
    _require_within_domain(fixed)
    try:
        with _all_active(objectives), _without_settled_rows(m, has_fixed=bool(fixed)):
            form = LinearStandardFormCompiler().write(
                m, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
            )
    except InfeasibleConstraintException:
        return _impossible(maximise)
    except (ValueError, PyomoException) as error:
        raise InputError(
            f"the model is not a linear program: {' '.join(str(error).split())}"
        ) from None
    known, in_matrix = set(map(id, variables)), set(map(id, form.columns))
    if strangers := [var for var in form.columns if id(var) not in known]:
        raise InputError(f"the variable {strangers[0].name} belongs to another model")
    unused = {
        _label(var): _nearest_zero(var) for var in variables if id(var) not in in_matrix
    }
    if any(map(math.isnan, unused.values())):
        return _impossible(maximise)

    costs, offsets = (
        form.c.toarray().astype(float),
        np.array(form.c_offset, dtype=float),
    )
    first, *second = (
        [id(found) for found in form.objectives].index(id(objective))
        for objective in objectives
    )
    second_sign = -1 if objectives[-1].sense == pyo.maximize else 1
    kinds, right = (
        np.array([row.bound_type for row in form.rows]),
        np.array(form.rhs, dtype=float),
    )
    bounds = np.array([_bounds(var) for var in form.columns], dtype=float).reshape(
        -1, 2
    )
    return Matrix(
        cost=costs[first],
        offset=float(offsets[first]),
        maximise=maximise,
        coefficients=sparse.csr_array(form.A, dtype=float),
        row_low=np.where(kinds <= 0, right, -np.inf),
        row_high=np.where(kinds >= 0, right, np.inf),
        column_low=bounds[:, 0],
        column_high=bounds[:, 1],
        integer=np.array([var.is_integer() for var in form.columns], dtype=bool),
        rows=[_label(row.constraint) for row in form.rows],
        columns=[_label(var) for var in form.columns],
        secondary=second_sign * costs[second[0]] if second else None,
        secondary_offset=second_sign * float(offsets[second[0]]) if second else 0.0,
        fixed=unused,
    )


def load_values(m: pyo.Model, values: Values) -> None:
    for var in m.component_data_objects(pyo.Var):
        name, index = _label(var)
        var.set_value(values[name].get(index, 0.0), skip_validation=True)


def _objectives(m: pyo.Model) -> list[Any]:
    """The active objective, and then the inactive one that breaks its ties, if the model names one."""
    active = list(m.component_data_objects(pyo.Objective, active=True))
    if len(active) != 1:
        raise InputError(
            f"the model must have one active objective, and has {len(active)}"
        )
    name = getattr(m, "secondary", None)
    secondary = m.component(name) if isinstance(name, str) else None
    return (
        active if secondary is None or secondary is active[0] else [*active, secondary]
    )


@contextmanager
def _all_active(objectives: list[Any]) -> Iterator[None]:
    with ExitStack() as restore:
        for objective in objectives[1:]:
            objective.activate()
            restore.callback(objective.deactivate)
        yield


@contextmanager
def _without_settled_rows(m: pyo.Model, has_fixed: bool) -> Iterator[None]:
    """Pyomo tests a row of fixed variables exactly, and would call a rounding error an infeasibility."""
    with ExitStack() as restore:
        if has_fixed:
            for row in list(m.component_data_objects(pyo.Constraint, active=True)):
                if _holds_as_fixed(row):
                    row.deactivate()
                    restore.callback(row.activate)
        yield


def _holds_as_fixed(row: Any) -> bool:
    checkpoint()
    terms = generate_standard_repn(row.body)
    if not terms.is_constant():
        return False
    size = max(
        (abs(var.value) for var in identify_variables(row.body) if var.fixed), default=0
    )
    return _is_within(terms.constant, *_bounds(row), size)


def _require_intervals(variables: list[Any]) -> None:
    """A column is a range of real or of whole numbers. Pyomo would give the bounds of any other domain, and no more."""
    for var in {id(var.domain): var for var in variables}.values():
        low, _, step = var.domain.get_interval() or (None, None, None)
        if not (step == 0 or (step == 1 and (low or 0) % 1 == 0)):
            raise InputError(
                f"the domain of {var.name}, {var.domain}, is no range of real or whole numbers; "
                "write it with an integer variable and a linear row"
            )


def _require_within_domain(fixed: list[Any]) -> None:
    for var in fixed:
        if var.value is None:
            raise InputError(f"the variable {var.name} is fixed, but has no value")
        is_whole = not var.is_integer() or abs(var.value - round(var.value)) <= 1e-6
        if not (is_whole and _is_within(var.value, *_bounds(var), 1.0)):
            raise InputError(
                f"the variable {var.name} is fixed at {format_number(var.value)}, outside its bounds or domain"
            )


def _is_within(value: float, low: float, high: float, size: float) -> bool:
    slack = DUST * max(abs(value), size)
    return low - slack <= value <= high + slack


def _nearest_zero(var: Any) -> float:
    """A value for a variable without a column, or NaN if its bounds leave none."""
    if var.fixed:
        return round(var.value) if var.is_integer() else var.value
    low, high = _bounds(var)
    if var.is_integer():
        low, high = np.ceil(low), np.floor(high)
    return float(min(max(0, low), high)) if low <= high else math.nan


def _bounds(member: Any) -> tuple[float, float]:
    low, high = member.lb, member.ub
    return -math.inf if low is None else low, math.inf if high is None else high


def _label(member: Any) -> Label:
    """A block's own `x` is not the model's."""
    component = member.parent_component()
    is_nested = component.parent_block().parent_block() is not None
    return component.name if is_nested else component.local_name, member.index()


def _impossible(maximise: bool) -> Matrix:
    """The model 0 >= 1."""
    return Matrix(
        cost=np.zeros(0),
        offset=0.0,
        maximise=maximise,
        coefficients=sparse.csr_array((1, 0)),
        row_low=np.ones(1),
        row_high=np.ones(1),
        column_low=np.zeros(0),
        column_high=np.zeros(0),
        integer=np.zeros(0, dtype=bool),
        rows=[("impossible", None)],
        columns=[],
    )
