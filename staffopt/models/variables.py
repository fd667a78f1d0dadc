"""How a model's variables are named and valued, whichever library declared them."""

from typing import Any

Label = tuple[str, Any]  # a variable's or a family's name, and an index
Values = dict[str, dict[Any, float]]  # the same, as values[name][index]
