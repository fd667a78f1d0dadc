"""Make small random instances from a given one, by thinning it out and varying it.

This stands in for a generator. It knows the tables and their references, but not what
the numbers mean, so some of its instances are invalid or infeasible.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.instances.schema import Schema
from staffopt.validation.hunt.dangling import (
    Content,
    Row,
    names_by_table,
    without_dangling_rows,
)

# The probability that a column or a setting is varied is drawn from these for each
# instance. A low one suits a problem whose numbers depend on each other.
VARYING_RATES = (0.0, 0.2, 0.5)
# Likewise the probability that a row is dropped from a table without names.
DROPPING_RATES = (0.0, 0.0, 0.2)
# Fewer rows often need smaller demands and limits, so most factors are below 1.
SCALING_RANGE = (0.1, 1.2)
DECIMALS = 2


def varied(instance: Instance, rng: np.random.Generator, size: int) -> Instance:
    """Return an instance with at most `size` of the names in each table.

    Raises
    ------
    InputError
        If the result is no valid instance.
    """
    original = instance.to_dict()
    original.pop("name", None)
    content = _thinned(original, instance.schema, rng, size)
    rate = rng.choice(VARYING_RATES)
    for layout in instance.schema.tables:
        for field in layout.columns:
            if layout.name in content and rng.random() < rate:
                rows = content[layout.name]
                pool = original[layout.name]
                content[layout.name] = _with_varied_column(rows, field.name, pool, rng)
    for field in instance.schema.settings:
        if _is_number(content.get(field.name)) and rng.random() < rate:
            factor = rng.uniform(*SCALING_RANGE)
            content[field.name] = _scaled(content[field.name], factor)
    return read(content, problem=instance.definition)


def _thinned(
    original: Content, schema: Schema, rng: np.random.Generator, size: int
) -> Content:
    """Keep a few rows of each table with names, and the rows that concern just them."""
    names_before = names_by_table(original, schema)
    content = _with_fewer_names(original, schema, rng, size)

    # A column of plain text may hold names too, as one of both depots and clients does.
    names_after = names_by_table(content, schema)
    removed = set().union(*names_before.values()).difference(*names_after.values())
    for layout in schema.tables:
        if layout.name in names_before or layout.name not in content:
            continue
        rows = [row for row in content[layout.name] if not _mentions(row, removed)]
        if not names_before:  # Nothing else would make such an instance smaller.
            rows = _some_of(rows, rng, size)
        rate = rng.choice(DROPPING_RATES)
        content[layout.name] = [row for row in rows if rng.random() >= rate]
    return content


def _with_fewer_names(
    original: Content, schema: Schema, rng: np.random.Generator, size: int
) -> Content:
    """Thin out the tables with names, but for the rows to which a setting refers."""
    content = dict(original)
    for table in names_by_table(original, schema):
        needed = [
            original.get(field.name)
            for field in schema.settings
            if field.refers_to == table
        ]
        if table in original:
            content[table] = _some_of(original[table], rng, size, needed)
    return without_dangling_rows(content, schema)


def _some_of(
    rows: Sequence[Row],
    rng: np.random.Generator,
    size: int,
    needed: Collection[str | None] = (),
) -> list[Row]:
    """Return up to `size` rows in their order, and the rows with the needed names."""
    count = min(len(rows), int(rng.integers(math.ceil(size / 2), size + 1)))
    if (
        rng.random() < 0.5
    ):  # Some rows, such as days, make sense only from the first on.
        kept = set(range(count))
    else:
        kept = set(rng.permutation(len(rows))[:count].tolist())
    return [
        row
        for index, row in enumerate(rows)
        if index in kept or row.get("name", "") in needed
    ]


def _mentions(row: Row, names: Collection[str]) -> bool:
    return any(isinstance(cell, str) and cell in names for cell in row.values())


def _with_varied_column(
    rows: Sequence[Row], column: str, pool: Sequence[Row], rng: np.random.Generator
) -> list[Row]:
    """Scale a column's numbers, or draw each anew from that column of the pool."""
    numbers = [row[column] for row in pool if _is_number(row.get(column))]
    is_redrawn = rng.random() < 0.5
    common_factor = rng.uniform(*SCALING_RANGE)
    varied_rows = []
    for row in rows:
        if _is_number(row.get(column)):
            if is_redrawn:
                value = numbers[rng.integers(len(numbers))]
            else:
                value = _scaled(row[column], common_factor * rng.uniform(0.5, 1.5))
            row = row | {column: value}
        varied_rows.append(row)
    return varied_rows


def _scaled(value: float, factor: float) -> float:
    """Multiply a number. An integer stays an integer, and nothing becomes zero."""
    if isinstance(value, int):
        return int(math.copysign(math.ceil(abs(value) * factor), value))
    return round(value * factor, DECIMALS) or value


def _is_number(cell: object) -> bool:
    return type(cell) in (int, float)
