"""Bring the amounts of an instance into the units that it is solved in, or refuse them."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, obstacle, remark
from staffopt.formats.tables import choices, headings, units
from staffopt.formats.tables.units import Unit
from staffopt.instances import cells
from staffopt.instances.schema import (
    NUMERIC,
    Document,
    Field,
    Kind,
    Layout,
    Measure,
    Origin,
    RawTable,
    Schema,
)

_HOURS = Unit("hours", "time", Fraction(60))
_FIXED = {
    Measure.MINUTES: Unit("minutes", "time"),
    Measure.HOURS: _HOURS,
    Measure.SPEED: Unit("km/h", "speed"),
}
_DIMENSIONS: dict[Measure | None, tuple[str, ...]] = {
    Measure.MINUTES: ("time",),
    Measure.HOURS: ("time",),
    Measure.SPEED: ("speed",),
    Measure.LENGTH: ("length", "angle"),
    Measure.MONEY: ("money",),
    Measure.LOAD: ("mass", "volume"),
}
_HAS_A_UNIT = re.compile(r"[^\d\s.,:eE+-]")
_IN_A_TITLE = re.compile(
    r"\b(?:in|are|units?\W)\s*(hours|hrs|seconds|secs|days)\b|\s[(\[](\w+)[)\]]", re.I
)
# Plain numbers up to these could well be hours.
_LONGEST_DAY = 24
_LONGEST_TASK = 8
_TWO_DAYS = 2880  # minutes


@dataclasses.dataclass
class _Amounts:
    """A column or a setting."""

    field: Field
    table: RawTable
    is_setting: bool = False
    unit: Unit | None = None  # of its heading
    per: str = ""
    own: dict[int, tuple[Any, Unit]] = dataclasses.field(
        default_factory=dict
    )  # cells with a unit, by row

    @property
    def cells(self) -> Any:
        return self.table.columns[self.field.name]

    @property
    def place(self) -> str:
        return f"{self.table.origin.source}, {self.field.name}"

    @property
    def stated(self) -> list[Unit]:
        return list(
            dict.fromkeys(
                [*filter(None, [self.unit]), *(unit for _, unit in self.own.values())]
            )
        )

    def at(self, row: int) -> str:
        return (
            self.place
            if self.is_setting
            else self.table.origin.at(row, self.field.name)
        )

    def plain(self) -> list[float]:
        """The numbers that have no unit, but for zeros."""
        if self.unit:
            return []
        numbers = (
            _number(cell, self.table.decimal)
            for row, cell in enumerate(self.cells)
            if row not in self.own
        )
        return [abs(number) for number in numbers if number]


def harmonise(document: Document, schema: Schema) -> None:
    given = document.settings | document.overrides
    found = [
        a
        for layout in schema.tables
        if (t := document.tables.get(layout.name))
        for a in _columns(t, layout)
    ]
    for setting in schema.settings:
        if setting.kind in NUMERIC and not cells.is_blank(
            cell := given.get(setting.name)
        ):
            table = RawTable(
                {setting.name: [cell]},
                Origin(document.source, numbers=()),
                units=document.units,
            )
            if setting.name not in document.overrides:
                table = dataclasses.replace(
                    table, decimal=document.decimal, headings=document.headings
                )
            found.append(_with_units(_Amounts(setting, table, is_setting=True)))
    for amounts in found:
        _honour_rate(amounts, document, schema)
    _settle_plain_times(
        [amounts for amounts in found if amounts.field.measure is Measure.MINUTES],
        document.source,
    )
    in_degrees = str(given.get("coordinates")).strip().lower() == "degrees"
    _convert_all(
        found, _FIXED | ({Measure.LENGTH: Unit("km", "length")} if in_degrees else {})
    )
    for amounts in found:
        if (
            in_degrees
            and amounts.field.measure is Measure.LENGTH
            and amounts.field.low < 0
        ):
            amounts.table.units[amounts.field.name] = "degrees"
        if amounts.is_setting:
            holder = (
                document.overrides
                if amounts.field.name in document.overrides
                else document.settings
            )
            holder[amounts.field.name] = amounts.cells[0]
    lengths = [
        u
        for a in found
        if a.field.measure is Measure.LENGTH
        for u in a.stated
        if u.dimension == "length"
    ]
    if (
        lengths
        and not in_degrees
        and not any("time" in table.columns for table in document.tables.values())
    ):
        note(
            f"{document.source}: distances are in {lengths[0].name}, and without travel times each takes a minute"
        )
    for table in document.tables.values():
        table.columns |= {
            copy: table.columns[original] for copy, original in table.copies.items()
        }


def harmonised(table: RawTable, layout: Layout) -> RawTable:
    """The same for a table by itself, such as a solution."""
    _convert_all(list(_columns(table, layout)), _FIXED)
    return table


def _columns(table: RawTable, layout: Layout) -> Iterator[_Amounts]:
    for column in layout.columns:
        if (
            column.kind in NUMERIC
            and column.name in table.columns.keys() - table.copies.keys()
        ):
            yield _with_units(_Amounts(column, table))


def _with_units(amounts: _Amounts) -> _Amounts:
    column = amounts.field
    heading = amounts.table.headings.get(column.name)
    wanted = _DIMENSIONS.get(
        column.measure, ("time",) if column.kind is Kind.TIME else ()
    )

    def unit_of(text: str, place: str) -> Unit | None:
        unit = units.named(text, wanted[0] if wanted else "money")
        if (
            unit
            and wanted
            and ("money" if unit.is_money else unit.dimension) not in wanted
        ):
            raise InputError(f"{place}: {quoted(text)} is no unit of {wanted[0]}")
        return unit

    if heading is not None and headings.words_of(heading) != headings.words_of(
        column.name
    ):
        aside = headings.parsed(str(heading)).aside
        aside = (
            aside.removeprefix("/")
            if column.measure is not Measure.MONEY and wanted
            else aside
        )  # time/min
        text, amounts.per = units.rate(aside)
        amounts.unit = unit_of(text, amounts.place) if text else None
        if amounts.unit is None and not headings.is_harmless(text):
            said = f"{amounts.place}: {quoted(aside)} in {quoted(heading)} is no unit that staffopt knows"
            if column.measure in (*_FIXED, Measure.LENGTH):
                unit_known = (
                    "km"
                    if column.measure is Measure.LENGTH
                    else _FIXED[column.measure].name
                )
                raise InputError(
                    f"{said}; give one that it knows, as in '{column.name} ({unit_known})'"
                )
            note(f"{said}, and is ignored")
    for row, cell in enumerate(amounts.cells) if _may_have_units(amounts.cells) else ():
        number, text = units.split(cell)
        if text and (unit := unit_of(text, amounts.at(row))):
            if (
                unit.is_money
                and unit.size == 1
                and amounts.unit
                and amounts.unit.is_money
            ):
                unit = unit._replace(size=amounts.unit.size)  # $5 under 'thousands'
            amounts.own[row] = number, unit
    return amounts


def _may_have_units(column: Any) -> bool:
    """A quick look, which spares most columns a visit to each cell."""
    if isinstance(column, np.ndarray) and column.dtype.kind not in "OU":
        return False
    kinds = set(map(type, column))
    return (
        units.Measured in kinds
        or _HAS_A_UNIT.search("".join(c for c in column if isinstance(c, str)))
        is not None
    )


def _honour_rate(amounts: _Amounts, document: Document, schema: Schema) -> None:
    """An amount for each hour or kilometre is another cost than one that is paid once."""
    if not amounts.per:
        return
    per = units.named(amounts.per, "time")
    heading = amounts.table.headings[amounts.field.name]
    may_be_hourly = amounts.field.name == "cost" and any(
        field.name == "cost_per" for field in schema.settings
    )
    if may_be_hourly and per and per.dimension == "time":
        if per != _HOURS:
            raise InputError(
                f"{amounts.place}: {quoted(heading)}: a cost is per hour, or paid once; convert it"
            )
        stated = (document.settings | document.overrides).get("cost_per")
        if not cells.is_blank(stated) and str(stated).strip().lower() != "hour":
            raise InputError(
                f"{amounts.place}: {quoted(heading)} is per hour, but cost_per is {quoted(stated)}"
            )
        document.settings["cost_per"] = "hour"
    elif amounts.field.measure is Measure.MONEY and per and per.name != "days":
        cause = f"{quoted(heading)} is a rate, and this is a sum that is paid once"
        obstacle(
            f"{amounts.place}: {cause}{choices.how_to_rename(heading, None)}",
            choices.renaming(heading),
        )
    else:
        note(f"{amounts.place}: 'per {amounts.per}' in {quoted(heading)} is ignored")


def _settle_plain_times(times: list[_Amounts], source: str) -> None:
    """Times without a unit are minutes, unless the rest of the instance casts doubt on that."""
    has_clock = any(
        map(
            cells.is_clock, (cell for a in times if a.field.low < 0 for cell in a.cells)
        )
    )
    others = [unit for amounts in times for unit in amounts.stated if unit.size != 1]
    titled = [unit for a in times if (unit := _time_in(a.table.title)) and a.plain()]
    if not (has_clock or others or titled):
        return
    doubted = [amounts for amounts in times if amounts.plain()]
    if titled:
        unit = titled[0]
        guess = None
    elif has_clock:
        doubted = list(filter(_could_be_hours, doubted))
        unit = _HOURS
        guess = "minutes"
    else:
        unit = others[0]
        latest = max(
            (value for amounts in doubted for value in amounts.plain()), default=0
        )
        fits_minutes = (
            latest * unit.size > _TWO_DAYS if unit.size > 1 else latest <= _TWO_DAYS
        )
        guess = "minutes" if fits_minutes else None
    if doubted:
        names = listed(dict.fromkeys(amounts.field.name for amounts in doubted))
        readings = {name: f"they are {name}" for name in ("minutes", unit.name)}
        if (
            choices.chosen(
                source, f"the numbers in {names} have no unit", readings, guess
            )
            != "minutes"
        ):
            for amounts in doubted:
                amounts.unit = unit


def _time_in(title: str) -> Unit | None:
    """A unit other than minutes: in a sentence, in brackets, or in a row of units above the headings."""
    words = title.partition("\n")[0].split()
    if not all(map(units.named, words)):
        words = [
            spoken or bracketed for spoken, bracketed in _IN_A_TITLE.findall(title)
        ]
    return next(
        (units.named(word) for word in words if units.is_other_time(word)), None
    )


def _could_be_hours(amounts: _Amounts) -> bool:
    if amounts.field.name == "duration":
        return max(amounts.plain()) <= _LONGEST_TASK
    return (
        amounts.field.name != "time" and min(amounts.plain()) <= _LONGEST_DAY
    )  # a short drive is nothing odd


def _convert_all(found: list[_Amounts], fixed: dict[Measure, Unit]) -> None:
    """Amounts that are added or compared share a unit: ours where we have one, and otherwise the first one stated."""
    groups = defaultdict(list)
    for amounts in found:
        groups[amounts.field.measure or id(amounts)].append(amounts)
    for group in groups.values():
        measure = group[0].field.measure
        stated = [
            (a, unit) for a in group for unit in a.stated if unit.dimension != "angle"
        ]
        kinds = {
            unit.dimension: (a, unit) for a, unit in stated if unit.dimension != "money"
        }
        if len(kinds) > 1:
            (_, one), (amounts, other), *_ = kinds.values()
            raise InputError(
                f"{amounts.place}: {other.name} cannot be converted to {one.name}; use one of them"
            )
        target = fixed.get(measure) if measure else None
        if stated and not target:
            first = stated[0][1]
            is_summed = first.is_money and (measure or not group[0].unit)
            target = Unit("whole units", "money") if is_summed else first
        for amounts in group:
            if target:
                _convert(amounts, target)


def _convert(amounts: _Amounts, target: Unit) -> None:
    changed = [unit.name for unit in amounts.stated if unit.size != target.size]
    _question_short_clocks(amounts)
    amounts.table.units[amounts.field.name] = target.name
    if changed:
        amounts.table.units[amounts.field.name] = (
            f"{listed(changed)}, converted to {target.name}"
        )
        remark(f"{amounts.place}: {listed(changed)} are converted to {target.name}")
    elif not amounts.own:
        return
    if (
        amounts.own
        and len(amounts.plain())
        and not all(unit.is_money and unit.size == 1 for unit in amounts.stated)
    ):
        if changed or len(amounts.stated) > 1:
            raise InputError(
                f"{amounts.place}: some numbers have a unit and others none; put a unit in the heading"
            )
        note(
            f"{amounts.place}: the numbers without a unit are read as {target.name} too"
        )
    column = list(amounts.cells)
    for row, cell in enumerate(column):
        written, unit = amounts.own.get(row, (cell, amounts.unit))
        if unit and (number := _number(written, amounts.table.decimal)) is not None:
            column[row] = float(Fraction(repr(number)) * unit.size / target.size)
    amounts.table.columns[amounts.field.name] = column


def _question_short_clocks(amounts: _Amounts) -> None:
    """Under a heading that says minutes, a duration of 1:30 could be 90 seconds."""
    unit = amounts.unit
    is_short = (
        amounts.field.low == 0 and unit and unit.dimension == "time" and unit.size <= 1
    )
    if (
        unit
        and is_short
        and any(
            isinstance(cell, str) and cell.count(":") == 1 for cell in amounts.cells
        )
    ):
        doubt = f"its heading says {unit.name}, but it has values such as 1:30; write 90, or 1:30:00"
        choices.chosen(
            amounts.place, doubt, {"clock": "they are hours and minutes"}, guess="clock"
        )


def _number(cell: Any, decimal: str) -> float | None:
    """None for a blank, a clock time, or what validation will refuse."""
    try:
        number = cells.number(cell, decimal)
    except cells.CellError:
        return None
    return number if np.isfinite(number) else None
