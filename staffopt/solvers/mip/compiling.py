"""Compile a Pyomo or PuLP model to a matrix.

Anything that a matrix cannot hold is refused by name, and never dropped.
"""

from dataclasses import replace
from types import ModuleType

from staffopt.core import clock
from staffopt.core.errors import InputError
from staffopt.models.variables import RowTolerance, Values
from staffopt.solvers.mip.matrix import Matrix

_USERS_MARK = "_staffopt_is_users_model"
_MODEL_CLASSES = (("pulp", "LpProblem"), ("pyomo", "Model"))


def compile_model(model: object) -> Matrix:
    """Return a model's matrix, after checking that its numbers are within range."""
    if isinstance(model, Matrix):  # That of an .lp or .mps file needs no converting.
        return model
    matrix: Matrix = _converter(model).matrix_of(model)
    matrix.validate()
    if getattr(model, _USERS_MARK, False):
        matrix = matrix.as_users_model()
    row_tolerance = getattr(model, "row_tolerance", None)
    if isinstance(row_tolerance, RowTolerance):
        return replace(matrix, row_tolerance=row_tolerance)
    return matrix


def compile_users_model(model: object) -> Matrix:
    """Compile a model that a user wrote or edited, whose bounds may be loose.

    The model is marked, so that it is treated alike wherever it is compiled again.
    """
    matrix = compile_model(model)
    setattr(model, _USERS_MARK, True)
    return matrix.as_users_model()


def load_values(model: object, values: Values) -> None:
    """Put a solution into a model's variables, as its own solver interface would."""
    _converter(model).load_values(model, values)


def library_of(model: object) -> str:
    """Return "pyomo" or "pulp", without importing either library."""
    for base in type(model).__mro__:
        library = base.__module__.partition(".")[0]
        if (library, base.__name__) in _MODEL_CLASSES:
            return library
    raise InputError(f"expected a Pyomo or PuLP model, found {type(model).__name__}")


def _converter(model: object) -> ModuleType:
    """Import the module that converts this model, off the clock."""
    with clock.paused():
        if library_of(model) == "pulp":
            from staffopt.solvers.mip import from_pulp

            return from_pulp
        from staffopt.solvers.mip import from_pyomo

        return from_pyomo
