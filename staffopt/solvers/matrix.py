"""A Pyomo or PuLP model as the plain matrix that the drivers take."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from staffopt.core import clock
from staffopt.core.errors import InputError, UnsuitableError
from staffopt.instances.schema import Flags, Floats
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Label, Values


class Answer(NamedTuple):
    """A driver's findings. The bound of an infeasible model is infinite."""

    x: Floats | None
    bound: float | None
    nodes: int = 0


@dataclass(frozen=True)
class Matrix:
    cost: Floats
    offset: float
    maximise: bool
    coefficients: sparse.csr_array
    row_low: Floats
    row_high: Floats
    column_low: Floats
    column_high: Floats
    integer: Flags
    rows: list[Label]
    columns: list[Label]
    secondary: Floats | None = None  # minimised among the optima of `cost`
    fixed: dict[Label, float] = field(default_factory=dict)

    @property
    def sign(self) -> int:
        """Multiplying by this turns the objective into one to minimise."""
        return -1 if self.maximise else 1

    @property
    def families(self) -> list[str]:
        return list(dict.fromkeys(family for family, _ in self.rows))

    def values(self, x: Floats) -> Values:
        """The non-zero variables by name."""
        values: Values = defaultdict(dict)
        for column in np.flatnonzero(x):
            name, index = self.columns[column]
            values[name][index] = float(x[column])
        for (name, index), value in self.fixed.items():
            if value:
                values[name][index] = value
        return values

    def vector(self, values: Values) -> Floats:
        """A value for every column; what `values` leaves out is as near zero as its bounds allow."""
        default = np.clip(0, self.column_low, self.column_high).tolist()
        return np.array(
            [values.get(name, {}).get(index, zero) for (name, index), zero in zip(self.columns, default, strict=True)]
        )

    def admits(self, x: Floats, slack: float = 1e-7) -> bool:
        activity = self.coefficients @ x
        rows = (activity >= self.row_low - slack) & (activity <= self.row_high + slack)
        return bool(rows.all() and ((x >= self.column_low - slack) & (x <= self.column_high + slack)).all())

    def only(self, families: set[str]) -> "Matrix":
        keep = [row for row, (family, _) in enumerate(self.rows) if family in families]
        return replace(
            self,
            coefficients=self.coefficients[keep],
            row_low=self.row_low[keep],
            row_high=self.row_high[keep],
            rows=[self.rows[row] for row in keep],
        )

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer), secondary=None)

    def second_level(self, x: Floats) -> "Matrix":
        """Minimise the secondary objective while the first stays as good as at x."""
        assert self.secondary is not None
        return replace(
            self,
            cost=self.secondary,
            offset=0.0,
            maximise=False,
            secondary=None,
            coefficients=sparse.vstack([self.coefficients, sparse.csr_array([self.sign * self.cost])], "csr"),
            row_low=np.append(self.row_low, -np.inf),
            row_high=np.append(self.row_high, self.sign * self.cost @ x),
            rows=[*self.rows, ("first_level", None)],
        )

    def validate(self) -> None:
        """HiGHS calls a NaN cost optimal and a huge coefficient infeasible, so neither may reach it."""
        limits = np.concatenate([self.row_low, self.row_high, self.column_low, self.column_high])
        for what, numbers, most in (
            ("cost", self.cost, 1e18),
            ("coefficient", self.coefficients.data, 1e9),
            ("bound", limits[~np.isinf(limits)], 1e15),
        ):
            if len(wild := numbers[~(np.abs(numbers) <= most)]):
                raise UnsuitableError(f"the model has a {what} of {wild[0]:g}; it must be finite and within {most:g}")


def compile_model(model: Any) -> Matrix:
    library = type(model).__module__.partition(".")[0]
    if library not in ("pulp", "pyomo"):
        raise InputError(f"expected a Pyomo or PuLP model from build_model, found {type(model).__name__}")
    matrix = _from_pulp(model) if library == "pulp" else _from_pyomo(model)
    matrix.validate()
    return matrix


def load_values(model: Any, values: Values) -> None:
    """Put a solution into the live model's variables, as its own solver interface would."""
    if hasattr(model, "component_data_objects"):
        import pyomo.environ as pyo

        for var in model.component_data_objects(pyo.Var):
            name, index = _pyomo_label(var)
            var.set_value(values[name].get(index, 0.0), skip_validation=True)
    else:
        for var in model.variables():
            name, index = _pulp_label(var.name)
            var.varValue = values[name].get(index, 0.0)


def _from_pyomo(m: Any) -> Matrix:
    """Pyomo's own HiGHS interfaces drop every row in silence when one coefficient is out of range."""
    with clock.paused():
        import pyomo.environ as pyo
        from pyomo.common.errors import InfeasibleConstraintException
        from pyomo.repn import generate_standard_repn
        from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

    checkpoint()
    try:
        form = LinearStandardFormCompiler().write(m, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None)
    except InfeasibleConstraintException:
        return _impossible()
    except ValueError as error:
        raise InputError(f"the model is not linear: {error}") from None
    if len(form.objectives) != 1:
        raise InputError("the model must have one active objective")
    kinds = np.array([row.bound_type for row in form.rows])
    right = np.array(form.rhs, dtype=float)
    bounds = np.array([var.bounds for var in form.columns], dtype=float).reshape(-1, 2)
    secondary = None
    if hasattr(m, "secondary"):
        terms = generate_standard_repn(m.component(m.secondary).expr)
        by_variable = dict(zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True))
        secondary = np.array([by_variable.get(id(var), 0.0) for var in form.columns], dtype=float)
    return Matrix(
        cost=form.c.toarray().astype(float).reshape(-1),
        offset=float(form.c_offset[0]),
        maximise=form.objectives[0].sense == pyo.maximize,
        coefficients=sparse.csr_array(form.A, dtype=float),
        row_low=np.where(kinds <= 0, right, -np.inf),
        row_high=np.where(kinds >= 0, right, np.inf),
        column_low=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        column_high=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([var.is_integer() for var in form.columns], dtype=bool),
        rows=[_pyomo_label(row.constraint) for row in form.rows],
        columns=[_pyomo_label(var) for var in form.columns],
        secondary=secondary,
        fixed={_pyomo_label(var): var.value for var in m.component_data_objects(pyo.Var) if var.fixed},
    )


def _pyomo_label(member: Any) -> Label:
    return member.parent_component().local_name, member.index()


def _from_pulp(problem: Any) -> Matrix:
    """PuLP's own HiGHS interface says 'Optimal' after a time limit, and loses the bound's constant."""
    variables = problem.variables()
    position = {var.name: column for column, var in enumerate(variables)}
    constraints = problem.constraints()
    starts, indices, data = [0], [], []
    for constraint in constraints:
        checkpoint()
        for var, coefficient in constraint.items():
            indices.append(position[var.name])
            data.append(coefficient)
        starts.append(len(data))

    def costs(expression: Any) -> Floats:
        by_name = {var.name: coefficient for var, coefficient in expression.items()}
        return np.array([by_name.get(name, 0.0) for name in position], dtype=float)

    def limits(values: Any, missing: float) -> Floats:
        return np.array([missing if value is None else value for value in values], dtype=float)

    return Matrix(
        cost=costs(problem.objective),
        offset=float(problem.objective.constant),
        maximise=problem.sense == -1,
        coefficients=sparse.csr_array((data, indices, starts), (len(constraints), len(variables)), dtype=float),
        row_low=limits((row.getLb() for row in constraints), -math.inf),
        row_high=limits((row.getUb() for row in constraints), math.inf),
        column_low=limits((var.lowBound for var in variables), -math.inf),
        column_high=limits((var.upBound for var in variables), math.inf),
        integer=np.array([var.cat == "Integer" for var in variables], dtype=bool),
        rows=[_pulp_label(row.name or "added") for row in constraints],
        columns=[_pulp_label(var.name) for var in variables],
        secondary=costs(problem.secondary) if hasattr(problem, "secondary") else None,
    )


def _pulp_label(name: str) -> Label:
    stem = re.sub(r"(_\d+)+$", "", name)
    index = tuple(int(part) for part in name[len(stem) :].split("_")[1:])
    return stem, index[0] if len(index) == 1 else index or None


def _impossible() -> Matrix:
    """The model 0 >= 1."""
    none, one = np.zeros(0), np.ones(1)
    rows: list[Label] = [("fixed_variables", None)]
    return Matrix(none, 0, False, sparse.csr_array((1, 0)), one, one, none, none, none > 0, rows, [])
