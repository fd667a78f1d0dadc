"""How a model's variables are named and valued, whichever library declared them."""

from typing import Any, NamedTuple

Label = tuple[str, Any]  # a variable's or a family's name, and an index
Values = dict[str, dict[Any, float]]  # the same, as values[name][index]


class Assumption(NamedTuple):
    """A shortcut that keeps the instance's optimum, but may cut off that of an edited model.

    A model lists them as `assumptions`.
    """

    sentence: str
    variables: tuple[str, ...]  # only an edit that involves one of these can be affected
