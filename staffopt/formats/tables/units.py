"""The units that people write in a heading or beside a number."""

import re
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """A unit, with its size in the base unit of its dimension.

    Each currency is a dimension of its own, since no exchange rates are known. The
    dimension "money" holds multiples of any currency, such as cents and thousands.
    """

    name: str
    dimension: str
    size: Fraction = Fraction(1)

    @property
    def is_money(self) -> bool:
        return self.dimension == "money" or self.dimension in _CURRENCIES


class Measured(float):
    """A number that its cell's format shows with a unit."""

    unit: str


_MILE = Fraction("1.609344")
_SIZES: dict[str, dict[str, Any]] = {
    "time": {
        "milliseconds millisecond ms msec": Fraction(1, 60_000),
        "seconds second s sec secs sek": Fraction(1, 60),
        "minutes minute m min mins mn minuten minutos": 1,
        "hours hour h hr hrs std stunden godz heures horas": 60,
        "days day d": 1440,
        "weeks week wk wks": 7 * 1440,
    },
    "length": {
        "km kms kilometres kilometers kilometre kilometer": 1,
        "metres meters metre meter m": Fraction(1, 1000),
        "miles mile mi": _MILE,
        "feet ft": _MILE / 5280,
    },
    "speed": {
        "km/h kmh kph kmph km/hr": 1,
        "mph mi/h": _MILE,
        "m/s": Fraction(18, 5),
        "km/min": 60,
    },
    "mass": {
        "kg kgs kilograms kilos": 1,
        "grams g": Fraction(1, 1000),
        "tonnes tonne t": 1000,
        "lb lbs": "0.45359237",
    },
    "volume": {"litres liters litre liter l": 1, "m3 m³ cbm": 1000},
    "angle": {"degrees degree deg °": 1},
    "money": {
        "cents cent ct pence": Fraction(1, 100),
        "thousands thousand k 000 000s 1000s": 1000,
        "millions": 10**6,
    },
}
_CURRENCIES = {
    "€": "eur euro euros",
    "$": "usd us$ dollar dollars cad aud",
    "£": "gbp",
    "¥": "jpy cny rmb yen yuan",
    "₹": "inr rs",
    "₽": "rub",
    "zł": "pln zl",
    "лв": "bgn",
    "lei": "ron",
    "CHF": "",
    "kr": "sek nok dkk",
    "Kč": "czk",
    "R$": "brl",
}
_UNITS = [
    (words.split(), Unit(words.split()[0], dimension, Fraction(size)))
    for dimension, sizes in _SIZES.items()
    for words, size in sizes.items()
] + [
    ([sign.casefold(), *words.split()], Unit(sign, sign))
    for sign, words in _CURRENCIES.items()
]
# A currency with a multiple before or after it, as in k€ and EUR thousands.
_SCALED_CURRENCIES = {
    spelling: (currency.dimension, multiple.size)
    for (signs, currency), (words, multiple) in product(_UNITS, _UNITS)
    if currency.dimension in _CURRENCIES and multiple.dimension == "money"
    for sign, word in product(signs, words)
    for spelling in (sign + word, word + sign)
}

_NUMBER = r"\d[\d.,'’\u00a0\u202f ]*\d|\d|[.,]\d+"


_AMOUNT = re.compile(
    r"([-+−]?)\s*([^\d\s.,+−-]{1,4})?\.?\s*"  # a sign, and a currency in front
    rf"([-+−]?)({_NUMBER})\s*"
    r"([^\d\s.,:][^\d:]{0,19}|m3)?"  # a unit behind
)
_LONGEST_AMOUNT = 60  # characters
_HOURS_AND_MINUTES = re.compile(
    r"(\d{1,4})\s*(?:h|hrs?|hours?)\s*([0-5]?\d)\s*(?:m|mins?|minutes?)?", re.I
)


@lru_cache(maxsize=1000)
def named(text: str, dimension: str = "") -> Unit | None:
    """Return the unit of that name, if any. `dimension` settles what m stands for."""
    word = " ".join(text.casefold().split())
    word = re.sub(r"^(in |decimal )+|[.'’]", "", word)
    word = word.replace(" per ", "/").replace("/hour", "/h")
    if found := [unit for spellings, unit in _UNITS if word in spellings]:
        return next((unit for unit in found if unit.dimension == dimension), found[0])
    if scaled := _SCALED_CURRENCIES.get(word.replace(" ", "")):
        return Unit(text, *scaled)
    return None


def is_other_time(text: str) -> bool:
    """Tell whether the text names a unit of time other than minutes."""
    unit = named(text)
    return unit is not None and unit.dimension == "time" and unit.size != 1


def rate(text: str) -> tuple[str, str]:
    """Split '€ per hour' into '€' and 'hour'. The second is empty if it is no rate."""
    if named(text):
        return text, ""
    text = text.replace("hourly", "per hour")
    amount, *per = re.split(r"\s*(?:/|\bper\b)\s*", text, maxsplit=1)
    return amount, "".join(per)


def split(cell: Any) -> tuple[Any, str]:
    """Return a cell's number, as written, and its unit. Other cells come back whole."""
    if isinstance(cell, Measured):
        return float(cell), cell.unit
    if not isinstance(cell, str):
        return cell, ""
    text = cell.strip()
    if len(text) > _LONGEST_AMOUNT:
        return cell, ""
    if match := _HOURS_AND_MINUTES.fullmatch(text):
        return 60 * int(match[1]) + int(match[2]), "minutes"
    if match := _AMOUNT.fullmatch(text):
        sign, before, inner_sign, digits, after = match.groups("")
        name = f"{after}{before}".strip()
        unit = named(name)
        if unit and (unit.is_money or not before):
            return f"{sign}{inner_sign}{digits}", name
    return cell, ""
