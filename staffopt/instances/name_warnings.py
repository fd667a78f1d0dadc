"""Warnings about names that are valid, but are probably a slip."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from staffopt.core.errors import listed, quoted
from staffopt.instances.schema import Ints

MOST_NAMES_SHOWN = 50


def unpaired(
    source: str, plural_noun: str, names: Sequence[str], paired: Ints
) -> Iterator[str]:
    """Warn about the people whose indices are not among `paired`."""
    alone = np.setdiff1d(np.arange(len(names)), paired)
    if len(alone):
        shown = listed((quoted(names[index]) for index in alone), most=MOST_NAMES_SHOWN)
        yield f"{source}: {plural_noun} with a row but no pair: {shown}"


def lookalikes(source: str, names: Iterable[str]) -> Iterator[str]:
    """Warn about names that differ only in case, spacing or a final full stop.

    Where no table lists the valid names, such a slip makes one more person.
    """
    first_spellings: dict[str, str] = {}
    for name in names:
        words = unicodedata.normalize("NFKC", name).casefold().split()
        key = " ".join(words).rstrip(".")
        first = first_spellings.setdefault(key, name)
        if first != name:
            both = f"{quoted(first)} and {quoted(name)}"
            yield f"{source}: {both} look alike, but count as two"
