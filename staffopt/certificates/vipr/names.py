"""The names in a certificate, which are distinct words of plain ASCII."""

from collections.abc import Iterable, Sequence
from urllib.parse import quote

from staffopt.models.names import parts_of
from staffopt.models.variables import Label

_LONGEST_NAME = 200


def as_word(text: str) -> str:
    """Escape text as a URL does, but with `$`, since `%` starts a comment."""
    return quote(text, safe=":+", errors="backslashreplace").replace("%", "$")


def names_of(labels: Sequence[Label]) -> list[str]:
    """Return a name such as `family_1_2` for each label, which may be repeated."""
    names = []
    for label in labels:
        # Otherwise x["a_b", "c"] and x["a", "b_c"] would differ only by their order.
        parts = [as_word(str(part)).replace("_", "$5F") for part in parts_of(label)]
        name = "_".join([as_word(label[0]), *parts])
        names.append(name[:_LONGEST_NAME] or "unnamed")
    return names


def distinct(names: Iterable[str]) -> list[str]:
    """Give each repeated name a suffix.

    The first repetition gets `_upper`, as it is usually the second side of a ranged
    row. Later ones get their position.
    """
    taken: dict[str, None] = {}
    for position, name in enumerate(names):
        choices = (name, f"{name}_upper", f"{name}#{position}")
        taken[next(choice for choice in choices if choice not in taken)] = None
    return list(taken)
