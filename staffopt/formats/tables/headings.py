"""Headings as people write them: which column each stands for."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from staffopt.formats.tables import choices, units
from staffopt.instances.schema import NUMERIC, Kind, Layout

REMARKS = ("note", "remark", "comment", "description")

_FILLERS = {
    "the",
    "of",
    "required",
    "req",
    "needed",
    "need",
    "needs",
    "estimated",
    "est",
    "expected",
    "planned",
}
_LABELS = {"name", "id", "no", "nr", "number"}
_HARMLESS = re.compile(
    r"|s|optional|required|approx\w*|est\w*|h?h:mm(:ss)?|24 ?h|clock|time|units?|pcs|number"
)


class Heading(NamedTuple):
    words: tuple[str, ...]
    aside: str  # what stands in brackets, or a unit at either end


def folded(heading: Any) -> str:
    """A heading without its case, spaces, punctuation, or anything in brackets."""
    return "".join(in_brackets(str(heading)).words)


def words_of(text: Any) -> tuple[str, ...]:
    return tuple(
        re.findall(
            r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(text)[:200]).casefold()
        )
    )


@lru_cache(maxsize=4096)
def parsed(text: str) -> Heading:
    """'Duration (h)', 'duration_h' and 'DurationInHours' all have the word duration, and hours aside."""
    if (heading := in_brackets(text)).aside:
        return heading
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:200]).casefold().strip()
    if plain.startswith("hourly "):
        return Heading(words_of(plain)[1:], "per hour")
    for cut in re.finditer(r"^|[\s,:]+|(?=[^\w\s])", plain):
        amount, per = units.rate(aside := plain[cut.end() :])
        is_unit = units.named(amount) and amount not in (
            "day",
            "week",
            "second",
        )  # 'longest day' states none
        if is_unit or (per and not amount and cut.start()):
            return Heading(words_of(plain[: cut.start()]), aside)
    sign = re.match(r"[^\w\s]+", plain)
    return Heading(words_of(plain), sign[0] if sign and units.named(sign[0]) else "")


def is_harmless(aside: str) -> bool:
    return _HARMLESS.fullmatch(aside.strip(" .")) is not None


def matched(row: Sequence[Any], layout: Layout) -> dict[int, str]:
    """Which of a row's cells are headings of which columns. Of several for one column, the closest are kept."""
    fits = {
        index: fit
        for index, cell in enumerate(row)
        if isinstance(cell, str) and (fit := _fit(choices.renamed(cell), layout))
    }
    best: dict[str, int] = {}
    for name, distance in fits.values():
        best[name] = min(distance, best.get(name, distance))
    return {
        index: name
        for index, (name, distance) in fits.items()
        if distance == best[name]
    }


def is_remark(heading: Any) -> bool:
    return folded(heading).removesuffix("s") in REMARKS


def in_brackets(text: str) -> Heading:
    match = re.fullmatch(
        r"(.*\S)\s*[(\[]([^)\]]*)[)\]]\W*",
        unicodedata.normalize("NFKC", text[:200]),
        re.S,
    )
    return (
        Heading(words_of(match[1]), " ".join(match[2].casefold().split()))
        if match
        else Heading(words_of(text), "")
    )


@lru_cache(maxsize=100)
def _spellings(layout: Layout) -> dict[str, tuple[str, int]]:
    """Each with its column, and how far it is from the proper name. Aliases of a name rank in their order."""
    spellings = {
        folded(alias): (field.name, 1 + rank * (field.kind is Kind.NAME))
        for field in layout.columns
        for rank, alias in enumerate(
            (field.name + "s", field.name.removesuffix("s"), *field.aliases)
        )
    }
    plurals = {
        f"{alias}s": fit
        for alias, fit in spellings.items()
        if layout.field(fit[0]).kind is Kind.NAMES
    }
    return (
        plurals
        | spellings
        | {folded(field.name): (field.name, 0) for field in layout.columns}
    )


def _fit(text: str, layout: Layout) -> tuple[str, int] | None:
    spellings, heading = _spellings(layout), parsed(text)
    if fit := spellings.get(folded(text)):
        return fit
    if layout.unsupported_rule(text):
        return None
    subjects = {layout.name.removesuffix("s"), *layout.subjects}
    unit = list(
        words_of(getattr(units.named(units.rate(heading.aside)[0], "time"), "name", ""))
    )  # as in 'Drive (s)'
    words = [word for word in heading.words if word not in _FILLERS] or unit
    ends = (k for k in (0, len(words) - 1) if words and words[k] in subjects)
    without_subject = next((words[:k] + words[k + 1 :] for k in ends), words)
    attempts = (
        words,
        without_subject or unit,
        [word for word in words if word not in _LABELS],
    )
    for distance, attempt in enumerate(attempts, start=1):
        if fit := spellings.get("".join(attempt)):
            is_numeric = layout.field(fit[0]).kind in NUMERIC
            if (is_numeric or heading == in_brackets(text)) and not (
                is_numeric and distance == 3
            ):
                return fit[0], 100 * distance + fit[1] + ("name" not in words)
    return None
