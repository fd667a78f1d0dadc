"""From a Pyomo or PuLP model to its matrix. What a matrix cannot hold is refused by name, never dropped."""

from types import ModuleType
from typing import Any

from staffopt.core import clock
from staffopt.core.errors import InputError
from staffopt.models.variables import Values
from staffopt.solvers.mip.matrix import Matrix


def compile_model(model: Any) -> Matrix:
    matrix: Matrix = _reader(model).matrix_of(model)
    matrix.validate()
    return matrix


def load_values(model: Any, values: Values) -> None:
    """Put a solution into the live model's variables, as its own solver interface would."""
    _reader(model).load_values(model, values)


def library_of(model: Any) -> str:
    for kind in type(model).__mro__:
        library = kind.__module__.partition(".")[0]
        if (library, kind.__name__) in (("pulp", "LpProblem"), ("pyomo", "Model")):
            return library
    raise InputError(f"expected a Pyomo or PuLP model, found {type(model).__name__}")


def _reader(model: Any) -> ModuleType:
    with clock.paused():
        if library_of(model) == "pulp":
            from staffopt.solvers.mip import from_pulp

            return from_pulp
        from staffopt.solvers.mip import from_pyomo

        return from_pyomo
