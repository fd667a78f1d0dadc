"""Importing lazily must not hide a misspelt name until a user meets it."""

from dataclasses import fields

import pytest

from staffopt.catalog import PROBLEMS
from staffopt.core.lazy import LazyPackage

EAGER_PARTS = {
    "user_methods",
    "read",
    "draw",
    "reference_method",
    "default_formulation",
    "instance_type",
    "summary",
    "generate",
    "tiny",
    "like",
    "methods",
}


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_everything_that_the_catalog_names_can_be_loaded(problem):
    lazy_parts = {field.name for field in fields(problem)} - EAGER_PARTS
    for part in sorted(lazy_parts - {"reasons"}):
        load = getattr(problem, part)
        assert load is None or callable(load()), part
    for method in problem.methods:
        assert callable(method.load()), method.name
    if problem.reasons:
        assert callable(problem.reasons().evident)
        assert callable(problem.reasons().deeper)


def test_a_misspelt_module_or_function_is_an_error():
    checkers = LazyPackage("staffopt.checkers")
    with pytest.raises(ModuleNotFoundError, match="chekcer"):
        _ = checkers.teams.chekcer
    with pytest.raises(AttributeError, match="chekc"):
        _ = checkers.teams.checker.chekc
