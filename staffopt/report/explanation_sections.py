"""The sections of an explanation of an instance, and which of them a request needs.

`teaching/` finds the facts, and `lessons.py` and `steps.py` put them into words.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from staffopt.catalog import PROBLEMS
from staffopt.catalog.problem import Problem
from staffopt.core.errors import UnsuitableError
from staffopt.core.notes import assumptions_among
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.report import lessons, steps, terminal
from staffopt.report.documents import BLANK, Block, Line
from staffopt.running.solving import Budget, run_method
from staffopt.validation.user_code import user_models

# `teaching` needs Pyomo and HiGHS, so the functions import it when they run.
if TYPE_CHECKING:
    from staffopt.teaching.built import Model

Row = dict[str, Any]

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


@dataclass(frozen=True)
class Pictures:
    """The files in which to draw, where the user asked for a picture."""

    relaxation: Path | None
    tree: Path | None


@dataclass(frozen=True)
class Request:
    """What the user wants to have explained."""

    problem: Problem[Any]
    method: str | None
    own_models: Sequence[user_models.UserModel]
    dropped: Sequence[str]
    relaxation: bool
    pictures: Pictures
    nodes: int

    @property
    def is_built_in(self) -> bool:
        """Whether the problem has our notes on its models, and a bundled example."""
        return self.problem.name in PROBLEMS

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
        if self.method in self.problem.user_methods:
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


class Sections:
    """Collects the sections of an explanation of one instance.

    Attributes
    ----------
    attributes
        The attributes of the `Explanation` that the sections fill.
    facts
        The JSON document.
    blocks
        The printed document.
    """

    def __init__(self, instance: Instance, request: Request, budget: Budget) -> None:
        self._instance = instance
        self._request = request
        self._budget = budget
        self.attributes: dict[str, Any] = {}
        self.facts: Row = {"problem": instance.problem}
        self.blocks: list[Block] = [Line(terminal.title_of(instance), "bold")]
        if instance.caveats:
            self.facts["remarks"] = instance.caveats
            self.attributes["remarks"] = instance.caveats
        assumptions = assumptions_among(instance.all_notes)
        for line in display.caveats(instance.ignored, instance.caveats, assumptions):
            self.blocks.append(Line(line, "yellow"))

    def add_requested(self) -> None:
        """Do the work of every section that the request asks for."""
        request = self._request
        if request.method and request.shows_steps:
            self._add_steps(request.method)
        elif request.dropped and not request.looks_inside:
            self._add_dropped()
        elif not request.looks_inside:
            if request.is_plain and not request.is_built_in:
                self._add_outline()
            self._add_comparison()

        if request.own_models:
            self._add_judgements()
        if request.relaxation:
            self._add_relaxations(request.pictures.relaxation)
        if request.pictures.tree:
            self._add_trees(request.pictures.tree)

    def _add_steps(self, method: str) -> None:
        result = run_method(self._instance, method, self._budget, {"steps": True})
        self.facts |= result.to_dict()
        self.attributes |= {name: getattr(result, name) for name in _RESULT_ATTRIBUTES}
        self.blocks += steps.steps(result)

    def _add_dropped(self) -> None:
        from staffopt.teaching import explaining

        request = self._request
        facts = explaining.drop(
            self._instance, request.dropped, self._budget, request.method
        )
        self.facts |= facts
        self.attributes["method"] = facts["method"]
        self.blocks += lessons.dropped(facts, has_roles=request.is_built_in)

    def _add_outline(self) -> None:
        from staffopt.teaching import built, outlining

        # The comparison that follows says why a model was not built.
        with suppress(UnsuitableError):
            model = built.built_in_time(self._instance, self._formulation, self._budget)
            self.facts["outline"] = outlining.outline(model)
            self.blocks += [*lessons.outline(self.facts["outline"]), BLANK]

    def _add_comparison(self) -> None:
        from staffopt.teaching import explaining

        has_own_models = bool(self._request.own_models)
        method = self._formulation if has_own_models else self._request.method
        rows = explaining.compare(self._instance, self._budget, method)
        self._set("formulations", rows)
        # The table of the user's models has a row for our formulation already.
        if not has_own_models:
            self.blocks += lessons.comparison(rows)

    def _add_judgements(self) -> None:
        formulation = self._formulation
        reference = run_method(self._instance, "exact", self._budget)
        judgements = user_models.judge(
            self._request.own_models, reference, self._budget, formulation
        )
        self.facts["models"] = [judgement.to_dict() for judgement in judgements]
        self.attributes["models"] = judgements
        self.blocks += lessons.judgements(judgements)

    def _add_relaxations(self, picture: Path | None) -> None:
        from staffopt.teaching import inside

        models = self._models([self._formulation])
        relaxations = [inside.relaxation(model, self._budget) for model in models]
        self._set("relaxations", relaxations)
        for relaxation in relaxations:
            self.blocks += lessons.relaxation(relaxation)
        if picture:
            from staffopt.report.plots.relaxations import plot_relaxations

            plot_relaxations(self._instance, relaxations, picture)
            self.blocks.append(Line(f"wrote {picture}"))

    def _add_trees(self, picture: Path) -> None:
        from staffopt.report.plots.trees import plot_trees
        from staffopt.teaching import inside

        request = self._request
        if request.method:
            methods = [request.method]
        else:
            methods = list(request.problem.formulations)
            if request.is_built_in:
                # A PuLP formulation would only repeat the tree of its Pyomo twin.
                methods = [name for name in methods if name.startswith("milp:")]
        models = self._models(methods)
        trees = [inside.tree(model, self._budget, request.nodes) for model in models]
        plot_trees(self._instance, trees, picture)
        self._set("trees", trees)
        self.blocks += lessons.trees(trees)
        self.blocks.append(Line(f"wrote {picture}"))

    def _set(self, key: str, rows: list[Row]) -> None:
        """Store rows both in the JSON document and as an attribute."""
        self.facts[key] = rows
        self.attributes[key] = rows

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
        from staffopt.teaching.built import Model

        own_models = self._request.own_models
        matrices = user_models.matrices(own_models, self._instance, self._budget)
        return [Model(name, matrix, {}) for name, matrix in matrices]
