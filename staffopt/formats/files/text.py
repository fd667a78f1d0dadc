"""The one place where bytes become text."""

import codecs
import re
import unicodedata
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from staffopt.core.errors import InputError
from staffopt.core.notes import note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Commonest first, since the earlier page wins a tie.
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "iso8859-2",
    "cp1254",
    "cp1257",
    "cp1253",
    "mac-roman",
    "cp850",
    "cp852",
)
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüç", "áâãàçéêíóôõú", "àèéìòù", "åäöæøéü", "áðéíóúýþæö",
    "ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ", "çğıöşüi̇", "ąčęėįšųūž", "āčēģīķļņšūž",
)  # fmt: skip


class Decoded(NamedTuple):
    text: str
    encoding: str


def decode(data: bytes, source: str, encoding: str | None = None) -> Decoded:
    """A byte-order mark decides; then the user's choice; then UTF-8; then a guess, which is announced."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked and encoding and not encoding.lower().startswith("utf"):
        note(f"{source}: --encoding has no effect, as the file is marked as {marked}")
    encoding = marked or encoding or _unmarked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"{source}: unknown encoding {encoding!r}; try utf-8, cp1252 or cp1250"
        ) from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{source}, line {line}: the bytes are not valid {encoding}"
            ) from None
        encoding = _guess(data, source)
        text = data.decode(encoding)
    if "\0" in text:
        raise InputError(f"{source}: not a text file: it holds null bytes")
    return Decoded(text.lstrip("\ufeff").rstrip("\x1a"), encoding or "utf-8")


def lines(text: str) -> list[str]:
    """Lines as an editor numbers them; str.splitlines also breaks at form feeds and the like."""
    return re.split(r"\r\n|\r|\n", text)


def numbered_words(text: str) -> list[tuple[int, list[str]]]:
    """Return the number and the words of each line that is not blank."""
    return [
        (number, line.split())
        for number, line in enumerate(lines(text), start=1)
        if line.strip()
    ]


def _unmarked(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of every ASCII character."""
    head = data[:2000]
    if head.count(0) * 4 < len(head) or not head:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _guess(data: bytes, source: str) -> str:
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", data[: 2**22])))
    sample = b" ".join([word for word in words if not word.isascii()][:2000]) or bytes(
        set(data)
    )
    if any(
        len(word) > 2 and not word.isascii() and _decodes(word, "utf-8")
        for word in sample.split()
    ) and (
        sum(_decodes(word, "utf-8") for word in sample.split()) * 2
        >= len(sample.split())
    ):
        raise InputError(
            f"{source}: partly UTF-8 and partly not; save it again as UTF-8, or pass --encoding"
        )
    oddness = {
        page: _oddness(sample.decode(page))
        for page in _CODE_PAGES
        if _decodes(data, page)
    }
    best = min(oddness, key=oddness.__getitem__)
    if oddness[best] >= len(sample.split()):
        import charset_normalizer

        # No single-byte page makes words of it, as with Chinese or Japanese.
        match = charset_normalizer.from_bytes(data[: 2**20]).best()
        if (
            match
            and _decodes(data, match.encoding)
            and len(sample.decode(match.encoding, "ignore")) < len(sample)
        ):
            best = match.encoding
    example = next(iter(sample.decode(best, "replace").split()), "")[:40]
    note(
        f"{source}: not UTF-8; guessed {best}, which gives {example!r}. --encoding overrides this"
    )
    return best


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _oddness(text: str) -> float:
    """How unlike words the text is: signs among letters, mixed scripts, or accents of no one language."""
    score = 0.0
    for word in text.split():
        foreign = [char for char in word if not char.isascii()]
        letters = [
            char for char in foreign if unicodedata.category(char) in ("Lu", "Ll")
        ]
        if len(word) > 1:
            score += 2 * sum(
                char not in letters and char not in "’–\u00a0" for char in foreign
            )
        scripts = Counter(
            unicodedata.name(char, "?").split()[0] for char in word if char.isalpha()
        )
        score += 2 * (len(scripts) > 1)
        score += 2 * ("LATIN" in scripts and len(letters) == len(word) > 2)
        score += any(
            a.islower() and b.isupper() and not (a + b).isascii()
            for a, b in pairwise(word)
        )
        score += (
            any(char in letters and char.isupper() for char in word[1:])
            and not word.isupper()
        )
        accents = {
            char
            for char in "".join(letters).lower()
            if "LATIN" in unicodedata.name(char, "")
        }
        score += 0.5 * min(len(accents - set(alphabet)) for alphabet in _ALPHABETS)
    accents = {
        char
        for char in text.lower()
        if not char.isascii() and "LATIN" in unicodedata.name(char, "")
    }
    return score + 0.1 * min(len(accents - set(alphabet)) for alphabet in _ALPHABETS)
