"""Group the rows and the variables of a model into families.

Pyomo knows each family. PuLP and model files have only flat names such as `cover_Mon`,
whose family we take to be the part before the index.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import takewhile

from staffopt.instances.base import Instance
from staffopt.instances.custom.columns import tables_with_names
from staffopt.models.names import parts_of
from staffopt.models.variables import Label

_BRACKETED_INDEX = re.compile(r"(?<=.)_?[\[(].*")


def flat_name(label: Label) -> str:
    """Return the name that a label has in PuLP or in a file."""
    return "_".join([label[0], *map(str, parts_of(label))])


def index_words(instance: Instance) -> set[str]:
    """Return the first word of each name in an instance, as an index may begin so."""
    return {
        re.split(r"[\W_]", row["name"])[0]
        for table in tables_with_names(instance.schema.tables)
        for row in instance.get(table, ())
    }


def of_flat_rows(labels: Sequence[Label], words: Collection[str]) -> dict[Label, str]:
    """Return each row's family. An index begins at a bracket, a number or a `word`.

    Of the other rows, those that begin alike are named after all that they share.
    """
    family_of = {}
    by_first_word = defaultdict(list)
    for label in labels:
        name = flat_name(label)
        if family := _before_index(name, words):
            family_of[label] = family
        else:
            by_first_word[name.partition("_")[0] or name].append(label)
    for alike in by_first_word.values():
        family = _shared_start([flat_name(label) for label in alike])
        family_of.update(dict.fromkeys(alike, family))
    return family_of


def of_flat_variables(labels: Sequence[Label]) -> dict[Label, str]:
    """Return each variable's family, which is the first word of its name."""
    family_of = {}
    for label in labels:
        name = _BRACKETED_INDEX.sub("", flat_name(label))
        first_word = name.partition("_")[0] or name
        family_of[label] = first_word.rstrip("0123456789") or first_word
    return family_of


def begins_with(label: Label, start: str) -> bool:
    """Tell whether a flat name is `start`, perhaps followed by an index."""
    name = flat_name(label)
    return name == start or name.startswith((f"{start}_", f"{start}[", f"{start}("))


def _shared_start(names: list[str]) -> str:
    """Return the words with which all the names begin."""
    by_position = zip(*(name.split("_") for name in names), strict=False)
    shared = takewhile(lambda words: len(set(words)) == 1, by_position)
    return "_".join(words[0] for words in shared)


def _before_index(name: str, words: Collection[str]) -> str | None:
    """Return the part of a name before its index, or None if no index is evident."""
    without_brackets = _BRACKETED_INDEX.sub("", name)
    if without_brackets != name:
        return without_brackets
    parts = name.split("_")
    for position, part in enumerate(parts[1:], start=1):
        if part.isdigit() or part in words:
            return "_".join(parts[:position])
    without_number = name.rstrip("0123456789")
    if without_number != name:
        return without_number
    return None
