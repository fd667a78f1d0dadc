"""What `list` shows: the problems, their tables and methods, and the examples."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from staffopt.catalog import PROBLEMS, problem_named
from staffopt.core import parameters
from staffopt.formats.reading import example_names
from staffopt.instances.schema import Field, Layout
from staffopt.report.terminal import say, show_table
from staffopt.validation import specs

# A user's function gets these arguments from the harness, and not from --set.
OFFERED = ("time_limit", "iterations", "seed", "rng", "start")


def overview() -> dict[str, Any]:
    """Return the JSON document that lists all problems and examples."""
    problems = [
        {
            "name": name,
            "summary": problem.summary,
            "methods": [method.name for method in problem.methods],
        }
        for name, problem in PROBLEMS.items()
    ]
    return {"problems": problems, "examples": example_names()}


def description_of(name: str) -> dict[str, Any]:
    """Return the JSON document on one problem's tables, methods and generator."""
    problem = problem_named(name)
    schema = problem.instance_type.schema
    methods = [
        {
            "name": method.name,
            "summary": method.summary,
            "parameters": parameters.defaults(method.load()),
        }
        for method in problem.methods
    ]
    for method_name, function in problem.user_methods.items():
        methods.append(_description_of_function(method_name, function))
    return {
        "name": problem.name,
        "summary": problem.summary,
        "settings": _names(schema.settings),
        "tables": {_name(table): _names(table.columns) for table in schema.tables},
        "solution": _names(schema.solution.columns),
        "methods": methods,
        "generator": parameters.defaults(problem.generate) if problem.generate else {},
    }


def _description_of_function(
    name: str, function: Callable[..., object]
) -> dict[str, Any]:
    """Describe a user's heuristic by its docstring and its parameters' defaults."""
    defaults = {}
    for parameter in inspect.signature(function).parameters.values():
        if parameter.default is not parameter.empty and parameter.name not in OFFERED:
            defaults[parameter.name] = parameter.default
    unwrapped = getattr(function, "func", function)  # It may be a `partial`.
    docstring = inspect.getdoc(unwrapped) or "your heuristic"
    summary = docstring.partition("\n")[0].rstrip(".")
    return {"name": name, "summary": summary, "parameters": specs.as_json(defaults)}


def show_overview(document: Mapping[str, Any]) -> None:
    """Print the document that `overview` returns."""
    for problem in document["problems"]:
        say(f"{problem['name']}: {problem['summary']}", "bold")
        say(f"  {', '.join(problem['methods'])}")
    say("\nexamples, as example:NAME", "bold")
    say(f"  {', '.join(document['examples'])}")


def show_description(document: Mapping[str, Any]) -> None:
    """Print the document that `description_of` returns."""
    parts = {
        "settings": document["settings"],
        **document["tables"],
        "solution": document["solution"],
    }
    part_rows = [
        {"part": part, "columns (? is optional)": ", ".join(names)}
        for part, names in parts.items()
        if names
    ]
    method_rows = [
        {
            "method": method["name"],
            "what it is": method["summary"],
            "--set": _as_assignments(method["parameters"]),
        }
        for method in document["methods"]
    ]
    say(f"{document['name']}: {document['summary']}\n", "bold")
    show_table(part_rows)
    say("")
    show_table(method_rows)
    if document["generator"]:
        say(f"\ngenerate --set: {_as_assignments(document['generator'])}")


def _names(fields: Iterable[Field]) -> list[str]:
    return [_name(field) for field in fields]


def _name(part: Field | Layout) -> str:
    """Return the name of a field or a table, with a question mark if it is optional."""
    return part.name if part.required else f"{part.name}?"


def _as_assignments(defaults: Mapping[str, object]) -> str:
    """Return default parameters as `--set` takes them."""
    words = []
    for name, value in defaults.items():
        text = "(auto)" if value is None else str(value).lower()
        words.append(f"{name}={text}")
    return " ".join(words)
