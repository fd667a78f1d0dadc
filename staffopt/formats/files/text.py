"""The one place where bytes become text."""

import codecs
import re
from typing import NamedTuple

from staffopt.core.errors import InputError
from staffopt.core.notes import note
from staffopt.formats.files import code_pages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)

# The words of some lines, each line with its number
NumberedRows = list[tuple[int, list[str]]]


class Decoded(NamedTuple):
    """A file's text, and the encoding that it was in."""

    text: str
    encoding: str


def decode(data: bytes, source: str, encoding: str | None = None) -> Decoded:
    """Turn a file's bytes into text.

    A byte-order mark decides the encoding. Next comes the user's choice, then UTF-16 or
    UTF-8, and last a guess at a code page, which gets a note.
    """
    encoding = _known_encoding(data, source, encoding)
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
        encoding = code_pages.guess(data, source)
        text = data.decode(encoding)
    if "\0" in text:
        raise InputError(f"{source}: not a text file: it holds null bytes")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    return Decoded(text, encoding or "utf-8")


def newline_of(text: str) -> str:
    """Return the line ending that lines added to the text should have."""
    return "\r\n" if "\r\n" in text else "\n"


def lines(text: str) -> list[str]:
    """Split text into lines as an editor does. `splitlines` also cuts at form feeds."""
    return re.split(r"\r\n|\r|\n", text)


def numbered_words(text: str) -> NumberedRows:
    """Return the number and the words of each line that is not blank."""
    return [
        (number, line.split())
        for number, line in enumerate(lines(text), start=1)
        if line.strip()
    ]


def _known_encoding(data: bytes, source: str, chosen: str | None) -> str | None:
    """Return the encoding that the bytes show or the user chose, if there is one."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked and chosen and not chosen.lower().startswith("utf"):
        note(f"{source}: --encoding has no effect, as the file is marked as {marked}")
    return marked or chosen or _unmarked_utf16(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a mark, by the zero half of each ASCII character."""
    head = data[:2000]
    if not head or head.count(0) * 4 < len(head):
        return None
    if head[1::2].count(0) > head[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"
