"""pandas DataFrames, known by their shape alone so that pandas need not be installed."""

from typing import Any

from staffopt.formats import grids, sheets
from staffopt.formats.sheets import Sheet
from staffopt.instances import mappings
from staffopt.instances.schema import Layout, Origin, RawTable


def is_frame(content: Any) -> bool:
    return all(hasattr(content, attribute) for attribute in ("columns", "index", "isna", "reset_index"))


def table(content: Any, layout: Layout, source: str) -> RawTable:
    """A table from a DataFrame, or from plain Python data."""
    return _from_frame(content, layout, source) if is_frame(content) else mappings.table(content, layout, source)


def _from_frame(frame: Any, layout: Layout, source: str) -> RawTable:
    has_labels = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    headings = list(frame.columns)
    is_grid = layout.grid and len(sheets.match_headings([*frame.index.names, *headings], layout)) < 2 and len(headings)
    if is_grid:
        labels_down = has_labels or not isinstance(next(iter(frame.iloc[:, 0]), None), str)
        columns = [_cells(frame.iloc[:, index]) for index in range(len(headings))]
        if labels_down:
            headings, columns = [frame.index.name, *headings], [list(frame.index), *columns]
        rows = [headings, *zip(*columns, strict=True)]
        return grids.read_grid(Sheet.of(source, enumerate(rows)), layout)
    if has_labels and not set(frame.index.names) & set(headings):
        unnamed = (
            not any(frame.index.names)
            and layout.columns[0].name not in sheets.match_headings(headings, layout).values()
        )
        if unnamed or any(frame.index.names):
            frame = frame.reset_index(names=layout.columns[0].name if unnamed else None)
    header = Sheet(source, [list(frame.columns)], [0])
    matches = sheets.match_headings(header.rows[0], layout)
    if len(frame.columns):
        sheets.check_header(header, 0, matches, layout)
    cells = {name: _cells(frame.iloc[:, index]) for index, name in matches.items()}
    return RawTable(cells, Origin(source), headings={name: frame.columns[index] for index, name in matches.items()})


def _cells(column: Any) -> Any:
    missing = column.isna()
    if not missing.any() and column.to_numpy().dtype.kind in "iuf":
        return column.to_numpy()
    return [None if is_missing else cell for cell, is_missing in zip(column.tolist(), missing, strict=True)]
