"""Validate the parameters of methods and generators, as `--set NAME=VALUE` has them."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Annotated, Any, get_type_hints

import msgspec
import numpy as np

from staffopt.core.errors import InputError, quoted, unknown

Size = Annotated[int, msgspec.Meta(ge=0, le=10**7)]
Count = Annotated[int, msgspec.Meta(ge=1, le=10**7)]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]
Positive = Annotated[float, msgspec.Meta(gt=0, le=1e12)]
NonNegative = Annotated[float, msgspec.Meta(ge=0, le=1e12)]


class Parameters(msgspec.Struct, frozen=True):
    """The base class of a function's parameters, each with a type and a default.

    The function takes an instance of its subclass as an argument called `parameters`.
    """


def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the default value of each of a function's parameters."""
    parameter_class = _parameter_class(function)
    return msgspec.structs.asdict(parameter_class())


def bind(
    function: Callable[..., Any], given: Mapping[str, Any], owner: str
) -> dict[str, Parameters]:
    """Validate the `given` values, and return keyword arguments for the function.

    `owner` names the method or the generator in error messages.
    """
    parameter_class = _parameter_class(function)
    fields = msgspec.structs.fields(parameter_class)
    type_of = {field.name: field.type for field in fields}
    values = {}
    for name, value in given.items():
        if name not in type_of:
            raise InputError(f"{owner}: {unknown('parameter', name, type_of)}")
        values[name] = _convert(value, type_of[name], f"{owner}, parameter {name}")
    if parameter_class is Parameters:
        return {}
    return {"parameters": parameter_class(**values)}


def as_dict(bound: Mapping[str, Parameters]) -> dict[str, Any]:
    """Return the value of every parameter in a result of `bind`."""
    return msgspec.structs.asdict(bound.get("parameters", Parameters()))


def whole_number(value: object, what: str, least: int = 0, most: float = 10**15) -> int:
    """Return a value as an int, or raise an `InputError` that calls it `what`."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number <= most:
            return number
    allowed = f"{least} or more" if math.isinf(most) else f"from {least} to {most:,}"
    raise InputError(f"{what} must be a whole number, {allowed}, not {quoted(value)}")


def _parameter_class(function: Callable[..., Any]) -> type[Parameters]:
    return get_type_hints(function).get("parameters", Parameters)


def _convert(value: object, declared_type: Any, place: str) -> Any:
    """Convert a user's value to a parameter's type, or say why it does not fit."""
    plain = value.item() if isinstance(value, np.generic) else value
    try:
        return msgspec.convert(_parse_number(plain), declared_type, strict=False)
    except msgspec.ValidationError as error:
        arguments = getattr(declared_type, "__args__", ())
        choices = [choice for choice in arguments if isinstance(choice, str)]
        if choices:
            cause = unknown("value", value, choices)
        else:
            cause = f"{quoted(value)} is refused: {error}"
        raise InputError(f"{place}: {cause}") from None


def _parse_number(value: object) -> object:
    """Turn the text of a finite number into a float, and leave any other value.

    People type ".5" and "+1", which msgspec refuses because JSON's grammar lacks them.
    """
    if not isinstance(value, str):
        return value
    try:
        number = float(value)
    except ValueError:
        return value
    return number if math.isfinite(number) else value
