"""From a user's declaration of tables and settings to a schema."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.instances import cells
from staffopt.instances.schema import HEAD, LATEST, Field, Kind, Layout

_KINDS = {str: Kind.NAME, int: Kind.INTEGER, float: Kind.NUMBER, bool: Kind.BOOLEAN}
# A workbook has a worksheet of this name, so no table can.
_SETTINGS = "settings"


@dataclass(frozen=True)
class Column:
    """A column or a setting that may be left blank, or left out altogether.

    Attributes
    ----------
    type : type or str
        `str`, `int`, `float` or `bool`, or the name of the table that it refers to.
    default : str, int, float, bool or None
        The value that a blank stands for. It is None unless you give one.

    Examples
    --------
    >>> import staffopt
    >>> people = {"name": str, "wage": staffopt.Column(float, default=20.0)}
    >>> problem = staffopt.Problem("pay", tables={"people": people}, model=print)
    >>> staffopt.read({"people": [{"name": "Ann"}]}, problem=problem)["people"]
    [{'name': 'Ann', 'wage': 20}]
    """

    type: type | str
    default: str | int | float | bool | None = None


ColumnType = type | str | Column
Columns = Mapping[str, ColumnType]


def layouts_of(
    tables: Mapping[str, Columns], known: Collection[Layout] = ()
) -> tuple[Layout, ...]:
    """Return a layout for each declared table. Columns may also refer to `known`."""
    _require_mapping(tables, "tables", "a dict of columns for each table's name")
    named = [layout.name for layout in known if _has_names(layout)]
    for name, columns in tables.items():
        _require_mapping(columns, f"the table {quoted(name)}", "a type for each column")
        if columns.get("name") is str:
            named.append(name)
    for name in tables:
        if name in (*HEAD, _SETTINGS):
            raise InputError(f"no table may be called {name!r}, as files use that key")
    return tuple(layout_of(name, columns, named) for name, columns in tables.items())


def layout_of(name: str, columns: Columns, named_tables: Collection[str]) -> Layout:
    """Return the layout of one table, whose columns may refer to `named_tables`."""
    _require_name(name, "a table")
    fields = fields_of(columns, f"the table {name!r}", named_tables)
    if not fields:
        raise InputError(f"the table {name!r} has no columns")
    return Layout(name, fields)


def settings_of(settings: Columns, layouts: Collection[Layout]) -> tuple[Field, ...]:
    """Return a field for each declared setting."""
    fields = fields_of(settings, "settings", tables_with_names(layouts))
    taken = {*HEAD, *(layout.name for layout in layouts)}
    for field in fields:
        if field.name in taken or "." in field.name:
            raise InputError(
                f"no setting may be called {field.name!r}: its name has no dot, "
                "and is neither a table's nor format, problem or name"
            )
    return fields


def fields_of(
    columns: Columns, owner: str, named_tables: Collection[str]
) -> tuple[Field, ...]:
    """Return a field for each declared column or setting of `owner`."""
    _require_mapping(columns, owner, "a type for each name")
    return tuple(
        _field(name, declared, f"{owner}, {name}", named_tables)
        for name, declared in columns.items()
    )


def tables_with_names(layouts: Collection[Layout]) -> list[str]:
    """Return the tables that a column can refer to, which are those with a `name`."""
    return [layout.name for layout in layouts if _has_names(layout)]


def _has_names(layout: Layout) -> bool:
    return any(
        field.name == "name" and field.kind is Kind.NAME and field.required
        for field in layout.columns
    )


def _field(
    name: str, declared: ColumnType, place: str, named_tables: Collection[str]
) -> Field:
    _require_name(name, "a column or a setting")
    if isinstance(declared, Column):
        field = _field(name, declared.type, place, named_tables)
        default = _parsed_default(declared.default, field, place)
        return replace(field, required=False, default=default)
    if isinstance(declared, str):
        if declared not in named_tables:
            cause = unknown("table", declared, named_tables)
            rule = 'A column can refer to a table that has the column "name": str'
            raise InputError(f"{place}: {cause.rstrip('?')}. {rule}")
        return Field(name, refers_to=declared)
    if not isinstance(declared, type) or declared not in _KINDS:
        raise InputError(
            f"{place}: expected str, int, float, bool, a table's name or a "
            f"staffopt.Column, found {declared!r}"
        )
    return Field(name, _KINDS[declared], low=-LATEST, high=LATEST)


def _parsed_default(default: object, field: Field, place: str) -> object:
    if default is None:
        return None
    try:
        return cells.parse(default, field)
    except cells.CellError as error:
        raise InputError(f"{place}, its default: {error}") from None


def _require_mapping(given: object, what: str, expected: str) -> None:
    if not isinstance(given, Mapping):
        found = type(given).__name__
        raise InputError(f"{what}: expected a dict with {expected}, found a {found}")


def _require_name(name: object, what: str) -> None:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"the name of {what} must be text, not {quoted(name)}")
