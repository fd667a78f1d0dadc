"""Make the parts of a variant from its definition and from the parts of its base."""

from collections.abc import Iterator
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from staffopt.catalog.custom import assembly
from staffopt.catalog.custom.definition import SINGLE_MODEL
from staffopt.catalog.parts import (
    REFERENCE,
    Algorithm,
    Exact,
    Formulation,
    Heuristic,
    Method,
    Parts,
)
from staffopt.catalog.variants import schema
from staffopt.catalog.variants.definition import VariantDefinition
from staffopt.catalog.variants.instance import VariantInstance, instance_type_of
from staffopt.core.errors import InputError
from staffopt.core.lazy import LazyPackage
from staffopt.core.parameters import Parameters

# These modules need Pyomo and HiGHS, so each is imported on first use, off the clock.
_variants = LazyPackage("staffopt.catalog.variants")
_custom = LazyPackage("staffopt.catalog.custom")

# The name under which the base's exact method runs as a heuristic.
BASE_OPTIMUM = "base"


def parts_of(definition: VariantDefinition) -> Parts[VariantInstance]:
    """Return the parts that generic code works with, as it does with our problems."""
    base = definition.base
    instance_type = instance_type_of(definition, schema=schema.extended(definition))
    methods = tuple(_methods(definition))
    for method in methods:
        if method.name in definition.methods:
            raise InputError(
                f"a variant of {base.name} has a method {method.name!r} already; "
                "give yours another name"
            )
    parts: Parts[VariantInstance] = Parts(
        instance_type=instance_type,
        summary=f"a variant of {base.name}",
        base=base.name,
        generate=assembly.generator(definition, instance_type),
        tiny=assembly.sized,
        draw=definition.draw,
        checker=lambda: _variants.checking.check,
        decoder=lambda: _variants.modelling.decode,
        encoder=lambda: _variants.checking.encode,
        repair=(lambda: _variants.checking.repaired) if base.repair else None,
        undecodable=base.undecodable,
        audit=lambda: _custom.checking.require_agreement,
        # Solutions must pass the base's checker, so its reasons hold whatever the edit.
        reasons=base.reasons,
        methods=methods,
        user_methods=dict(definition.methods),
        reference_method=REFERENCE if definition.only_restricts else SINGLE_MODEL,
        default_formulation=SINGLE_MODEL,
    )
    if definition.generate is None and not _needs_added_data(instance_type):
        generate = _base_generator(instance_type)
        return replace(parts, generate=generate, tiny=base.tiny, like=base.like)
    return parts


def _methods(definition: VariantDefinition) -> Iterator[Method[VariantInstance]]:
    """Yield the methods that prove, and then the base's algorithms as heuristics."""
    base = definition.base
    exact = base.method(REFERENCE)
    assert isinstance(exact, Algorithm)
    if definition.only_restricts:
        yield Exact(
            REFERENCE,
            lambda: _variants.base_methods.as_exact(exact.load()),
            f"the exact method of {base.name} for a bound, then your model",
        )
    yield Formulation(
        SINGLE_MODEL,
        lambda: _variants.modelling.fresh_model,
        f"the model of {base.name} with your edit, on HiGHS",
    )
    summary = f"the optimum of {base.name}, which ignores what you add"
    yield _heuristic(replace(exact, name=BASE_OPTIMUM, summary=summary))
    for method in base.methods:
        if isinstance(method, Algorithm) and method.name not in (REFERENCE, "brute"):
            yield _heuristic(method)


def _heuristic(method: Algorithm[Any]) -> Heuristic[VariantInstance]:
    return Heuristic(
        method.name,
        lambda: _variants.base_methods.as_heuristic(method.load()),
        method.summary,
        takes_start=method.takes_start,
        is_one_pass=method.is_one_pass or isinstance(method, Exact),
    )


def _needs_added_data(instance_type: type[VariantInstance]) -> bool:
    """Tell whether the variant requires a setting or a column that its base lacks."""
    base = instance_type.arguments.base.instance_type.schema
    extended = instance_type.schema
    added = list(extended.settings[len(base.settings) :])
    for layout in extended.tables:
        if layout.added_columns:
            added += layout.columns[-layout.added_columns :]
    return any(field.required for field in added)


def _base_generator(instance_type: type[VariantInstance]) -> Any:
    """Return the base's generator, with the added data empty or at its defaults."""
    draw = instance_type.arguments.base.generate
    assert draw is not None

    @wraps(draw)  # This keeps the declaration of its parameters.
    def generate(rng: np.random.Generator, parameters: Parameters) -> VariantInstance:
        return instance_type.of(**draw(rng, parameters).as_written())

    return generate
