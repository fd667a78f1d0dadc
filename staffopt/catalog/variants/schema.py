"""The schema of a variant: its base's, with the user's tables, columns and settings."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from staffopt.catalog.variants.definition import VariantDefinition
from staffopt.core.errors import InputError
from staffopt.instances.custom import columns
from staffopt.instances.schema import Field, Layout, Schema

# A base knows these names even where it has no such table, or the table is left out.
# For each, this is the attribute of an instance that holds the names.
NAMES_WITHOUT_A_TABLE: Mapping[str, Mapping[str, str]] = {
    "assignment": {"workers": "workers", "posts": "posts"},
    "rotation": {"workers": "everyone"},
    "routing": {"technicians": "technicians"},
}


def extended(definition: VariantDefinition) -> Schema:
    """Return the base's schema with all that the variant declares."""
    base = definition.base.instance_type.schema
    implied = NAMES_WITHOUT_A_TABLE.get(definition.base.name, {})
    known = [*base.tables, *(Layout(name, (Field("name"),)) for name in implied)]
    declared = {
        layout.name: layout for layout in columns.layouts_of(definition.tables, known)
    }
    settings = columns.settings_of(definition.settings, [*known, *declared.values()])

    tables = []
    for layout in base.tables:
        addition = declared.pop(layout.name, None)
        tables.append(_widened(layout, addition.columns) if addition else layout)
    # The base's own files lack the added tables, and must still be read.
    tables += [replace(layout, required=False) for layout in declared.values()]

    taken = {field.name.partition(".")[0] for field in base.settings}
    for name in [*(field.name for field in settings), *declared]:
        if name in taken:
            raise InputError(
                f"{definition.base.name} has a setting {name!r} already; "
                "give yours another name"
            )
    return Schema((*base.settings, *settings), tuple(tables), base.solution)


def _widened(layout: Layout, added: Collection[Field]) -> Layout:
    existing = {field.name for field in layout.columns}
    for field in added:
        if field.name in existing:
            raise InputError(
                f"the table {layout.name!r} has a column {field.name!r} already; "
                "declare only the columns that the variant adds"
            )
    return replace(layout, columns=(*layout.columns, *added), added_columns=len(added))
