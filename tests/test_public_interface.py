"""Every public name is typed and documented, and its example runs."""

import dataclasses
import doctest
import inspect
import re
import subprocess
import sys
import typing

import pytest

import staffopt
from staffopt.api.read import ReadingOptions

FUNCTIONS = [name for name in staffopt.__all__ if name.islower()]
CLASSES = [name for name in staffopt.__all__ if name not in FUNCTIONS]


def section(docstring, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n---|\Z)", docstring, re.M | re.S)
    return found[1] if found else ""


def listed_names(text):
    """A NumPy docstring lists names at the margin, perhaps several on a line."""
    entries = re.findall(r"^\**(\w[\w, ]*?)(?: :.*)?$", text, re.M)
    return [name for entry in entries for name in entry.split(", ")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_each_parameter_and_what_it_returns(name):
    function = getattr(staffopt, name)
    docstring = inspect.getdoc(function)
    signature = inspect.signature(function)
    assert listed_names(section(docstring, "Parameters")) == list(signature.parameters)
    assert section(docstring, "Returns") or signature.return_annotation is None


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_signature_has_real_types(name):
    function = getattr(staffopt, name)
    hints = typing.get_type_hints(function)
    assert hints.keys() == {*inspect.signature(function).parameters, "return"}
    assert not re.search(r"\bAny\b", str(hints))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_each_field_that_it_shows(name):
    public = getattr(staffopt, name)
    docstring = inspect.getdoc(public)
    fields = getattr(public, "_fields", ())
    if dataclasses.is_dataclass(public):
        fields = [field.name for field in dataclasses.fields(public) if field.repr]
    if public is staffopt.Problem:
        # It shows its arguments. The fields that it inherits are the catalog's own.
        fields = inspect.signature(public).parameters
    described = section(docstring, "Attributes") + section(docstring, "Parameters")
    shown = {field for field in fields if not field.startswith("_")}
    assert shown <= set(listed_names(described))
    assert section(docstring, "Examples")


@pytest.mark.parametrize("name", staffopt.__all__)
def test_the_examples_in_a_docstring_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(getattr(staffopt, name), name):
        runner.run(example)
    assert (runner.failures, runner.tries > 0) == (0, True)


def test_the_reading_options_are_those_of_read():
    keywords = typing.get_type_hints(staffopt.read)
    del keywords["source"], keywords["return"]
    assert typing.get_type_hints(ReadingOptions) == keywords


def test_importing_the_package_loads_no_numerical_library():
    code = "import staffopt, sys; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"False"


def test_the_twins_give_what_the_commands_print(cli):
    shown = cli("explain", "example:assignment", "--relaxation", "--json").json
    explained = staffopt.explain("example:assignment", relaxation=True)
    assert explained.to_dict() == shown

    shown = cli(
        "export", "example:slots", "-o", "a.lp", "--key", "a.csv", "--json"
    ).json
    assert staffopt.export("example:slots", "a.lp", key="a.csv").to_dict() == shown

    cli("convert", "example:roster", "-o", "roster.json")
    away = staffopt.read("roster.json").workers[0]
    options = ["--shift", "early", "--seed", "4", "--absent", away, "--dry-run"]
    shown = cli("rotate", "roster.json", *options, "--json").json
    draw = staffopt.rotate("roster.json", shift="early", seed=4, absent=away)
    assert list(draw.result.solution) == shown["solution"]
    assert staffopt.rotate("roster.json", undo=True).undone == shown["solution"]
    with pytest.raises(staffopt.InputError, match="undo draws nothing"):
        staffopt.rotate("roster.json", undo=True, seed=1)
