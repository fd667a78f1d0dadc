"""OR-Library assignment files: n, then n x n costs."""

import re

from staffopt.core.errors import InputError
from staffopt.formats.text import lines
from staffopt.instances.schema import Document, Origin, RawTable


def recognises(text: str) -> bool:
    return re.match(r"\s*\d{1,9}[ \t]*([\r\n]\s*[-+.\d]|$)", text, re.A) is not None


def read(text: str, source: str) -> Document:
    words, numbers = [], []
    for number, line in enumerate(lines(text), start=1):
        words += (found := line.split())
        numbers += [number] * len(found)
    n, costs = int(words[0]), words[1:]
    if len(costs) != n * n:
        raise InputError(
            f"{source}, line {numbers[-1]}: an OR-Library file of size {n} holds {n * n:,} costs, "
            f"but this one has {len(costs):,}"
        )
    names = [str(index + 1) for index in range(n)]
    columns = {"worker": [name for name in names for _ in names], "post": names * n, "cost": costs}
    return Document(source, "assignment", tables={"costs": RawTable(columns, Origin(source, "line", numbers[1:]))})
