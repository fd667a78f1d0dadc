"""pandas DataFrames, known by their shape alone so that pandas need not be installed."""

from typing import Any

from staffopt.formats.tables import grids, headings, unmatched_columns
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances import mappings
from staffopt.instances.schema import Layout, Origin, RawTable


def is_frame(content: Any) -> bool:
    return all(
        hasattr(content, attribute)
        for attribute in ("columns", "index", "isna", "reset_index")
    )


def table(content: Any, layout: Layout, source: str) -> RawTable:
    """A table from a DataFrame, or from plain Python data."""
    return (
        _from_frame(content, layout, source)
        if is_frame(content)
        else mappings.table(content, layout, source)
    )


def _from_frame(frame: Any, layout: Layout, source: str) -> RawTable:
    has_labels = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    names = list(frame.columns)
    is_grid = (
        layout.grid
        and len(headings.matched([*frame.index.names, *names], layout)) < 2
        and len(names)
    )
    if is_grid:
        labels_down = has_labels or not isinstance(
            next(iter(frame.iloc[:, 0]), None), str
        )
        columns = [_cells(frame.iloc[:, index]) for index in range(len(names))]
        if labels_down:
            names, columns = (
                [frame.index.name or layout.columns[0].name, *names],
                [list(frame.index), *columns],
            )
        rows = [names, *zip(*columns, strict=True)]
        return grids.read_grid(Sheet.of(source, enumerate(rows)), layout)
    if has_labels and not set(frame.index.names) & set(names):
        unnamed = (
            not any(frame.index.names)
            and layout.columns[0].name not in headings.matched(names, layout).values()
        )
        if unnamed or any(frame.index.names):
            frame = frame.reset_index(names=layout.columns[0].name if unnamed else None)
    columns = [_cells(frame.iloc[:, index]) for index in range(frame.shape[1])]
    empty = RawTable({}, Origin(source), header=source if columns else "")
    return unmatched_columns.sorted_out(empty, layout, list(frame.columns), columns)


def _cells(column: Any) -> Any:
    missing = column.isna()
    if not missing.any() and column.to_numpy().dtype.kind in "iuf":
        return column.to_numpy()
    return [
        None if is_missing else cell
        for cell, is_missing in zip(column.tolist(), missing, strict=True)
    ]
