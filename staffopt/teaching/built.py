"""A formulation as it is built on one instance, with names for all of its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from staffopt.catalog import PROBLEMS, problem_of
from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError, UnsuitableError, format_number, unknown
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import Instance
from staffopt.models import limits
from staffopt.models.names import IndexNames, index_names_of
from staffopt.models.variables import Label
from staffopt.running.solving import Budget
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.matrix import Matrix
from staffopt.teaching import families


@dataclass(frozen=True)
class Model:
    """A built model, with the names that its indices stand for.

    Attributes
    ----------
    key
        The names behind the indices. A user's indices stand for themselves.
    row_families, variable_families
        The family of each label, if the model has only flat names.
    live
        The Pyomo or PuLP model, where it is at hand.
    """

    name: str
    matrix: Matrix
    key: IndexNames
    row_families: Mapping[Label, str] = field(default_factory=dict)
    variable_families: Mapping[Label, str] = field(default_factory=dict)
    live: Any = None

    @property
    def is_ours(self) -> bool:
        """Whether we know what the indices mean."""
        return any(any(by_place) for by_place in self.key.values())

    def row_family(self, label: Label) -> str:
        return self.row_families.get(label, label[0])

    def variable_family(self, label: Label) -> str:
        return self.variable_families.get(label, label[0])

    def rows_of(self, family: str) -> list[int]:
        """Return a family's rows. The start of a flat name also selects rows."""
        labels = list(enumerate(self.matrix.rows))
        rows = [row for row, label in labels if self.row_family(label) == family]
        if rows or not self.row_families:
            return rows
        return [row for row, label in labels if families.begins_with(label, family)]

    def require_families(self, names: Sequence[str]) -> None:
        """Refuse a name that selects no row."""
        for name in names:
            if not self.rows_of(name):
                known = dict.fromkeys(map(self.row_family, self.matrix.rows))
                raise InputError(f"{self.name}: {unknown('constraint', name, known)}")

    def without(self, dropped: Sequence[str]) -> "Model":
        """Return the model without some families of rows."""
        if not dropped:
            return self
        gone = {row for family in dropped for row in self.rows_of(family)}
        kept = [row for row in range(len(self.matrix.rows)) if row not in gone]
        name = f"{self.name} without {', '.join(dropped)}"
        return replace(self, name=name, matrix=self.matrix.with_only_rows(kept))


def is_built_in(problem: Problem[Any]) -> bool:
    """Tell whether a problem has our notes on its models, and a bundled example."""
    return problem.name in PROBLEMS


def pyomo_twin(method: str) -> str:
    """Return the Pyomo model that has, and describes, our PuLP model's families."""
    return method.replace("pulp:", "milp:")


def built_in_time(instance: Instance, method: str, budget: Budget) -> Model:
    """Build a formulation, or raise an `UnsuitableError` that says why it was not."""
    try:
        return build(instance, method, Run(budget.time_limit))
    except (OutOfTime, UnsuitableError) as error:
        seconds = format_number(budget.time_limit)
        cause = str(error) or f"it was not built within {seconds} s"
        message = f"{instance.source}: {method} cannot take it: {cause}"
        raise UnsuitableError(message) from None


def build(instance: Instance, method: str, run: Run) -> Model:
    """Build one of a problem's formulations, or raise `OutOfTime`."""
    problem = problem_of(instance)
    with limits.timed_by(run):
        live = problem.formulation(method).load()(instance)
        matrix = compile_model(live)
    model = Model(method, matrix, index_names_of(live), live=live)
    if hasattr(live, "component_objects"):  # Pyomo knows the families.
        return model
    if is_built_in(problem):
        twin = problem.formulation(pyomo_twin(method)).load()
        return replace(model, key=index_names_of(twin(instance)))

    # The names in a model file's tables are those of its rows, and not of indices.
    words = () if live is matrix else families.index_words(instance)
    return replace(
        model,
        row_families=families.of_flat_rows(matrix.rows, words),
        variable_families=families.of_flat_variables(matrix.columns),
    )
