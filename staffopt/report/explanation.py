"""The work of `explain`: show a formulation, or examine formulations on an instance.

`explain` decides which sections the user asked for. Each section adds its facts to the
JSON document, and its blocks to the printed one. `teaching/` finds the facts, and
`lessons.py` and `steps.py` put them into words.
"""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Problem
from staffopt.core.errors import InputError
from staffopt.core.notes import note
from staffopt.core.run import Point, catching_interrupts
from staffopt.formats.files import disk
from staffopt.formats.reading import read
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.report import documents, lessons, plots, progress, steps, terminal
from staffopt.report.documents import Block, Formulation, Line
from staffopt.running.solving import Budget, run_method
from staffopt.validation.user_code import user_models

# `teaching` needs Pyomo and HiGHS, so the functions import it when they run.
if TYPE_CHECKING:
    from staffopt.teaching.inside import Model
    from staffopt.teaching.judging import Judgement

Row = dict[str, Any]
ModelSource = str | Callable[..., object]

DEFAULT_NODES = 1000
# The attributes that an explanation of an algorithm's steps shares with a Result.
_RESULT_ATTRIBUTES = (
    "method",
    "status",
    "objective",
    "secondary",
    "bound",
    "gap",
    "seconds",
    "seed",
    "solution",
    "reason",
    "seconds_to_best",
    "details",
    "trace",
    "remarks",
    "unserved",
    "timetable",
    "routes",
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """A formulation's mathematics, or what formulations and algorithms do on an input.

    Print an explanation to read it. An attribute is None unless `explain` was asked for
    the section that fills it. `to_dict` also has the findings of `drop`.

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
        What the solution does that you may not expect.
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
        all formulations. Whatever needs an instance uses a problem's bundled example.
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
            instance = read(f"example:{subject.name}", **(reading or {}))

        request = _Request(
            problem=problem_of(instance),
            method=method,
            own_models=user_models.user_models(models),
            dropped=_family_names(drop),
            relaxation=relaxation or pictures.relaxation is not None,
            pictures=pictures,
            nodes=nodes,
        )
        if isinstance(subject, Problem) and not request.needs_instance:
            return _formulation_of(subject, method)

        sections = _Sections(instance, request, budget)
        with catching_interrupts():
            sections.add_requested()
    return sections.explanation(warnings)


@dataclass(frozen=True)
class _Pictures:
    """The files in which to draw, where the user asked for a picture."""

    relaxation: Path | None
    tree: Path | None


@dataclass(frozen=True)
class _Request:
    """What the user wants to have explained."""

    problem: Problem[Any]
    method: str | None
    own_models: Sequence[user_models.UserModel]
    dropped: Sequence[str]
    relaxation: bool
    pictures: _Pictures
    nodes: int

    @property
    def looks_inside(self) -> bool:
        """Whether a relaxation or a tree is wanted, in place of complete solves."""
        return self.relaxation or self.pictures.tree is not None

    @property
    def is_plain(self) -> bool:
        """Whether nothing is given but a subject, and perhaps a method."""
        return not (self.own_models or self.dropped or self.looks_inside)

    @property
    def shows_steps(self) -> bool:
        """Whether the steps of an algorithm are wanted."""
        if self.method is None or not self.is_plain:
            return False
        return self.problem.method(self.method).shows_steps

    @property
    def needs_instance(self) -> bool:
        """Whether more is wanted than a formulation's mathematics.

        An algorithm that solves a model of its own is explained by that model.
        """
        if self.shows_steps:
            return self.problem.exact_model is None
        return not self.is_plain


def _checked_pictures(
    plot: str | os.PathLike[str] | None, tree: str | os.PathLike[str] | None, nodes: int
) -> _Pictures:
    """Refuse pictures that could not be drawn, before any long work."""
    pictures = _Pictures(Path(plot) if plot else None, Path(tree) if tree else None)
    for path in (pictures.relaxation, pictures.tree):
        if path:
            disk.require_writable(path, plots.SUFFIXES)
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


class _Sections:
    """Collects the sections of an explanation of one instance."""

    def __init__(self, instance: Instance, request: _Request, budget: Budget) -> None:
        self._instance = instance
        self._request = request
        self._budget = budget
        self._attributes: dict[str, Any] = {}
        self._facts: Row = {"problem": instance.problem}
        self._blocks: list[Block] = [Line(terminal.title_of(instance), "bold")]
        for line in display.qualifications(instance.ignored):
            self._blocks.append(Line(line, "yellow"))

    def add_requested(self) -> None:
        """Do the work of every section that the request asks for."""
        request = self._request
        if request.method and request.shows_steps:
            self._add_steps(request.method)
        elif request.dropped and not request.looks_inside:
            self._add_dropped()
        elif not request.looks_inside:
            self._add_comparison()

        if request.own_models:
            self._add_judgements()
        if request.relaxation:
            self._add_relaxations(request.pictures.relaxation)
        if request.pictures.tree:
            self._add_trees(request.pictures.tree)

    def explanation(self, warnings: Sequence[str]) -> Explanation:
        """Return the finished explanation, with the warnings that its work gave."""
        notes = [*self._instance.notes, *self._facts.get("notes", ()), *warnings]
        return Explanation(
            problem=self._instance.problem,
            notes=list(dict.fromkeys(notes)),
            ignored=self._instance.ignored,
            _facts=self._facts,
            _blocks=self._blocks,
            **self._attributes,
        )

    def _add_steps(self, method: str) -> None:
        result = run_method(self._instance, method, self._budget, {"steps": True})
        self._facts |= result.to_dict()
        self._attributes |= {name: getattr(result, name) for name in _RESULT_ATTRIBUTES}
        self._blocks += steps.steps(result)

    def _add_dropped(self) -> None:
        from staffopt.teaching import explaining

        request = self._request
        facts = explaining.drop(
            self._instance, request.dropped, self._budget, request.method
        )
        self._facts |= facts
        self._attributes["method"] = facts["method"]
        self._blocks += lessons.dropped(facts)

    def _add_comparison(self) -> None:
        from staffopt.teaching import explaining

        has_own_models = bool(self._request.own_models)
        method = self._formulation if has_own_models else self._request.method
        rows = explaining.compare(self._instance, self._budget, method)
        self._set("formulations", rows)
        # The table of the user's models has a row for our formulation already.
        if not has_own_models:
            self._blocks += lessons.comparison(rows)

    def _add_judgements(self) -> None:
        formulation = self._formulation
        reference = run_method(self._instance, "exact", self._budget)
        judgements = user_models.judge(
            self._request.own_models, reference, self._budget, formulation
        )
        self._facts["models"] = [judgement.to_dict() for judgement in judgements]
        self._attributes["models"] = judgements
        self._blocks += lessons.judgements(judgements)

    def _add_relaxations(self, picture: Path | None) -> None:
        from staffopt.teaching import inside

        models = self._models([self._formulation])
        relaxations = [inside.relaxation(model, self._budget) for model in models]
        self._set("relaxations", relaxations)
        for relaxation in relaxations:
            self._blocks += lessons.relaxation(relaxation)
        if picture:
            from staffopt.report.plots.relaxations import plot_relaxations

            plot_relaxations(self._instance, relaxations, picture)
            self._blocks.append(Line(f"wrote {picture}"))

    def _add_trees(self, picture: Path) -> None:
        from staffopt.report.plots.trees import plot_trees
        from staffopt.teaching import inside

        request = self._request
        if request.method:
            methods = [request.method]
        else:
            # A PuLP formulation would only repeat the tree of its Pyomo twin.
            formulations = request.problem.formulations
            methods = [name for name in formulations if name.startswith("milp:")]
        models = self._models(methods)
        trees = [inside.tree(model, self._budget, request.nodes) for model in models]
        plot_trees(self._instance, trees, picture)
        self._set("trees", trees)
        self._blocks += lessons.trees(trees)
        self._blocks.append(Line(f"wrote {picture}"))

    def _set(self, key: str, rows: list[Row]) -> None:
        """Store rows both in the JSON document and as an attribute."""
        self._facts[key] = rows
        self._attributes[key] = rows

    def _models(self, methods: Sequence[str]) -> list[Model]:
        """Return the matrices of our named formulations, and then of the user's."""
        from staffopt.teaching import inside

        dropped = self._request.dropped
        ours = inside.our_models(self._instance, methods, dropped, self._budget)
        return [*ours, *self._built_own_models]

    @property
    def _formulation(self) -> str:
        """The name of the requested formulation, or of the problem's default."""
        return self._request.problem.formulation(self._request.method).name

    @cached_property
    def _built_own_models(self) -> list[Model]:
        from staffopt.teaching import inside

        own_models = self._request.own_models
        matrices = user_models.matrices(own_models, self._instance, self._budget)
        return [inside.Model(name, matrix, {}) for name, matrix in matrices]
