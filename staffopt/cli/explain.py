import os
from functools import partial
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def explain(
    subject: Annotated[str, typer.Argument(metavar="PROBLEM|INSTANCE", help="A problem's name, or an instance.")],
    reading: dict[str, Any],
    method: Annotated[
        str | None, typer.Option("--method", "-m", metavar="M", help="A formulation, or hungarian.")
    ] = None,
    drop: Annotated[str | None, typer.Option(metavar="CONSTRAINT", help="Solve without this family.")] = None,
    style: Annotated[
        str, typer.Option("--format", metavar="F", help="For a problem: text, markdown or latex.")
    ] = "text",
    time_limit: options.TimeLimit = 60.0,
    as_json: options.Json = False,
) -> None:
    """Print a problem's formulation, or compare the formulations on an instance."""
    from staffopt.catalog import PROBLEMS, problem_of
    from staffopt.core.errors import InputError, nearest, unknown
    from staffopt.formats.reading import read
    from staffopt.report import formulations, lessons, terminal
    from staffopt.running.solving import Budget, run_method
    from staffopt.teaching import explaining

    styles = {"text": formulations.as_text, "markdown": formulations.as_markdown, "latex": formulations.as_latex}
    if style not in styles:
        raise InputError(f"--format: {unknown('format', style, styles)}")
    if subject not in PROBLEMS and subject.isalpha() and nearest(subject, PROBLEMS) and not os.path.exists(subject):
        raise InputError(unknown("problem", subject, PROBLEMS))
    instance = read(f"example:{subject}" if subject in PROBLEMS else subject, **reading)
    problem, budget = problem_of(instance), Budget(time_limit)
    shows_steps = method is not None and problem.method(method).shows_steps
    if subject in PROBLEMS and not drop and not shows_steps:
        name, notes = explaining.notes(problem, method)
        document = {"problem": subject, "method": name, "notes": [vars(note) for note in notes]}
        if as_json:
            print_json(document)
        else:
            terminal.say(styles[style](f"{subject}, {name}", notes))
        return
    if drop:
        found = explaining.drop(instance, drop, budget, method)
        document, show = found, partial(lessons.show_drop, found)
    elif method and shows_steps:
        result = run_method(instance, method, budget, {"steps": True})
        document, show = result.to_dict(), partial(lessons.show_steps, result)
    else:
        rows = explaining.compare(instance, budget, method)
        document, show = {"problem": problem.name, "formulations": rows}, partial(lessons.show_comparison, rows)
    if as_json:
        print_json(document)
    else:
        terminal.show_heading(instance)
        show()
