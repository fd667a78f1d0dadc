"""What `explain` says of an instance. Each part adds its facts for JSON, and its blocks for print."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from staffopt.catalog import problem_of
from staffopt.instances.base import Instance
from staffopt.report import lessons, steps, terminal
from staffopt.report.documents import Block, Line
from staffopt.running.solving import Budget, run_method
from staffopt.teaching import explaining, inside
from staffopt.validation.user_code import user_models


class Explanation:
    """Of one method or of them all, without the families in `dropped`, and beside the user's own models."""

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        method: str | None,
        dropped: Sequence[str],
        own: Sequence[user_models.UserModel],
    ) -> None:
        self._instance, self._budget, self._method, self._dropped, self._own = (
            instance,
            budget,
            method,
            dropped,
            own,
        )
        self.facts: dict[str, Any] = {"problem": instance.problem}
        self.blocks: list[Block] = [Line(terminal.title_of(instance), "bold")]
        self.blocks += [Line(line, "yellow") for line in terminal.qualifications()]

    def add_steps(self, method: str) -> None:
        result = run_method(self._instance, method, self._budget, {"steps": True})
        self._add(result.to_dict(), steps.steps(result))

    def add_comparison(self) -> None:
        rows = explaining.compare(
            self._instance,
            self._budget,
            self._formulation if self._own else self._method,
        )
        self._add({"formulations": rows}, lessons.comparison(rows))

    def add_dropped(self) -> None:
        found = explaining.drop(
            self._instance, self._dropped, self._budget, self._method
        )
        self._add(found, lessons.dropped(found))

    def add_judgements(self) -> None:
        ours, reference = (
            self._formulation,
            run_method(self._instance, "exact", self._budget),
        )
        found = user_models.judge(self._own, reference, self._budget, ours)
        self._add(
            {"models": [each.to_dict() for each in found]}, lessons.judgements(found)
        )

    def add_relaxations(self, picture: Path | None) -> None:
        models = self._models([self._formulation])
        found = [inside.relaxation(model, self._budget) for model in models]
        self._add(
            {"relaxations": found},
            (block for each in found for block in lessons.relaxation(each)),
        )
        if picture:
            from staffopt.report.plots.relaxations import plot_relaxations

            plot_relaxations(self._instance, found, picture)
            self.blocks.append(Line(f"wrote {picture}"))

    def add_trees(self, picture: Path, most_nodes: int) -> None:
        from staffopt.report.plots.trees import plot_trees

        distinct = [
            name
            for name in problem_of(self._instance).formulations
            if name.startswith("milp:")
        ]
        models = self._models([self._method] if self._method else distinct)
        found = [inside.tree(model, self._budget, most_nodes) for model in models]
        plot_trees(self._instance, found, picture)
        self._add({"trees": found}, [*lessons.trees(found), Line(f"wrote {picture}")])

    def _add(self, facts: dict[str, Any], blocks: Iterable[Block]) -> None:
        self.facts |= facts
        self.blocks += blocks

    def _models(self, methods: Sequence[str]) -> list[inside.Model]:
        return [
            *inside.our_models(self._instance, methods, self._dropped, self._budget),
            *self._theirs,
        ]

    @property
    def _formulation(self) -> str:
        return problem_of(self._instance).formulation(self._method).name

    @cached_property
    def _theirs(self) -> list[inside.Model]:
        built = user_models.matrices(self._own, self._instance, self._budget)
        return [inside.Model(name, matrix, {}) for name, matrix in built]
