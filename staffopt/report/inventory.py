"""What `list` shows."""

from typing import Any

from staffopt.catalog import PROBLEMS, problem_named
from staffopt.core import parameters
from staffopt.formats.reading import example_names
from staffopt.instances.schema import Field, Layout
from staffopt.report.terminal import say, show_table


def everything() -> dict[str, Any]:
    problems = [
        {
            "name": name,
            "summary": problem.summary,
            "methods": [method.name for method in problem.methods],
        }
        for name, problem in PROBLEMS.items()
    ]
    return {"problems": problems, "examples": example_names()}


def one_problem(name: str) -> dict[str, Any]:
    problem = problem_named(name)
    schema = problem.instance_type.schema
    return {
        "name": name,
        "summary": problem.summary,
        "settings": _names(schema.settings),
        "tables": {_marked(table): _names(table.columns) for table in schema.tables},
        "solution": _names(schema.solution.columns),
        "methods": [
            {
                "name": m.name,
                "summary": m.summary,
                "parameters": parameters.defaults(m.load()),
            }
            for m in problem.methods
        ],
        "generator": parameters.defaults(problem.generate),
    }


def show_everything(contents: dict[str, Any]) -> None:
    for problem in contents["problems"]:
        say(f"{problem['name']}: {problem['summary']}", "bold")
        say(f"  {', '.join(problem['methods'])}")
    say("\nexamples, as example:NAME", "bold")
    say(f"  {', '.join(contents['examples'])}")


def show_problem(contents: dict[str, Any]) -> None:
    say(f"{contents['name']}: {contents['summary']}\n", "bold")
    parts = {
        "settings": contents["settings"],
        **contents["tables"],
        "solution": contents["solution"],
    }
    show_table(
        [
            {"part": part, "columns (? is optional)": ", ".join(names)}
            for part, names in parts.items()
            if names
        ]
    )
    say("")
    show_table(
        [
            {
                "method": method["name"],
                "what it is": method["summary"],
                "--set": _pairs(method["parameters"]),
            }
            for method in contents["methods"]
        ]
    )
    say(f"\ngenerate --set: {_pairs(contents['generator'])}")


def _names(fields: tuple[Field, ...]) -> list[str]:
    return [_marked(field) for field in fields]


def _marked(part: Field | Layout) -> str:
    return part.name if part.required else f"{part.name}?"


def _pairs(defaults: dict[str, Any]) -> str:
    return " ".join(
        f"{key}={'(auto)' if value is None else str(value).lower()}"
        for key, value in defaults.items()
    )
