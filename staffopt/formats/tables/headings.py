"""Match headings, as people write them, to the fields of a table."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from staffopt.formats.tables import choices, units
from staffopt.instances.schema import NUMERIC, Kind, Layout

REMARKS = ("note", "remark", "comment", "description")

_FILLERS = {
    "the", "of", "required", "req", "needed", "need", "needs", "estimated", "est",
    "expected", "planned",
}  # fmt: skip
_IDENTIFIER_WORDS = {"name", "id", "no", "nr", "number"}
_HARMLESS = re.compile(
    r"|s|optional|required|approx\w*|est\w*|h?h:mm(:ss)?|24 ?h|clock|time|units?|pcs"
    r"|number"
)
_CAMEL_CASE_GAP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^)\]]*)[)\]]\W*", re.S)
_NOT_UNITS_AT_THE_END = ("day", "week", "second")  # 'longest day' states no unit
# Files of earlier releases have only so many of a table's columns.
_EARLIER_WIDTHS = {"tasks": (8, 10), "technicians": (4,)}
_LONGEST = 200  # characters of a heading that are looked at


class Heading(NamedTuple):
    """A heading's words, and its aside: a text in brackets, or a unit at either end."""

    words: tuple[str, ...]
    aside: str


class _Fit(NamedTuple):
    """The field that a heading stands for, and how far it is from the field's name."""

    field: str
    distance: int


def folded(heading: Any) -> str:
    """Return a heading without its case, spaces, punctuation or brackets' content."""
    return "".join(in_brackets(str(heading)).words)


def words_of(text: Any) -> tuple[str, ...]:
    """Return the words in lower case, also of camelCase and snake_case."""
    spaced = _CAMEL_CASE_GAP.sub(" ", str(text)[:_LONGEST])
    return tuple(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(maxsize=4096)
def parsed(text: str) -> Heading:
    """Split a heading into its words and its aside.

    'Duration (h)', 'duration_h' and 'DurationInHours' all have the one word 'duration'.
    """
    heading = in_brackets(text)
    if heading.aside:
        return heading
    spaced = _CAMEL_CASE_GAP.sub(" ", text[:_LONGEST]).replace("_", " ")
    plain = spaced.casefold().strip()
    if plain.startswith("hourly "):
        return Heading(words_of(plain)[1:], "per hour")
    for cut in re.finditer(r"^|[\s,:]+|(?=[^\w\s])", plain):
        aside = plain[cut.end() :]
        amount, per = units.rate(aside)
        is_unit = units.named(amount) and amount not in _NOT_UNITS_AT_THE_END
        is_bare_rate = per and not amount and cut.start() > 0
        if is_unit or is_bare_rate:
            return Heading(words_of(plain[: cut.start()]), aside)
    sign = re.match(r"[^\w\s]+", plain)
    if sign and units.named(sign[0]):
        return Heading(words_of(plain), sign[0])
    return Heading(words_of(plain), "")


def is_harmless(aside: str) -> bool:
    """Tell whether an aside, such as 'optional' or 'hh:mm', changes no meaning."""
    return _HARMLESS.fullmatch(aside.strip(" .")) is not None


def matched(row: Sequence[Any], layout: Layout) -> dict[int, str]:
    """Return the fields that a row's cells are headings of, by column.

    Of several headings for one field, only the closest are kept.
    """
    fits = {}
    closest: dict[str, int] = {}
    for index, cell in enumerate(row):
        if not isinstance(cell, str):
            continue
        if fit := _fit(choices.renamed(cell), layout):
            fits[index] = fit
            closest[fit.field] = min(fit.distance, closest.get(fit.field, fit.distance))
    return {
        index: fit.field
        for index, fit in fits.items()
        if fit.distance == closest[fit.field]
    }


def are_as_we_write_them(row: Iterable[Any], layout: Layout) -> bool:
    """Tell whether a header has every field, in order and by name, as our files do.

    The values in our own files mean what they say, however odd they may look.
    """
    names = [field.name for field in layout.columns]
    widths = [len(names), len(names) - layout.added_columns]
    widths += _EARLIER_WIDTHS.get(layout.name, ())
    return list(row) in [names[:width] for width in widths]


def is_remark(heading: Any) -> bool:
    """Tell whether a heading stands over free text, such as 'Notes'."""
    return folded(heading).removesuffix("s") in REMARKS


def in_brackets(text: str) -> Heading:
    """Split a heading into its words and what stands in brackets at its end."""
    match = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", text[:_LONGEST]))
    if not match:
        return Heading(words_of(text), "")
    return Heading(words_of(match[1]), " ".join(match[2].casefold().split()))


@lru_cache(maxsize=100)
def _known_spellings(layout: Layout) -> dict[str, _Fit]:
    """Return every known heading, folded. The aliases of a name rank in their order."""
    aliases = {}
    for field in layout.columns:
        variants = (field.name + "s", field.name.removesuffix("s"), *field.aliases)
        for rank, alias in enumerate(variants, start=1):
            distance = rank if field.kind is Kind.NAME else 1
            aliases[folded(alias)] = _Fit(field.name, distance)
    plurals = {
        f"{alias}s": fit
        for alias, fit in aliases.items()
        if layout.field(fit.field).kind is Kind.NAMES
    }
    proper = {folded(field.name): _Fit(field.name, 0) for field in layout.columns}
    return plurals | aliases | proper


def _fit(text: str, layout: Layout) -> _Fit | None:
    """Match a heading as it stands, or else after dropping some of its words."""
    spellings = _known_spellings(layout)
    if fit := spellings.get(folded(text)):
        return fit
    if layout.unsupported_rule(text):
        return None

    heading = parsed(text)
    attempts = _shortenings(heading, layout)
    for step, attempt in enumerate(attempts, start=1):
        fit = spellings.get("".join(attempt))
        if fit is None:
            continue
        if layout.field(fit.field).kind in NUMERIC:
            is_possible = step < len(attempts)  # 'Cost ID' is no cost
        else:
            is_possible = heading == in_brackets(text)  # a name has no unit
        if is_possible:
            distance = 100 * step + fit.distance
            return _Fit(fit.field, distance if "name" in attempts[0] else distance + 1)
    return None


def _shortenings(heading: Heading, layout: Layout) -> tuple[list[str], ...]:
    """Return the words less fillers, then also less the subject or an identifier."""
    # A unit of time can stand for the field, as in 'Drive (s)'.
    unit = units.named(units.rate(heading.aside)[0], "time")
    unit_words = list(words_of(unit.name)) if unit else []
    words = [word for word in heading.words if word not in _FILLERS] or unit_words
    return (
        words,
        _without_subject(words, layout) or unit_words,
        [word for word in words if word not in _IDENTIFIER_WORDS],
    )


def _without_subject(words: list[str], layout: Layout) -> list[str]:
    """Drop the table's own subject from either end, as in 'Task duration'."""
    subjects = {layout.name.removesuffix("s"), *layout.subjects}
    if words and words[0] in subjects:
        return words[1:]
    if words and words[-1] in subjects:
        return words[:-1]
    return words
