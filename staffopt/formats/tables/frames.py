"""pandas DataFrames, recognised by their attributes so that pandas is not required."""

from typing import Any

from staffopt.formats.tables import grids, headings, unmatched_columns
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances import mappings
from staffopt.instances.schema import Layout, Origin, RawTable


def is_frame(content: Any) -> bool:
    """Tell whether an object behaves as a DataFrame."""
    attributes = ("columns", "index", "isna", "reset_index")
    return all(hasattr(content, attribute) for attribute in attributes)


def table(content: Any, layout: Layout, source: str) -> RawTable:
    """Read a table from a DataFrame, or from plain Python data."""
    if not is_frame(content):
        return mappings.table(content, layout, source)
    if layout.grid and len(content.columns):
        matches = headings.matched([*content.index.names, *content.columns], layout)
        if len(matches) < 2:
            return _as_grid(content, layout, source)
    frame = _with_index_as_column(content, layout)
    columns = _columns(frame)
    empty = RawTable({}, Origin(source), header=source if columns else "")
    return unmatched_columns.distribute(empty, layout, list(frame.columns), columns)


def _has_labels(frame: Any) -> bool:
    """Tell whether the index holds more than the numbers of the rows."""
    return any(frame.index.names) or frame.index.dtype.kind not in "iu"


def _as_grid(frame: Any, layout: Layout, source: str) -> RawTable:
    """Read a grid whose row names are its index, or else a first column of text."""
    header = list(frame.columns)
    columns = _columns(frame)
    first_cell = next(iter(frame.iloc[:, 0]), None)
    if _has_labels(frame) or not isinstance(first_cell, str):
        header.insert(0, frame.index.name or layout.columns[0].name)
        columns.insert(0, list(frame.index))
    rows = [header, *zip(*columns, strict=True)]
    return grids.read_grid(Sheet.of(source, enumerate(rows)), layout)


def _with_index_as_column(frame: Any, layout: Layout) -> Any:
    """Make a column of an index that has a name, or that supplies the first field."""
    names = list(frame.columns)
    if not _has_labels(frame) or set(frame.index.names) & set(names):
        return frame
    if any(frame.index.names):
        return frame.reset_index()
    first_field = layout.columns[0].name
    if first_field in headings.matched(names, layout).values():
        return frame
    return frame.reset_index(names=first_field)


def _columns(frame: Any) -> list[Any]:
    return [_cells(frame.iloc[:, index]) for index in range(frame.shape[1])]


def _cells(column: Any) -> Any:
    """Return a column as an array of numbers, or as a list with None for NaN."""
    missing = column.isna()
    if not missing.any() and column.to_numpy().dtype.kind in "iuf":
        return column.to_numpy()
    return [
        None if is_missing else cell
        for cell, is_missing in zip(column.tolist(), missing, strict=True)
    ]
