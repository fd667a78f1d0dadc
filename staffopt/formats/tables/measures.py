"""Convert an instance's amounts to the units that it is solved in, or refuse them."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, obstacle, remark
from staffopt.formats.tables import choices, plain_times, units
from staffopt.formats.tables.amounts import FIXED_UNITS, HOURS, KILOMETRES, Amounts
from staffopt.formats.tables.units import Unit
from staffopt.instances import cells
from staffopt.instances.schema import (
    NUMERIC,
    Document,
    Layout,
    Measure,
    Origin,
    RawTable,
    Schema,
)


def harmonise(document: Document, schema: Schema) -> None:
    """Convert every numeric column and setting of a document, in place."""
    found = []
    for layout in schema.tables:
        if table := document.tables.get(layout.name):
            found += _numeric_columns(table, layout)
    settings = _numeric_settings(document, schema)
    found += settings
    for amounts in found:
        _honour_rate(amounts, document, schema)
    plain_times.settle(_measuring(Measure.MINUTES, found), document)

    lengths = _measuring(Measure.LENGTH, found)
    coordinates = (document.settings | document.overrides).get("coordinates")
    if str(coordinates).strip().lower() == "degrees":
        _convert_all(found, FIXED_UNITS | {Measure.LENGTH: KILOMETRES})
        _label_degrees(lengths)
    else:
        _convert_all(found, FIXED_UNITS)
        _mention_missing_times(lengths, document)

    for setting in settings:
        name = setting.field.name
        holder = document.overrides if name in document.overrides else document.settings
        holder[name] = setting.cells[0]
    for table in document.tables.values():
        for copy, original in table.copies.items():
            table.columns[copy] = table.columns[original]


def harmonise_table(table: RawTable, layout: Layout) -> RawTable:
    """Convert and return a table that stands by itself, such as a solution."""
    _convert_all(_numeric_columns(table, layout), FIXED_UNITS)
    return table


def _numeric_columns(table: RawTable, layout: Layout) -> list[Amounts]:
    originals = table.columns.keys() - table.copies.keys()
    return [
        Amounts.read(field, table)
        for field in layout.columns
        if field.kind in NUMERIC and field.name in originals
    ]


def _numeric_settings(document: Document, schema: Schema) -> list[Amounts]:
    given = document.settings | document.overrides
    origin = Origin(document.source, numbers=())
    found = []
    for field in schema.settings:
        cell = given.get(field.name)
        if field.kind not in NUMERIC or cells.is_blank(cell):
            continue
        table = RawTable({field.name: [cell]}, origin, units=document.units)
        if field.name not in document.overrides:
            table = replace(table, decimal=document.decimal, headings=document.headings)
        found.append(Amounts.read(field, table, is_setting=True))
    return found


def _measuring(measure: Measure, found: list[Amounts]) -> list[Amounts]:
    return [amounts for amounts in found if amounts.field.measure is measure]


def _label_degrees(lengths: list[Amounts]) -> None:
    """Mark the coordinates, which are the lengths that may be negative, as degrees."""
    for amounts in lengths:
        if amounts.field.low < 0:
            amounts.table.units[amounts.field.name] = "degrees"


def _mention_missing_times(lengths: list[Amounts], document: Document) -> None:
    """Say that distances in a real unit serve as travel times, if none are given."""
    stated = [unit for amounts in lengths for unit in amounts.stated]
    names = [unit.name for unit in stated if unit.dimension == "length"]
    has_times = any("time" in table.columns for table in document.tables.values())
    if names and not has_times:
        note(
            f"{document.source}: distances are in {names[0]}, "
            "and without travel times each takes a minute"
        )


def _honour_rate(amounts: Amounts, document: Document, schema: Schema) -> None:
    """Keep an amount per hour or kilometre from passing for a sum that is paid once."""
    if not amounts.per:
        return
    per = units.named(amounts.per, "time")
    heading = quoted(amounts.table.headings[amounts.field.name])
    setting_names = {field.name for field in schema.settings}
    may_be_hourly = amounts.field.name == "cost" and "cost_per" in setting_names
    if may_be_hourly and per and per.dimension == "time":
        _set_hourly_cost(document, per, f"{amounts.place}: {heading}")
    elif amounts.field.measure is Measure.MONEY and per and per.name != "days":
        written = amounts.table.headings[amounts.field.name]
        cause = f"{heading} is a rate, and this is a sum that is paid once"
        advice = choices.how_to_rename(written, None)
        obstacle(f"{amounts.place}: {cause}{advice}", choices.renaming(written))
    else:
        note(f"{amounts.place}: 'per {amounts.per}' in {heading} is ignored")


def _set_hourly_cost(document: Document, per: Unit, subject: str) -> None:
    if per != HOURS:
        raise InputError(f"{subject}: a cost is per hour, or paid once; convert it")
    stated = (document.settings | document.overrides).get("cost_per")
    if not cells.is_blank(stated) and str(stated).strip().lower() != "hour":
        raise InputError(f"{subject} is per hour, but cost_per is {quoted(stated)}")
    document.settings["cost_per"] = "hour"


def _convert_all(found: list[Amounts], fixed: dict[Measure, Unit]) -> None:
    """Give one unit to all amounts of a measure, since they are added or compared."""
    groups = defaultdict(list)
    for amounts in found:
        # A column without a measure is a group by itself.
        groups[amounts.field.measure or id(amounts)].append(amounts)
    for group in groups.values():
        _require_one_dimension(group)
        if target := _common_unit(group, fixed):
            for amounts in group:
                _convert(amounts, target)


def _require_one_dimension(group: list[Amounts]) -> None:
    """Refuse units that cannot be converted, such as kg and litres."""
    by_dimension = {
        unit.dimension: (amounts, unit)
        for amounts in group
        for unit in amounts.stated
        if unit.dimension not in ("angle", "money")
    }
    if len(by_dimension) > 1:
        (_, first), (amounts, second), *_ = by_dimension.values()
        raise InputError(
            f"{amounts.place}: {second.name} cannot be converted to {first.name}; "
            "use one of them"
        )


def _common_unit(group: list[Amounts], fixed: dict[Measure, Unit]) -> Unit | None:
    """Return the measure's fixed unit, or else the first unit that is stated."""
    measure = group[0].field.measure
    if measure and measure in fixed:
        return fixed[measure]
    stated = (unit for amounts in group for unit in amounts.stated)
    first = next((unit for unit in stated if unit.dimension != "angle"), None)
    if first and first.is_money and (measure or not group[0].unit):
        return Unit("whole units", "money")
    return first


def _convert(amounts: Amounts, target: Unit) -> None:
    name = amounts.field.name
    changed = [unit.name for unit in amounts.stated if unit.size != target.size]
    _question_short_clocks(amounts)
    amounts.table.units[name] = target.name
    if changed:
        amounts.table.units[name] = f"{listed(changed)}, converted to {target.name}"
        remark(f"{amounts.place}: {listed(changed)} are converted to {target.name}")
    elif not amounts.with_unit:
        return
    if amounts.with_unit and amounts.plain():
        _question_plain_numbers(amounts, target, is_converted=bool(changed))

    column = list(amounts.cells)
    for row, cell in enumerate(column):
        written, unit = amounts.with_unit.get(row, (cell, amounts.unit))
        if unit is None:
            continue
        number = amounts.number(written)
        if number is not None:
            # Fractions keep 0.1 hours at exactly 6 minutes.
            column[row] = float(Fraction(repr(number)) * unit.size / target.size)
    amounts.table.columns[name] = column


def _question_plain_numbers(amounts: Amounts, target: Unit, is_converted: bool) -> None:
    """Judge a column in which some numbers have a unit and others have none."""
    if all(unit.is_money and unit.size == 1 for unit in amounts.stated):
        return
    if is_converted or len(amounts.stated) > 1:
        raise InputError(
            f"{amounts.place}: some numbers have a unit and others none; "
            "put a unit in the heading"
        )
    note(f"{amounts.place}: the numbers without a unit are read as {target.name} too")


def _question_short_clocks(amounts: Amounts) -> None:
    """Question a duration of 1:30 under a heading in minutes: it may be 90 s."""
    unit = amounts.unit
    if unit is None or unit.dimension != "time" or unit.size > 1:
        return
    is_duration = amounts.field.low == 0
    texts = (cell for cell in amounts.cells if isinstance(cell, str))
    if is_duration and any(text.count(":") == 1 for text in texts):
        choices.choose(
            amounts.place,
            f"its heading says {unit.name}, but it has values such as 1:30; write 90, "
            "or 1:30:00",
            {"clock": "they are hours and minutes"},
            guess="clock",
        )
