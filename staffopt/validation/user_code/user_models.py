"""A user's formulation: a function from an instance to a Pyomo or PuLP model.

The model is built in a sandbox, and only its matrix comes back to be judged.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from staffopt.core import clock
from staffopt.core.errors import InputError, format_number, quoted, unknown
from staffopt.core.run import Run, catching_interrupts, interrupted, progress
from staffopt.instances.base import Instance
from staffopt.models.variables import Label
from staffopt.running.result import Result
from staffopt.running.solving import Budget
from staffopt.validation import specs
from staffopt.validation.user_code.functions import Function, InFile, InMemory
from staffopt.validation.user_code.method import LOADING_SECONDS, Crash
from staffopt.validation.user_code.sandbox import Allow, Died, Hung, Sandbox

# These need HiGHS and SciPy, which a gap without models should not wait for.
if TYPE_CHECKING:
    from staffopt.solvers.mip.matrix import Matrix
    from staffopt.teaching.judging import Judgement

GRACE_SECONDS = 2  # How long the user's function may overrun the time limit.


class BuildError(Exception):
    """A model could not be built.

    The arguments are the kind of failure, as for a method, and what happened.
    """


@dataclass(frozen=True)
class UserModel:
    """A user's function that builds a model, with its label and its parameters."""

    name: str
    function: Function
    parameters: Mapping[str, Any]

    def matrix(self, instance: Instance, budget: Budget, sandbox: Sandbox) -> "Matrix":
        """Build the model in the sandbox and return its matrix, or raise BuildError."""
        sandbox.prepare_for(self.function.modules)
        try:
            return sandbox.call(partial(_build_in_sandbox, self, instance, budget))
        except Hung:
            reason = f"killed: no model within {format_number(budget.time_limit)} s"
            if interrupted.is_set():
                reason = "interrupted"
            raise BuildError("timeout", reason) from None
        except Died as death:
            raise BuildError("crash", f"crashed: its process {death}") from None

    def judge(self, reference: Result, budget: Budget, sandbox: Sandbox) -> "Judgement":
        """Build and solve the model, and compare its optimum with the reference."""
        with clock.paused():
            from staffopt.teaching.judging import Judgement, judged

        try:
            matrix = self.matrix(reference.instance, budget, sandbox)
        except BuildError as error:
            failure, reason = error.args
            return Judgement(self.name, "undecided", reason, failure=failure)
        run = Run(budget.time_limit, seed=budget.seed)
        return judged(self.name, matrix, reference, run)


def user_models(models: specs.Sources) -> list[UserModel]:
    """Return the models that the user named.

    `models` holds callables, or text as `--model` takes it. A dict's keys are labels.
    """
    return [_model_from(label, source) for label, source in specs.labelled(models)]


def _model_from(label: str | None, source: specs.Source) -> UserModel:
    if isinstance(source, str):
        return _model_in_file(label, source)
    is_pyomo_model = hasattr(source, "component")  # Such a model is callable too.
    if not callable(source) or is_pyomo_model:
        raise _not_a_model(type(source).__name__)
    function = InMemory.of(source)
    return UserModel(label or function.name, function, {})


def _model_in_file(label: str | None, text: str) -> UserModel:
    spec = specs.method_spec(text)
    if not spec.names_a_file:
        raise _not_a_model(quoted(text))
    function = InFile.of(spec.method)
    for parameter in spec.parameters:
        if not function.accepts(parameter):
            known = function.arguments[1:]  # The first argument is the instance.
            raise InputError(f"{spec.method}: {unknown('parameter', parameter, known)}")
    return UserModel(label or spec.label or text.strip(), function, spec.parameters)


def _not_a_model(given: str) -> InputError:
    return InputError(
        "a model is 'file.py:function', or a function that builds one from an "
        f"instance, not {given}"
    )


def judge(
    models: Sequence[UserModel],
    reference: Result,
    budget: Budget,
    method: str | None = None,
) -> "tuple[Judgement, ...]":
    """Judge each model against the reference, beside our formulation `method`."""
    judgements = []
    with catching_interrupts(), closing(Sandbox()) as sandbox:
        for model in models:
            if show := progress.get():
                show(model.name, None)
            judgements.append(model.judge(reference, budget, sandbox))
        return with_our_formulation(judgements, reference, budget, method)


def matrices(
    models: Sequence[UserModel], instance: Instance, budget: Budget
) -> "Iterator[tuple[str, Matrix]]":
    """Yield the name and the matrix of each model that can be built.

    `judge` says what is wrong with the other models.
    """
    with closing(Sandbox()) as sandbox:
        for model in models:
            with suppress(BuildError):
                yield model.name, model.matrix(instance, budget, sandbox)


def with_our_formulation(
    judgements: "Sequence[Judgement]",
    reference: Result,
    budget: Budget,
    method: str | None = None,
) -> "tuple[Judgement, ...]":
    """Add our formulation's size and LP bound to each judgement, for comparison."""
    if not judgements:
        return ()
    from staffopt.teaching.explaining import outline

    ours = outline(reference.instance, budget, method)
    ours = ours | {"objective": reference.objective}
    return tuple(replace(judgement, ours=ours) for judgement in judgements)


def comparison_rows(judgements: "Sequence[Judgement]") -> list[dict[str, Any]]:
    """Return a table row for our formulation, and then one for each user's model."""
    ours = dict(judgements[0].ours)
    ours["model"] = f"ours, {ours['model']}"
    rows = [ours, *(judgement.to_dict() for judgement in judgements)]
    columns = ("model", "rows", "columns", "lp_bound", "objective", "verdict")
    return [{column: row.get(column) for column in columns} for row in rows]


def _build_in_sandbox(
    model: UserModel, instance: Instance, budget: Budget, scratch: str, allow: Allow
) -> "Matrix":
    """Build the model and compile its matrix. This is the sandbox's task."""
    from staffopt.models import limits
    from staffopt.solvers.mip.compiling import compile_model

    allow(max(budget.time_limit, LOADING_SECONDS))
    loading = model.function.loaded(instance, budget, model.parameters, Path(scratch))
    try:
        # `timed_by` also silences Pyomo, which would log what our message already says.
        with limits.timed_by(Run()), loading as build:
            allow(budget.time_limit + GRACE_SECONDS)
            built = build()
            allow(budget.time_limit + LOADING_SECONDS)
            matrix = compile_model(built)
    except Crash as crash:
        on_one_line = " ".join(str(crash).split())
        raise BuildError("crash", f"crashed: {on_one_line}") from None
    except Exception as error:  # What the user built can break Pyomo in any way.
        raise BuildError("garbage", str(error)) from None
    rows = [_picklable(label) for label in matrix.rows]
    columns = [_picklable(label) for label in matrix.columns]
    return replace(matrix, rows=rows, columns=columns, fixed={})


def _picklable(label: Label) -> Label:
    """Return the label with an index of integers and text only.

    An index may hold objects of the user's classes, which cannot leave the sandbox.
    """
    stem, index = label
    if index is None:
        return stem, None
    parts = index if isinstance(index, tuple) else (index,)
    return stem, tuple(part if type(part) is int else str(part) for part in parts)
