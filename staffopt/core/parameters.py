"""Typed parameters of methods and generators, as `--set NAME=VALUE` gives them."""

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
    """Subclass this, and take it as an argument called `parameters`."""


def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    kind = get_type_hints(function).get("parameters", Parameters)
    return msgspec.structs.asdict(kind())


def bind(
    function: Callable[..., Any], given: Mapping[str, Any], owner: str
) -> dict[str, Parameters]:
    """The keyword arguments that hand `given` to `function`, validated."""
    kind = get_type_hints(function).get("parameters", Parameters)
    types = {entry.name: entry.type for entry in msgspec.structs.fields(kind)}
    values = {}
    for name, value in given.items():
        if name not in types:
            raise InputError(f"{owner}: {unknown('parameter', name, types)}")
        plain = value.item() if isinstance(value, np.generic) else value
        try:
            values[name] = msgspec.convert(_tidy(plain), types[name], strict=False)
        except msgspec.ValidationError as error:
            choices = getattr(types[name], "__args__", ())
            words = [choice for choice in choices if isinstance(choice, str)]
            cause = (
                unknown("value", value, words)
                if words
                else f"{quoted(value)} is refused: {error}"
            )
            raise InputError(f"{owner}, parameter {name}: {cause}") from None
    return {} if kind is Parameters else {"parameters": kind(**values)}


def as_dict(bound: Mapping[str, Parameters]) -> dict[str, Any]:
    return msgspec.structs.asdict(bound.get("parameters", Parameters()))


def whole_number(value: Any, what: str, least: int = 0, most: float = 10**15) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Integral)
        or not least <= int(value) <= most
    ):
        limit = f"{least} or more" if math.isinf(most) else f"from {least} to {most:,}"
        raise InputError(f"{what} must be a whole number, {limit}, not {quoted(value)}")
    return int(value)


def _tidy(value: Any) -> Any:
    """People type .5 and +1, which JSON's grammar for numbers lacks."""
    try:
        return (
            float(value)
            if isinstance(value, str) and math.isfinite(float(value))
            else value
        )
    except ValueError:
        return value
