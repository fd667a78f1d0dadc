"""The model of a variant: its base's editable model, after the user's edit."""

from typing import Any

import pyomo.environ as pyo

from staffopt.catalog.custom.definition import SINGLE_MODEL
from staffopt.catalog.custom.instance import BuiltModel
from staffopt.catalog.variants import edit_notes
from staffopt.catalog.variants.instance import VariantInstance
from staffopt.core.errors import InputError, UnsuitableError
from staffopt.core.lazy import LazyPackage
from staffopt.core.run import Run
from staffopt.core.user_files.calling import UserCodeError, definition_place, user_code
from staffopt.instances.solution import Solution
from staffopt.models import limits
from staffopt.models.declare import index_names
from staffopt.models.editable import Editable
from staffopt.models.variables import Values
from staffopt.solvers.mip.compiling import compile_users_model
from staffopt.solvers.mip.matrix import Matrix


def editable(instance: VariantInstance) -> Editable:
    """Return the module that holds the editable model of the instance's base."""
    models = LazyPackage("staffopt.models")
    return getattr(models, instance.arguments.base.name).editable


def fresh_model(instance: VariantInstance) -> Any:
    """Return a new edited model, which the caller may change."""
    model, matrix = _build(instance)
    # The live model is not kept, since only its matrix is needed to judge solutions.
    kept = BuiltModel(None, matrix, {"names": index_names(model)})
    instance.built_models.setdefault(SINGLE_MODEL, kept)
    return model


def built(instance: VariantInstance, run: Run | None = None) -> BuiltModel:
    """Return the edited model's matrix, which is built once for each instance.

    Only the time limit of `run` can stop the building.
    """
    if SINGLE_MODEL not in instance.built_models:
        with limits.timed_by(run or Run().uninterrupted()):
            fresh_model(instance)
    return instance.built_models[SINGLE_MODEL]


def decode(instance: VariantInstance, values: Values) -> Solution:
    """Return the solution that the values of the model's variables stand for."""
    return editable(instance).decode(instance, values)


def _build(instance: VariantInstance) -> tuple[Any, Matrix]:
    edit = instance.arguments.models[SINGLE_MODEL]
    role = f"the model of {instance.problem}, on {instance.name}"
    model = editable(instance).model(instance.base)
    before = edit_notes.Snapshot(model)
    with user_code(role):
        returned = edit(instance, model)
    if isinstance(returned, pyo.Model):
        model = returned
    try:
        _require_base_variables(instance, model)
        matrix = compile_users_model(model)
        if matrix.maximise != instance.maximise:
            raise InputError("a variant keeps the sense of its base's objective")
    except (InputError, UnsuitableError) as error:
        raise UserCodeError(f"{definition_place(edit)}: {error} (in {role})") from None
    edit_notes.describe(model, before)
    return model, matrix


def _require_base_variables(instance: VariantInstance, model: Any) -> None:
    for name in editable(instance).DETERMINED:
        if not isinstance(model.component(name), pyo.Var):
            raise InputError(
                f"the model has lost its variables {name}, from which a solution is "
                "read; add to the model m that the function is given"
            )
