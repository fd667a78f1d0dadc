"""Make the parts of a problem from a user's definition."""

from collections.abc import Mapping
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from staffopt.catalog.custom.definition import Definition, Function
from staffopt.catalog.custom.instance import BuiltModel, CustomInstance, build
from staffopt.catalog.parts import Formulation, Parts
from staffopt.core.errors import InputError, quoted
from staffopt.core.lazy import LazyPackage
from staffopt.core.parameters import Count, Parameters
from staffopt.core.user_files.calling import UserCodeError, definition_place, user_code
from staffopt.instances.base import Instance
from staffopt.instances.custom import columns
from staffopt.instances.custom.variable_solution import VARIABLE_TABLE
from staffopt.instances.schema import Schema

if TYPE_CHECKING:
    from staffopt.solvers.mip.matrix import Matrix


class Size(Parameters, frozen=True):
    """The one parameter of a user's generator."""

    size: Count = 10


def parts_of(definition: Definition) -> Parts[CustomInstance]:
    """Return the parts that generic code works with, as it does with our problems."""
    members = {
        "problem": definition.name.lower(),
        "schema": _schema(definition),
        "arguments": definition,
    }
    instance_type: Any = type("CustomInstance", (CustomInstance,), members)
    formulations = [
        _formulation(name, function) for name, function in definition.models.items()
    ]
    reference = formulations[0]
    assert reference.decoder is not None
    assert reference.encoder is not None
    return Parts(
        instance_type=instance_type,
        summary=_first_line(definition.models[reference.name])
        or "a problem of your own",
        generate=generator(definition, instance_type),
        tiny=sized,
        read=definition.read,
        draw=definition.draw,
        checker=lambda: _module("checking").check,
        decoder=reference.decoder,
        encoder=reference.encoder,
        audit=lambda: _module("checking").require_agreement,
        methods=tuple(formulations),
        reference_method=reference.name,
        default_formulation=reference.name,
        user_methods=dict(definition.methods),
    )


def generator(definition: Definition, instance_type: type[Instance]) -> Any:
    """Return the user's `generate` as a generator of instances, if they gave one."""
    function = definition.generate
    if function is None:
        return None

    def generate(rng: np.random.Generator, parameters: Size) -> Instance:
        role = f"generate of {definition.name}"
        with user_code(role):
            content = function(rng, parameters.size)
        try:
            if not isinstance(content, Mapping):
                raise InputError(f"expected a dict of tables, found {quoted(content)}")
            return instance_type.of(**content)
        except InputError as error:
            place = definition_place(function)
            raise UserCodeError(f"{place}: {error} (in {role})") from None

    return generate


def sized(rng: np.random.Generator, size: int) -> Size:
    """Return the parameters of a user's generator for an instance of this size."""
    return Size(size)


def _schema(definition: Definition) -> Schema:
    layouts = columns.layouts_of(definition.tables)
    settings = columns.settings_of(definition.settings, layouts)
    if definition.solution is None:
        return Schema(settings, layouts, VARIABLE_TABLE)
    named = columns.tables_with_names(layouts)
    solution = columns.layout_of("solution", definition.solution, named)
    return Schema(settings, layouts, solution)


def _formulation(name: str, function: Function) -> Formulation[CustomInstance]:
    def with_same_sense(built: BuiltModel, instance: CustomInstance) -> BuiltModel:
        if built.matrix.maximise != instance.maximise:
            raise UserCodeError(
                f"{definition_place(function)}: one of the models of "
                f"{instance.problem} minimises and another maximises"
            )
        return built

    def fresh_model(instance: CustomInstance) -> Any:
        return with_same_sense(build(function, instance), instance).model

    def kept_matrix(instance: CustomInstance) -> "Matrix":
        return with_same_sense(instance.built(name), instance).matrix

    return Formulation(
        name,
        lambda: fresh_model,
        _first_line(function) or "your model, on HiGHS",
        decoder=lambda: partial(_module("decoding").decode, name),
        encoder=lambda: partial(_module("checking").encode, name),
        kept_matrix=kept_matrix,
    )


def _module(name: str) -> ModuleType:
    """Import a sibling module off the clock. They need SciPy and HiGHS."""
    return getattr(LazyPackage("staffopt.catalog.custom"), name)


def _first_line(function: Function) -> str:
    docstring = getattr(getattr(function, "func", function), "__doc__", None) or ""
    return docstring.strip().partition("\n")[0].rstrip(".")
