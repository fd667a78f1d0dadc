"""The names of a model's variables and rows, for files and for people."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, repeat
from typing import Any

from staffopt.models.variables import Label

# For each family, and each place of its index, the names that the numbers stand for.
IndexNames = Mapping[str, Sequence[Sequence[str]]]


def index_names_of(model: Any) -> IndexNames:
    """Return the names behind a model's indices, which only a Pyomo model can have."""
    if not hasattr(model, "component_objects"):
        return {}
    from staffopt.models.declare import index_names  # It imports Pyomo.

    return index_names(model)


def identifiers(labels: Sequence[Label]) -> list[str]:
    """Return a name such as `family_1_2` for each label.

    The two sides of a ranged row share a label, so the second gets a suffix.
    """
    seen: Counter[str] = Counter()
    names = []
    for label in labels:
        name = "_".join([label[0], *map(str, parts_of(label))])
        names.append(f"{name}_upper" if seen[name] else name)
        seen[name] += 1
    return names


def members(label: Label, key: IndexNames) -> list[str]:
    """Return the names behind a label's index, or the numbers where it has none."""
    family, _ = label
    names_by_place = chain(key.get(family, ()), repeat(()))
    places = zip(parts_of(label), names_by_place, strict=False)
    return [names[part] if names else str(part) for part, names in places]


def spelt_out(label: Label, key: IndexNames) -> str:
    """Return a label in the instance's own names, such as `x[Ann, audit]`."""
    family, _ = label
    if not parts_of(label):
        return family
    return f"{family}[{', '.join(members(label, key))}]"


def parts_of(label: Label) -> tuple[int, ...]:
    """Return a label's index as a tuple, which is empty if it has no index."""
    _, index = label
    if index is None:
        return ()
    if isinstance(index, tuple):
        return index
    return (index,)
