"""What a model's variables and rows are called: in a file, and in the instance's own names."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, repeat

from staffopt.models.variables import Label

Key = Mapping[
    str, Sequence[Sequence[str]]
]  # for each family, and each place of its index, the names


def identifiers(labels: Sequence[Label]) -> list[str]:
    """family_1_2. The two sides of a ranged row share a label, so the second gets a mark."""
    seen: Counter[str] = Counter()
    names = []
    for label in labels:
        name = "_".join([label[0], *map(str, parts_of(label))])
        names.append(f"{name}_upper" if seen[name] else name)
        seen[name] += 1
    return names


def members(label: Label, key: Key) -> list[str]:
    """The names behind an index. A number that the key does not cover stays as it is."""
    places = zip(
        parts_of(label), chain(key.get(label[0], ()), repeat(())), strict=False
    )
    return [names[part] if names else str(part) for part, names in places]


def spelt_out(label: Label, key: Key) -> str:
    """x[Ann, audit]"""
    return (
        f"{label[0]}[{', '.join(members(label, key))}]" if parts_of(label) else label[0]
    )


def parts_of(label: Label) -> tuple[int, ...]:
    index = label[1]
    return index if isinstance(index, tuple) else () if index is None else (index,)
