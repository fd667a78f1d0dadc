"""Files that begin with their size: OR-Library's assignment files, dense or sparse, and TSPTW matrices."""

import re

from staffopt.core.errors import InputError, listed
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks.nodes import benchmark
from staffopt.formats.files.text import lines, numbered_words
from staffopt.formats.tables import choices
from staffopt.instances.schema import Document, Origin, RawTable

Words = list[tuple[int, str]]  # each with its line number


def recognises(text: str) -> bool:
    return re.match(r"\s*\d{1,9}[ \t]*([\r\n]\s*[-+.\d]|$)", text, re.A) is not None


def is_tsptw(text: str) -> bool:
    """n, the n x n travel times, and then a line with each node's window."""
    rows = [
        line.split()
        for line in lines(text)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    n = int(rows[0][0])
    return (
        n > 0
        and sum(map(len, rows)) == 1 + n * n + 2 * n
        and all(len(row) == 2 for row in rows[-n:])
    )


def read(text: str, source: str) -> Document:
    rows = numbered_words(text)
    for number, row in rows:
        if row[0].startswith("#"):
            ignore(f"{source}, line {number}", f"the comment {' '.join(row)[:60]!r}")
    (_, (size,)), *rows = (row for row in rows if not row[1][0].startswith("#"))
    n, words = int(size), [(number, word) for number, row in rows for word in row]
    if is_tsptw(text):
        return _tsptw(n, words, source)
    is_dense, is_sparse = len(words) == n * n, _are_triples(n, words)
    if is_sparse and (is_dense or any(len(row) % 3 for _, row in rows)):
        readings = {
            "dense": f"a matrix of {n} by {n}",
            "sparse": "a worker, a post and a cost in turn",
        }
        guess = (
            "dense"
            if is_dense and (n == 3 or any(len(row) != 3 for _, row in rows))
            else None
        )
        is_sparse = (
            choices.chosen(
                source, f"its {len(words):,} numbers have two readings", readings, guess
            )
            == "sparse"
        )
    names = [str(index + 1) for index in range(n if is_dense or is_sparse else 0)]
    if is_sparse:
        workers, posts, costs = ([word for _, word in words[k::3]] for k in range(3))
        alone = [
            f"{what} {name}"
            for what, used in (("worker", set(workers)), ("post", set(posts)))
            for name in names
            if name not in used
        ]
        if alone:
            note(
                f"{source}: without any pair, and will stay unmatched: {listed(alone)}"
            )
        words = words[2::3]
    elif is_dense:
        workers, posts, costs = (
            [name for name in names for _ in names],
            names * n,
            [word for _, word in words],
        )
    else:
        raise InputError(
            f"{source}, line {words[-1][0] if words else 1}: an OR-Library file of size {n} holds {n * n:,} costs, "
            f"but this one has {len(words):,}; nor are they triples of worker, post and cost, or a TSPTW file"
        )
    table = RawTable(
        {"worker": workers, "post": posts, "cost": costs},
        Origin(source, "line", [k for k, _ in words]),
    )
    return Document(source, "assignment", tables={"costs": table})


def _are_triples(n: int, words: Words) -> bool:
    if not words or len(words) % 3 or n > 1000 * len(words):
        return False
    pairs = {
        (worker, post)
        for (_, worker), (_, post) in zip(words[::3], words[1::3], strict=True)
    }
    ends = {end for pair in pairs for end in pair}
    return 3 * len(pairs) == len(words) and all(
        re.fullmatch("[1-9][0-9]{0,8}", end) and int(end) <= n for end in ends
    )


def _tsptw(n: int, words: Words, source: str) -> Document:
    matrix, windows = words[: n * n], words[n * n :]
    names = ["depot", *map(str, range(1, n))]
    columns = {
        "name": names,
        "open": [w for _, w in windows[::2]],
        "close": [w for _, w in windows[1::2]],
    }
    nodes = RawTable(
        columns | {"duration": ["0"] * n},
        Origin(source, "line", [number for number, _ in windows[::2]]),
    )
    document = benchmark(source, None, nodes, vehicles=1, capacity=None)
    arcs = {
        "from": [name for name in names for _ in names],
        "to": names * n,
        "distance": [w for _, w in matrix],
    }
    document.tables["travel"] = RawTable(
        arcs, Origin(source, "line", [number for number, _ in matrix])
    )
    return document
