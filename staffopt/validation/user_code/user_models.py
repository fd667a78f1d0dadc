"""A user's own formulation: a function from an instance to a Pyomo or PuLP model. It is built in a sandbox."""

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
from staffopt.validation.specs import method_spec
from staffopt.validation.user_code.functions import Function, InFile, InMemory
from staffopt.validation.user_code.method import LOADING_SECONDS, Crash
from staffopt.validation.user_code.sandbox import Allow, Died, Hung, Sandbox

if (
    TYPE_CHECKING
):  # these need HiGHS and SciPy, which a gap without models does not wait for
    from staffopt.solvers.mip.matrix import Matrix
    from staffopt.teaching.judging import Judgement


class Unbuilt(Exception):
    """Its arguments are the kind of failure, as for a method, and what happened."""


@dataclass(frozen=True)
class UserModel:
    name: str
    function: Function
    parameters: Mapping[str, Any]

    def matrix(self, instance: Instance, budget: Budget, sandbox: Sandbox) -> "Matrix":
        sandbox.prepare_for(self.function.modules)
        try:
            matrix: Matrix = sandbox.call(partial(_built, self, instance, budget))
        except Hung:
            cause = (
                "interrupted"
                if interrupted.is_set()
                else f"killed: no model within {format_number(budget.time_limit)} s"
            )
            raise Unbuilt("timeout", cause) from None
        except Died as death:
            raise Unbuilt("crash", f"crashed: its process {death}") from None
        return matrix

    def judged(
        self, reference: Result, budget: Budget, sandbox: Sandbox
    ) -> "Judgement":
        with clock.paused():
            from staffopt.teaching.judging import Judgement, judged

        try:
            matrix = self.matrix(reference.instance, budget, sandbox)
        except Unbuilt as unbuilt:
            failure, reason = unbuilt.args
            return Judgement(self.name, "undecided", reason, failure=failure)
        return judged(
            self.name, matrix, reference, Run(budget.time_limit, seed=budget.seed)
        )


def user_models(models: Any) -> list[UserModel]:
    """`models` holds callables, or text as `--model` takes it; as a dict, its keys are labels."""
    models = [models] if isinstance(models, str) or callable(models) else models
    labelled = (
        models.items()
        if isinstance(models, Mapping)
        else [(None, model) for model in models]
    )
    return [_own_model(label, model) for label, model in labelled]


def _own_model(label: str | None, model: Any) -> UserModel:
    if callable(model) and not hasattr(
        model, "component"
    ):  # a Pyomo model is callable too
        function: Function = InMemory.of(model)
        return UserModel(label or function.name, function, {})
    spec = method_spec(model) if isinstance(model, str) else None
    if spec is None or not (spec.method.endswith(".py") or ".py:" in spec.method):
        given = quoted(model) if spec else type(model).__name__
        raise InputError(
            f"a model is 'file.py:function', or a function that builds one from an instance, not {given}"
        )
    function = InFile.of(spec.method)
    for parameter in spec.parameters:
        if not function.accepts(parameter):
            raise InputError(
                f"{spec.method}: {unknown('parameter', parameter, function.arguments[1:])}"
            )
    return UserModel(label or spec.label or model.strip(), function, spec.parameters)


def judge(
    models: Sequence[UserModel],
    reference: Result,
    budget: Budget,
    method: str | None = None,
) -> "tuple[Judgement, ...]":
    """Each against the reference, and beside our own formulation."""
    found = []
    with catching_interrupts(), closing(Sandbox()) as sandbox:
        for model in models:
            if show := progress.get():
                show(model.name, None)
            found.append(model.judged(reference, budget, sandbox))
        return beside_ours(found, reference, budget, method)


def matrices(
    models: Sequence[UserModel], instance: Instance, budget: Budget
) -> "Iterator[tuple[str, Matrix]]":
    """Of those that can be built. `judge` says what is wrong with the others."""
    with closing(Sandbox()) as sandbox:
        for model in models:
            with suppress(Unbuilt):
                yield model.name, model.matrix(instance, budget, sandbox)


def beside_ours(
    judgements: "Sequence[Judgement]",
    reference: Result,
    budget: Budget,
    method: str | None = None,
) -> "tuple[Judgement, ...]":
    if not judgements:
        return ()
    from staffopt.teaching.explaining import outline

    ours = outline(reference.instance, budget, method) | {
        "objective": reference.objective
    }
    return tuple(replace(judgement, ours=ours) for judgement in judgements)


def comparison_rows(judgements: "Sequence[Judgement]") -> list[dict[str, Any]]:
    """Ours, and then each of theirs."""
    ours = judgements[0].ours | {"model": f"ours, {judgements[0].ours['model']}"}
    columns = ("model", "rows", "columns", "lp_bound", "objective", "verdict")
    return [
        {key: row.get(key) for key in columns}
        for row in (ours, *(each.to_dict() for each in judgements))
    ]


def _built(
    own: UserModel, instance: Instance, budget: Budget, scratch: str, allow: Allow
) -> "Matrix":
    from staffopt.models import limits
    from staffopt.solvers.mip.compiling import compile_model

    allow(max(budget.time_limit, LOADING_SECONDS))
    try:
        with (
            limits.timed_by(
                Run()
            ),  # for its quiet: Pyomo would log what the message already says
            own.function.loaded(
                instance, budget, own.parameters, Path(scratch)
            ) as call,
        ):
            allow(budget.time_limit + 2)
            model = call()
            allow(budget.time_limit + LOADING_SECONDS)
            matrix = compile_model(model)
    except Crash as crash:
        raise Unbuilt("crash", f"crashed: {' '.join(str(crash).split())}") from None
    except (
        Exception
    ) as error:  # what the user built can break Pyomo's own code in any way
        raise Unbuilt("garbage", str(error)) from None
    rows, columns = (
        [_plain(label) for label in labels] for labels in (matrix.rows, matrix.columns)
    )
    return replace(matrix, rows=rows, columns=columns, fixed={})


def _plain(label: Label) -> Label:
    """An index may be an object of the user's own, which cannot leave their process."""
    stem, index = label
    parts = index if isinstance(index, tuple) else (index,)
    return stem, None if index is None else tuple(
        part if type(part) is int else str(part) for part in parts
    )
