"""Between the values of a user's model and a solution of their problem."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from staffopt.catalog.custom.instance import BuiltModel, CustomInstance
from staffopt.catalog.custom.variables import variables_of
from staffopt.core.errors import InputError
from staffopt.core.user_files.calling import UserCodeError, definition_place, user_code
from staffopt.instances import mappings
from staffopt.instances.custom.variable_solution import VariableSolution
from staffopt.instances.solution import Solution
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.compiling import load_values

RowKey = tuple[Any, ...]

NEEDS_A_CHECK = (
    "the model can check rows only if each is one binary variable set to 1; "
    "give the problem the functions check and objective"
)


def decode(model: str, instance: CustomInstance, values: Values) -> Solution:
    """Return the solution that the values of one of the problem's models describe."""
    if instance.arguments.decode is not None:
        return _decoded_rows(instance, instance.built(model), values)
    # A solution is in the reference's variables, of which another model may share some.
    reference = variables_of(instance)
    shared: dict[str, dict[Any, float]] = {}
    for variable, entries in variables_of(instance, model).by_name(values).items():
        if variable not in reference.labels:
            continue
        shared[variable] = {}
        for index, value in entries.items():
            found = reference.find(variable, index)
            if found is not None:
                shared[variable][found[1]] = value
    return VariableSolution(instance, shared)


def fixed_values(
    instance: CustomInstance, solution: Solution
) -> dict[Label, float] | str:
    """Return the reference's values that a solution settles, or why it has none."""
    if isinstance(solution, Mapping):
        return variables_of(instance).by_label(solution)
    label_of = _labels_by_row(instance)
    values = dict.fromkeys(label_of.values(), 0.0)
    for row in solution:
        key = tuple(row.values())
        if key not in label_of:
            return f"the model has no variable for the row {row}"
        values[label_of[key]] += 1
    return values


def require_same_rows(
    instance: CustomInstance, solution: Solution, values: Values
) -> None:
    """Refuse to judge rows by variables that do not give the same rows back."""
    again = _decoded_rows(instance, instance.built(), values)
    if sorted(map(repr, again)) != sorted(map(repr, solution)):
        raise _undecodable(instance)


def _labels_by_row(instance: CustomInstance) -> dict[RowKey, Label]:
    """Learn from `decode` which row each of the reference's binaries stands for."""
    built = instance.built()
    if "labels_by_row" in built.derived:
        return built.derived["labels_by_row"]
    matrix = built.matrix
    is_binary = matrix.integer & (matrix.column_low >= 0) & (matrix.column_high <= 1)
    label_of: dict[RowKey, Label] = {}
    try:
        if len(_decoded_rows(instance, built, {})):
            raise _undecodable(instance)
        for label, binary in zip(matrix.columns, is_binary, strict=True):
            rows = _decoded_rows(instance, built, {label[0]: {label[1]: 1.0}})
            if not len(rows):
                continue
            key = tuple(rows[0].values())
            if not binary or len(rows) > 1 or key in label_of:
                raise _undecodable(instance)
            label_of[key] = label
    except UserCodeError:  # `decode` may rely on the model's rules.
        raise _undecodable(instance) from None
    built.derived["labels_by_row"] = label_of
    return label_of


def _undecodable(instance: CustomInstance) -> UserCodeError:
    place = definition_place(instance.arguments.decode)
    return UserCodeError(f"{place}: {NEEDS_A_CHECK} (in {instance.problem})")


def _decoded_rows(
    instance: CustomInstance, built: BuiltModel, values: Values
) -> Solution:
    """Load values into a live model, and have the user's `decode` read it."""
    function = instance.arguments.decode
    assert function is not None
    load_values(built.model, defaultdict(dict, values))
    role = f"decode of {instance.problem}, on {instance.name}"
    with user_code(role):
        rows = function(instance, built.model)
        rows = rows if isinstance(rows, Mapping) else list(rows)
    try:
        raw = mappings.table(rows, instance.schema.solution, "what it returns")
        return instance.solution_from(raw)
    except InputError as error:
        place = definition_place(function)
        raise UserCodeError(f"{place}: {error} (in {role})") from None
