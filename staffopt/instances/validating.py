"""Validation of a document's settings and tables against its problem's schema.

Each error is reported through `obstacle`, so that the user gets all of them at once.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from staffopt.core.errors import nearest, quoted, unknown
from staffopt.core.notes import gathering, obstacle
from staffopt.instances import cells
from staffopt.instances.schema import HEAD, Document, Field, Kind, Schema
from staffopt.instances.table import Table

MISSPELLING_SIMILARITY = 0.8  # as difflib measures it, from 0 to 1


def validated_settings(schema: Schema, document: Document) -> Mapping[str, Any]:
    """Return the parsed value of each setting that is given, in the schema's order."""
    fields = {field.name: field for field in schema.settings}
    given = document.settings | document.overrides
    unknown_keys = [key for key in given if key not in fields]
    for key in unknown_keys:
        _refuse_setting(schema, document, key)

    settings = {}
    for key, field in fields.items():
        cell = given.get(key)
        place = f"{_place_of(document, key)}, {key}"
        if cells.is_blank(cell):
            if field.required and not _is_near_any(key, unknown_keys):
                advice = f"add it, or pass --setting {key}=VALUE"
                obstacle(f"{place}: this setting is missing; {advice}")
            if field.default is not None:
                settings[key] = _parsed_setting(field.default, field, ".")
            continue
        # An option has a decimal point, whichever mark the file uses.
        decimal = "." if key in document.overrides else document.decimal
        try:
            value = _parsed_setting(cell, field, decimal)
        except cells.CellError as error:
            obstacle(f"{place}: {error}")
            continue
        if value != ():  # an empty list counts as a blank
            settings[key] = value
    return settings


def validated_tables(schema: Schema, document: Document) -> Mapping[str, Table]:
    """Return each table that is given, in the schema's order."""
    # A table with a misspelt name has been taken for a setting.
    unknown_keys = document.settings.keys() - {field.name for field in schema.settings}
    tables = {}
    for layout in schema.tables:
        raw = document.tables.get(layout.name)
        if raw is not None:
            with gathering():
                tables[layout.name] = Table(layout, raw)
        elif layout.required and not _is_near_any(layout.name, unknown_keys):
            required = [field.name for field in layout.columns if field.required]
            columns = ", ".join(required)
            obstacle(
                f"{document.source}: the table {layout.name!r} ({columns}) is missing"
            )
    return tables


def clock_settings(schema: Schema, document: Document) -> set[str]:
    """Return the names of the settings that the user wrote as clock times."""
    given = document.settings | document.overrides
    return {
        field.name
        for field in schema.settings
        if field.kind is Kind.TIME and cells.is_clock(given.get(field.name))
    }


def _parsed_setting(cell: object, field: Field, decimal: str) -> object:
    value = cells.parse(cell, field, decimal)
    if field.kind is Kind.INTEGER:
        return int(value)
    return value


def _place_of(document: Document, key: str) -> str:
    """Return where a setting was given, for messages."""
    if key in document.overrides:
        return f"{document.source}, --setting"
    return document.places.get(key, document.source)


def _is_near_any(word: str, others: Iterable[str]) -> bool:
    """Tell whether a word and one of the others look like spellings of one key.

    A misspelt key gets its own error, so the proper key is not reported as missing.
    """
    return nearest(word, others, cutoff=MISSPELLING_SIMILARITY) is not None


def _refuse_setting(schema: Schema, document: Document, key: str) -> None:
    """Refuse an unknown setting. If a sheet holds it, --rename can leave it out."""
    setting_names = [field.name for field in schema.settings]
    table_names = [layout.name for layout in schema.tables]
    rules = (layout.unsupported_rule(key) for layout in schema.tables)
    rule = next(filter(None, rules), None)
    if rule:
        cause = f"{quoted(key)} asks for {rule}, which staffopt does not support"
    else:
        cause = unknown("key", key, [*setting_names, *table_names, *HEAD])

    fixes = []
    is_in_a_sheet = key in document.headings and key not in document.overrides
    # A misspelt setting is meant to count, so leaving it out would be bad advice.
    if is_in_a_sheet and not _is_near_any(key, setting_names):
        fixes.append(f"--rename {document.headings[key]}=")
    obstacle(f"{_place_of(document, key)}: {cause}", *fixes)
