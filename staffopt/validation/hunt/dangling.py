"""Keep the references between an instance's tables whole when rows are removed."""

from collections.abc import Collection, Mapping
from typing import Any

from staffopt.instances.schema import Layout, Schema

# An instance as in its JSON file.
Content = dict[str, Any]
Row = dict[str, Any]
Names = Mapping[str, Collection[str]]  # The names in each table that has any.


def names_by_table(content: Content, schema: Schema) -> dict[str, set[str]]:
    """Return the names of the rows in each table that has the column `name`."""
    return {
        layout.name: {row.get("name") for row in content.get(layout.name, [])}
        for layout in schema.tables
        if any(field.name == "name" for field in layout.columns)
    }


def without_dangling_rows(content: Content, schema: Schema) -> Content:
    """Remove each row that refers to a missing name, and the rows that refer to it.

    A row with a name of its own stays if the reference may be blank. A row that only
    links others does not, since a blank may have a meaning there, such as the depot.
    """
    while True:
        names = names_by_table(content, schema)
        mended = dict(content)
        for layout in schema.tables:
            if layout.name in content:
                rows = (_mended(row, layout, names) for row in content[layout.name])
                mended[layout.name] = [row for row in rows if row is not None]
        if mended == content:
            return content
        content = mended


def _mended(row: Row, layout: Layout, names: Names) -> Row | None:
    """Return the row without its dangling references, or None if it needs them."""
    for field in layout.columns:
        name = row.get(field.name)
        if not field.refers_to or name is None or name in names[field.refers_to]:
            continue
        may_be_blank = not field.required and field.default is None
        if not (may_be_blank and layout.name in names):
            return None
        row = {column: cell for column, cell in row.items() if column != field.name}
    return row
