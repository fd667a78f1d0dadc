"""Guess the encoding of a file that is not UTF-8.

A table has too little prose for a statistical detector. So each common code page
decodes the words beyond ASCII, and the one whose result looks most like words wins.
"""

import re
import unicodedata
from collections.abc import Iterable
from itertools import pairwise

from staffopt.core.errors import InputError
from staffopt.core.notes import note

# The commonest come first, since the earlier code page wins a tie.
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "iso8859-2", "cp1254",
    "cp1257", "cp1253", "mac-roman", "cp850", "cp852",
)  # fmt: skip
# The accented letters of one language, or of a few related ones
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüç", "áâãàçéêíóôõú", "àèéìòù", "åäöæøéü",
    "áðéíóúýþæö", "ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ",
    "çğıöşüi̇", "ąčęėįšųūž", "āčēģīķļņšūž",
)  # fmt: skip
_SIGNS_IN_WORDS = "’–\u00a0"
_SAMPLE_BYTES = 2**22
_SAMPLE_WORDS = 2000


def guess(data: bytes, source: str) -> str:
    """Return the likeliest encoding, and name it in a note."""
    sample = _sample(data)
    if _is_mostly_utf8(sample.split()):
        raise InputError(
            f"{source}: partly UTF-8 and partly not; save it again as UTF-8, "
            "or pass --encoding"
        )
    oddness = {
        code_page: _oddness(sample.decode(code_page))
        for code_page in _CODE_PAGES
        if _decodes(data, code_page)
    }
    best = min(oddness, key=oddness.__getitem__)
    if oddness[best] >= len(sample.split()):
        # No single-byte code page makes words of it, as with Chinese or Japanese.
        best = _multibyte_encoding(data, sample) or best
    words = sample.decode(best, "replace").split()
    example = words[0][:40] if words else ""
    note(
        f"{source}: not UTF-8; guessed {best}, which gives {example!r}. "
        "--encoding overrides this"
    )
    return best


def _sample(data: bytes) -> bytes:
    """Return the distinct words that hold a byte beyond ASCII, apart by spaces."""
    words = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", data[:_SAMPLE_BYTES]))
    beyond_ascii = [word for word in words if not word.isascii()]
    return b" ".join(beyond_ascii[:_SAMPLE_WORDS]) or bytes(set(data))


def _is_mostly_utf8(words: list[bytes]) -> bool:
    valid = [word for word in words if _decodes(word, "utf-8")]
    # A word of two bytes may be valid UTF-8 by chance.
    has_evidence = any(len(word) > 2 and not word.isascii() for word in valid)
    return has_evidence and 2 * len(valid) >= len(words)


def _multibyte_encoding(data: bytes, sample: bytes) -> str | None:
    import charset_normalizer

    match = charset_normalizer.from_bytes(data[: 2**20]).best()
    if not match or not _decodes(data, match.encoding):
        return None
    if len(sample.decode(match.encoding, "ignore")) < len(sample):
        return match.encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _oddness(text: str) -> float:
    """Score how unlike the words of one language a text is."""
    score = sum(map(_word_oddness, text.split()))
    beyond_ascii = (char for char in text.lower() if not char.isascii())
    return score + 0.1 * _stray_accents(beyond_ascii)


def _word_oddness(word: str) -> float:
    """Score a word for signs among letters, mixed scripts, odd case and odd accents."""
    letters = []
    signs = []
    for char in word:
        if char.isascii():
            continue
        if unicodedata.category(char) in ("Lu", "Ll"):
            letters.append(char)
        elif char not in _SIGNS_IN_WORDS:
            signs.append(char)

    score = _case_oddness(word, letters)
    if len(word) > 1:
        score += 2 * len(signs)
    scripts = {
        unicodedata.name(char, "?").split()[0] for char in word if char.isalpha()
    }
    if len(scripts) > 1:
        score += 2
    if "LATIN" in scripts and len(letters) == len(word) > 2:  # every letter is accented
        score += 2
    return score + 0.5 * _stray_accents("".join(letters).lower())


def _case_oddness(word: str, letters: list[str]) -> int:
    """Score capitals inside a word. `letters` are its letters beyond ASCII."""
    score = 0
    if any(
        left.islower() and right.isupper() and not (left + right).isascii()
        for left, right in pairwise(word)
    ):
        score += 1
    has_inner_capital = any(char in letters and char.isupper() for char in word[1:])
    if has_inner_capital and not word.isupper():
        score += 1
    return score


def _stray_accents(chars: Iterable[str]) -> int:
    """Count the Latin letters that the best-fitting alphabet lacks."""
    accents = {char for char in chars if "LATIN" in unicodedata.name(char, "")}
    return min(len(accents - set(alphabet)) for alphabet in _ALPHABETS)
