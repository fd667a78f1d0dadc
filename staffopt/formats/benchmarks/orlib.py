"""Files that begin with their size n: OR-Library's assignments, and TSPTW matrices."""

import re
from typing import NamedTuple

from staffopt.core.errors import InputError, listed
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks.nodes import routing_document
from staffopt.formats.files.text import NumberedRows, numbered_words
from staffopt.formats.tables import choices
from staffopt.instances.schema import Document, Origin, RawTable


class _Words(NamedTuple):
    """The words after the size, and the number of the line that each stands on."""

    texts: list[str]
    lines: list[int]


def recognises(text: str) -> bool:
    """Tell whether the first line is one integer, and a number or nothing follows."""
    return re.match(r"\s*\d{1,9}[ \t]*([\r\n]\s*[-+.\d]|$)", text, re.A) is not None


def is_tsptw(text: str) -> bool:
    """Tell whether the text holds n, then n x n travel times, and then n windows."""
    rows = [words for _, words in numbered_words(text) if not _is_comment(words)]
    n = int(rows[0][0])
    if n == 0 or sum(map(len, rows)) != 1 + n * n + 2 * n:
        return False
    return all(len(row) == 2 for row in rows[-n:])


def read(text: str, source: str) -> Document:
    """Read a TSPTW file, or an assignment file that is dense or sparse."""
    rows = []
    for number, row in numbered_words(text):
        if _is_comment(row):
            ignore(f"{source}, line {number}", f"the comment {' '.join(row)[:60]!r}")
        else:
            rows.append((number, row))
    _, (size,) = rows.pop(0)
    n = int(size)
    words = _Words(
        texts=[word for _, row in rows for word in row],
        lines=[number for number, row in rows for _ in row],
    )
    if is_tsptw(text):
        return _tsptw(n, words, source)
    if _is_sparse(n, words.texts, rows, source):
        costs = _sparse_costs(n, words, source)
    else:
        costs = _dense_costs(n, words, source)
    return Document(source, "assignment", tables={"costs": costs})


def _is_comment(words: list[str]) -> bool:
    return words[0].startswith("#")


def _is_sparse(n: int, words: list[str], rows: NumberedRows, source: str) -> bool:
    """Decide whether the numbers are triples of worker, post and cost."""
    if not _are_triples(n, words):
        return False
    widths = {len(row) for _, row in rows}
    may_be_dense = len(words) == n * n
    if not may_be_dense and all(width % 3 == 0 for width in widths):
        return True
    readings = {
        "dense": f"a matrix of {n} by {n}",
        "sparse": "a worker, a post and a cost in turn",
    }
    guess = "dense" if may_be_dense and (n == 3 or widths != {3}) else None
    ambiguity = f"its {len(words):,} numbers have two readings"
    return choices.choose(source, ambiguity, readings, guess) == "sparse"


def _are_triples(n: int, words: list[str]) -> bool:
    """Tell whether the words could be distinct pairs among 1 to n, each with a cost."""
    if not words or len(words) % 3 or n > 1000 * len(words):
        return False
    workers = words[::3]
    posts = words[1::3]
    if len(set(zip(workers, posts, strict=True))) < len(workers):
        return False
    return all(
        re.fullmatch("[1-9][0-9]{0,8}", name) and int(name) <= n
        for name in {*workers, *posts}
    )


def _sparse_costs(n: int, words: _Words, source: str) -> RawTable:
    texts = words.texts
    columns = {"worker": texts[::3], "post": texts[1::3], "cost": texts[2::3]}
    unpaired = []
    for side in ("worker", "post"):
        paired = set(columns[side])
        unpaired += [f"{side} {name}" for name in _names(n) if name not in paired]
    if unpaired:
        note(f"{source}: without any pair, and will stay unmatched: {listed(unpaired)}")
    return RawTable(columns, Origin(source, "line", words.lines[2::3]))


def _dense_costs(n: int, words: _Words, source: str) -> RawTable:
    if len(words.texts) != n * n:
        last_line = max(words.lines, default=1)
        raise InputError(
            f"{source}, line {last_line}: an OR-Library file of size {n} holds "
            f"{n * n:,} costs, but this one has {len(words.texts):,}; "
            "nor are they triples of worker, post and cost, or a TSPTW file"
        )
    workers, posts = _all_pairs(_names(n))
    columns = {"worker": workers, "post": posts, "cost": words.texts}
    return RawTable(columns, Origin(source, "line", words.lines))


def _tsptw(n: int, words: _Words, source: str) -> Document:
    arc_count = n * n
    names = ["depot", *_names(n - 1)]
    columns = {
        "name": names,
        "open": words.texts[arc_count::2],
        "close": words.texts[arc_count + 1 :: 2],
        "duration": ["0"] * n,
    }
    nodes = RawTable(columns, Origin(source, "line", words.lines[arc_count::2]))
    document = routing_document(source, None, nodes, vehicles=1, capacity=None)
    tails, heads = _all_pairs(names)
    arcs = {"from": tails, "to": heads, "distance": words.texts[:arc_count]}
    origin = Origin(source, "line", words.lines[:arc_count])
    document.tables["travel"] = RawTable(arcs, origin)
    return document


def _names(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _all_pairs(names: list[str]) -> tuple[list[str], list[str]]:
    """Return the row's name and the column's name of each cell of a square matrix."""
    return [name for name in names for _ in names], names * len(names)
