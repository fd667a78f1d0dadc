"""The work of `explain`: show a formulation, or examine formulations on an instance.

`explain` checks the arguments, and `explanation_sections.py` does the solving.
"""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from staffopt.catalog import PROBLEMS, problem_named, problem_of
from staffopt.catalog.custom.loading import is_in_a_file
from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError
from staffopt.core.notes import note
from staffopt.core.run import Point, catching_interrupts
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.report import documents, lessons, progress
from staffopt.report.documents import BLANK, Block, Formulation, Line
from staffopt.report.explanation_sections import Pictures, Request, Row, Sections
from staffopt.report.plots.files import require_picture_path
from staffopt.running.solving import Budget, run_generator
from staffopt.validation.user_code import user_models

# `teaching` needs Pyomo and HiGHS, so the functions import it when they run.
if TYPE_CHECKING:
    from staffopt.teaching.judging import Judgement

ModelSource = str | Callable[..., object]

DEFAULT_NODES = 1000
_SAMPLE = "the instance that its generator draws with the seed 0"


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """A formulation's mathematics, or what formulations and algorithms do on an input.

    Print an explanation to read it. An attribute is None unless `explain` was asked for
    the section that fills it. `to_dict` also has the findings of `drop`, and the
    `outline` of a model of your own.

    Attributes
    ----------
    problem : str
        The name of the problem.
    method : str or None
        The formulation that is printed or has constraints dropped, or the algorithm
        whose steps are shown.
    formulations : list of dict or None
        A row for each formulation that was solved, with its `method`, `rows`,
        `columns`, `lp_bound`, `status`, `objective`, `bound`, `nodes` and `seconds`.
    models : tuple of Judgement or None
        The verdict on each of your own formulations, as `gap` gives it.
    relaxations : list of dict or None
        Each LP relaxation's `method`, `status`, `lp_bound`, `variables` and `prices`.
    trees : list of dict or None
        Each branch-and-bound tree's `method`, `status`, `objective`, `bound`,
        `lp_bound`, `depth` and `nodes`.
    status, reason : str or None
        For an algorithm's steps: the status of the run, and why it has no solution.
        These and the following attributes, up to `routes`, are as on a `Result`.
    objective, secondary, bound, gap : float or None
        The solution's scores, the bound on the optimum, and the relative gap.
    seconds, seconds_to_best : float or None
        The time of the whole run, and the time until its best solution.
    seed : int or None
        The seed of the run.
    solution : Solution or None
        The solution that the algorithm found.
    details : mapping or None
        The steps themselves, such as the `rounds` of column generation.
    trace : tuple or None
        The `seconds`, `objective` and `bound` at each improvement.
    remarks : list of str or None
        What the solution does that you may not expect, and what checks rest on.
    unserved : list of str or None
        In routing, the tasks that no route visits.
    timetable, routes : list of dict or None
        In routing, a row for each visit and a row for each route.
    notes : list of str, or list of dict
        Each guess, and each thing ignored. Where a formulation is printed, these are
        its parts instead, each with a `section`, `name`, `latex` and `sentence`.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that was not used.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:assignment")
    >>> explanation = staffopt.explain(instance, relaxation=True)
    >>> explanation.relaxations[0]["status"]
    'optimal'
    >>> explanation.trees is None
    True
    >>> "LP bound" in explanation.text("markdown")
    True
    """

    problem: str
    method: str | None = None
    formulations: list[Row] | None = None
    models: tuple[Judgement, ...] | None = None
    relaxations: list[Row] | None = None
    trees: list[Row] | None = None
    status: str | None = None
    reason: str | None = None
    objective: float | None = None
    secondary: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    seed: int | None = None
    solution: Solution | None = None
    details: Mapping[str, Any] | None = None
    trace: tuple[Point, ...] | None = None
    remarks: list[str] | None = None
    unserved: list[str] | None = None
    timetable: list[Row] | None = None
    routes: list[Row] | None = None
    notes: list[str] | list[dict[str, str]]
    ignored: list[str]
    _facts: Row = field(compare=False)
    _blocks: Sequence[Block] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `explain --json` prints."""
        document = self._facts | {"notes": self.notes, "ignored": self.ignored}
        return copy.deepcopy(document)

    def text(self, format: str = "text") -> str:
        """Return the explanation as `staffopt explain` prints it.

        Parameters
        ----------
        format : {"text", "markdown", "latex"}
            The markup. LaTeX comes as a fragment that needs no package.

        Returns
        -------
        str
            The text, without a final line break.

        Raises
        ------
        InputError
            If the format is unknown.
        """
        return documents.render(self._blocks, format)

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"Explanation(problem={self.problem!r}, method={self.method!r})"

    def _repr_html_(self) -> str:
        return documents.as_html(self._blocks)


def problem_in(subject: object) -> Problem[Any] | None:
    """Return the problem that a subject names, or None if it is an instance."""
    if isinstance(subject, str) and (subject in PROBLEMS or is_in_a_file(subject)):
        return problem_named(subject)
    return subject if isinstance(subject, Problem) else None


def show(explanation: Explanation, format: str = "text") -> None:
    """Print an explanation. Text is coloured, and fitted to the terminal."""
    documents.show(explanation._blocks, format)


def explain(
    subject: Problem[Any] | Instance,
    *,
    method: str | None = None,
    models: ModelSource | Iterable[ModelSource] | Mapping[str, ModelSource] = (),
    drop: str | Iterable[str] = (),
    relaxation: bool = False,
    plot: str | os.PathLike[str] | None = None,
    tree: str | os.PathLike[str] | None = None,
    nodes: int = DEFAULT_NODES,
    budget: Budget,
    reading: Mapping[str, Any] | None = None,
) -> Explanation:
    """Show a problem's formulation, or examine formulations on an instance.

    Parameters
    ----------
    subject
        A problem alone gives its formulation, and an instance alone a comparison of
        all formulations. Whatever needs an instance uses a problem's bundled example,
        or one that its generator draws.
    method
        A formulation, or an algorithm that can show its steps.
    models
        The user's own formulations, to judge.
    drop
        The families of constraints to solve without. Commas also separate names.
    relaxation
        Whether to show the LP relaxation's solution and dual prices.
    plot, tree
        Where to draw the LP relaxation, and the branch-and-bound trees.
    nodes
        The most nodes of a tree.
    budget
        The limit on each solve.
    reading
        The keywords of `read` for a problem's example.
    """
    pictures = _checked_pictures(plot, tree, nodes)
    with progress.recording_warnings() as warnings:
        if nodes != DEFAULT_NODES and not tree:
            note("--nodes has no effect without --tree")
        if isinstance(subject, Instance):
            instance = subject
        else:
            instance = _sample_of(subject, reading or {})

        request = Request(
            problem=problem_of(instance),
            method=method,
            own_models=user_models.user_models(models),
            dropped=_family_names(drop),
            relaxation=relaxation or pictures.relaxation is not None,
            pictures=pictures,
            nodes=nodes,
        )
        if isinstance(subject, Problem) and not request.needs_instance:
            if request.is_built_in:
                return _formulation_of(subject, method)
            return _outline_of(instance, method, budget)

        if isinstance(subject, Problem) and not request.is_built_in:
            note(f"no instance is given, so this is {_SAMPLE}")
        sections = Sections(instance, request, budget)
        with catching_interrupts():
            sections.add_requested()

    notes = [*instance.notes, *sections.facts.get("notes", ()), *warnings]
    return Explanation(
        problem=instance.problem,
        notes=list(dict.fromkeys(notes)),
        ignored=instance.ignored,
        _facts=sections.facts,
        _blocks=sections.blocks,
        **sections.attributes,
    )


def _sample_of(problem: Problem[Any], reading: Mapping[str, Any]) -> Instance:
    """Return a problem's bundled example, or else a generated instance."""
    if problem.name in PROBLEMS:
        return read(f"example:{problem.name}", **reading)
    if problem.generate is None:
        raise InputError(
            f"{problem.name} has no generator, and its model needs an instance; give "
            "one as in `staffopt explain INSTANCE --problem FILE.py:NAME`, or in "
            "Python as explain(read(INSTANCE, problem=...))"
        )
    return read(run_generator(problem, 0, {}), **reading)


def _checked_pictures(
    plot: str | os.PathLike[str] | None, tree: str | os.PathLike[str] | None, nodes: int
) -> Pictures:
    """Refuse pictures that could not be drawn, before any long work."""
    pictures = Pictures(Path(plot) if plot else None, Path(tree) if tree else None)
    for path in (pictures.relaxation, pictures.tree):
        if path:
            require_picture_path(path)
    if pictures.tree and pictures.tree == pictures.relaxation:
        raise InputError(f"{plot}: --plot and --tree each need a file of their own")
    if not isinstance(nodes, int) or nodes < 1:
        raise InputError(f"nodes must be a whole number of at least 1, not {nodes!r}")
    return pictures


def _family_names(drop: str | Iterable[str]) -> list[str]:
    entries = [drop] if isinstance(drop, str) else drop
    return [name.strip() for entry in entries for name in entry.split(",")]


def _formulation_of(problem: Problem[Any], method: str | None) -> Explanation:
    from staffopt.teaching import explaining

    name, notes = explaining.notes(problem, method)
    return Explanation(
        problem=problem.name,
        method=name,
        notes=[dict(vars(each)) for each in notes],
        ignored=[],
        _facts={"problem": problem.name, "method": name},
        _blocks=[Formulation(f"{problem.name}, {name}", notes)],
    )


def _outline_of(sample: Instance, method: str | None, budget: Budget) -> Explanation:
    """Outline a user's model. A variant's comes after the mathematics of its base."""
    from staffopt.teaching import built, explaining, outlining

    name = problem_of(sample).formulation(method).name
    model = built.built_in_time(sample, name, budget)
    notes = explaining.notes_in(model)
    outline = outlining.outline(model)

    blocks: list[Block] = []
    if notes:
        blocks += [
            Formulation(f"{sample.problem}, the mathematics of its base", notes),
            BLANK,
        ]
    blocks.append(Line(f"{sample.problem}, on {_SAMPLE} ({sample.size})"))
    blocks += lessons.outline(outline)
    return Explanation(
        problem=sample.problem,
        method=name,
        notes=[dict(vars(each)) for each in notes],
        ignored=[],
        _facts={"problem": sample.problem, "method": name, "outline": outline},
        _blocks=blocks,
    )
